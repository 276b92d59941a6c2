//! `awaystep.falsify`.

use std::path::PathBuf;

use numpy::{PyArray1, PyArray2};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::computing::Means;
use super::experiment::Experiment;
use crate::action::falsify::{BUDGET, Hunt, Hunted, MOST_RUNS};
use crate::experiment::Error;
use crate::experiment::output::{Layout, spare_inputs};

/// A step of a Python function takes some tens of times as long as a built-in one.
const BUDGET_IN_PYTHON: u64 = BUDGET / 10;

/// The fields of `awaystep.Falsification`, and the notices.
#[derive(IntoPyObject)]
pub struct Found<'py> {
    refuted: bool,
    #[pyo3(item("Q"))]
    q: Bound<'py, PyArray2<f64>>,
    c: Bound<'py, PyArray1<f64>>,
    x0: Option<Bound<'py, PyArray1<f64>>>,
    observed: Option<f64>,
    bound: Option<f64>,
    slack: Option<f64>,
    decided: u64,
    inconclusive: u64,
    not_applicable: u64,
    spec: String,
    path: PathBuf,
    certificates: Vec<PathBuf>,
    text: String,
    notices: Vec<String>,
}

/// `paths` are the folder of the results, and the file to write in place of the usual one.
#[pyfunction]
pub fn falsify<'py>(
    py: Python<'py>,
    experiment: &Experiment,
    check: &str,
    budget: Option<i128>,
    seed: i128,
    paths: (PathBuf, Option<PathBuf>),
    means: Means,
) -> PyResult<Found<'py>> {
    let within = |name: &str, value: i128, least: u64, most: u64| {
        let refusal = || PyValueError::new_err(format!("`{name}` must be from {least} to {most}, not {value}"));
        u64::try_from(value).ok().filter(|value| (least..=most).contains(value)).ok_or_else(refusal)
    };
    let (spec, (out, export), seed) = (&experiment.spec, paths, within("seed", seed, 0, u64::MAX)?);
    let budget = budget.map(|budget| within("budget", budget, 1, MOST_RUNS)).transpose()?;
    let (hunt, Hunted { trial, text, path, certificates, lines }) = means.guarded(py, |computing| {
        spare_inputs(&export, &spec.files)?;
        let (hunt, layout) = (Hunt::new(spec, check, seed)?, Layout { out, name: spec.name.clone() });
        let budget = budget.unwrap_or(if hunt.search.calls_functions() { BUDGET_IN_PYTHON } else { BUDGET });
        computing.expect(budget);
        let found = hunt.run(budget, computing.threads, &layout, export.as_deref(), |runs| computing.count(runs))?;
        Ok((hunt, found))
    })?;
    let ((problem, x0), [decided, inconclusive, not_applicable]) = (trial.instance(), hunt.counts());
    let function = problem.as_written();
    let f = function.quadratic().ok_or_else(|| Error("a searched instance is a quadratic".into()))?;
    Ok(Found {
        refuted: trial.confirmed,
        q: PyArray2::from_array(py, &f.q.to_dense()),
        c: PyArray1::from_slice(py, &f.c),
        x0: x0.map(|x0| PyArray1::from_slice(py, x0)),
        observed: trial.finding.observed,
        bound: trial.finding.bound,
        slack: trial.finding.slack,
        decided,
        inconclusive,
        not_applicable,
        spec: text,
        path,
        certificates,
        text: lines.join("\n"),
        notices: Vec::from_iter(hunt.notice()),
    })
}
