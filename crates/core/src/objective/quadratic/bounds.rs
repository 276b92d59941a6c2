//! Proved bounds on a quadratic: its L and μ, the sizes of its terms, and the rounding error of its gradient.

use super::Quadratic;
use crate::linalg::kernel::{Isa, dispatch};
use crate::linalg::max_abs;
use crate::linalg::real::Real;
use crate::linalg::spectrum::Spectrum;
use crate::linalg::symmetric::{Space, Symmetric, row};
use crate::objective::constants::{Constants, Origin};
use crate::objective::sizes::Sizes;
use crate::objective::smooth::{Argument, Evaluation};

/// Computes the constants from the spectrum of Q, and tests the L that a user has `given`.
pub fn constants(f: &Quadratic, space: Space, given: Option<f64>) -> Constants {
    let spectrum = Spectrum::new(&f.q, space);
    let (least, greatest) = (spectrum.least(given.map(|l| -l)), spectrum.greatest(given));
    let forming = f.formed.map_or(0.0, |_| f.spectral_error(f.c.len()));
    let (floor, proved_lipschitz) = (greatest.lo.max(-least.hi), greatest.hi.max(-least.lo).max(0.0) + forming);
    let computed = Constants::new(Origin::Verified, proved_lipschitz, least.lo - forming);
    let Some(lipschitz) = given else { return computed };
    // An L within rounding of the proved bound is exact for a Q within that distance of ours. But where
    // large entries cancel, rounding is itself large, and then it excuses nothing.
    let shortfall = (proved_lipschitz - lipschitz).max(0.0);
    match () {
        () if lipschitz < floor => Constants { lipschitz, origin: Origin::Refuted(floor), ..computed },
        () if shortfall > (8.0 * spectrum.rounding).min(1e-7 * lipschitz) => {
            Constants { lipschitz, origin: Origin::Unproved, ..computed }
        }
        () => Constants { lipschitz, inexact: shortfall, ..computed },
    }
}

pub fn sizes(f: &Quadratic) -> Sizes {
    let roots = hessian_roots(f);
    // An entry of c that was summed from samples has terms in proportion to its column's norm, which is sⱼ.
    let share = f.formed.unwrap_or(0.0) / max_abs(&roots).max(f64::MIN_POSITIVE);
    let formed = |s: f64| if f.definition.is_some() { share * s } else { f.formed.unwrap_or(0.0) };
    Sizes { offsets: roots.iter().zip(&f.c).map(|(&s, c)| c.abs() + formed(s)).collect(), roots }
}

/// s with |Qⱼₗ| ≤ sⱼsₗ.
///
/// It is √Qⱼⱼ where Q is nearly semidefinite, and otherwise the root of the row's largest entry.
fn hessian_roots(f: &Quadratic) -> Vec<f64> {
    let n = f.c.len();
    let diagonal: Vec<f64> = (0..n).map(|j| f.q.entry(j, j).abs().sqrt()).collect();
    let mut excess = 1.0f64;
    let raised = |excess: f64, j: usize, l: usize, entry: f64| {
        if entry.abs() > excess * diagonal[j] * diagonal[l] {
            entry.abs() / (diagonal[j] * diagonal[l])
        } else {
            excess
        }
    };
    match &*f.q {
        _ if f.definition.is_some() => return diagonal,
        Symmetric::Dense(q) if f.formed.is_none() => {
            for (j, own) in diagonal.iter().enumerate() {
                // Few rows raise the excess. The test for that has no branch, and so runs in vector registers.
                let (entries, most) = (row(q, j).iter().zip(&diagonal), excess * own);
                if dispatch!(Isa::best(), _lanes => entries.fold(false, |any, (q, s)| any | (q.abs() > most * s))) {
                    excess = row(q, j).iter().enumerate().fold(excess, |so_far, (l, &q)| raised(so_far, j, l, q));
                }
            }
        }
        Symmetric::Sparse(q) => q.entries().for_each(|(j, l, q)| excess = raised(excess, j as usize, l as usize, q)),
        _ => return vec![f.magnitude.largest.sqrt(); n],
    }
    match &*f.q {
        Symmetric::Dense(q) if excess > 4.0 => (0..n).map(|j| max_abs(row(q, j)).sqrt()).collect(),
        Symmetric::Sparse(q) if excess > 4.0 => (0..n).map(|j| max_abs(q.slices(j).1).sqrt()).collect(),
        _ => diagonal.iter().map(|t| t * excess.sqrt()).collect(),
    }
}

/// f and ∇f at a point. A gradient entry is a sum, whose error is its number of roundings times the size of its terms.
pub fn enclose<R: Real>(f: &Quadratic, point: &Argument<R>) -> Evaluation<R> {
    let Sizes { roots, offsets } = f.sizes.get_or_init(|| sizes(f));
    let (y, image) = (&point.y, f.q.times(&point.y));
    let used = point.magnitudes.iter().filter(|size| **size > 0.0).count();
    let rounding = R::gamma(used + point.terms + f.magnitude.terms + 4);
    let length: f64 = roots.iter().zip(&point.magnitudes).map(|(s, size)| s * size).sum();
    let errors: Vec<f64> = roots.iter().zip(offsets).map(|(s, offset)| rounding * (s * length + offset)).collect();
    let spread: f64 = errors.iter().zip(&point.magnitudes).map(|(error, size)| error * size).sum();
    Evaluation {
        value: R::dot(y, &image) * R::of(0.5) + R::data_dot(&f.c, y) + R::of(f.constant),
        value_error: 2.0 * spread + R::unit() * f.constant.abs(),
        gradient: image.iter().zip(&f.c).map(|(&q, &c)| q + R::of(c)).collect(),
        errors,
        sizes: roots.clone(),
        concordance: None,
    }
}
