//! `Problem.check`.

use std::collections::BTreeMap;

use numpy::{PyArray1, PyArray2};
use pyo3::prelude::*;

use super::certificate::Replay;
use super::document::Given;
use super::functions;
use super::guard::guarded;
use super::history::{COLUMNS, Chronicle, KINDS};
use super::problem::Posed;
use crate::experiment::grid::Run;
use crate::experiment::record::Record;
use crate::experiment::record::columns::{CHECK_COLUMNS, Type, type_of};
use crate::experiment::{Error, outcome};
use crate::theory::{Tracer, transcript};

/// A cell in the type of its column.
#[derive(IntoPyObject)]
enum Value {
    Whole(i128),
    Real(f64),
    Text(String),
}

impl Value {
    fn of(cell: &str, column: Option<Type>) -> Self {
        match (column, cell.parse()) {
            (Some(Type::Whole | Type::Seed), Ok(whole)) => Self::Whole(whole),
            (Some(Type::Real), _) => Self::Real(cell.parse().unwrap_or(f64::NAN)),
            _ => Self::Text(cell.into()),
        }
    }
}

/// A row for each iteration, with the names of its columns and of the kinds of step.
#[derive(IntoPyObject)]
struct History<'py> {
    rows: Bound<'py, PyArray2<f64>>,
    columns: Vec<&'static str>,
    kinds: Vec<&'static str>,
}

/// What a row of `runs.csv` and its rows of `checks.csv` would hold, with the last iterate and x*.
#[derive(IntoPyObject)]
pub struct Checked<'py> {
    cells: BTreeMap<String, Value>,
    /// The columns, each with its name.
    checks: Vec<(&'static str, Vec<Value>)>,
    x: Bound<'py, PyArray1<f64>>,
    solution: Option<Bound<'py, PyArray1<f64>>>,
    history: Option<History<'py>>,
    iterates: Option<Bound<'py, PyArray2<f64>>>,
    notices: Vec<String>,
    replay: Replay,
}

/// Makes the one run of a document that has the problem's keys, but not its data. `history` and `iterates` say
/// whether those are kept.
#[pyfunction]
pub fn check<'py>(
    problem: Py<Posed>,
    document: &Bound<'py, PyAny>,
    functions: &Bound<'py, PyAny>,
    history: bool,
    iterates: bool,
) -> PyResult<Checked<'py>> {
    let (py, given, functions) = (document.py(), Given::new(document)?, functions::read(functions)?);
    let posed = problem.get();
    let (record, outcome, tables, notices, admitted) = guarded(py, || {
        let (spec, instance) = (posed.with_keys(given, functions)?, posed.instance()?);
        if let Some(key) = spec.grid.axes.first() {
            return Err(Error(format!("`{key}` must be one value here; `run` takes lists")));
        }
        let run = Run { point: &spec.grid.points[0], seed: spec.seeds[0] };
        let mut chronicle = Chronicle::new(instance.problem.dimension(), history, iterates);
        let tracer = chronicle.as_mut().map(|chronicle| chronicle as &mut dyn Tracer);
        let outcome = outcome::of(&spec, run, instance, tracer).map_err(Error)?;
        let tables = chronicle.map(|chronicle| chronicle.finish(&outcome)).unwrap_or_default();
        let options = spec.options_for(run);
        let admitted = transcript::admit(&instance.problem, &options).map(|_| options);
        Ok((Record::measured(&outcome), outcome, tables, spec.notices, admitted))
    })?;
    let replay = Replay { run: admitted.map(|options| (problem, options)) };
    let cells = record.cells.iter().map(|(name, cell)| (name.clone(), Value::of(cell, type_of(name)))).collect();
    let column = |(index, &(name, its_type)): (usize, &(&'static str, Type))| {
        (name, record.checks.iter().map(|row| Value::of(&row.0[index], Some(its_type))).collect())
    };
    let checks = CHECK_COLUMNS[1..].iter().enumerate().map(column).collect();
    let (x, solution) = (PyArray1::from_vec(py, outcome.x), outcome.solution.map(|x| PyArray1::from_vec(py, x)));
    let [history, iterates] = tables.map(|table| table.map(|table| PyArray2::from_owned_array(py, table)));
    let history = history.map(|rows| History { rows, columns: COLUMNS.into(), kinds: KINDS.into() });
    Ok(Checked { cells, checks, x, solution, history, iterates, notices, replay })
}
