//! Algorithm 2: the steeper of the toward and the away direction. A tie goes to the toward step.
//!
//! Slopes within rounding error count as tied: exact steps from equal weights make true ties, and the last bit of a
//! sum should not break them.

use super::{Choice, toward};
use crate::linalg::real::Real;
use crate::problem::oracle::{Direction, Survey};

#[inline]
pub fn choose<R: Real>(survey: &Survey<R>) -> Choice<R> {
    if survey.gap + R::of(survey.noise) >= survey.away_slope {
        toward(survey)
    } else {
        (Direction::Away(survey.away), survey.away_slope)
    }
}
