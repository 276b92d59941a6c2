//! Armijo's rule: from α_max, shrink by s until f falls by γ·α·slope.

use super::{Guarantee, Search};
use crate::linalg::real::Real;
use crate::problem::oracle::Oracle;

pub const SHRINK: f64 = 0.5;
pub const FRACTION: f64 = 0.25;

/// Every α ≤ 2(1 − γ)·slope/(L‖d‖²) passes, so the one taken is at least s times that.
pub fn guarantee(lipschitz: f64) -> Guarantee {
    Guarantee { lipschitz: lipschitz / (2.0 * SHRINK * (1.0 - FRACTION)).min(1.0), rho: FRACTION }
}

pub fn length<O: Oracle>(search: &Search<O>, lipschitz: f64) -> O::R {
    // Steps that the descent lemma passes are not tested, so noise in f cannot keep the search going.
    let safe = search.short(lipschitz / (2.0 * (1.0 - FRACTION)));
    let mut alpha = search.line.cap;
    while alpha > safe && search.rises_above(alpha, O::R::of(1.0 - FRACTION) * alpha * search.slope) {
        alpha = alpha * O::R::of(SHRINK);
    }
    alpha
}
