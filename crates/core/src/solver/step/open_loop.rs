//! α = ℓ/(k + ℓ), or the cap if that is less. It never looks at f, and so it may raise f.

use super::search::{BuiltInRule, Memory, ProjectionArc, Search};
use crate::linalg::real::Real;
use crate::problem::iterate::Iterate;
use crate::solver::algorithm::State;

pub struct OpenLoop;

/// ℓ/(k + ℓ): the most that step k may be.
pub fn nominal<R: Real>(k: u64, offset: f64) -> R {
    R::of(offset) / (R::of(k as f64) + R::of(offset))
}

impl BuiltInRule for OpenLoop {
    fn length<O: Iterate>(search: &Search<O>, _: f64, k: u64, memory: &mut Memory) -> O::R {
        let (alpha, cap) = (nominal::<O::R>(k, memory.offset), search.line.cap);
        // A weight that these steps made often equals the next α exactly, and the last bit should not decide a drop.
        if alpha + alpha * O::R::of(O::R::gamma(16 + 4 * k as usize)) >= cap { cap } else { alpha }
    }

    /// ℓ/(k + ℓ) times 1/L. No t of at most 1/L raises f.
    fn projected_length(arc: &ProjectionArc<impl State>, &mut Memory { offset, .. }: &mut Memory) -> Option<f64> {
        Some(if arc.is_capped() { arc.short } else { arc.short * offset / (arc.x.iteration() as f64 + offset) })
    }
}
