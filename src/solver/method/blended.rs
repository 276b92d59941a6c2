//! Blended pairwise steps (Tsuji, Tanaka and Pokutta, 2022). A tie goes to the pairwise step.

use crate::linalg::real::Real;
use crate::problem::oracle::{Direction, Oracle, Survey};

pub fn choose<O: Oracle>(oracle: &O, survey: &Survey<O::R>) -> Direction {
    let (from, to) = (survey.away, oracle.least_active(survey.noise));
    let pair = Direction::Pair { from, to };
    let is_local = to != from && oracle.slope(pair) + O::R::of(survey.noise) >= survey.gap;
    if is_local { pair } else { Direction::Toward(survey.toward) }
}
