//! Lemmas 3.2 and 7.2: each step takes the steeper direction, has α ≥ ᾱ, and lowers f by at least ρ·ᾱ·slope;
//! a short step also by L‖Δx‖²/2.
//!
//! Every other result assumes this, so the monitor tests it on all runs. `tighten` applies to the decrease.

use super::{Finding, Judging, Setting, Verdict, at_end};

pub fn judge(setting: &Setting) -> Judging {
    setting.away()?;
    at_end(|_, record| match &record.validity.flaw {
        Some((k, why)) => Finding { verdict: Verdict::Violated, ..Finding::inconclusive(format!("step {k}: {why}")) },
        None => record.validity.decrease.finding("was taken"),
    })
}
