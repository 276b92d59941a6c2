//! Lemma 3.1: |λᵢ(x_k) − λᵢ(x*)| ≤ ‖x_k − x*‖₁·(L + δ_k/2), with δ_k the greatest λᵢ(x*) over I ∪ J_k.
//!
//! It is about points and not steps, so it applies to every method. The paper assumes that J_k is not empty, and the
//! lemma is also true when it is.

use super::{Assumed, Finding, Record, Setting};
use crate::theory::monitor::judge::{Judge, Transition};
use crate::theory::verdict::{Tightest, Verdict};

struct MultiplierDrift {
    weight_lipschitz: f64,
    tighten: f64,
    /// With the distance at each end of its enclosure. The two differ where many weights give y*.
    near: Tightest,
    far: Tightest,
}

pub fn judge(setting: &Setting) -> Assumed<Box<dyn Judge>> {
    setting.weights()?.lipschitz()?.solution()?;
    let (near, far) = Default::default();
    Ok(Box::new(MultiplierDrift {
        weight_lipschitz: setting.weight_lipschitz,
        tighten: setting.options.tighten,
        near,
        far,
    }))
}

impl Judge for MultiplierDrift {
    fn see(&mut self, transition: &Transition) {
        let Some((at, _)) = transition.measures else { return };
        let slope = (self.weight_lipschitz + at.worst / 2.0) / self.tighten;
        self.near.see(transition.k, at.drift, (at.distance.lo + 2.0 * at.distance_error) * slope);
        self.far.see(transition.k, at.drift, at.distance.hi * slope);
    }

    fn finding(&self, _: &Setting, _: &Record) -> Finding {
        let [near, far] = [self.near, self.far].map(|tightest| tightest.finding("was taken"));
        match (near.verdict, far.verdict) {
            (Verdict::Violated, Verdict::Holds) => {
                near.doubted("the distance to the solutions is not known well enough")
            }
            (Verdict::Violated, _) => far,
            _ => near,
        }
    }
}
