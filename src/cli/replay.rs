//! `awaystep replay`.

use std::path::PathBuf;

use super::{Context, Exit, console, spare_inputs};
use crate::experiment::certificate::Certificate;
use crate::experiment::counterpart::Counterparts;
use crate::experiment::grid::Run;
use crate::experiment::output::write_whole;
use crate::experiment::plan::Planned;
use crate::experiment::record::{Record, number};
use crate::experiment::spec::Spec;
use crate::experiment::{Error, Result, export, outcome, runner};
use crate::linalg::wide::MAX_DIGITS;
use crate::problem::Problem;
use crate::problem::iterate::Direction;
use crate::solver::Step;
use crate::theory::{Instance, Options, Snapshot, Start, Tracer, start, transcript};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  awaystep replay sweep.toml --run r3f2a9 --digits 60 --trace steps.csv")]
pub struct Args {
    spec: PathBuf,
    /// The run's id in runs.csv, or its first few characters [default: the spec's only run]
    #[arg(long, value_name = "ID")]
    run: Option<String>,
    /// Write a row for each iteration
    #[arg(long, value_name = "F.csv")]
    trace: Option<PathBuf>,
    /// Write each iterate as a row of numbers, which is what `audit` reads
    #[arg(long, value_name = "F.csv")]
    iterates: Option<PathBuf>,
    /// Write the run as a self-contained `quadratic` spec
    #[arg(long, value_name = "F.toml")]
    export: Option<PathBuf>,
    /// Write a certificate of M, which `checker/check.py` proves in exact arithmetic
    #[arg(long, value_name = "F.json")]
    certificate: Option<PathBuf>,
    /// Repeat the run with this many decimal digits
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(17..=i64::from(MAX_DIGITS)))]
    digits: Option<u32>,
}

/// The run that `id` names, or the first run if there is no id. It is an error if the run would not fit in memory.
pub fn find<'a>(spec: &'a Spec, id: Option<&str>) -> Result<Planned<'a>> {
    let mut found = spec.plan().into_iter().filter(|planned| planned.id.starts_with(id.unwrap_or("")));
    let hint = format!("take an id from the `run` column of results/{}/runs.csv", spec.name);
    match (found.next(), id) {
        (Some(_), Some(id)) if found.next().is_some() => {
            Err(Error(format!("--run: several ids start with `{id}`; {hint}")))
        }
        (Some(planned), _) => runner::admit_runs(spec, [planned.run].into_iter()).map(|()| planned),
        (None, _) => Err(Error(format!("--run: the spec has no run `{}`; {hint}", id.unwrap_or("")))),
    }
}

pub const STEP_HEADER: &str = "kind,from,to,alpha,alpha_max,maximal,slope,decrease";

/// A step's cells under [`STEP_HEADER`]. Atoms count from 1.
pub fn step_cells(step: &Step) -> String {
    let kind = match step.direction {
        Some(Direction::Toward(i)) => format!("toward,,{}", i + 1),
        Some(Direction::Away(j)) => format!("{},{},", if step.maximal { "drop" } else { "away" }, j + 1),
        Some(Direction::Pair { from, to }) => format!("pairwise,{},{}", from + 1, to + 1),
        None => "point,,".into(),
    };
    let [alpha, cap, slope, decrease] = [step.length, step.cap, step.slope, step.decrease].map(number);
    format!("{kind},{alpha},{cap},{},{slope},{decrease}", step.maximal)
}

/// The most text that `--iterates` holds.
const ITERATE_BYTES: usize = 1 << 30;

/// The text of the files that were asked for.
struct Rows<'a> {
    problem: &'a Problem,
    /// A row has the measures of x_k, and the step from it once that is known.
    trace: Option<String>,
    iterates: Option<String>,
}

impl Tracer for Rows<'_> {
    fn see(&mut self, &Snapshot { k, gap, support_size, distance, off_face_count: stray, step, x, .. }: &Snapshot) {
        if let Some(text) = &mut self.trace {
            text.extend(step.map(|step| step_cells(step) + "\n"));
            let (distance, stray) =
                (distance.map(number).unwrap_or_default(), stray.map(|j| j.to_string()).unwrap_or_default());
            *text += &format!("{k},{},{distance},{stray},{support_size},", number(gap));
        }
        if let Some(text) = self.iterates.as_mut().filter(|text| text.len() <= ITERATE_BYTES) {
            let point = self.problem.bounds.point(&x());
            *text += &(point.into_iter().map(number).collect::<Vec<_>>().join(",") + "\n");
        }
    }
}

/// Prints a run's cells and verdicts.
pub fn show(columns: &[String], record: &Record) -> Exit {
    for column in columns {
        if let Some(cell) = record.cells.get(column) {
            console::print(format!("{column:18} {}", cell.replace(char::is_control, " ")));
        }
    }
    console::print("");
    record.checks.iter().for_each(console::print);
    Exit::finding_if(record.checks.iter().any(|row| row.is_violated()))
}

pub fn main(context: &Context, args: &Args) -> Result<Exit> {
    let spec = context.load(&args.spec)?;
    spare_inputs([&args.trace, &args.iterates, &args.export, &args.certificate].into_iter().flatten(), &spec.files)?;
    if args.run.is_none() && spec.run_count() > 1 {
        return Err(Error(format!("{}: the spec has several runs; name one with `--run ID`", args.spec.display())));
    }
    let Planned { run, id, .. } = find(&spec, args.run.as_deref())?;
    let failed = |why: String| Error(format!("run {id}: {why}"));
    let uncertified = |why: String| failed(format!("it has no certificate: {why}"));
    if args.certificate.is_some() {
        transcript::admit_size(run.point.recipe.n).map_err(uncertified)?;
    }
    let (instance, options) =
        (run.point.recipe.build(spec.data(run.point), run.seed).map_err(failed)?, spec.options_for(run));
    let write = |path: &PathBuf, text: String| {
        write_whole(path, text.as_bytes()).map(|()| context.console.say(format!("wrote {}", path.display())))
    };
    if let Some(path) = &args.certificate {
        let comment = format!("Run {id} of {}", spec.name);
        let made = match args.digits {
            Some(digits) => Certificate::in_digits(&instance, &options, &comment, digits),
            None => Certificate::of(&instance, &options, &comment),
        };
        let Certificate { text, notices } = made.map_err(uncertified)?;
        context.console.notices(&notices);
        write(path, text)?;
    }
    if let Some(path) = &args.export {
        let text = exported(&spec, run, &instance);
        write(path, text.map_err(|why| failed(format!("cannot export: {why}")))?)?;
    }
    if let Some(digits) = args.digits {
        admit_digits(&instance.problem, &options).map_err(|why| failed(why.into()))?;
        context.console.say(format!("repeating run {id} in {digits} digits, which is some hundred times slower"));
    }
    let mut rows = Rows {
        problem: &instance.problem,
        trace: args.trace.as_ref().map(|_| format!("k,gap,distance,stray,support_size,{STEP_HEADER}\n")),
        iterates: args.iterates.as_ref().map(|_| String::new()),
    };
    let tracer = Some(&mut rows as &mut dyn Tracer);
    let record = repeat(&spec, run, &instance, args.digits, tracer)?;
    if rows.iterates.as_ref().is_some_and(|text| text.len() > ITERATE_BYTES) {
        return Err(failed("its iterates take more than 1 GiB; lower `max_iterations`".into()));
    }
    let trace = rows.trace.map(|text| text + &",".repeat(STEP_HEADER.matches(',').count()) + "\n");
    let files = [args.trace.as_ref().zip(trace), args.iterates.as_ref().zip(rows.iterates)];
    files.into_iter().flatten().try_for_each(|(path, text)| write(path, text))?;
    let exit = show(&spec.columns(), &record);
    if let Some(digits) = args.digits {
        let double = repeat(&spec, run, &instance, None, None)?;
        console::print(format!("\n{}", against_double(&record, &double, digits)));
    }
    Ok(exit)
}

/// The record of a run with its keys, in so many `digits` if that is given and the run allows it.
fn measure(
    spec: &Spec,
    run: Run,
    instance: &Instance,
    digits: Option<u32>,
    tracer: Option<&mut dyn Tracer>,
) -> Result<Record> {
    let (options, id) = (spec.options_for(run), run.id());
    let outcome = match digits.filter(|_| admit_digits(&instance.problem, &options).is_ok()) {
        Some(digits) => outcome::in_digits(digits, instance, &options, tracer),
        None => outcome::of(spec, run, instance, tracer),
    };
    let outcome = outcome.map_err(|why| Error(format!("run {id}: {why}")))?;
    Ok(spec.with_keys(run, &id, Record::of(&outcome, spec.data(run.point), &run.point.recipe, &instance.problem)))
}

/// The record with the verdicts of the claims. Any run that a claim sets this one against is made too.
fn repeat(
    spec: &Spec,
    run: Run,
    instance: &Instance,
    digits: Option<u32>,
    tracer: Option<&mut dyn Tracer>,
) -> Result<Record> {
    spec.judged(measure(spec, run, instance, digits, tracer)?, |claim| {
        let Some(place) = Counterparts::new(spec, &spec.claims[claim]).of(run.point) else { return Ok(None) };
        let other = Run { point: &spec.grid.points[place], seed: run.seed };
        runner::admit_runs(spec, [other].into_iter())?;
        let instance = other.point.recipe.build(spec.data(other.point), run.seed).map_err(Error);
        let record = instance.and_then(|instance| measure(spec, other, &instance, digits, None));
        Ok(Some(record.unwrap_or_else(|Error(why)| Record::failed(why, &[]))))
    })
}

/// Refuses a run that cannot be repeated in high precision.
fn admit_digits(problem: &Problem, options: &Options) -> std::result::Result<(), &'static str> {
    if problem.is_black_box() {
        Err("on a hull, only a quadratic can be repeated in high precision")
    } else if !options.takes_any_precision() {
        Err("only Frank–Wolfe steps and projected gradient can be repeated in high precision; remove `--digits`")
    } else {
        Ok(())
    }
}

/// What the extra digits changed.
fn against_double(precise: &Record, double: &Record, digits: u32) -> String {
    let cell = |record: &Record, column: &str| record.cells.get(column).cloned().unwrap_or_else(|| "empty".into());
    let cells = ["identified_at", "radius_entered_at", "support_identified_at", "q"]
        .map(|column| (column, cell(precise, column), cell(double, column)));
    let verdicts = precise.checks.iter().zip(&double.checks).map(|(a, b)| (a.name(), a.0[1].clone(), b.0[1].clone()));
    let changed = cells.into_iter().chain(verdicts).filter(|(_, precise, double)| precise != double);
    let changes: Vec<String> =
        changed.map(|(name, precise, double)| format!("{name} is {precise}, and was {double}")).collect();
    let mut text = match changes.is_empty() {
        true => format!("In {digits} digits M, k_r, q and every verdict are as in double precision."),
        false => format!("In {digits} digits: {}.", changes.join("; ")),
    };
    if precise.checks.iter().any(|row| row.is_violated()) {
        text += " The violation is confirmed: it is not rounding.";
    }
    text
}

fn exported(spec: &Spec, run: Run, instance: &Instance) -> std::result::Result<String, String> {
    let (problem, mut options) = (&instance.problem, spec.options_for(run));
    if options.built_in().is_none() {
        return Err("a logged method has no spec of one run; `awaystep export` writes its instance".into());
    }
    // Off the simplex a point does not determine its weights, so there the exported spec draws the start again.
    if problem.is_on_simplex() && options.start != Start::Barycenter {
        options.x0 = Some(start::draw(instance, &options)?.weights);
    }
    let claims: Vec<_> =
        spec.claims.iter().filter(|claim| !claim.is_paired() && export::is_portable(claim)).cloned().collect();
    let (title, lipschitz) = (format!("Run {} of {}", run.id(), spec.name), problem.constants().lipschitz);
    export::spec_text(&title, problem, Some(lipschitz), [&export::Solver::new(spec, run.point, options); 2], &claims)
}
