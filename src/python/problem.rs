//! One problem, as a spec with one point whose data have been read.

use std::sync::{Arc, OnceLock};

use pyo3::prelude::*;

use super::black_box::BlackBox;
use super::document::Given;
use super::guard::guarded;
use super::objective::PythonObjective;
use super::polytope::PythonPolytope;
use crate::experiment::spec::Spec;
use crate::experiment::supplied::Functions;
use crate::experiment::{Error, Result};
use crate::family::{Data, Source};
use crate::objective::function::Function;
use crate::objective::user::UserObjective;
use crate::polytope;
use crate::theory::Instance;

/// A problem whose data have been read and tested.
#[pyclass(frozen, module = "awaystep._core")]
pub struct Posed {
    pub spec: Spec,
    /// Built at first use, and kept with its constants and its solution for later checks.
    instance: OnceLock<Instance>,
}

impl Posed {
    fn of(spec: Spec) -> Result<Self> {
        if let Some(key) = spec.grid.axes.first() {
            return Err(Error(format!("`{key}` must be one value here; `Problem.path` and `run` take lists")));
        }
        spec.admit_memory(spec.first_point())?;
        Ok(Self { spec, instance: OnceLock::new() })
    }

    pub fn data(&self) -> &Data {
        self.spec.data(self.spec.first_point())
    }

    /// The spec of the same data with other keys.
    pub fn with_keys(&self, given: Given, functions: Functions) -> Result<Spec> {
        given.of_problem(Some(self.data().clone()), functions)
    }

    pub fn instance(&self) -> Result<&Instance> {
        if let Some(instance) = self.instance.get() {
            return Ok(instance);
        }
        let built = self.spec.first_point().recipe.build(self.data(), 0).map_err(Error)?;
        Ok(self.instance.get_or_init(|| built))
    }
}

#[pymethods]
impl Posed {
    /// From a document that names the data, or that has the keys alone beside a user's objective.
    #[new]
    #[pyo3(signature = (document, objective = None))]
    fn new(document: &Bound<PyAny>, objective: Option<&Bound<PyAny>>) -> PyResult<Self> {
        let names = objective.map(|f| f.getattr("names")?.extract()).transpose()?.flatten();
        let (given, objective) = (Given::new(document)?, objective.map(PythonObjective::new).transpose()?);
        let source = objective.map(|f| Source::Objective(Function::User(UserObjective::new(f))));
        let data = source.map(|source| Data { source, names, ..Data::default() });
        guarded(document.py(), || match data {
            Some(_) => Self::of(given.of_problem(data, Functions::default())?),
            None => Self::of(given.of_problem(None, Functions::default())?.tested()?),
        })
    }

    /// The same function on a user's polytope. The document has the keys alone.
    fn on(&self, document: &Bound<PyAny>, polytope: &Bound<PyAny>) -> PyResult<Self> {
        let (given, n) = (Given::new(document)?, self.spec.first_point().recipe.n);
        let polytope = PythonPolytope::new(polytope, n)?;
        guarded(document.py(), || {
            let gradient = self.instance()?.problem.gradient_for_oracle();
            let polytope = polytope::UserPolytope::new(polytope, n, gradient).map_err(|why| Error(why.into()))?;
            let data = Data { polytope: Some(Arc::new(polytope)), ..self.data().clone() };
            Self::of(given.of_problem(Some(data), Functions::default())?)
        })
    }

    /// The number of variables. On a hull they are the weights of its atoms.
    #[getter]
    fn n(&self) -> usize {
        self.data().atoms.as_ref().map_or(self.spec.first_point().recipe.n, |atoms| atoms.count())
    }

    /// What the reader calls the variables.
    #[getter]
    fn names(&self) -> Option<Vec<String>> {
        self.data().names.clone()
    }

    /// How each input was read.
    #[getter]
    fn read(&self) -> Vec<String> {
        self.spec.read.clone()
    }

    /// What the readers assumed of the inputs.
    #[getter]
    fn notices(&self) -> Vec<String> {
        self.spec.notices.clone()
    }

    fn black_box(&self, py: Python) -> PyResult<BlackBox> {
        guarded(py, || Ok(BlackBox::new(&self.instance()?.problem, 0)))
    }
}
