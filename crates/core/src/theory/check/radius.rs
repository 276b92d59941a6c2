//! Theorem 3.1: if ‖x_k − x*‖₁ < r* = δ/(δ + 2L), then |J_{k+1}| ≤ max(0, |J_k| − 1).

use super::{Judging, Setting, at_end};

pub fn judge(setting: &Setting) -> Judging {
    setting.away()?.solution()?;
    at_end(|_, record| record.ball.shrinkage())
}
