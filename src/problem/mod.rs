//! Objectives, domains and their constants.

pub mod constants;
pub mod domain;
pub mod face;
pub mod function;
pub mod hull;
pub mod model;
pub mod objective;
pub mod oracle;
pub mod quadratic;

use std::sync::OnceLock;

use constants::Constants;
pub use domain::{Combination, Domain};
use function::Function;
use ndarray::Array2;

/// The largest n on the cube, whose 2ⁿ vertices are counted in an `f64`.
pub const CUBE_LIMIT: usize = 1_000;
/// Data must lie between this and its inverse in size, so that no product overflows or vanishes.
pub const SCALE_LIMIT: f64 = 1e100;

/// A function to minimise over a polytope.
///
/// [`solve`](Self::solve) finds its answer fast. [`check`](Self::check) runs the pure algorithm on it, and tests the
/// paper's results on that run.
#[derive(Clone)]
pub struct Problem {
    /// The function that is evaluated, and for a quadratic the c that it was given with.
    pub(crate) function: Function,
    pub(crate) written: Option<(Vec<f64>, f64)>,
    pub(crate) domain: Domain,
    /// The atoms, one a row, if the simplex stands for their hull.
    pub(crate) hull: Option<Array2<f64>>,
    pub(crate) given_lipschitz: Option<f64>,
    constants: OnceLock<Constants>,
    precision: OnceLock<(f64, usize)>,
}

impl Problem {
    pub(crate) fn assemble(function: Function, domain: Domain) -> Self {
        let written = function.quadratic().map(|f| (f.c.clone(), f.constant));
        let function = match function {
            Function::Quadratic(f) if domain == Domain::Simplex => Function::Quadratic(f.levelled()),
            other => other,
        };
        let (constants, precision) = Default::default();
        Self { function, written, domain, hull: None, given_lipschitz: None, constants, precision }
    }

    /// The function as it was given.
    pub(crate) fn as_written(&self) -> Function {
        match (self.function.quadratic(), self.written.clone()) {
            (Some(f), Some((c, constant))) => Function::Quadratic(quadratic::Quadratic { c, constant, ..f.clone() }),
            _ => self.function.clone(),
        }
    }

    pub(crate) fn with_constants(self, constants: Constants) -> Self {
        Self { constants: constants.into(), ..self }
    }

    pub(crate) fn dimension(&self) -> usize {
        self.function.dimension()
    }

    /// Computed at first use: an exact line search never needs them.
    pub(crate) fn constants(&self) -> &Constants {
        self.constants.get_or_init(|| Constants::of(&self.function, self.domain, self.given_lipschitz))
    }

    /// u with h ≥ u·distance²/2, for a strongly convex f: μΦ²/4, which is μ/n on the simplex.
    pub(crate) fn growth(&self) -> f64 {
        self.constants().convexity * self.domain.facial_distance_squared(self.dimension()) / 4.0
    }

    /// The quadratic, if the problem is one on the simplex.
    pub(crate) fn standard_quadratic(&self) -> Option<&quadratic::Quadratic> {
        self.function.quadratic().filter(|_| self.domain == Domain::Simplex)
    }

    /// A bound B on the terms of ∇f(y)ᵀa over the domain, and how many terms a gradient entry has.
    pub(crate) fn precision(&self) -> (f64, usize) {
        *self.precision.get_or_init(|| {
            let (n, extent) = (self.dimension(), self.domain.extent(self.dimension()));
            let (scale, terms) =
                self.function.gradient_scale(extent, &self.domain.point(n, &self.domain.barycenter(n)));
            (scale * extent, terms)
        })
    }

    /// Why the data cannot be computed with, if it cannot.
    pub(crate) fn validate(&self) -> Result<(), String> {
        let (n, radius) = (self.dimension(), self.domain.radius());
        if n == 0 {
            return Err("the problem has no variable".into());
        }
        if !(1e-30..=1e30).contains(&radius) {
            return Err(format!("the radius is {radius}; give one between 1e-30 and 1e30"));
        }
        if matches!(self.domain, Domain::Cube { .. }) && n > CUBE_LIMIT {
            return Err(format!("n is {n}, and the limit on the cube is {CUBE_LIMIT}"));
        }
        if let Function::Custom(_) = self.function {
            return Ok(());
        }
        let scale = self.precision().0;
        if scale != 0.0 && !(1.0 / SCALE_LIMIT..=SCALE_LIMIT).contains(&scale) {
            return Err(format!("the gradient is of size {scale:e}; rescale the data to lie between 1e-100 and 1e100"));
        }
        Ok(())
    }
}
