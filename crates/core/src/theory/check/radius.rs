//! Theorem 3.1: if ‖x_k − x*‖₁ < r* = δ/(δ + 2L), then |J_{k+1}| ≤ max(0, |J_k| − 1).

use super::{Assumed, Setting, at_end};
use crate::theory::monitor::judge::Judge;

pub fn judge(setting: &Setting) -> Assumed<Box<dyn Judge>> {
    setting.away()?.solution()?;
    at_end(|_, record| record.ball.shrinkage())
}
