//! The projected step P(x − t∇f(x)), in the iterate's own precision, with ties settled as exact arithmetic would.

use super::margin::LIPSCHITZ_ROUNDING;
use crate::linalg::real::{Real, approx, widen};
use crate::linalg::{distance_1, max_abs};
use crate::problem::iterate::Iterate;

/// The projected step of length t, or `None` if the polytope has no projection. `noise` bounds the error of a
/// multiplier.
///
/// An entry that exact arithmetic puts just on its bound comes out a rounding away from it, and would count as being in
/// use. So each entry that is within the step's error of a bound is pushed across it, and the point is projected again.
pub fn step<O: Iterate>(iterate: &O, t: f64, noise: f64) -> Option<Vec<O::R>> {
    let ([x, gradient], polytope, real) = (iterate.point_and_gradient(), iterate.polytope(), O::R::of);
    let mut target: Vec<O::R> = x.iter().zip(&gradient).map(|(&x, &g)| x - real(t) * g).collect();
    let nearest = |target: &[O::R]| match iterate.domain() {
        Some(domain) => Some(domain.nearest(target)),
        None => polytope.project(&approx(target)).map(|y| widen(&y)),
    };
    let (y, bounds) = (nearest(&target)?, polytope.bounds());
    if polytope.is_declared() {
        return Some(y);
    }

    // The error of the gradient, the rounding of the step, and the margin by which a proved L shortens it.
    let error = t * noise / bounds.radius
        + O::R::gamma(4) * max_abs(&approx(&x))
        + LIPSCHITZ_ROUNDING * distance_1(&approx(&y), &approx(&x));
    let is_tied = |distance: O::R| O::R::zero() < distance && distance <= real(error);
    if polytope.constraints().is_some() {
        let y = if y.iter().all(|y| y.approx().is_finite()) {
            polytope.without_residues(approx(&y), error)
        } else {
            approx(&y)
        };
        return Some(widen(&y));
    }
    let (unpushed, radius) = (target.clone(), real(bounds.radius));
    for (j, (entry, &y)) in target.iter_mut().zip(&y).enumerate() {
        let is_signed = polytope.limits(j)[0] < 0.0;
        if is_tied(y.abs()) && !polytope.is_in_use(0.0) {
            *entry = if is_signed { O::R::zero() } else { *entry - radius };
        } else if is_signed && is_tied(radius - y.abs()) {
            *entry = *entry + radius.signed_as(y);
        }
    }
    let slack = radius - O::R::total(y.iter().map(|y| y.abs()));
    if bounds.has_slack() && is_tied(slack) && y == unpushed {
        target.iter_mut().for_each(|entry| *entry = *entry + *entry * real(2.0) * slack / radius);
    }
    if target == unpushed { Some(y) } else { nearest(&target) }
}
