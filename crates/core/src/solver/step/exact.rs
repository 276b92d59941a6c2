//! Exact line search: in closed form for a quadratic, and otherwise the root of the derivative.
//!
//! L chooses no step here. It only stands guard where f is not convex, and a search ends on a poor local minimum.

use super::Search;
use crate::linalg::real::Real;
use crate::problem::oracle::Oracle;

/// The most trials for one root. After the first few, two in three of them halve the bracket.
const TRIALS: usize = 300;
const SECANTS: usize = 16;
/// The factor between the points at which a line is searched for a lower minimum.
const SCAN: f64 = 0.75;

#[inline]
pub fn length<O: Oracle>(search: &Search<O>, lipschitz: Option<f64>) -> O::R {
    if let Some(curvature) = search.line.curvature {
        return search.capped(curvature, 0.0);
    }
    let alpha = root(search, search.line.cap);
    if search.oracle.is_convex() { alpha } else { lowest(search, alpha, lipschitz) }
}

/// A minimum of f along the line that is as good as the short step, from a stationary point α of the line.
///
/// The short step ᾱ of any valid L is at most α, and lowers f by ᾱ·slope/2. So for as long as some t < α would gain
/// more than α has, the search is made again before t.
fn lowest<O: Oracle>(search: &Search<O>, mut alpha: O::R, lipschitz: Option<f64>) -> O::R {
    let half = O::R::of(0.5);
    let decrease = |t: O::R| {
        let (rise, error) = search.trial().rise(t);
        (t * search.slope - rise, O::R::of(error + t.approx() * search.noise))
    };
    let (mut best, mut t) = (decrease(alpha), alpha * O::R::of(SCAN));
    for _ in 0..TRIALS {
        if t * search.slope * half <= best.0 + best.1 {
            break;
        }
        let other = root(search, t);
        if let Some(gain) = (other < t).then(|| decrease(other)).filter(|gain| gain.0 > best.0) {
            (alpha, best) = (other, gain);
        }
        t = other * O::R::of(SCAN);
    }
    let Some(short) = lipschitz.map(|lipschitz| search.short(lipschitz)) else { return alpha };
    if best.0 + best.1 < short * search.slope * half { short } else { alpha }
}

/// A root of the derivative up to `most`, or `most` if f still falls there. It is regula falsi with the Illinois rule,
/// until the derivative cannot be told from zero. Where f is far steeper at one end that crawls, and bisection joins
/// in.
fn root<O: Oracle>(search: &Search<O>, most: O::R) -> O::R {
    let derivative = |alpha| {
        let (value, share) = search.trial().derivative(alpha, search.slope);
        (value, share * search.noise)
    };
    let (zero, half, (last_slope, noise)) = (O::R::zero(), O::R::of(0.5), derivative(most));
    if last_slope <= O::R::of(noise) {
        return most;
    }
    let (mut ends, mut alpha, mut last) = ([(zero, -search.slope), (most, last_slope)], most, None);
    for trial in 0..TRIALS {
        let [(a, below), (b, above)] = ends;
        let (secant, middle) = (a + (b - a) * (below / (below - above)), (a + b) * half);
        // Halfway between the exponents, for a root that is tiny beside the cap.
        let geometric = O::R::of(a.approx().max(1e-16 * b.approx()).sqrt() * b.approx().sqrt());
        let first = if trial < SECANTS { secant } else { [secant, middle, geometric][trial % 3] };
        let Some(inside) = [first, middle].into_iter().find(|&t| a < t && t < b) else { break };
        let (value, noise) = derivative(inside);
        alpha = inside;
        // A derivative that is no number ends the search too.
        if value.approx().abs().partial_cmp(&(noise / 4.0)).is_none_or(|order| order.is_le()) {
            break;
        }
        let side = usize::from(value > zero);
        ends[side] = (alpha, value);
        if last.replace(side) == Some(side) {
            ends[1 - side].1 = ends[1 - side].1 * half;
        }
    }
    alpha
}
