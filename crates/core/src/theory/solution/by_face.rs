//! Proving x* on a polytope that is known by its oracle, from the face that the polytope reads off a point.
//!
//! The minimiser ŷ on that face's affine hull is enclosed. If the enclosure is inside the face, each vertex of the face
//! has the multiplier 0 at ŷ, exactly. If each other vertex has one above its error, ŷ is stationary and the face is I.

use super::enclosure::HessianBound;
use super::{NOT_CURVED, OracleFace, Solution, Stationary};
use crate::linalg::double::Double;
use crate::linalg::real::{Real, approx};
use crate::linalg::spectrum::DENSE_LIMIT;
use crate::linalg::{UNIT, gamma, max_abs, norm_1, norm_2};
use crate::objective::function::Defined;
use crate::problem::Problem;
use crate::problem::convexity::Convexity;
use crate::problem::evaluation::Iterate;
use crate::problem::on_face::{FaceMinimum, across, along};

const NO_FACES: &str = "the face of x* is not certain: the polytope does not give its faces";
const TOO_LARGE: &str = "the face of x* is not certain: over 5,000 coordinates move on it";
const FLAT: &str = "the face of x* is not certain: f is flat along it, or x* is within rounding of its boundary";
const TIED: &str = "the face of x* is not certain: a vertex outside it has a multiplier within rounding of zero";
const DROWNED: &str = "the face of x* is not certain: in doubles a huge cost drowns the other multipliers";

/// From a point near a stationary one.
pub fn certify(problem: &Problem, near: &Iterate<Double>, bound: HessianBound) -> Result<Solution, &'static str> {
    let (polytope, bounds, y) = (&problem.polytope, problem.bounds, approx(&near.y));
    let Some(FaceMinimum { point, face, tolerance, gram, hessian }) = FaceMinimum::near(problem, &y, DENSE_LIMIT)
    else {
        let face = polytope.face(&y, &approx(&near.at.gradient), 1e-12 * bounds.radius).ok_or(NO_FACES)?;
        return Err(if face.moving().len() > DENSE_LIMIT { TOO_LARGE } else { FLAT });
    };
    // Along Σ tₐzₐ the curvature is at least `least`·Σ(`scales`ₐtₐ)². A user's Hessian is only an estimate.
    let (overall, is_users) = (problem.constants().convexity, matches!(problem.defined(), Defined::Custom(_)));
    let own = hessian.least().filter(|_| !is_users);
    let (least, scales) = match own {
        Some(least) => (least, &hessian.scales),
        None if face.directions.is_empty() => (f64::INFINITY, &gram.scales),
        None => (
            gram.least().filter(|_| overall > 0.0).ok_or(if is_users { NOT_CURVED } else { FLAT })? * overall,
            &gram.scales,
        ),
    };

    // How far ŷ may be in each coordinate. The point itself is off the affine hull by the rounding of its sums.
    let (at, k) = (&point.at, face.directions.len());
    let sizes = bound.sizes(problem, &point);
    let (y, gradient, n) = (approx(&point.y), approx(&at.gradient), point.y.len());
    let astray = Double::gamma(256 * k) * bounds.extent;
    let shift = astray * norm_1(&sizes);
    let spoilt: Vec<f64> = (0..n).map(|j| at.errors[j] + sizes[j] * shift).collect();
    let slope = |z: &[(usize, f64)]| along(z, &at.gradient).approx().abs() + across(z, &spoilt);
    let residual: f64 = face.directions.iter().zip(scales).map(|(z, scale)| slope(z) / scale).sum();
    let mut radii = vec![astray; n];
    for (z, scale) in face.directions.iter().zip(scales) {
        z.iter().for_each(|&(j, entry)| radii[j] += entry.abs() * 2.0 * residual / (least * scale));
    }
    let moved = |sizes: &[f64]| sizes.iter().zip(&radii).map(|(size, radius)| size * radius).sum::<f64>();
    let is_inside =
        polytope.face(&y, &gradient, tolerance + 2.0 * max_abs(&radii)).is_some_and(|wider| wider.is_same(&face));
    if !is_inside || !moved(&sizes).is_finite() || at.peaks.as_deref().is_some_and(|peaks| moved(peaks) > 0.125) {
        return Err(FLAT);
    }

    // The polytope takes the gradient to be level on the face, and sums it in doubles.
    let length = moved(&sizes);
    let errors: Vec<f64> =
        (0..n).map(|j| at.errors[j] + 2.0 * sizes[j] * length + gamma(n + 2) * gradient[j].abs()).collect();
    let unlevel: f64 = face.directions.iter().map(|z| along(z, &gradient).abs()).sum();
    let multiplier_error = 2.0 * (bounds.greatest_sum(&errors) + bounds.radius * unlevel);
    if face.delta.is_nan() || face.delta <= 4.0 * multiplier_error {
        let is_drowned = face.delta > 0.0 && problem.huge_costs(&y, &gradient, &at.errors).is_some();
        return Err(if is_drowned { DROWNED } else { TIED });
    }

    // ‖Σ tₐzₐ‖² is at most Σ(scaleₐtₐ)² times Σ‖zₐ‖²/scaleₐ². A loss keeps a share of its curvature across the face.
    let spread: f64 = gram.scales.iter().zip(scales).map(|(length, scale)| (length / scale) * (length / scale)).sum();
    let kept = at.peaks.as_deref().map_or(1.0, |peaks| 0.2 / (1.0 + bounds.greatest_sum(peaks)));
    let curvature = (least / spread * kept).max(overall);
    if curvature <= 0.0 && problem.convexity() != Convexity::Proved {
        return Err(FLAT);
    }
    let moving = face.moving();
    let fixed = (0..n).filter(|j| moving.binary_search(j).is_err()).map(|j| (j, face.vertex[j])).collect();
    let (delta, greatest_cost) = (face.delta, max_abs(&gradient));
    let known = OracleFace { delta, zero: delta / 2.0, greatest_cost, vertices: face.vertices, fixed };
    let error = norm_2(&radii) + 2.0 * UNIT * norm_2(&y);
    let found = Stationary { point: y, gradient, error, multiplier_error, curvature, flat: None };
    Ok(Solution { minimum: at.value.approx(), ..Solution::by_oracle(problem, found, known) })
}

/// Presumes a face, unless the point is far from stationary. For a built-in convex f it contains the true one.
pub fn presume(problem: &Problem, point: &Iterate<Double>) -> Option<Solution> {
    let (y, gradient, gap) = (approx(&point.y), approx(&point.at.gradient), problem.gap(&point.y, &point.at).1);
    // A huge cost that y does not pay rounds only the multipliers of vertices that are far off the face.
    let (mut sizes, mut costs) = (problem.sizes_near(&y).into_owned(), gradient.clone());
    let huge = problem.huge_costs(&y, &gradient, &point.at.errors).unwrap_or_default();
    huge.coordinates.into_iter().filter(|&j| y[j] == 0.0).for_each(|j| (sizes.offsets[j], costs[j]) = (0.0, 0.0));
    let (terms, greatest_cost) = (sizes.of_multipliers(problem.bounds, &y), max_abs(&costs));
    // For a convex f the gradient is within √(2Lh) of its limit, and h is at most the gap. A user's L may be far too
    // large, so the curvature that was seen stands for it.
    let lipschitz = match problem.defined() {
        Defined::Custom(_) => point.at.sizes.iter().map(|size| size * size).sum(),
        _ => problem.constants().ceiling,
    };
    let reach = (2.0 * lipschitz * gap * problem.polytope.squared_diameter()).sqrt();
    let zero = reach + gap + gamma(2 * y.len()) * terms;
    let known = OracleFace { delta: f64::INFINITY, zero, greatest_cost, vertices: None, fixed: Vec::new() };
    let found = Stationary { point: y, gradient, error: 0.0, multiplier_error: 0.0, curvature: 0.0, flat: None };
    let solution = Solution::by_oracle(problem, found, known);
    (gap <= 1e-9 * terms).then(|| Solution { minimum: point.at.value.approx(), ..solution })
}
