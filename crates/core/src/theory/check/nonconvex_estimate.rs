//! Ours, "Without a θ" in `docs/theory/results.md`: if M ≤ q(ε̂) + n − 1, the run is no counterexample to Theorem 5.3
//! or Remark 5.1 with p = 2, since no admissible ε̄ exceeds ε̂. That does not show that their hypothesis is met.
//!
//! A larger M proves nothing by itself. The check is violated only where the run is shown to be a counterexample.

use super::nonconvex_bound::{at_least_q, of_remark, of_theorem, on_thresholds};
use super::{Finding, Judging, Setting, Verdict};

pub fn judge(setting: &Setting) -> Judging {
    on_thresholds(setting, |setting, record, thresholds| {
        let Some(descent) = thresholds.estimate else {
            return Finding::not_applicable(
                "there is no epsilon_hat: the face is the whole simplex, or r* is within rounding of 0",
            );
        };
        let added = setting.problem().dimension() as u64 - 1;
        let finding = at_least_q(setting, record, descent, descent.lo + added, added, "no counterexample for p = 2");
        let findings = || [of_theorem, of_remark].map(|finding| finding(setting, record, thresholds).verdict);
        match finding.verdict {
            Verdict::Violated if findings().contains(&Verdict::Violated) => {
                Finding { note: "a counterexample, with a certified theta".into(), cause: None, ..finding }
            }
            Verdict::Violated => finding.doubted("M is above the estimate, which may be below the theorem's bound"),
            _ => finding,
        }
    })
}
