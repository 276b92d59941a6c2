//! How good an answer is: the gap at the very doubles that are returned, and a bound on f − f*.

use super::Finish;
use crate::linalg::double::Double;
use crate::linalg::real::{Real, approx, widen};
use crate::linalg::symmetric::Symmetric;
use crate::linalg::{UNIT, gamma, max_abs, support_size};
use crate::objective::function::Defined;
use crate::objective::quadratic::Quadratic;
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

/// f, the gap and the bound at a point of the simplex, if one product in doubles proves a quadratic near its minimum.
pub fn prove_in_doubles(problem: &Problem, f: &Quadratic, x: &[f64], tolerance: Option<f64>) -> Option<[f64; 3]> {
    let (image, used) = (f.q.times(x), support_size(x));
    let gradient: Vec<f64> = image.iter().zip(&f.c).map(|(q, c)| q + c).collect();
    let least = problem.polytope.least(&gradient);
    let gap = x.iter().zip(&gradient).map(|(x, g)| x * (g - least)).sum::<f64>();
    // An entry of Qx has no more terms than a row of Q, and they weigh no more than the largest weights.
    let terms =
        if let Symmetric::Sparse(q) = &*f.q { (0..x.len()).map(|i| q.row(i).len()).max()?.min(used) } else { used };
    let surplus = (Double::total(x.iter().map(|&x| Double::of(x))) - Double::one()).approx().abs();
    let weight = (terms as f64 * max_abs(x)).min(1.0);
    let error = gamma(terms + f.magnitude.terms) * f.gradient_scale(weight) + surplus * f.magnitude.largest * weight;
    let parts = (0..x.len()).filter(|&i| x[i] != 0.0).map(|i| Double::of(x[i] * (image[i] / 2.0 + f.c[i])));
    let (value, bound) = ((Double::total(parts) + Double::of(f.constant)).approx(), gap * (1.0 + 1e-9) + 2.0 * error);
    (bound <= tolerance.unwrap_or_else(|| target(problem, value))).then_some([value, gap, bound])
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
