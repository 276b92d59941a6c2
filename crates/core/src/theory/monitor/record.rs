//! What a run has shown, and how that bears on every verdict.

use super::ball::Ball;
use super::thresholds::Thresholds;
use super::validity::Validity;
use crate::linalg::interval::Interval;
use crate::theory::setting::{Assumed, Setting};
use crate::theory::verdict::{Finding, Verdict};

/// What the run has shown so far.
pub struct Record {
    /// The iteration after the last with J_k nonempty. M is at least this.
    pub clean_from: u64,
    /// The greatest |J_k|.
    pub most_stray: usize,
    /// The iteration at which M was proved final, and the one at which k_r was too.
    pub certified_at: Option<u64>,
    pub confined_at: Option<u64>,
    /// h₀.
    pub first_excess: Interval,
    /// Whether the last iterate is on the face and inside the radius, and has met the tolerance.
    pub settled: bool,
    /// Once the run has ended, why it has no certified M.
    pub reason: Option<String>,
    pub ball: Ball,
    pub validity: Validity,
    pub thresholds: Option<Assumed<Thresholds>>,
}

impl Record {
    /// |Iᶜ|. Where the vertices are not counted it is the greatest |J_k|, which is no more, and with which the proof
    /// of Proposition 4.1 still holds.
    pub fn off_face(&self, setting: &Setting) -> f64 {
        setting.solution().ok().and_then(|solution| solution.off_face_size).unwrap_or(self.most_stray as f64)
    }

    /// Judges M ≤ `bound`. A run need not have ended to break the bound, but must be certified to keep it.
    pub fn bound_on_m(&self, setting: &Setting, bound: f64, note: impl Into<String>) -> Finding {
        let finding = Finding::compare(self.clean_from as f64, bound / setting.options.tighten, note);
        if finding.verdict == Verdict::Holds && self.certified_at.is_none() {
            finding.doubted(NOT_FINAL)
        } else {
            finding
        }
    }
}

pub const NOT_FINAL: &str = "M is not proved final";
