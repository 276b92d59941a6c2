//! Ours, "Without a θ" in `docs/theory/results.md`: if M ≤ q(ε̂) + n − 1, the run is no counterexample to Theorem 5.3
//! or Remark 5.1 with p = 2, since no admissible ε̄ exceeds ε̂. That does not show that their hypothesis is met.
//!
//! A larger M proves nothing by itself. The check is violated only where the run is shown to be a counterexample.

use super::nonconvex_bound::{self, Statement, at_least_q, on_thresholds};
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
        let refutes = |it| nonconvex_bound::finding(setting, record, thresholds, it).verdict == Verdict::Violated;
        match finding.verdict {
            Verdict::Violated if refutes(Statement::Theorem) || refutes(Statement::Remark) => {
                Finding { note: "a counterexample, with a certified theta".into(), cause: None, ..finding }
            }
            Verdict::Violated => finding.doubted("M is above the estimate, which may be below the theorem's bound"),
            _ => finding,
        }
    })
}
