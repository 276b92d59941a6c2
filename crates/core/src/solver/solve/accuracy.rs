//! Measuring a point: f, the gap at the very doubles that are returned, and a proved bound on f − f*.

use crate::linalg::double::Double;
use crate::linalg::real::{Real, approx, widen};
use crate::linalg::symmetric::Symmetric;
use crate::linalg::{UNIT, gamma, max_abs, norm_2, support_size};
use crate::objective::quadratic::Quadratic;
use crate::objective::smooth::Evaluation;
use crate::problem::Problem;
use crate::problem::evaluation::Evaluated;
use crate::problem::range::curvature_scale;

/// A converged answer is above the minimum by at most this share of f's scale.
pub const RELATIVE_TOLERANCE: f64 = 1e-9;

/// The bound on f − f* that a stage works toward near this value of f, before f's scale has been measured at a point.
pub fn estimated_target(problem: &Problem, value: f64) -> f64 {
    RELATIVE_TOLERANCE * problem.range(Double::of(value), 4.0 * UNIT * value.abs()).min(value.abs())
}

/// The bound at which a solve stops: 10⁻⁹·min(scale, |f|). So that f* = 0 can be reached, |f| counts as at least 10⁻⁹
/// of the scale.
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
    /// The scale of f, against which that bound is judged. `problem/range.rs` defines it.
    pub scale: f64,
}

impl Measured {
    /// Measures a quadratic at a point of the simplex, from one product Qx in doubles.
    pub fn in_doubles(problem: &Problem, f: &Quadratic, x: &[f64]) -> Self {
        let (image, used) = (f.q.times(x), support_size(x));
        let gradient: Vec<f64> = image.iter().zip(&f.c).map(|(q, c)| q + c).collect();
        let (least, support) = (problem.polytope.least(&gradient), || (0..x.len()).filter(|&i| x[i] != 0.0));
        let gap = support().map(|i| x[i] * (gradient[i] - least)).sum::<f64>();
        // An entry of Qx sums no more terms than a row of Q has entries, so their weights sum to at most that number
        // times the largest weight.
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
        // At a vertex x has no rounding error, so its cost, however large, does not count toward the scale.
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
    /// Rounds a point to doubles, and measures it there.
    ///
    /// The rounding may raise the gap by many orders of magnitude, and f hardly at all. So f* is also bounded from
    /// below at the point before it is rounded.
    pub fn of(problem: &Problem, point: &Evaluated<Double>) -> Self {
        let x = approx(&point.without_residues(problem).y);
        let y = widen(&x);
        let at = if y == point.y { point.at.clone() } else { problem.evaluate(&y) };
        let (gap, bound) = problem.gap(&y, &at);
        // f is taken at x/Σx, to first order. Otherwise a large constant in c would multiply the rounding error of Σx.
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

/// The bound f − f* ≤ ‖∇f‖²/(2μ), for a ridge or a declared modulus μ, and otherwise ∞. Unlike the gap, it does not
/// grow with the radius of a ball that is far larger than the solution.
fn by_modulus(problem: &Problem, at: &Evaluation<Double>) -> f64 {
    let modulus = problem.modulus_by_form();
    let length = norm_2(&approx(&at.gradient)) + norm_2(&at.errors);
    // The square of a smaller length could underflow to zero, and would then prove too much.
    if modulus > 0.0 && length > 1e-150 { length / modulus * length * 0.500_001 } else { f64::INFINITY }
}
