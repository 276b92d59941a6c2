//! Algorithm 2: the steeper of the toward and the away direction. A tie goes to the toward step.

use crate::problem::iterate::Direction;
use crate::solver::algorithm::{Algorithm, Next, Promise, State};

pub struct Away;

impl Algorithm for Away {
    #[inline]
    fn next(&mut self, x: &impl State) -> Next {
        let away = Direction::Away(x.away());
        Next::Step(if x.against_gap(away).is_gt() { away } else { Direction::Toward(x.toward()) })
    }

    fn promise(&self) -> Option<Promise> {
        Some(Promise::SteepSteps)
    }
}
