//! f(y) = ½yᵀQy + cᵀy + a constant.

use std::sync::Arc;

use crate::linalg::symmetric::{Magnitude, Symmetric};
use crate::linalg::{gamma, max_abs};

/// A quadratic. Cloning it shares Q.
#[derive(Clone, Debug)]
pub struct Quadratic {
    pub q: Arc<Symmetric>,
    pub c: Vec<f64>,
    pub constant: f64,
    pub magnitude: Magnitude,
    /// If Q and c were summed from other data: a bound on the terms of an entry of c. `magnitude` then describes
    /// those sums too, and their rounding counts as error in the gradient.
    pub formed: Option<f64>,
}

impl Quadratic {
    pub fn new(q: Symmetric, c: Vec<f64>) -> Self {
        Self { magnitude: q.magnitude(), q: Arc::new(q), c, constant: 0.0, formed: None }
    }

    /// The same function on the simplex, with a level that all of c shares moved into the constant,
    /// where it cannot drown the differences between multipliers.
    pub fn levelled(&self) -> Self {
        let (least, most) = self.c.iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(a, b), &c| (a.min(c), b.max(c)));
        let level = if least.abs().min(most.abs()) > most - least + self.magnitude.largest { least } else { 0.0 };
        Self { c: self.c.iter().map(|c| c - level).collect(), constant: self.constant + level, ..self.clone() }
    }

    /// A bound on the terms of a gradient entry, where ‖y‖₁ ≤ `extent`.
    pub fn gradient_scale(&self, extent: f64) -> f64 {
        self.magnitude.largest * extent + max_abs(&self.c).max(self.formed.unwrap_or(0.0))
    }

    /// How far an eigenvalue of k rows and columns of Q, as they are computed, may be from the true one.
    pub fn spectral_error(&self, k: usize) -> f64 {
        k as f64 * gamma(self.magnitude.terms) * self.magnitude.largest
    }
}
