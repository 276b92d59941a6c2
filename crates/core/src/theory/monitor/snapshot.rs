//! How a trace is taken of a run.

use crate::polytope::Combination;
use crate::problem::iterate::Iterate;
use crate::solver::Step;
use crate::solver::costs::Costs;
use crate::theory::solution::Solution;

/// An iterate, as a [`Tracer`] sees it.
pub struct Snapshot<'a> {
    pub k: u64,
    pub gap: f64,
    /// A bound on the rounding error of any multiplier. Slopes that are closer than this count as tied.
    pub noise: f64,
    pub support_size: usize,
    pub distance: Option<f64>,
    pub suboptimality: Option<f64>,
    pub off_face_count: Option<usize>,
    /// The calls made so far, and whether this iterate meets the tolerance.
    pub costs: Costs,
    pub is_converged: bool,
    /// The step that led here.
    pub step: Option<&'a Step>,
    /// The weights, which cost O(n). In place of the many atoms of plain Frank–Wolfe they have the point as one atom.
    pub x: &'a dyn Fn() -> Combination,
    pub at: &'a dyn At,
    pub solution: Option<&'a Solution>,
}

/// What else a tracer may ask of the iterate.
pub trait At {
    /// x_k itself.
    fn point(&self) -> Vec<f64>;

    /// f(x_k), as the steps compute it. It calls a user's function.
    fn value(&self) -> f64;
}

impl<O: Iterate> At for O {
    fn point(&self) -> Vec<f64> {
        Iterate::point(self)
    }

    fn value(&self) -> f64 {
        Iterate::value(self)
    }
}

/// Keeps a record of a run, and has no effect on it.
pub trait Tracer {
    fn see(&mut self, snapshot: &Snapshot);
}

impl<T: Tracer> Tracer for Option<T> {
    fn see(&mut self, snapshot: &Snapshot) {
        self.iter_mut().for_each(|tracer| tracer.see(snapshot));
    }
}

impl<A: Tracer, B: Tracer> Tracer for (A, B) {
    fn see(&mut self, snapshot: &Snapshot) {
        self.0.see(snapshot);
        self.1.see(snapshot);
    }
}
