//! Algorithm 1: toward steps alone.

use crate::problem::iterate::Direction;
use crate::solver::algorithm::{Algorithm, Next, Promise, State};

pub struct Vanilla;

impl Algorithm for Vanilla {
    #[inline]
    fn next(&mut self, x: &impl State) -> Next {
        Next::Step(Direction::Toward(x.toward()))
    }

    fn promise(&self) -> Option<Promise> {
        Some(Promise::SteepSteps)
    }
}
