//! α = ℓ/(k + ℓ), or the cap if that is less. It never looks at f, and so it may raise f.

use super::Search;
use crate::linalg::real::Real;
use crate::problem::oracle::Oracle;

/// The most that step k may be.
pub fn nominal<R: Real>(k: u64, offset: f64) -> R {
    R::of(offset) / (R::of(k as f64) + R::of(offset))
}

pub fn length<O: Oracle>(search: &Search<O>, k: u64, offset: f64) -> O::R {
    let (alpha, cap) = (nominal::<O::R>(k, offset), search.line.cap);
    // Weights made by these steps are often exactly the next one, and the last bit should not decide a drop.
    if alpha + alpha * O::R::of(O::R::gamma(16 + 4 * k as usize)) >= cap { cap } else { alpha }
}
