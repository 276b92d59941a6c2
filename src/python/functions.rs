//! Methods, step rules and families that are Python functions.

use std::collections::BTreeMap;
use std::sync::Arc;

use numpy::{PyArray1, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyIterator};

use super::arrays::{self, Fault, type_name};
use super::black_box::BlackBox;
use super::callback::Callback;
use super::problem::Posed;
use crate::experiment::supplied::{Functions, Iterates, OwnMethod, OwnStep, Versioned};
use crate::family::{Generator, OwnKeys, OwnValue};
use crate::problem::Problem;
use crate::solver::algorithm::Promise;
use crate::solver::costs::Costs;
use crate::solver::step::line_search::{Guarantee, Line, LineSearch};
use crate::stop;

/// A step from `x` to `x + length * direction`, whose length a step rule is to give.
#[pyclass(frozen, get_all, module = "awaystep")]
pub struct Step {
    /// k, which is 0 for the first step.
    iteration: u64,
    /// The iterate.
    x: Py<PyArray1<f64>>,
    /// The direction d that the method chose.
    direction: Py<PyArray1<f64>>,
    /// `-gradient(x) @ direction`, which is positive.
    slope: f64,
    /// `direction @ direction`.
    squared_norm: f64,
    /// The greatest length. With it an atom's weight reaches 0 or 1.
    cap: f64,
    /// A dict that is empty at the start of a run, and is the rule's own from then on.
    memory: Py<PyDict>,
}

/// A generator during one run.
struct PythonIterates {
    callback: Arc<Callback>,
    black_box: Py<BlackBox>,
    iterator: Py<PyIterator>,
    n: usize,
    count: u64,
}

impl PythonIterates {
    fn begin(callback: &Arc<Callback>, problem: &Problem, x0: &[f64], seed: u64) -> Self {
        callback.with(Some(0), |f| {
            let black_box = Py::new(f.py(), BlackBox::new(problem, seed))?;
            let made = f.call1((&black_box, PyArray1::from_slice(f.py(), x0)))?;
            let is_point = made.cast::<PyUntypedArray>().is_ok_and(|array| array.ndim() < 2);
            let iterator = made.try_iter().ok().filter(|_| !is_point).map(Bound::unbind);
            let iterator =
                iterator.ok_or_else(|| Fault::Type(format!("a {}; it must `yield` each iterate", type_name(&made))))?;
            Ok(Self { callback: callback.clone(), black_box, iterator, n: x0.len(), count: 0 })
        })
    }
}

impl Iterates for PythonIterates {
    fn next(&mut self) -> Option<(Vec<f64>, Costs)> {
        self.count += 1;
        // If the objective fails within, it does so in this iteration.
        stop::poll_at(self.count);
        let point = self.callback.with(None, |f| {
            let next = self.iterator.bind(f.py()).clone().next().transpose()?;
            next.map(|point| arrays::vector(&point, self.n)).transpose()
        })?;
        Some((point, self.black_box.get().take_costs()))
    }
}

/// A step rule during one run.
struct PythonRule {
    callback: Arc<Callback>,
    black_box: Py<BlackBox>,
    memory: Py<PyDict>,
}

impl PythonRule {
    fn begin(callback: &Arc<Callback>, problem: &Problem, seed: u64) -> Self {
        callback.with(Some(0), |f| {
            let (black_box, memory) = (Py::new(f.py(), BlackBox::new(problem, seed))?, PyDict::new(f.py()).unbind());
            Ok(Self { callback: callback.clone(), black_box, memory })
        })
    }
}

impl LineSearch for PythonRule {
    fn length(&mut self, line: &Line) -> f64 {
        let Line { iteration, slope, squared_norm, cap, .. } = *line;
        let length = self.callback.with(Some(iteration), |f| {
            let [x, direction] = [&line.x, &line.direction].map(|v| PyArray1::from_slice(f.py(), v).unbind());
            let step =
                Step { iteration, x, direction, slope, squared_norm, cap, memory: self.memory.clone_ref(f.py()) };
            arrays::scalar(&f.call1((&self.black_box, step))?)
        });
        line.charge(self.black_box.get().take_costs().gradients);
        length
    }
}

fn method(name: &str, given: &Bound<PyAny>) -> PyResult<OwnMethod> {
    let callback = Arc::new(Callback::new(&given.getattr("function")?, format!("the method `{name}`"))?);
    let zero_below = arrays::number(&given.getattr("zero_below")?, "zero_below")?;
    if !(0.0..=0.5).contains(&zero_below) {
        return Err(PyValueError::new_err(format!("`zero_below` must be a number from 0 to 0.5, not {zero_below}")));
    }
    let promise = match given.getattr("promise")? {
        promise if promise.is_none() => None,
        promise if promise.extract::<String>().is_ok_and(|name| name == "frank-wolfe") => Some(Promise::FrankWolfe),
        other => {
            return Err(PyValueError::new_err(format!("`promise` must be \"frank-wolfe\" or None, not {other:?}")));
        }
    };
    let begin =
        move |problem: &Problem, x0: &[f64], seed| Box::new(PythonIterates::begin(&callback, problem, x0, seed)) as _;
    Ok(OwnMethod { begin: Arc::new(begin), zero_below, promise })
}

fn step(name: &str, given: &Bound<PyAny>) -> PyResult<OwnStep> {
    let callback = Arc::new(Callback::new(&given.getattr("function")?, format!("the step rule `{name}`"))?);
    let rho =
        Some(given.getattr("rho")?).filter(|rho| !rho.is_none()).map(|rho| arrays::number(&rho, "rho")).transpose()?;
    let declared = match (rho, arrays::number(&given.getattr("factor")?, "factor")?) {
        (None, 1.0) => None,
        (None, _) => return Err(PyValueError::new_err("`factor` has no effect without `rho`; add that, or remove it")),
        (Some(rho), factor) => Some(Guarantee { factor, rho }.validated().map_err(PyValueError::new_err)?),
    };
    let begin = move |problem: &Problem, _: &[f64], seed| Box::new(PythonRule::begin(&callback, problem, seed)) as _;
    Ok(OwnStep { begin: Arc::new(begin), declared })
}

/// Python's side makes the generator, calls the user's function, and poses what it returns.
fn family(name: &str, given: &Bound<PyAny>) -> PyResult<Generator> {
    let callback = Callback::new(&given.getattr("function")?, format!("the family `{name}`"))?;
    Ok(Arc::new(move |keys: &OwnKeys, seed: u64| {
        let posed: Py<Posed> = callback.with(None, |f| {
            let named = PyDict::new(f.py());
            for (key, value) in keys {
                match value {
                    OwnValue::Flag(flag) => named.set_item(key, flag),
                    OwnValue::Whole(whole) => named.set_item(key, whole),
                    OwnValue::Real(real) => named.set_item(key, real),
                    OwnValue::Text(text) => named.set_item(key, text),
                }?;
            }
            let made = f.call1((seed, named))?;
            let unfit = |_| Fault::Type(format!("a {}, and not a `Problem`", type_name(&made)));
            made.cast::<Posed>().map(|posed| posed.clone().unbind()).map_err(unfit)
        });
        posed.get().instance().unwrap_or_else(|why| stop::with(why.into())).problem.clone()
    }))
}

fn versioned<T>(
    given: &Bound<PyAny>,
    read: fn(&str, &Bound<PyAny>) -> PyResult<T>,
) -> PyResult<BTreeMap<String, Versioned<T>>> {
    let one = |(name, own): (String, Bound<PyAny>)| {
        let version = Some(own.getattr("version")?).filter(|version| !version.is_none());
        let version = version.map(|version| version.str()?.extract()).transpose()?;
        read(&name, &own).map(|function| (name, Versioned { function, version }))
    };
    given.extract::<BTreeMap<String, Bound<PyAny>>>()?.into_iter().map(one).collect()
}

/// From `awaystep._own.Functions`.
pub fn read(given: &Bound<PyAny>) -> PyResult<Functions> {
    Ok(Functions {
        methods: versioned(&given.getattr("methods")?, method)?,
        steps: versioned(&given.getattr("steps")?, step)?,
        families: versioned(&given.getattr("families")?, family)?,
    })
}
