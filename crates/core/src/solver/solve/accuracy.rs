//! Measuring a point: f, the gap at the very doubles that are returned, and a proved bound on f − f*.

use crate::linalg::double::Double;
use crate::linalg::real::{Real, approx, widen};
use crate::linalg::symmetric::Symmetric;
use crate::linalg::{UNIT, gamma, max_abs, norm_2, support_size};
use crate::objective::quadratic::Quadratic;
use crate::problem::Problem;
use crate::problem::evaluation::{Evaluation, Iterate};
use crate::problem::range::curvature_scale;

/// The share of f's scale, and of f itself, that a converged answer may be above the minimum.
pub const RELATIVE_TOLERANCE: f64 = 1e-9;

/// The bound on f − f* that a way aims for near this value of f, before it has a point to measure f's scale at.
pub fn estimated_target(problem: &Problem, value: f64) -> f64 {
    RELATIVE_TOLERANCE * problem.range(Double::of(value), 4.0 * UNIT * value.abs()).min(value.abs())
}

/// The bound at which a solve stops, for a value of f with this scale. Near zero, f itself counts only as far as
/// rounding allows.
pub fn target(scale: f64, value: f64) -> f64 {
    RELATIVE_TOLERANCE * scale.min(value.abs().max(RELATIVE_TOLERANCE * scale))
}

/// What is proved of a point x.
#[derive(Clone, Copy, Debug)]
pub struct Measured {
    pub objective: f64,
    pub gap: f64,
    /// For a convex f, a bound on f(x) − f* that allows for rounding. For any f, one on the gap.
    pub bound: f64,
    /// The size of f, beside which that bound is small or not.
    pub scale: f64,
}

impl Measured {
    /// A quadratic at a point of the simplex, from one product in doubles.
    pub fn in_doubles(problem: &Problem, f: &Quadratic, x: &[f64]) -> Self {
        let (image, used) = (f.q.times(x), support_size(x));
        let gradient: Vec<f64> = image.iter().zip(&f.c).map(|(q, c)| q + c).collect();
        let (least, support) = (problem.polytope.least(&gradient), || (0..x.len()).filter(|&i| x[i] != 0.0));
        let gap = support().map(|i| x[i] * (gradient[i] - least)).sum::<f64>();
        // An entry of Qx has no more terms than a row of Q, and they weigh no more than the largest weights.
        let terms = match &*f.q {
            Symmetric::Sparse(q) => (0..x.len()).map(|i| q.row(i).len()).fold(0, usize::max).min(used),
            _ => used,
        };
        let surplus = (Double::total(support().map(|i| Double::of(x[i]))) - Double::one()).approx().abs();
        let weight = (terms as f64 * max_abs(x)).min(1.0);
        let error =
            gamma(terms + f.magnitude.terms) * f.gradient_scale(weight) + surplus * f.magnitude.largest * weight;
        let parts = support().map(|i| Double::of(x[i] * (image[i] / 2.0 + f.c[i])));
        let objective = (Double::total(parts) + Double::of(f.constant)).approx();
        // At a vertex x is exact, and its cost, however large, excuses no error.
        let own_terms: f64 = support().filter(|_| used > 1).map(|i| x[i] * (image[i].abs() + f.c[i].abs())).sum();
        let local = own_terms + curvature_scale((0..x.len()).map(|i| f.q.entry(i, i).abs()));
        let scale = problem.range(Double::of(objective), 4.0 * UNIT * objective.abs()).min(local);
        Self { objective, gap, bound: gap * (1.0 + 1e-9) + 2.0 * error, scale }
    }
}

/// A point that was measured from the user's own data, in 31 digits.
pub struct Assessment {
    pub x: Vec<f64>,
    pub measured: Measured,
    /// An upper bound on f(x).
    value: Double,
}

impl Assessment {
    /// Rounding a point to doubles may raise its gap by many orders, and f hardly at all. So f* is also bounded from
    /// the point before it is rounded.
    pub fn of(problem: &Problem, point: &Iterate<Double>) -> Self {
        let x = approx(&point.without_residues(problem).y);
        let y = widen(&x);
        let at = if y == point.y { point.at.clone() } else { problem.evaluate(&y) };
        let (gap, bound) = problem.gap(&y, &at);
        // The weights stand for x/Σx. Otherwise a large constant in c would multiply the rounding of their sum.
        let surplus =
            if problem.is_on_simplex() { Double::total(y.iter().copied()) - Double::one() } else { Double::zero() };
        let value = at.value - surplus * Double::dot(&y, &at.gradient);
        let (bound, scale) = (bound.min(by_modulus(problem, &at)), problem.scale(&x, &at));
        let measured = Measured { objective: value.approx(), gap, bound, scale };
        let mut assessment = Self { x, measured, value: value + Double::of(at.value_error) };
        if y != point.y {
            let excess = problem.gap(&point.y, &point.at).1.min(by_modulus(problem, &point.at));
            assessment.take_lower_bound(point.at.value - Double::of(excess + point.at.value_error));
        }
        if let Some(least) = problem.least_by_form() {
            assessment.take_lower_bound(Double::of(least));
        }
        assessment
    }

    /// Takes a lower bound on f* into account. One that is not a finite number proves nothing.
    pub fn take_lower_bound(&mut self, least: Double) {
        let excess = (self.value - least).approx();
        if excess.is_finite() {
            self.measured.bound = self.measured.bound.min(0f64.greater(excess));
        }
    }
}

/// f − f* ≤ ‖∇f‖²/(2μ) for a ridge or a declared μ. Unlike the gap, that does not grow with a loose radius.
fn by_modulus(problem: &Problem, at: &Evaluation<Double>) -> f64 {
    // On a hull the modulus is that of the atoms' combination, and not of the weights.
    let modulus = if problem.hull.is_some() { 0.0 } else { problem.modulus_by_form() };
    let length = norm_2(&approx(&at.gradient)) + norm_2(&at.errors);
    // A square that underflows would prove too much.
    if modulus > 0.0 && length > 1e-150 { length / modulus * length * 0.500_001 } else { f64::INFINITY }
}
