//! Blended pairwise steps (Tsuji, Tanaka and Pokutta, 2022). A tie goes to the pairwise step.

use crate::problem::iterate::Direction;
use crate::solver::algorithm::{Algorithm, Next, Promise, State};

pub struct Blended;

impl Algorithm for Blended {
    #[inline]
    fn next(&mut self, x: &impl State) -> Next {
        let (from, to) = (x.away(), x.best_in_use());
        let pair = Direction::Pair { from, to };
        Next::Step(if to != from && x.against_gap(pair).is_ge() { pair } else { Direction::Toward(x.toward()) })
    }

    fn promise(&self) -> Option<Promise> {
        Some(Promise::SteepSteps)
    }
}
