//! Blended pairwise steps (Tsuji, Tanaka and Pokutta, 2022).

use super::{Choice, toward};
use crate::problem::oracle::{Direction, Oracle, Survey};

pub fn choose<O: Oracle>(oracle: &O, survey: &Survey<O::R>) -> Choice<O::R> {
    let (to, multiplier) = oracle.least_active();
    let slope = survey.away_slope - multiplier;
    if to != survey.away && slope >= survey.gap {
        (Direction::Pair { from: survey.away, to }, slope)
    } else {
        toward(survey)
    }
}
