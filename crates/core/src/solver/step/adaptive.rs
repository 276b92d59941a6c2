//! The short step for an estimate of L, which starts at L, eases before each step, and grows by η until
//! the descent lemma holds for that step (Pedregosa, Négiar, Askari and Jaggi, 2020).

use super::{Guarantee, Search};
use crate::linalg::real::Real;
use crate::problem::oracle::Oracle;

pub const GROWTH: f64 = 2.0;
pub const EASING: f64 = 0.9;

/// The estimate grows only while it is below L, so it stays below ηL.
pub fn guarantee(lipschitz: f64) -> Guarantee {
    Guarantee { lipschitz: GROWTH * lipschitz, rho: 0.5 }
}

pub fn length<O: Oracle>(search: &Search<O>, lipschitz: f64, estimate: &mut f64) -> O::R {
    *estimate = (*estimate * EASING).max(lipschitz * f64::EPSILON);
    loop {
        let alpha = search.short(*estimate);
        let allowed = O::R::of(*estimate / 2.0) * alpha * alpha * search.line.norm;
        // An estimate of L or more is not tested, so noise in f cannot inflate it.
        if *estimate < lipschitz && search.rises_above(alpha, allowed) {
            *estimate = (*estimate * GROWTH).max(f64::MIN_POSITIVE);
        } else {
            return alpha;
        }
    }
}
