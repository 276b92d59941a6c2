//! The Lemma "Enclosure" of `docs/theory/certificates.md`: a box around a point y that holds the minimiser x̂ of f
//! along a basis of curved directions.
//!
//! With the scaled curvature μ₀ and the scaled slopes r at y, x̂ is within ‖r‖/μ₀ of y in the scaled norm. Twice that
//! distance also serves where the Hessian varies, if it changes little within the box.

use super::curvature::Curvature;
use crate::linalg::double::Double;
use crate::linalg::interval::Interval;
use crate::linalg::real::Real;
use crate::linalg::{UNIT, norm_2};
use crate::objective::smooth::Evaluation;
use crate::polytope::directions::{FaceDirection, along};
use crate::problem::Problem;
use crate::problem::evaluation::Evaluated;

/// The logarithm of the greatest factor by which the Hessian may change within the box.
const HESSIAN_CHANGE: f64 = 0.125;

/// What is taken for a bound on the Hessian of a black box that is not self-concordant. Any other function has its own.
#[derive(Clone, Copy, PartialEq)]
pub enum HessianBound {
    /// The declared L, which makes a proof.
    Declared,
    /// The curvature that a probe saw. It gives the same face whatever L is, and proves nothing.
    Seen,
}

pub struct Enclosure {
    pub basis: Curvature,
    /// Whether the face has a direction that the basis lacks.
    pub is_flat: bool,
    /// How far x̂ may be from y in each coordinate.
    pub radii: Vec<f64>,
    /// How far each entry of ∇f(x̂) may be from the gradient that was computed at y, and the same for f(x̂).
    pub gradient_errors: Vec<f64>,
    pub value_error: f64,
}

impl Enclosure {
    /// From the `directions` of a face, whose entries may be off by the share `inexact`, and a point that is off the
    /// face's affine hull by at most the `offsets`.
    pub fn new(
        problem: &Problem,
        point: &Evaluated<Double>,
        (directions, inexact): (&[FaceDirection], f64),
        offsets: &[f64],
        bound: HessianBound,
    ) -> Option<Self> {
        let (at, n, basis) = (&point.at, point.y.len(), Curvature::along(problem, point, directions, inexact));
        // The Hessian has |Hⱼₗ| ≤ 2sⱼsₗ in the box, so a move z changes entry j of the gradient by 2sⱼ·Σ sₗ|zₗ| at
        // most.
        let uses_lipschitz = bound == HessianBound::Declared && problem.is_black_box() && at.concordance.is_none();
        let sizes = if uses_lipschitz { vec![problem.constants().lipschitz.sqrt(); n] } else { at.sizes.clone() };
        let errors_within = |radii: &[f64]| -> Vec<f64> {
            let change = weighted_sum(&sizes, radii) * 2.0;
            (0..n).map(|j| (change * sizes[j] + at.errors[j]).hi).collect()
        };

        // An error in a direction does to its slope what the same share of each entry of the gradient would.
        let with_direction =
            |(error, g): (f64, &Double)| (Interval::exact(2.0 * inexact * (error + g.approx().abs())) + error).hi;
        let on_hull: Vec<f64> = errors_within(offsets).into_iter().zip(&at.gradient).map(with_direction).collect();
        let scaled = |(z, &scale): (&FaceDirection, &f64)| Interval::exact(slope(at, &on_hull, z).magnitude()) / scale;
        let squares = basis.directions.iter().zip(&basis.scales).map(scaled).map(|r| r * r);
        let residual = Interval::exact(squares.sum::<Interval>().sqrt().hi);
        let reach = residual * (2.0 + 4.0 * inexact) / basis.least;
        let mut radii = offsets.to_vec();
        for (z, &scale) in basis.directions.iter().zip(&basis.scales) {
            z.iter().for_each(|&(j, entry)| radii[j] = (reach * entry.abs() / scale + radii[j]).hi);
        }
        let varies_too_much =
            at.concordance.as_deref().is_some_and(|concordance| weighted_sum(concordance, &radii).hi > HESSIAN_CHANGE);
        if !weighted_sum(&sizes, &radii).hi.is_finite() || varies_too_much {
            return None;
        }

        let gradient_errors = errors_within(&radii);
        let to_hull = |j: usize| Interval::exact(slope(at, &gradient_errors, &[(j, offsets[j])]).magnitude());
        let off_hull: Interval = (0..n).filter(|&j| offsets[j] > 0.0).map(to_hull).sum();
        let value_error = (residual * reach + off_hull + at.value_error).hi;
        Some(Self { is_flat: basis.directions.len() < directions.len(), basis, radii, gradient_errors, value_error })
    }

    /// A bound on the ℓ2 distance from x̂ to the point y, once that is rounded to doubles.
    pub fn distance_from(&self, rounded: &[f64]) -> f64 {
        norm_2(&self.radii) + 2.0 * UNIT * norm_2(rounded)
    }
}

/// The slope of f along a direction, at any point whose gradient is within the `errors` of the one computed.
pub fn slope(at: &Evaluation<Double>, errors: &[f64], direction: &[(usize, f64)]) -> Interval {
    let (computed, rounding) = (along(direction, &at.gradient).approx(), Double::gamma(2 * direction.len()));
    let error =
        |&(j, z): &(usize, f64)| Interval::within(0.0, errors[j] + rounding * at.gradient[j].approx().abs()) * z;
    Interval::within(computed, UNIT * computed.abs()) + direction.iter().map(error).sum::<Interval>()
}

/// Σ aⱼbⱼ.
fn weighted_sum(a: &[f64], b: &[f64]) -> Interval {
    a.iter().zip(b).map(|(&a, &b)| Interval::exact(a) * b).sum()
}
