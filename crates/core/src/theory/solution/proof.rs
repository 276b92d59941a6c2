//! The one proof of x* and its face, for every objective and every polytope.
//!
//! 1. The polytope reads the least face that holds a nearly stationary point y.
//! 2. The minimiser x̂ along that face's curved directions is enclosed, inside the face.
//! 3. The polytope gives the face I that the gradient at x̂ exposes, if each slope within its error of zero is zero.
//! 4. Those slopes, the ties, are proved to be exactly zero. So x̂ is stationary, and its face is I.
//! 5. f is convex, or it is curved along all of I. So x̂ is a minimiser, at least a local one.

use super::Solution;
use super::curvature::Curvature;
use super::doubt::{Doubt, FAINT, ILL_CONDITIONED, NOT_CURVED, UNDECIDED};
use super::enclosure::{Enclosure, HessianBound};
use super::ties;
use crate::linalg::double::Double;
use crate::linalg::dyadic::Dyadic;
use crate::linalg::real::Real;
use crate::objective::constants::Convexity;
use crate::polytope::directions::{FaceDirection, moving};
use crate::problem::Problem;
use crate::problem::evaluation::Evaluated;

/// How often a box that reaches the boundary of its face is made again on a smaller face.
const ROUNDS: usize = 8;

/// All that the proof asks of a polytope: a point y, with the least face that holds it.
pub trait PointOnFace<'a>: Sized {
    /// The polytope's own description of the exposed face.
    type Face;

    /// From a point that is nearly stationary.
    fn read(problem: &'a Problem, near: &Evaluated<Double>) -> Result<Self, Doubt>;

    fn point(&self) -> &Evaluated<Double>;

    /// Directions that span the face, with those that should form the basis first.
    fn directions(&self) -> Vec<FaceDirection>;

    /// The share of itself by which each entry of a direction may be off. Ties can be proved only if that is 0.
    fn direction_error(&self) -> f64 {
        0.0
    }

    /// A point that is exactly on the face's affine hull: its nonzero entries, over a common denominator.
    fn exact_point(&self) -> (Vec<(usize, Dyadic)>, Dyadic);

    /// How far y may be from that point in each coordinate.
    fn offsets(&self) -> Vec<f64>;

    /// `None` if all points of the hull within the `radii` of y are inside the face. Otherwise y on a smaller face.
    fn on_smaller_face(&self, radii: &[f64]) -> Result<Option<Self>, Doubt>;

    /// The face that the gradient at x̂ exposes, given its ties.
    fn exposed(&self, enclosure: &Enclosure, least: LeastMultiplier) -> Result<Exposed<Self::Face>, Doubt>;

    /// x̂ as the solution, once all is proved. The `curvature` is μ_F.
    fn solution(&self, enclosure: &Enclosure, face: Self::Face, curvature: f64) -> Result<Solution, Doubt>;

    /// Where the proof fails, a face that is only presumed; or `None` if the point is far from stationary.
    fn presume(problem: &Problem, near: &Evaluated<Double>) -> Option<Solution>;
}

/// How large a multiplier off the face must be.
#[derive(Clone, Copy, PartialEq)]
pub enum LeastMultiplier {
    Positive,
    /// Large enough for a run in doubles to tell it from zero.
    SeenInDoubles,
}

/// The face I. Each vertex off it has a positive multiplier at x̂, provided that the slopes of the `ties` are zero.
pub struct Exposed<F> {
    pub face: F,
    /// Directions that span I.
    pub directions: Vec<FaceDirection>,
    /// Directions that span I together with the basis.
    pub ties: Vec<FaceDirection>,
}

/// Steps 1 and 2.
fn enclose<'a, P: PointOnFace<'a>>(
    problem: &'a Problem,
    near: &Evaluated<Double>,
    bound: HessianBound,
) -> Result<(P, Enclosure), Doubt> {
    let mut y = P::read(problem, near)?;
    for _ in 0..ROUNDS {
        let basis = (&y.directions()[..], y.direction_error());
        let enclosure = Enclosure::new(problem, y.point(), basis, &y.offsets(), bound).ok_or(ILL_CONDITIONED)?;
        match y.on_smaller_face(&enclosure.radii)? {
            Some(moved) => y = moved,
            None => return Ok((y, enclosure)),
        }
    }
    Err(ILL_CONDITIONED)
}

/// Steps 3 and 4.
fn prove_stationary<'a, P: PointOnFace<'a>>(
    problem: &Problem,
    y: &P,
    enclosure: &Enclosure,
    least: LeastMultiplier,
) -> Result<Exposed<P::Face>, Doubt> {
    let exposed = y.exposed(enclosure, least)?;
    match ties::are_level(problem, &enclosure.basis.directions, || y.exact_point(), &exposed.ties) {
        Some(true) => Ok(exposed),
        Some(false) => Err(FAINT),
        None => Err(UNDECIDED),
    }
}

/// The solution near a point, with its face proved.
pub fn certify<'a, P: PointOnFace<'a>>(
    problem: &'a Problem,
    near: &Evaluated<Double>,
    bound: HessianBound,
) -> Result<Solution, Doubt> {
    let is_convex = || problem.convexity() == Convexity::Proved;
    let (y, enclosure) = enclose::<P>(problem, near, bound)?;
    // A flat direction is the first cause of a failure, unless f is convex and has a Hessian to show it to be flat.
    let lacks_curvature = || enclosure.is_flat && !(is_convex() && problem.has_proved_hessian(near));
    let exposed = prove_stationary(problem, &y, &enclosure, LeastMultiplier::SeenInDoubles)
        .map_err(|why| if lacks_curvature() { NOT_CURVED } else { why })?;
    let curvature = face_curvature(problem, y.point(), &enclosure, &exposed).max(problem.constants().convexity);
    if curvature <= 0.0 && !is_convex() {
        return Err(NOT_CURVED);
    }
    let solution = y.solution(&enclosure, exposed.face, curvature)?;
    Ok(Solution { minimum: y.point().at.value.approx(), ..solution })
}

/// A lower bound on the minimum of a convex f, from a point near its minimiser.
pub fn least_value<'a, P: PointOnFace<'a>>(problem: &'a Problem, near: &Evaluated<Double>) -> Option<Double> {
    let (y, enclosure) = enclose::<P>(problem, near, HessianBound::Declared).ok()?;
    prove_stationary(problem, &y, &enclosure, LeastMultiplier::Positive).ok()?;
    Some(y.point().at.value - Double::of(enclosure.value_error))
}

/// A curvature that f has along the whole exposed face, or zero. See "Curvature on the face" in the docs.
fn face_curvature<F>(problem: &Problem, point: &Evaluated<Double>, enclosure: &Enclosure, exposed: &Exposed<F>) -> f64 {
    let Exposed { directions, ties, .. } = exposed;
    let curved = match () {
        () if ties.is_empty() => enclosure.basis.clone(),
        () if directions.len() > problem.defined_in::<f64>().greatest_rank() => return 0.0,
        () => Curvature::along(problem, point, directions, 0.0),
    };
    if curved.directions.len() < directions.len() {
        return 0.0;
    }
    let Some(concordance) = point.at.concordance.as_ref().filter(|_| curved.is_local) else { return curved.unscaled() };
    // Across the face the Hessian changes by at most exp(a), and then h ≥ μ*‖z‖²/(2 + a). The factor 5 pays for the
    // bound on h by the gap, and for the way from the point to x*. A self-concordant f has h ≥ t²/(2 + 2t) for
    // t = ‖z‖_H ≤ 2a/3, which gives the same.
    let concordance: Vec<f64> = moving(directions).into_iter().map(|j| concordance[j]).collect();
    curved.unscaled() / (5.0 * (1.0 + problem.bounds.greatest_sum(&concordance)))
}
