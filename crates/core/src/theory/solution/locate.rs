//! Finding x* where none was planted, and proving its face.
//!
//! The fast path finds a point, and the minimiser x̂ along its curved moves is enclosed. That is stationary if every
//! other move has a positive slope, or one that is proved to be exactly zero. Those of the second kind join the face.

use super::curvature::Curvature;
use super::enclosure::{Enclosure, HessianBound};
use super::{NOT_CURVED, Solution, Stationary, by_face, zeros};
use crate::linalg::double::Double;
use crate::linalg::real::{Real, approx, widen};
use crate::linalg::spectrum::Spectrum;
use crate::linalg::symmetric::{Space, Symmetric};
use crate::linalg::{UNIT, norm_2};
use crate::objective::function::Defined;
use crate::polytope::{Combination, Link};
use crate::problem::Problem;
use crate::problem::convexity::Convexity;
use crate::problem::evaluation::Iterate;
use crate::problem::face::Face;
use crate::problem::slopes::{Move, Slopes};
use crate::solver::solve::{by_oracle, refine};
use crate::stop;

/// A solution, perhaps with a doubt about its face; or why there is none at all.
pub type Located = Result<Solution, &'static str>;

pub const NOT_FINITE: &str = "the objective returned a value that is not finite";
const UNSOLVED: &str = "x* was not found: the fast solver stopped short of a stationary point";
const ILL_CONDITIONED: &str = "x* cannot be enclosed: f is too flat there for 31 digits";
const FAINT: &str =
    "the face of x* is not certain: a multiplier is not zero, but too small for doubles to tell from it";
const UNDECIDED: &str =
    "the face of x* is not certain: a multiplier is within rounding of zero, and no exact test applies";
const NO_MODULUS: &str =
    "the face of x* is not certain: f is declared convex but not strongly convex, so x* cannot be enclosed";
const LOOSE_L: &str =
    "the face of x* is not certain: the declared L is too far above f's curvature there to bound the multipliers";

/// The solution, if verdicts can rest on it.
pub fn certain(located: &Located) -> Result<&Solution, &'static str> {
    let solution = located.as_ref().map_err(|reason| *reason)?;
    solution.doubt.map_or(Ok(solution), Err)
}

/// The stationary point that a descent from `from` reaches.
pub fn locate(problem: &Problem, from: Option<&Combination>) -> Located {
    stop::during(|| "the search for x*".into(), || search(problem, from))
}

fn search(problem: &Problem, from: Option<&Combination>) -> Located {
    let is_by_oracle = problem.bounds.link == Link::Oracle;
    let point = if is_by_oracle {
        Iterate::at(problem, widen(&by_oracle::descend(problem, from)))
    } else {
        refine(problem, from)
    };
    if !problem.function.is_sound() || !point.at.value.approx().is_finite() {
        return Err(NOT_FINITE);
    }
    let found = prove(problem, &point)?;
    Ok(Solution { scale: problem.scale(&approx(&point.y), &point.at), ..found })
}

/// The face of a point that is nearly stationary: proved if that can be done, and else presumed.
fn prove(problem: &Problem, point: &Iterate<Double>) -> Located {
    let is_by_oracle = problem.bounds.link == Link::Oracle;
    let prove =
        |bound| if is_by_oracle { by_face::certify(problem, point, bound) } else { certify(problem, point, bound) };
    let doubt = match (prove(HessianBound::Declared), problem.defined()) {
        (Ok(solution), _) => return Ok(solution),
        // Whether the face is proved may depend on L, and which face it is may not.
        (Err(_), Defined::Custom(f)) => match prove(HessianBound::Seen) {
            Ok(solution) => return Ok(solution.doubted(LOOSE_L)),
            Err(NOT_CURVED) if f.objective.strong_convexity().is_some() => NO_MODULUS,
            Err(doubt) => doubt,
        },
        (Err(doubt), _) => doubt,
    };
    let presumed = if is_by_oracle { by_face::presume(problem, point) } else { presume(problem, point) };
    presumed.map(|solution| solution.doubted(doubt)).ok_or(UNSOLVED)
}

/// A lower bound on the minimum of a convex f, from a point near its minimiser. A user's function gets none: the bound
/// would need its L, and no answer may depend on that.
pub fn floor(problem: &Problem, point: &Iterate<Double>) -> Option<Double> {
    if problem.bounds.link == Link::Oracle || matches!(problem.defined(), Defined::Custom(_)) {
        return None;
    }
    let enclosure = Enclosure::around(problem, point, HessianBound::Declared)?;
    // No run in doubles has to see the multipliers, so any that is positive will do.
    find_face(problem, &enclosure, &vec![0.0; point.y.len()]).ok()?;
    Some(enclosure.point.at.value - Double::of(enclosure.value_error))
}

/// A move's slope, taken into the domain.
fn inward(slopes: &Slopes<Double>, way: Option<Move>) -> f64 {
    let Some(way) = way else { return -slopes.level().0.approx() };
    let is_upper = slopes.room(way)[1] == Double::zero();
    slopes.slope(way).0.approx() * if is_upper { -1.0 } else { 1.0 }
}

/// Every move but the pivot's, with `None` for the slack on the surface of the ℓ1 ball.
fn moves(slopes: &Slopes<Double>) -> Vec<Option<Move>> {
    let ways = (0..slopes.y.len()).map(|j| Some(slopes.way(j))).filter(|way| *way != slopes.pivot);
    ways.chain((slopes.bounds.link == Link::Norm && slopes.pivot.is_some()).then_some(None)).collect()
}

/// The sum of a quantity over a move's coordinate and the pivot.
fn with_pivot(slopes: &Slopes<Double>, way: Option<Move>, quantity: impl Fn(usize) -> f64) -> f64 {
    way.into_iter().chain(slopes.pivot).map(|way| quantity(way.coordinate)).sum()
}

/// Whether a move could be made backwards, so that a stationary point has no slope along it.
fn is_reversible(slopes: &Slopes<Double>, way: Option<Move>) -> bool {
    slopes.slack > Double::zero() || way.is_some_and(|way| slopes.is_free(way.coordinate))
}

/// For each coordinate, the error that doubles cannot avoid in its gradient entry.
fn resolution(problem: &Problem, point: &Iterate<Double>) -> Vec<f64> {
    let (sizes, ratio) = (
        problem.sizes_near(&approx(&point.y)),
        if let Defined::Custom(_) = problem.defined() { 1.0 } else { UNIT / Double::unit() },
    );
    let [length, _] = sizes.at(&point.y);
    let entry = |j: usize| (16.0 * UNIT * (sizes.roots[j] * length + sizes.offsets[j])).min(ratio * point.at.errors[j]);
    (0..point.y.len()).map(entry).collect()
}

/// The moves outside the basis whose slope is zero, if x̂ is stationary and the other slopes exceed the `resolution`.
fn find_face(problem: &Problem, enclosure: &Enclosure, resolution: &[f64]) -> Result<Vec<Option<Move>>, &'static str> {
    let slopes = enclosure.slopes(problem.bounds);
    let mut is_basic = vec![false; slopes.y.len()];
    enclosure.extents().for_each(|(way, _)| is_basic[way.coordinate] = true);
    let mut level = Vec::new();
    for way in moves(&slopes).into_iter().filter(|way| way.is_none_or(|way| !is_basic[way.coordinate])) {
        let (slope, error) = (inward(&slopes, way), with_pivot(&slopes, way, |j| enclosure.error(j)));
        if slope.abs() <= 2.0 * error {
            level.push(way);
        } else if is_reversible(&slopes, way) || slope <= with_pivot(&slopes, way, |j| resolution[j]) {
            return Err(if slope.abs() <= with_pivot(&slopes, way, |j| resolution[j]) {
                FAINT
            } else {
                ILL_CONDITIONED
            });
        }
    }
    // If it is free to move inside the ℓ1 ball, then every move can be reversed.
    if level.contains(&None) && level.len() + enclosure.basis.moves.len() < slopes.y.len() {
        return Err(UNDECIDED);
    }
    match zeros::are_level(problem, enclosure, &level) {
        Some(true) => Ok(level),
        Some(false) => Err(FAINT),
        None => Err(UNDECIDED),
    }
}

/// The gradient with the given slopes made exactly zero. On the simplex it is λ* itself.
fn cleaned_gradient(slopes: &Slopes<Double>, level: &[Option<Move>]) -> Vec<f64> {
    let n = slopes.y.len();
    if level.contains(&None) || slopes.slack > Double::zero() {
        return vec![0.0; n];
    }
    let (mut gradient, own) = match slopes.bounds.link {
        Link::Sum => ((0..n).map(|j| slopes.slope(slopes.way(j)).0.approx()).collect(), 0.0),
        _ => (approx(&slopes.at.gradient), slopes.level().0.approx()),
    };
    level.iter().flatten().chain(&slopes.pivot).for_each(|way| gradient[way.coordinate] = way.sign * own + 0.0);
    gradient
}

fn certify(problem: &Problem, point: &Iterate<Double>, bound: HessianBound) -> Located {
    let is_convex = || problem.convexity() == Convexity::Proved;
    let enclosure = Enclosure::around(problem, point, bound).ok_or(ILL_CONDITIONED)?;
    let (bounds, slopes) = (problem.bounds, enclosure.slopes(problem.bounds));
    let is_flat =
        || moves(&slopes).iter().filter(|&&way| is_reversible(&slopes, way)).count() > enclosure.basis.moves.len();
    // Only a modulus gives a user's function a curvature, so without one no multiplier of it was ever looked at.
    let has_hessian = !matches!(problem.defined(), Defined::Custom(_));
    let mut level = find_face(problem, &enclosure, &resolution(problem, &enclosure.point))
        .map_err(|why| if is_flat() && !(is_convex() && has_hessian) { NOT_CURVED } else { why })?;
    let is_strict = level.is_empty();
    level.splice(..0, enclosure.basis.moves.iter().copied().map(Some));
    let curvature = face_curvature(problem, &enclosure, &level, is_strict);
    if curvature <= 0.0 && !is_convex() {
        return Err(NOT_CURVED);
    }
    let (y, gradient) = (approx(&enclosure.point.y), cleaned_gradient(&slopes, &level));
    let error = norm_2(&enclosure.extents().map(|extent| extent.1).collect::<Vec<_>>()) + 2.0 * UNIT * norm_2(&y);
    let errors: Vec<f64> = (0..y.len()).map(|j| enclosure.error(j) + 2.0 * UNIT * gradient[j].abs()).collect();
    let multiplier_error = 2.0 * bounds.greatest_sum(&errors);
    let stationary = Stationary { point: y, gradient, error, multiplier_error, curvature, flat: None };
    let mut solution = Solution { minimum: enclosure.point.at.value.approx(), ..Solution::new(problem, stationary) };

    // δ has the error of the multipliers near it, and not that of the largest column.
    let width = bounds.radius * if bounds.link == Link::None { 2.0 } else { 1.0 };
    let mut is_level = vec![false; errors.len()];
    level.iter().flatten().for_each(|way| is_level[way.coordinate] = true);
    let reach = |way: Option<Move>| {
        let twice = if way.is_none() { 2.0 } else { 1.0 };
        solution.delta - twice * width * (inward(&slopes, way) - 2.0 * with_pivot(&slopes, way, |j| errors[j]))
    };
    let off_face = moves(&slopes).into_iter().filter(|way| way.is_none_or(|way| !is_level[way.coordinate]));
    let delta_error = off_face.map(reach).fold(0.0, f64::max);
    solution.delta_error = if solution.delta.is_finite() { delta_error } else { 0.0 };
    if solution.delta > 2.0 * solution.delta_error { Ok(solution) } else { Err(FAINT) }
}

/// μ_F: a curvature that f has along the whole face, or zero. The face is `strict` if the basis spans it.
fn face_curvature(problem: &Problem, enclosure: &Enclosure, level: &[Option<Move>], is_strict: bool) -> f64 {
    let (Enclosure { point, pivot, basis, .. }, overall) = (enclosure, problem.constants().convexity);
    // With the slack on the face, the pivot too moves alone.
    let (ways, pivot): (Vec<Move>, _) = match level.contains(&None) {
        true => (level.iter().flatten().chain(pivot).copied().collect(), None),
        false => (level.iter().flatten().copied().collect(), *pivot),
    };
    let too_many = matches!(problem.defined(), Defined::Model(f) if f.ridge == 0.0 && ways.len() > f.b.len());
    let curved = match is_strict {
        true => basis.clone(),
        false if too_many => return overall.max(0.0),
        false => Curvature::along(problem, point, pivot, &ways),
    };
    if curved.moves.len() < ways.len() {
        return overall.max(0.0);
    }
    let (mut least, all): (_, Vec<Move>) = (curved.unscaled(pivot.is_some()), ways.into_iter().chain(pivot).collect());
    if let Some(peaks) = point.at.peaks.as_ref().filter(|_| curved.is_local) {
        // Across the face the scores move by at most a, and h ≥ μ*‖z‖²/(2 + a). The rest pays for the bound on h by
        // the gap, and for the way from the point to x*.
        let peaks: Vec<f64> = all.iter().map(|way| peaks[way.coordinate]).collect();
        least /= 5.0 * (1.0 + problem.bounds.greatest_sum(&peaks));
    }
    if let Some(f) = problem.function.quadratic().filter(|_| least.is_finite() && all.len() <= 500) {
        // Where the units agree, the least eigenvalue itself is sharper.
        let signs = pivot.map(|_| all.iter().map(|way| way.sign).collect());
        let (face, space) = (
            Face { free: all.iter().map(|way| way.coordinate).collect(), signs },
            pivot.map_or(Space::Full, |_| Space::Tangent),
        );
        least = least.max(
            Spectrum::new(&Symmetric::Dense(face.hessian(&f.q)), space).least(None).lo - f.spectral_error(all.len()),
        );
    }
    least.max(overall)
}

/// Presumes a face, unless the point is far from stationary. For a built-in convex f it contains the true one, so its M
/// is at most the true M. For a user's function that rests on the curvature that was seen, and otherwise it is a guess.
fn presume(problem: &Problem, point: &Iterate<Double>) -> Option<Solution> {
    let (slopes, resolution) = (point.slopes(problem.bounds), resolution(problem, point));
    let sizes = problem.sizes_near(&approx(&point.y));
    // For a convex f, a slope is within s·√(2h) of its limit, and h is at most the gap.
    let (reach, [length, _]) = (2.0 * (2.0 * slopes.gap().1).sqrt(), sizes.at(&point.y));
    let mut level = Vec::new();
    for way in moves(&slopes) {
        let slope = inward(&slopes, way);
        let terms = with_pivot(&slopes, way, |j| sizes.roots[j] * length + sizes.offsets[j]);
        if (if is_reversible(&slopes, way) { slope.abs() } else { -slope }) > 1e-9 * terms {
            return None;
        }
        let error = with_pivot(&slopes, way, |j| resolution[j] + point.at.errors[j] + sizes.roots[j] * reach);
        if slope <= error || is_reversible(&slopes, way) {
            level.push(way);
        }
    }
    let gradient = cleaned_gradient(&slopes, &level);
    let stationary =
        Stationary { point: approx(&point.y), gradient, error: 0.0, multiplier_error: 0.0, curvature: 0.0, flat: None };
    Some(Solution { minimum: point.at.value.approx(), ..Solution::new(problem, stationary) })
}
