//! Theorem 7.1 and Corollary 7.2: on a polytope the run reaches the exposed face, through the weights of its atoms.
//!
//! For a strongly convex f the bound is Corollary 4.1's with r* = δ/(δ + LD²), u = μΦ²/4 and the rate
//! ρμΦ²/(2LD²). These constants are ours: the paper assumes a rate, and takes u from a Hoffman constant.
//! Otherwise the bound is k_r + |Iᶜ|, which the proof of the theorem gives.

use super::{Finding, Judging, Setting, Verdict, at_end, entry_bound, strongly_convex_bound};

pub fn judge(setting: &Setting) -> Judging {
    setting.away()?.polytope()?.solution()?;
    at_end(|setting, record| {
        let (finding, source) = match setting.strongly_convex().and_then(Setting::facial_distance) {
            Ok(_) => (strongly_convex_bound::finding(setting, record), "Corollary 7.2 with our constants"),
            Err(_) => (entry_bound::finding(&record.ball, setting, record), "Proposition 4.1 on the weights"),
        };
        match finding.note.as_str() {
            "" => Finding { note: source.into(), ..finding },
            note if finding.verdict != Verdict::Inconclusive => {
                Finding { note: format!("{source}, {note}"), ..finding }
            }
            _ => finding,
        }
    })
}
