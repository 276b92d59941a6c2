//! A finished run, as the text of its cells. Text round-trips every float, infinities included.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use strum::VariantNames;

use crate::family::{Data, Family, Fitted, Recipe, RegressionLoss, Source, Structure};
use crate::polytope::Shape;
use crate::problem::Problem;
use crate::solver::costs::Costs;
use crate::solver::{Method, Status, StepRule};
use crate::theory::{Check, Evidence, Finding, Outcome, Route, Start, Verdict};

/// The shortest text that reads back as the same number.
pub fn number(value: f64) -> String {
    if value.fract() == 0.0 && value.abs() < 1e15 { format!("{}", value + 0.0) } else { format!("{value:?}") }
}

fn text(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

fn real(value: Option<f64>) -> String {
    text(value.filter(|value| !value.is_nan()).map(number))
}

/// Some names as one cell. The brackets keep a spreadsheet from taking a name such as =A1 for a formula.
fn list(names: impl ExactSizeIterator<Item = String>) -> String {
    /// More than this are counted, and not named.
    const NAMED: usize = 100;
    let more = (names.len() > NAMED).then(|| format!("and {} more", names.len() - NAMED));
    format!("[{}]", names.take(NAMED).chain(more).collect::<Vec<_>>().join(", "))
}

/// A name in a list. One that holds the list's own punctuation is quoted, as in JSON.
pub fn in_list(name: String) -> String {
    if name.contains([',', '"', '[', ']']) || name.contains(": ") {
        serde_json::Value::from(name).to_string()
    } else {
        name
    }
}

type Column = (&'static str, fn(&Outcome) -> String);

/// What `runs.csv` has of every run.
pub const OUTCOME_COLUMNS: &[Column] = &[
    ("status", |o| o.status.to_string()),
    ("iterations", |o| o.iterations.to_string()),
    ("objective", |o| real(Some(o.objective))),
    ("gap", |o| real(Some(o.gap))),
    ("lipschitz", |o| number(o.lipschitz)),
    ("delta_min", |o| real(o.delta_min)),
    ("r_star", |o| real(o.r_star)),
    ("face_size", |o| real(o.face_size)),
    ("identified_at", |o| text(o.identified_at)),
    ("radius_entered_at", |o| text(o.radius_entered_at)),
    ("evidence", |o| o.evidence.to_string()),
    ("route", |o| text(o.route)),
    ("theta", |o| real(o.theta)),
    ("epsilon_bar", |o| real(o.epsilon_bar)),
    ("q", |o| text(o.q)),
    ("converged_at", |o| text(o.converged_at)),
    ("support_size", |o| o.support_size.to_string()),
    ("drop_steps", |o| o.drop_steps.to_string()),
    ("stray_steps", |o| text(o.stray_steps)),
    ("failure_ratio", |o| real(o.failure_ratio)),
    ("reason", |o| text(o.reason.as_ref())),
    (M_MINUS_Q, |o| text(o.identified_at.zip(o.q).map(|(m, q)| i128::from(m) - i128::from(q)))),
    ("iterations_at_least", |o| text(o.at_least.iterations)),
    ("identified_at_least", |o| text(o.at_least.identified_at)),
    ("radius_entered_at_least", |o| text(o.at_least.radius_entered_at)),
    ("q_at_least", |o| text(o.at_least.q)),
    ("gradient_calls", |o| text(o.costs.map(|costs| costs.gradients))),
    ("oracle_calls", |o| text(o.costs.map(Costs::oracle_calls))),
    ("gradient_calls_to_converge", |o| text(o.costs_to_converge.map(|costs| costs.gradients))),
    ("oracle_calls_to_converge", |o| text(o.costs_to_converge.map(Costs::oracle_calls))),
    ("suboptimality", |o| real(o.suboptimality)),
    ("strong_convexity", |o| number(o.strong_convexity)),
    ("face_curvature", |o| real(o.face_curvature)),
];

pub const M_MINUS_Q: &str = "m_minus_q";
/// What the user declared. It is a column only where a spec has functions that can declare something.
pub const RESTS_ON: &str = "rests_on";

/// The columns that go on growing for as long as the run does.
pub const RUNNING_COUNTS: [&str; 5] = ["iterations", "drop_steps", "stray_steps", "gradient_calls", "oracle_calls"];
/// Ends the name of a count up to the tolerance, after that of the whole run's.
pub const TO_CONVERGE: &str = "_to_converge";

/// The name of the column that has a lower bound where this one is not final.
pub fn at_least_column(column: &str) -> String {
    format!("{}_at_least", column.strip_suffix("_at").unwrap_or(column))
}

/// The columns in the application's own words.
pub fn family_columns(family: Family) -> &'static [&'static str] {
    match family {
        Family::Quadratic | Family::SparseRegression | Family::Own | Family::Objective => &["minimum"],
        Family::Portfolio => &["expected_return", "variance", "members", "minimum", "solution_members"],
        Family::Clique => &["members", "is_clique"],
        Family::Lasso | Family::Logistic => {
            &["members", "coefficients", "fitted_intercept", "minimum", "solution_members"]
        }
        _ => &[],
    }
}

/// The words that a column can hold, if it holds words. The list is empty for free text.
pub fn words(column: &str) -> Option<Vec<&'static str>> {
    Some(match column {
        "method" => Method::VARIANTS.to_vec(),
        "step" => StepRule::VARIANTS.to_vec(),
        "start" => [Start::VARIANTS, &["x0"]].concat(),
        "structure" => Structure::VARIANTS.to_vec(),
        "loss" => RegressionLoss::VARIANTS.to_vec(),
        "domain" => Shape::VARIANTS.to_vec(),
        "lazy" | "flat" | "planted" | "standardize" | "intercept" | "is_clique" => vec!["true", "false"],
        "status" => [Status::VARIANTS, &[FAILED]].concat(),
        "evidence" => Evidence::VARIANTS.to_vec(),
        "route" => Route::VARIANTS.to_vec(),
        "run" | "data" | "atoms" | "reason" | "members" | "coefficients" | "solution_members" | RESTS_ON => Vec::new(),
        _ => return None,
    })
}

/// A row of `checks.csv`, but for its run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CheckRow(pub [String; 5]);

impl CheckRow {
    pub const HEADER: [&str; 6] = ["run", "check", "verdict", "observed", "bound", "note"];

    pub fn new(name: impl ToString, finding: &Finding) -> Self {
        Self([
            name.to_string(),
            finding.verdict.to_string(),
            real(finding.observed),
            real(finding.bound),
            finding.note.clone(),
        ])
    }

    pub fn is_violated(&self) -> bool {
        self.0[1].parse() == Ok(Verdict::Violated)
    }

    pub fn is_decided(&self) -> bool {
        matches!(self.0[1].parse(), Ok(Verdict::Holds | Verdict::Violated))
    }
}

impl std::fmt::Display for CheckRow {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let [name, verdict, observed, bound, note] = &self.0;
        let mut text = format!("{name}: {verdict}");
        if !bound.is_empty() {
            text += &format!(", observed {observed} against the bound {bound}");
        }
        if !note.is_empty() {
            text += &format!(" ({note})");
        }
        f.write_str(&text.replace(char::is_control, " "))
    }
}

/// The cells of a run, by column. An empty cell is left out.
pub type Cells = BTreeMap<String, String>;

/// What the store keeps of a run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub cells: Cells,
    pub checks: Vec<CheckRow>,
    pub seconds: f64,
}

/// The `status` of a run that could not be made.
pub const FAILED: &str = "failed";

impl Record {
    /// With the columns that every family has.
    pub fn measured(outcome: &Outcome) -> Self {
        let cells = OUTCOME_COLUMNS.iter().map(|(name, cell)| (*name, cell(outcome)));
        let cells = cells.chain([(RESTS_ON, text(outcome.declared.as_ref()))]).collect();
        Self::with(cells, outcome.findings.iter().map(|(check, finding)| CheckRow::new(check, finding)).collect())
    }

    /// With the family's own columns too.
    pub fn of(outcome: &Outcome, data: &Data, recipe: &Recipe, problem: &Problem) -> Self {
        let support = |x: &[f64]| (0..x.len()).filter(|&i| x[i] != 0.0).collect::<Vec<_>>();
        let members = |x: &[f64]| list(support(x).into_iter().map(|i| in_list(data.name(i))));
        let mut cells = vec![("minimum", real(outcome.minimum))];
        if let Some(moments) = data.moments(&outcome.x) {
            cells.extend(["expected_return", "variance"].into_iter().zip(moments.map(number)));
        }
        if data.names.is_some() && recipe.shape != Shape::Hull {
            cells.extend([
                ("members", members(&outcome.x)),
                ("solution_members", text(outcome.solution.as_deref().map(members))),
            ]);
        }
        if let Source::Clique { graph, .. } = &data.source {
            cells.push(("is_clique", graph.is_clique(&support(&outcome.x)).to_string()));
        }
        if let Some(regression) = data.regression() {
            let Fitted { coefficients, intercept } = regression.fitted(recipe, problem, &outcome.x);
            let named = support(&coefficients)
                .into_iter()
                .map(|i| format!("{}: {}", in_list(data.name(i)), number(coefficients[i])));
            cells.extend([("coefficients", list(named)), ("fitted_intercept", real(intercept))]);
        }
        cells.retain(|cell| family_columns(recipe.family).contains(&cell.0));
        cells.extend((recipe.n == Recipe::ANY_N).then(|| ("n", problem.dimension().to_string())));
        let mut record = Self::measured(outcome);
        record.cells.extend(Self::with(cells, Vec::new()).cells);
        record
    }

    pub fn failed(reason: String, checks: &[Check]) -> Self {
        let cells = vec![("status", FAILED.to_owned()), ("evidence", Evidence::None.to_string()), ("reason", reason)];
        Self::with(
            cells,
            checks.iter().map(|check| CheckRow::new(check, &Finding::inconclusive("the run failed"))).collect(),
        )
    }

    fn with(cells: Vec<(&str, String)>, checks: Vec<CheckRow>) -> Self {
        let cells = cells.into_iter().filter(|cell| !cell.1.is_empty()).map(|(name, cell)| (name.to_owned(), cell));
        Self { cells: cells.collect(), checks, seconds: 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_keep_their_bits_through_text_and_json() {
        for value in [1.5777777777770001, 1e-35, 57.0, 1e300, f64::INFINITY, 5e-324] {
            let record = Record::with(vec![("gap", number(value))], Vec::new());
            let back: Record = serde_json::from_str(&serde_json::to_string(&record).unwrap()).unwrap();
            assert_eq!(back.cells["gap"].parse::<f64>().unwrap().to_bits(), value.to_bits());
        }
        // Traces hold their floats as JSON numbers.
        assert_eq!(
            serde_json::from_str::<f64>("1.5777777777770001").unwrap().to_bits(),
            1.5777777777770001f64.to_bits()
        );
    }
}
