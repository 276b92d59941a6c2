//! Algorithm 2: the steeper of the toward and the away direction. A tie goes to the toward step.

use crate::linalg::real::Real;
use crate::problem::oracle::{Direction, Survey};

#[inline]
pub fn choose<R: Real>(survey: &Survey<R>) -> Direction {
    let is_toward = survey.gap + R::of(survey.noise) >= survey.away_slope;
    if is_toward { Direction::Toward(survey.toward) } else { Direction::Away(survey.away) }
}
