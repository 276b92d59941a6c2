//! Weight moves from the away vertex to the toward vertex.

use crate::problem::iterate::Direction;
use crate::solver::algorithm::{Algorithm, Next, Promise, State};

pub struct Pairwise;

impl Algorithm for Pairwise {
    #[inline]
    fn next(&mut self, x: &impl State) -> Next {
        Next::Step(Direction::Pair { from: x.away(), to: x.toward() })
    }

    fn promise(&self) -> Option<Promise> {
        Some(Promise::SteepSteps)
    }
}
