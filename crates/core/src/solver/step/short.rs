//! The short step ᾱ = min(α_max, slope/(L‖d‖²)), which minimises the bound of the descent lemma.

use super::search::{BuiltInRule, Memory, RuleConstants, Search};
use crate::problem::iterate::Iterate;

pub struct Short;

impl BuiltInRule for Short {
    /// Lemma 7.2.
    fn guarantee(lipschitz: f64) -> Option<RuleConstants> {
        Some(RuleConstants { lipschitz, rho: 0.5 })
    }

    #[inline(always)]
    fn length<O: Iterate>(search: &Search<O>, lipschitz: f64, _: u64, _: &mut Memory) -> O::R {
        search.short(lipschitz)
    }
}
