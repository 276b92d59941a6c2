//! How good an answer is: the gap at the very doubles that are returned, and a bound on f − f*.

use super::Finish;
use crate::linalg::UNIT;
use crate::linalg::double::Double;
use crate::linalg::real::{Real, approx, widen};
use crate::objective::function::Defined;
use crate::problem::Problem;
use crate::problem::evaluation::Iterate;
use crate::solver::Status;

/// The share of f's range, and of f itself, that a converged answer may be above the minimum.
const SHARE: f64 = 1e-9;

/// The bound on f − f* that a solve aims for, near the given value of f.
pub fn target(problem: &Problem, value: f64) -> f64 {
    SHARE * problem.range(Double::of(value), 4.0 * UNIT * value.abs()).min(value.abs())
}

/// The bound that suffices for a value of f with this range. Near zero, f itself counts only as far as rounding allows.
pub fn aim(range: f64, value: f64) -> f64 {
    SHARE * range.min(value.abs().max(SHARE * range))
}

/// How a descent ended.
#[derive(Clone, Copy, PartialEq)]
pub enum End {
    /// No step can be told from rounding error.
    Settled,
    /// The iterations ran out, a step failed, or the face is too large to factorise.
    Stuck,
    Stopped(Status),
}

/// An answer with what is needed to judge it.
pub struct Assessment {
    pub x: Vec<f64>,
    value: Double,
    value_error: f64,
    gap: f64,
    /// For a convex f, a lower bound on f*.
    floor: Double,
}

impl Assessment {
    /// Rounding a point to doubles may raise its gap by many orders, and f hardly at all. So the bound on f* comes
    /// from the point before it is rounded.
    pub fn of(problem: &Problem, point: &Iterate<Double>) -> Self {
        let x = approx(&point.without_residues(problem).y);
        let y = widen(&x);
        let at = if y == point.y { point.at.clone() } else { problem.evaluate(&y) };
        let gap = problem.gap(&y, &at).0;
        let floor = point.at.value - Double::of(problem.gap(&point.y, &point.at).1 + point.at.value_error);
        // The weights stand for x/Σx. Otherwise a large constant in c would multiply the rounding of their sum.
        let surplus =
            if problem.is_on_simplex() { Double::total(y.iter().copied()) - Double::one() } else { Double::zero() };
        let value = at.value - surplus * Double::dot(&y, &at.gradient);
        let mut assessment = Self { x, value, value_error: at.value_error, gap, floor };
        if matches!(problem.defined(), Defined::Model(f) if f.is_nonnegative()) {
            assessment.raise_floor(Double::zero());
        }
        assessment
    }

    pub fn raise_floor(&mut self, floor: Double) {
        self.floor = self.floor.greater(floor);
    }

    /// With a `tolerance`, that is what the bound must meet.
    pub fn finish(&self, problem: &Problem, tolerance: Option<f64>, end: End, iterations: u64) -> Finish {
        let objective = self.value.approx();
        let bound = (self.value - self.floor).approx().max(0.0) + self.value_error;
        let range = problem.range(self.value, 4.0 * self.value_error);
        let is_constant = range == 0.0 && self.value_error <= 1e-12 * objective.abs().max(problem.precision().0);
        let is_met = match tolerance {
            Some(tolerance) => bound <= tolerance,
            // Where f is constant, or its minimum is zero, only rounding limits the bound.
            None if end == End::Settled => bound <= SHARE * range || (is_constant && self.gap <= self.value_error),
            None => bound <= aim(range, objective),
        };
        let status = match end {
            _ if !(objective + self.gap).is_finite() || !problem.function.is_sound() => Status::NotFinite,
            _ if is_met => Status::Converged,
            End::Settled => Status::Stationary,
            End::Stuck => Status::IterationLimit,
            End::Stopped(status) => status,
        };
        Finish { x: self.x.clone(), objective, gap: self.gap, bound, iterations, status }
    }
}
