//! `awaystep solve`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use rayon::iter::{IntoParallelRefIterator, ParallelIterator};
use serde_json::{Value, json};

use super::{Context, Exit, console};
use crate::experiment::export::quote;
use crate::experiment::plan::Run;
use crate::experiment::spec::document::Document;
use crate::experiment::spec::{Spec, is_spec};
use crate::experiment::{Error, Result, runner};
use crate::family::{Family, Shape};
use crate::input::counted;
use crate::library::Answer;
use crate::solver::Status;
use crate::solver::solve::default_tolerance;
use crate::theory::start;

/// The random starts of a clique search, unless the user says.
const CLIQUE_STARTS: u64 = 100;

#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  awaystep solve problem.toml --json
  awaystep solve prices.csv --family portfolio --tradeoff 0.1
  awaystep solve graph.clq --family clique --seeds 500
  awaystep solve samples.svm --family logistic --radius 2 --ridge 0.01
  awaystep solve Q.mtx --family quadratic --c c.csv"
)]
pub struct Args {
    /// A spec, or with --family a data file
    #[arg(value_name = "SPEC|DATA")]
    file: PathBuf,
    /// Print x, support, objective, gap, iterations and seconds as JSON
    #[arg(long)]
    json: bool,
    /// The gap to reach [default: 1e-9, less where the gradient is small]
    #[arg(long, value_name = "GAP")]
    tolerance: Option<f64>,
    /// quadratic, portfolio, clique, lasso or logistic
    #[arg(long, value_name = "F")]
    family: Option<String>,
    #[command(flatten)]
    keys: Keys,
}

/// The keys of a spec, as flags.
#[derive(clap::Args)]
#[group(requires = "family", multiple = true)]
#[command(next_help_heading = "With --family (in a spec these are keys)")]
struct Keys {
    /// quadratic: the file of the linear term
    #[arg(long, value_name = "FILE")]
    c: Option<String>,
    /// simplex, l1-ball or cube
    #[arg(long)]
    domain: Option<String>,
    /// The radius of the ℓ1 ball or the cube [default: 1]
    #[arg(long)]
    radius: Option<f64>,
    /// logistic: the weight of ½‖x‖² [default: 0]
    #[arg(long)]
    ridge: Option<f64>,
    /// portfolio: the weight of the expected return [default: 0]
    #[arg(long)]
    tradeoff: Option<f64>,
    /// portfolio: prices or returns [default: prices]
    #[arg(long)]
    values: Option<String>,
    /// lasso and logistic: the column to predict [default: target]
    #[arg(long, value_name = "COLUMN")]
    target: Option<String>,
    /// clique: how many random starts [default: 100]
    #[arg(long, value_name = "N")]
    seeds: Option<u64>,
}

/// The spec that the flags stand for.
fn from_flags(file: &Path, family: &str, keys: &Keys) -> Result<Spec> {
    if !file.exists() {
        return Err(Error(format!("{}: there is no such file", file.display())));
    }
    let data =
        file.to_str().ok_or_else(|| Error(format!("{}: the name is not UTF-8; rename the file", file.display())))?;
    let words = [("c", &keys.c), ("domain", &keys.domain), ("values", &keys.values), ("target", &keys.target)];
    let words = words.into_iter().filter_map(|(key, value)| Some(format!("{key} = {}\n", quote(value.as_ref()?))));
    let numbers = [("radius", keys.radius), ("ridge", keys.ridge), ("tradeoff", keys.tradeoff)];
    let numbers =
        numbers.into_iter().filter_map(|(key, value)| Some(format!("{key} = {}\n", toml::Value::from(value?))));
    let seeds = keys.seeds.map(|seeds| format!("seeds = {seeds}\n")).unwrap_or_default();
    let lines: String = words.chain(numbers).collect();
    let text = format!("{seeds}[problem]\nfamily = {}\ndata = {}\n{lines}", quote(family), quote(data));
    Spec::parse(&Document { origin: None, text: &text }, "solve", Path::new(""))
}

pub fn main(context: &Context, args: &Args) -> Result<Exit> {
    if args.tolerance.is_some_and(|gap| !(gap > 0.0 && gap.is_finite())) {
        return Err(Error("--tolerance must be a positive number".into()));
    }
    let spec = match &args.family {
        Some(family) => {
            from_flags(&args.file, family, &args.keys).inspect(|spec| context.console.notices(&spec.notices))?
        }
        None if is_spec(&args.file) => context.load(&args.file)?,
        None => {
            let fix = "add `--family` with quadratic, portfolio, clique, lasso or logistic";
            return Err(Error(format!("{}: this is not a .toml spec; if it is data, {fix}", args.file.display())));
        }
    };
    let (point, family) = (&spec.grid.points[0], spec.family);
    if spec.grid.points.iter().any(|other| other.problem > 0) || (family.is_seeded() && spec.seeds.len() > 1) {
        context.console.notices(&["the spec has several problems, and only the first is solved".into()]);
    }
    if ["method", "step", "max_iterations", "tolerance"].iter().any(|key| spec.given.contains(*key)) {
        context
            .console
            .notices(&["`solve` picks its own method, step and stopping rule, not those of [solver]".into()]);
    }
    if args.keys.seeds.is_some() && family != Family::Clique {
        return Err(Error("--seeds is for `--family clique`; remove it".into()));
    }
    let instance = point.recipe.build(&spec.data, spec.seeds[0]).map_err(Error)?;
    let (problem, began) = (&instance.problem, Instant::now());
    let tolerance = args.tolerance.unwrap_or_else(|| default_tolerance(problem));
    let from = |seed: &u64| -> Result<Answer> {
        let x0 = start::draw(&instance, &spec.options_for(Run { point, seed: *seed })).map_err(Error)?;
        Ok(problem.solve_from(Some(&x0), tolerance))
    };
    // The start matters only where f may have several local minimisers.
    let started = spec.options.x0.is_some()
        || (spec.given.contains("start") && matches!(family, Family::Nonconvex | Family::Quadratic));
    let answer = match family {
        Family::Clique if spec.options.x0.is_none() => {
            let seeds = if spec.given.contains("seeds") { spec.seeds.clone() } else { (0..CLIQUE_STARTS).collect() };
            // The first of the best, whatever the threads. Cliques of one size differ only by rounding.
            let better = |a: Answer, b: Answer| Ok(if b.objective < a.objective - 1e-12 { b } else { a });
            let best = runner::pool(context.threads)?.install(|| seeds.par_iter().map(from).try_reduce_with(better));
            best.unwrap_or_else(|| from(&0))?
        }
        // A vertex of a nonconvex family is often stationary already, and a poor answer.
        _ if started || family == Family::Nonconvex => from(&spec.seeds[0])?,
        _ => problem.solve_from(None, tolerance),
    };
    let seconds = began.elapsed().as_secs_f64();
    if answer.status != Status::Converged {
        let why = if answer.status == Status::Stationary {
            "rounding allows no less".into()
        } else {
            answer.status.to_string()
        };
        console::warn(format!("warning: the gap is {:e}, above the tolerance {tolerance:e} ({why})", answer.gap));
    }
    let hull = point.recipe.shape == Shape::Hull;
    let names: Vec<String> =
        answer.support.iter().map(|&i| if hull { (i + 1).to_string() } else { spec.data.name(i) }).collect();
    if !args.json {
        console::print(prose(&spec, &answer, &names, seconds));
        return Ok(Exit::Fine);
    }
    let label =
        |name: &String| name.parse::<u64>().ok().filter(|n| n.to_string() == *name).map_or(json!(name), Value::from);
    let Answer { x, support, objective, gap, iterations, status } = &answer;
    let mut object = json!({
        "x": x, "support": names.iter().map(label).collect::<Value>(), "indices": support, "objective": objective, "gap": gap,
        "iterations": iterations, "seconds": seconds, "status": status.to_string(),
    });
    if let Some([mean, variance]) = spec.data.moments(x) {
        (object["expected_return"], object["variance"]) = (mean.into(), variance.into());
    }
    if let Some(atoms) = &problem.hull {
        object["point"] = crate::problem::hull::combine(atoms, x).into();
    }
    console::print(object);
    Ok(Exit::Fine)
}

/// The answer in the application's words.
fn prose(spec: &Spec, answer: &Answer, names: &[String], seconds: f64) -> String {
    const LISTED: usize = 60;
    let (Answer { x, support, objective, gap, iterations, status }, count) = (answer, names.len());
    let names: Vec<String> = names.iter().map(|name| name.replace(char::is_control, " ")).collect();
    let mut text = match spec.family {
        Family::Clique => format!("A clique of {count} vertices: {}\n", names.join(", ")),
        Family::Portfolio => format!("{count} of {} assets:\n", x.len()),
        Family::Lasso | Family::Logistic => format!("{count} of {} features:\n", x.len()),
        _ => format!("{count} of {} entries are nonzero:\n", x.len()),
    };
    if spec.family != Family::Clique {
        let mut rows: Vec<(&String, f64)> = names.iter().zip(support.iter().map(|&i| x[i])).collect();
        rows.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
        let width = rows.iter().take(LISTED).map(|row| row.0.chars().count()).max().unwrap_or(0);
        let value = |value: f64| if value.abs() < 1e-4 { format!("{value:.3e}") } else { format!("{value:.6}") };
        text.extend(rows.iter().take(LISTED).map(|&(name, x)| format!("  {name:width$}  {:>10}\n", value(x))));
        text.extend((count > LISTED).then(|| format!("  and {} more; --json has them all\n", count - LISTED)));
    }
    text.extend(
        spec.data.moments(x).map(|[mean, variance]| format!("expected return {mean:.6e}, variance {variance:.6e}\n")),
    );
    text + &format!(
        "objective {objective:.10e}, gap {gap:.1e} ({status}), {} in {:.3} ms",
        counted(*iterations as usize, "iteration"),
        1e3 * seconds
    )
}
