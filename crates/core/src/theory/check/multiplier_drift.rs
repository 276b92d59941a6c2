//! Lemma 3.1: |λᵢ(x_k) − λᵢ(x*)| ≤ ‖x_k − x*‖₁·(L + δ_k/2), with δ_k the greatest λᵢ(x*) over I ∪ J_k.
//!
//! It is about points and not steps, so it applies to every method. The paper assumes that J_k is not empty, and the
//! lemma is also true when it is.

use super::{Judging, Setting, Transition, Verdict, on_steps};
use crate::theory::verdict::Tightest;

pub fn judge(setting: &Setting) -> Judging {
    setting.weights()?.lipschitz()?.solution()?;
    let (lipschitz, tighten) = (setting.weight_lipschitz, setting.options.tighten);
    // The distance is only enclosed where many weights give y*, so the lemma is tested at both ends.
    let see = move |[near, far]: &mut [Tightest; 2], transition: &Transition| {
        let Some((at, _)) = transition.measures else { return };
        let slope = (lipschitz + at.worst / 2.0) / tighten;
        near.see(transition.k, at.drift, (at.distance.lo + 2.0 * at.distance_error) * slope);
        far.see(transition.k, at.drift, at.distance.hi * slope);
    };
    on_steps(Default::default(), see, |tightest, setting, _| {
        let [near, far] = tightest.map(|tightest| tightest.finding("was taken"));
        if setting.problem().polytope.is_declared() && near.verdict == Verdict::Violated {
            return near.doubted("on a polytope of your own, only an upper bound on the drift is known");
        }
        near.or_unless(far, "the distance to the solutions is not known well enough")
    })
}
