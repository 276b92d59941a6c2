//! Proposition 4.1: M ≤ k_r + |Iᶜ|.

use super::{Finding, Judging, Record, Setting, at_end};
use crate::theory::monitor::ball::Ball;
use crate::theory::monitor::record::NOT_FINAL;

pub fn judge(setting: &Setting) -> Judging {
    setting.away()?.solution()?;
    at_end(|setting, record| finding(&record.ball, setting, record))
}

/// The bound for the entry into `ball`, which is r* or larger. Both sides need the certificate.
pub fn finding(ball: &Ball, setting: &Setting, record: &Record) -> Finding {
    let Ok(solution) = setting.solution() else { return Finding::inconclusive(NOT_FINAL) };
    let note = if solution.off_face_size.is_some() { "" } else { "with the greatest |J_k| for |I^c|" };
    let enclosed = solution.known_delta().is_none().then(|| format!("delta at most {:.3e}", solution.delta));
    let note = &enclosed.map_or(note.to_owned(), |enclosed| format!("{note}, and {enclosed}"));
    let [early, late] = [ball.entered_lo, ball.entered_hi]
        .map(|k| record.bound_on_m(setting, k as f64 + record.off_face(setting), note));
    if record.certified_at.is_none() {
        return early.doubted(NOT_FINAL);
    }
    early.or_unless(late, "k_r is not known well enough")
}
