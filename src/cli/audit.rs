//! `awaystep audit`.

use std::path::PathBuf;

use super::replay::{STEP_HEADER, find, show, step_cells};
use super::{Context, Exit, console, spare_inputs};
use crate::experiment::output::write_whole;
use crate::experiment::record::Record;
use crate::experiment::{Error, Result};
use crate::input::{self, Matrix};
use crate::linalg::symmetric::row;
use crate::problem::Domain;
use crate::problem::oracle::Direction;
use crate::theory::audit::{Audit, audit};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  awaystep audit problem.toml iterates.csv --trace steps.csv")]
pub struct Args {
    /// The problem, with the method and step rule that the iterates should follow
    spec: PathBuf,
    /// The iterates from x₀ on, one a row, with all 17 digits
    iterates: PathBuf,
    /// The run whose problem is meant [default: the first]
    #[arg(long, value_name = "ID")]
    run: Option<String>,
    /// Write the kind and length of each inferred step
    #[arg(long, value_name = "F.csv")]
    trace: Option<PathBuf>,
}

pub fn main(context: &Context, args: &Args) -> Result<Exit> {
    let spec = context.load(&args.spec)?;
    spare_inputs(&args.trace, spec.files.iter().chain([&args.iterates]))?;
    let (planned, file) = (find(&spec, args.run.as_deref())?, args.iterates.display());
    if args.run.is_none() && spec.run_count() > 1 {
        context.console.notices(&[format!(
            "the spec has several runs; the first, {}, is used unless `--run` names another",
            planned.id
        )]);
    }
    let instance = planned.run.point.recipe.build(&spec.data, planned.run.seed).map_err(Error)?;
    if instance.problem.domain != Domain::Simplex {
        let fix = "write the polytope as a `hull`, and log the weights of its atoms";
        return Err(Error(format!("{}: a point of this domain does not tell its weights; {fix}", args.spec.display())));
    }
    let loaded = input::matrix(&args.iterates)?;
    context.console.notices(&loaded.notices);
    let Matrix::Dense(matrix) = loaded.value.matrix else {
        return Err(Error(format!("{file}: this is a sparse matrix; write the iterates as CSV or .npy")));
    };
    let n = instance.problem.dimension();
    if matrix.nrows() < 2 {
        return Err(Error(format!("{file}: one iterate makes no step; log x₀ and each iterate after it")));
    }
    if matrix.ncols() != n {
        let found = matrix.ncols();
        return Err(Error(format!(
            "{file}: its rows have {found} numbers, and the problem has {n} variables; write one iterate a row"
        )));
    }
    let iterates: Vec<&[f64]> = (0..matrix.nrows()).map(|k| row(&matrix, k)).collect();
    let audited = audit(&instance, &spec.options_for(planned.run), &iterates);
    // A number with few digits, or one that fits in single precision, was probably rounded on its way to the file.
    let coarse = |x: &f64| format!("{x:.12e}").parse() == Ok(*x) || f64::from(*x as f32) == *x;
    let hint = if matrix.iter().all(coarse) { " (if the iterates were rounded, log all 17 digits)" } else { "" };
    let Audit { steps, flaw, outcome, inferred } =
        audited.map_err(|why| Error(format!("{file}: the first iterate: {why}{hint}")))?;
    if let Some(lipschitz) = inferred {
        context
            .console
            .notices(&[format!("the steps are short for L = {lipschitz:.9e}, which is above ours and is used")]);
    }

    if let Some(path) = &args.trace {
        let rows = steps.iter().enumerate().map(|(k, step)| format!("{k},{}\n", step_cells(step)));
        write_whole(path, rows.fold(format!("k,{STEP_HEADER}\n"), |text, row| text + &row).as_bytes())?;
    }
    let record = spec.complete(
        planned.run,
        &planned.id,
        Record::of(&outcome, &spec.data, &planned.run.point.recipe, &instance.problem),
    );
    let mut columns = spec.columns();
    columns.retain(|column| !["run", "seed", "start", "status"].contains(&column.as_str()));
    let exit = show(&columns, &record);

    let toward = steps.iter().filter(|step| matches!(step.direction, Direction::Toward(_))).count();
    let (total, drops) = (steps.len(), steps.iter().filter(|step| step.is_drop()).count());
    console::print(format!(
        "\n{total} valid steps: {toward} toward, {drops} drop, {} other away or pairwise.",
        total - toward - drops
    ));
    let Some((k, why)) = flaw else { return Ok(exit) };
    let (method, rule) = (planned.run.point.method, planned.run.point.step);
    console::print(format!(
        "Step {k}, from iterate {k} to iterate {}, is not a valid `{method}` step by the `{rule}` rule: {why}{hint}.",
        k + 1
    ));
    Ok(Exit::Finding)
}
