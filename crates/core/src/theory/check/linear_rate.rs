//! Ours, "The linear rate" in `docs/theory/checks.md`: a step that is not a drop multiplies h by at most 1 − ρμ/(Ln).
//! Corollary 4.1 assumes some rate, and gives none.
//!
//! It is reported as h_k/(h_k − h_{k+1}) ≤ Ln/(ρμ), since the ratio of two factors that are both near 1 would hide
//! the slack.

use super::{Judging, Setting, Transition, on_steps};
use crate::theory::verdict::Tightest;

pub fn judge(setting: &Setting) -> Judging {
    setting.away()?.strongly_convex()?.facial_distance()?.solution()?;
    // Each pair is for the least and the greatest value that the facial distance may have.
    let bounds = setting.problem().growths().map(|growth| 1.0 / (setting.rate(growth) * setting.options.tighten));
    let see = move |tightest: &mut [Tightest; 2], &Transition { k, step, measures, .. }: &Transition| {
        if let Some((at, _)) = measures.filter(|(at, _)| !step.is_drop() && at.excess.lo > 0.0) {
            let observed = at.excess.lo / (step.decrease + step.error).max(0.0);
            tightest.iter_mut().zip(bounds).for_each(|(tightest, bound)| tightest.see(k, observed, bound));
        }
    };
    on_steps(Default::default(), see, |tightest, _, _| {
        let [loose, tight] = tightest.map(|tightest| tightest.finding("other than a drop was taken"));
        tight.or_unless(loose, "the facial distance is not known well enough")
    })
}
