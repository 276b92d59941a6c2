//! One run as a self-contained `quadratic` spec.

use std::fmt::Write;

use strum::VariantArray;

use super::claim::Claim;
use super::record::columns::{COLUMNS, Presence};
use super::written;
use crate::linalg::symmetric::row;
use crate::polytope::Domain;
use crate::problem::Problem;
use crate::solver::StepRule;
use crate::theory::{Check, Options, Start};

/// Q is written out in full, so n is bounded by the size of a spec.
const LIMIT: usize = 2_000;

/// Text as a TOML string.
pub fn quote(text: &str) -> String {
    toml::Value::from(text).to_string()
}

fn list(values: &[f64]) -> String {
    format!("[{}]", values.iter().map(|value| format!("{value:?}")).collect::<Vec<_>>().join(", "))
}

/// The lines that give a polytope's sizes, or its bounds and rows.
fn polytope_keys(problem: &Problem) -> Result<String, &'static str> {
    let Some(polytope) = problem.polytope.constraints() else {
        let sizes = || Some(format!("\nblock_sizes = {:?}", problem.polytope.block_sizes()?));
        return problem.domain.map(Domain::keys).or_else(sizes).ok_or("the polytope is not built in");
    };
    let bounds = written::bounds(polytope).map(|(key, values)| format!("\n{key} = {}", list(&values)));
    let rows = written::rows(polytope).map(|(ending, matrix, bounds)| {
        let dense = matrix.to_dense();
        let lines: Vec<String> = (0..bounds.len()).map(|i| format!("  {},\n", list(row(&dense, i)))).collect();
        format!("\nA_{ending} = [\n{}]\nb_{ending} = {}", lines.concat(), list(&bounds))
    });
    Ok(bounds.into_iter().chain(rows).collect())
}

/// The spec's text, or why the problem has none. With no `lipschitz`, L is computed again.
pub fn spec_text(
    title: &str,
    problem: &Problem,
    lipschitz: Option<f64>,
    options: &Options,
    claims: &[Claim],
) -> Result<String, String> {
    let function = problem.as_written();
    let f = function.quadratic().ok_or("the objective is not a quadratic, so it cannot be written as Q and c")?;
    if f.c.len() > LIMIT {
        return Err(format!("n is {}, and Q is written out only up to n = {LIMIT}", f.c.len()));
    }
    let (q, default, mut text) = (f.q.to_dense(), Options::default(), String::new());
    let mut line = |wanted: bool, line: String| {
        if wanted {
            let _ = writeln!(text, "{line}");
        }
    };
    let drawn = options.x0.is_none();
    line(true, format!("title = {}", quote(title)));
    line(drawn && options.seed != 0, format!("seeds = [{}]", options.seed));
    line(true, "\n[problem]\nfamily = \"quadratic\"\nQ = [".into());
    (0..q.nrows()).for_each(|i| line(true, format!("  {},", list(row(&q, i)))));
    line(true, format!("]\nc = {}", list(&f.c)));
    line(f.constant != 0.0, format!("constant = {:?}", f.constant));
    line(!drawn, format!("x0 = {}", list(options.x0.as_deref().unwrap_or_default())));
    line(lipschitz.is_some(), format!("L = {:?}", lipschitz.unwrap_or_default()));
    line(
        problem.domain != Some(Domain::Simplex),
        format!("domain = \"{}\"{}", problem.polytope, polytope_keys(problem)?),
    );

    line(true, format!("\n[solver]\nmethod = \"{}\"\nstep = \"{}\"", options.method, options.step));
    line(options.lazy && options.is_frank_wolfe(), "lazy = true".into());
    line(options.step == StepRule::OpenLoop, format!("offset = {:?}", options.offset));
    line(drawn, format!("start = \"{}\"", options.start));
    if let Some(distance) = options.distance {
        line(drawn && options.start == Start::Near, format!("distance = {distance:?}"));
    }
    line(options.max_iterations != default.max_iterations, format!("max_iterations = {}", options.max_iterations));
    line(options.tolerance != default.tolerance, format!("tolerance = {:?}", options.tolerance));

    let only: Vec<String> = options.checks.iter().map(|check| quote(&check.to_string())).collect();
    line(true, format!("\n[checks]\ntighten = {:?}", options.tighten));
    line(options.checks != Check::VARIANTS, format!("only = [{}]", only.join(", ")));
    line(options.enumerate != default.enumerate, format!("enumerate = {}", options.enumerate));
    for claim in claims {
        line(true, format!("\n[[claim]]\nname = {}\nholds = {}", quote(&claim.name), quote(&claim.holds)));
        line(claim.when.is_some(), format!("when = {}", quote(claim.when.as_deref().unwrap_or_default())));
    }
    Ok(text)
}

/// Whether a claim uses only columns that every spec has, and so survives an export.
pub fn is_portable(claim: &Claim) -> bool {
    let measured =
        |column: &str| COLUMNS.iter().any(|known| known.name == column && known.presence == Presence::Always);
    claim.columns().all(|column| ["n", "method", "step", "start"].contains(&column.as_str()) || measured(column))
}
