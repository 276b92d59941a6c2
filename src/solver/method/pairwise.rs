//! Pairwise steps: the sum of the toward and the away direction.

use super::Choice;
use crate::linalg::real::Real;
use crate::problem::oracle::{Direction, Survey};

#[inline]
pub fn choose<R: Real>(survey: &Survey<R>) -> Choice<R> {
    (Direction::Pair { from: survey.away, to: survey.toward }, survey.gap + survey.away_slope)
}
