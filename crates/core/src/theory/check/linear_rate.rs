//! Ours, "The linear rate" in `docs/theory/checks.md`: a step that is not a drop multiplies h by at most 1 − ρμ/(Ln).
//! Corollary 4.1 assumes some rate, and gives none.
//!
//! It is reported as h_k/(h_k − h_{k+1}) ≤ Ln/(ρμ), which does not drown in the 1.

use super::{Assumed, Finding, Record, Setting};
use crate::theory::monitor::judge::{Judge, Transition};
use crate::theory::verdict::Tightest;

/// The bound, and the tightest step against it, for the least and the greatest facial distance.
struct LinearRate([(f64, Tightest); 2]);

pub fn judge(setting: &Setting) -> Assumed<Box<dyn Judge>> {
    setting.away()?.strongly_convex()?.facial_distance()?.solution()?;
    let bound = |growth: f64| (1.0 / (setting.rate(growth) * setting.options.tighten), Tightest::default());
    Ok(Box::new(LinearRate(setting.problem().growths().map(bound))))
}

impl Judge for LinearRate {
    fn see(&mut self, &Transition { k, step, measures, .. }: &Transition) {
        if let Some((at, _)) = measures.filter(|(at, _)| !step.is_drop() && at.excess.lo > 0.0) {
            let observed = at.excess.lo / (step.decrease + step.error).max(0.0);
            self.0.iter_mut().for_each(|(bound, tightest)| tightest.see(k, observed, *bound));
        }
    }

    fn finding(&self, _: &Setting, _: &Record) -> Finding {
        let [loose, tight] = self.0.map(|(_, tightest)| tightest.finding("other than a drop was taken"));
        tight.or_unless(loose, "the facial distance is not known well enough")
    }
}
