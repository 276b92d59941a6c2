//! How large the terms of each gradient entry are. One bound for all entries would be set by the largest column.

use super::probe::Probe;
use crate::linalg::real::Real;
use crate::polytope::Bounds;

/// The terms of ∇ⱼf(y) sum to at most sⱼ·Σₗ sₗ|yₗ| + oⱼ.
#[derive(Clone, Debug)]
pub struct Sizes {
    /// s: every Hessian of f has |Hⱼₗ| ≤ sⱼsₗ. For a user's function that is only an estimate, near one point.
    pub roots: Vec<f64>,
    /// o: the terms of each entry that do not grow with y.
    pub offsets: Vec<f64>,
}

impl Sizes {
    /// Σ sⱼ|yⱼ| and Σ oⱼ|yⱼ|.
    pub fn at<R: Real>(&self, y: &[R]) -> [f64; 2] {
        [&self.roots, &self.offsets].map(|sizes| sizes.iter().zip(y).map(|(size, y)| size * y.approx().abs()).sum())
    }

    /// Upper bounds on the two sums of `at`, over the whole domain.
    pub fn over(&self, bounds: Bounds) -> [f64; 2] {
        [&self.roots, &self.offsets].map(|sizes| bounds.greatest_sum(sizes))
    }

    /// A bound on the terms of any multiplier at y.
    pub fn of_multipliers(&self, bounds: Bounds, y: &[f64]) -> f64 {
        let ([atom, atom_offset], [point, offset]) = (self.over(bounds), self.at(y));
        (atom + point) * point + atom_offset + offset
    }

    /// The sizes of a black box near a point, from a probe and the gradient there.
    pub fn probed(probe: Probe, gradient: &[f64]) -> Self {
        let offsets = gradient.iter().map(|g| g.abs() + probe.hidden_terms).collect();
        Self { roots: vec![probe.curvature.sqrt(); gradient.len()], offsets }
    }
}
