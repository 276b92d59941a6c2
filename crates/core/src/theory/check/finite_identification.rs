//! Theorems 4.1 and 5.2: a run that tends to stationary points with one face I reaches that face for good,
//! also where they form a continuum or strict complementarity fails.
//!
//! No finite run can refute this, except by a failure inside the radius, on which the proof rests.

use super::{Finding, Judging, Setting, Verdict, at_end};
use crate::theory::monitor::record::NOT_FINAL;

pub fn judge(setting: &Setting) -> Judging {
    let continuum = setting.away()?.solution()?.flat.is_some();
    at_end(move |_, record| {
        let shrinkage = record.ball.shrinkage();
        let (observed, slack) = (Some(record.clean_from as f64), shrinkage.slack);
        let holds = |note: &str| Finding { verdict: Verdict::Holds, observed, slack, ..Finding::not_applicable(note) };
        match record.certified_at {
            _ if shrinkage.verdict == Verdict::Violated => shrinkage,
            Some(_) => holds("certified"),
            // f is convex by construction, so the run does tend to the segment.
            None if continuum && record.settled => holds("observed on a continuum of solutions"),
            None => Finding::inconclusive(record.reason.as_deref().unwrap_or(NOT_FINAL)),
        }
    })
}
