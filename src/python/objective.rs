//! An objective that is two Python functions.

use numpy::PyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::arrays::{self, Numbers};
use super::callback::Callback;
use crate::objective::Objective;
use crate::objective::user::UserObjective;

/// Rounding may leave an entry this far below zero after a step to the boundary.
const NEGATIVE_RESIDUE: f64 = 1e-12;

pub struct PythonObjective {
    value: Callback,
    gradient: Callback,
    n: usize,
    lipschitz: f64,
    strong_convexity: Option<f64>,
    /// Whether the polytope has no negative entry, so that f may not be defined for one.
    is_nonnegative: bool,
}

impl PythonObjective {
    /// From `awaystep._problem.Objective`.
    pub fn new(given: &Bound<PyAny>) -> PyResult<Self> {
        let number = |name: &str| arrays::number(&given.getattr(name)?, name);
        let (n, lipschitz) = (number("n")?, number("lipschitz")?);
        if n < 1.0 || n.fract() != 0.0 {
            return Err(PyValueError::new_err("`n` must be a whole number of at least 1"));
        }
        let strong_convexity = arrays::optional(given, "strong_convexity")?.map(|_| number("strong_convexity"));
        let objective = Self {
            value: Callback::of(given, "value")?,
            gradient: Callback::of(given, "gradient")?,
            n: n as usize,
            lipschitz,
            strong_convexity: strong_convexity.transpose()?,
            is_nonnegative: given.getattr("is_nonnegative")?.extract()?,
        };
        UserObjective::admit(&objective).map(|()| objective).map_err(PyValueError::new_err)
    }

    /// x as a new array, which the user's function may change or keep. Negative residues of rounding become 0.
    fn argument<'py>(&self, py: Python<'py>, x: &[f64]) -> Bound<'py, PyArray1<f64>> {
        let is_residue = |x: f64| self.is_nonnegative && (-NEGATIVE_RESIDUE..0.0).contains(&x);
        PyArray1::from_iter(py, x.iter().map(|&x| if is_residue(x) { 0.0 } else { x }))
    }
}

impl Objective for PythonObjective {
    fn dimension(&self) -> usize {
        self.n
    }

    fn value(&self, x: &[f64]) -> f64 {
        self.value.with(None, |f| arrays::scalar(&f.call1((self.argument(f.py(), x),))?))
    }

    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        let call =
            |f: &Bound<PyAny>| Numbers::new(&f.call1((self.argument(f.py(), x),))?)?.in_doubles()?.vector(self.n);
        out.copy_from_slice(&self.gradient.with(None, call));
    }

    fn lipschitz(&self) -> f64 {
        self.lipschitz
    }

    fn strong_convexity(&self) -> Option<f64> {
        self.strong_convexity
    }
}
