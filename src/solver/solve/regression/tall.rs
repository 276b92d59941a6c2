//! A path of lassos with few features. Once AᵀA is formed, no radius reads the samples again.

use super::coordinate::into_ball;
use super::curvature::Written;
use super::pivoting::{Basis, Program};
use super::proof::{Evaluated, Extents};
use crate::linalg::gram::Gram;
use crate::linalg::kernel::product::DEPTH;
use crate::linalg::kernel::{axpy, dot};
use crate::linalg::norm_1;
use crate::objective::loss::Loss;
use crate::objective::model::Model;

pub struct Tall {
    hessian: Written,
    /// The most roundings in one of its terms.
    depth: usize,
    at_zero: Evaluated,
    first_gradient: Vec<f64>,
    basis: Basis,
    pub x: Vec<f64>,
    pub gradient: Vec<f64>,
}

impl Tall {
    /// Whether AᵀA costs less than a pass over the samples for each of so many radii.
    pub fn suits(f: &Model, radii: usize) -> bool {
        let (m, n) = f.a.shape();
        let is_plain = f.loss == Loss::Squared && f.ridge == 0.0 && f.share::<f64>() == 1.0;
        is_plain && f.a.is_dense() && n <= m.min(20 * radii.saturating_sub(1)).min(2_000)
    }

    /// From f and its gradient at zero.
    pub fn new(f: &Model, at_zero: Evaluated, gradient: Vec<f64>) -> Self {
        let (m, size) = f.a.shape();
        let mut entries: Vec<f64> = Gram::new(f.a.clone()).to_dense().into_iter().collect();
        if let Some(sums) = f.signs.as_ref().map(|signs| f.a.pull(signs)) {
            entries.chunks_mut(size).zip(&sums).for_each(|(row, sum)| axpy(-sum / m as f64, &sums, row));
        }
        let (hessian, depth) = (Written { entries, size }, f.a.pull_depth(m).max(DEPTH + m / DEPTH + 2));
        let (basis, x) = (Basis::default(), vec![0.0; size]);
        Self { hessian, depth, at_zero, first_gradient: gradient.clone(), basis, x, gradient }
    }

    /// Moves to the minimiser, and returns f there.
    pub fn minimise(&mut self, radius: f64, extents: &Extents, go_on: impl Fn() -> bool) -> Evaluated {
        let (zero, level) = (vec![0.0; self.x.len()], -dot(&self.gradient, &self.x) / norm_1(&self.x));
        let negligible = 1e-15 * self.at_zero.value / radius;
        let program = Program { hessian: &self.hessian, g: &self.first_gradient, x: &zero, radius, negligible };
        into_ball(&mut self.x, radius, false);
        self.basis.minimise(&program, &mut self.x, level.max(0.0), usize::MAX, go_on);
        into_ball(&mut self.x, radius, false);
        self.gradient = self.hessian.slopes(&self.first_gradient, &zero, &self.x);
        let value = self.at_zero.value + (dot(&self.first_gradient, &self.x) + dot(&self.gradient, &self.x)) / 2.0;
        extents.by_gram(self.at_zero, &self.x, value, self.depth)
    }
}
