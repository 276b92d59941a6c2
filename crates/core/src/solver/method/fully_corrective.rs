//! Fully corrective steps (Holloway, 1974): add the toward vertex, and minimise f over the hull of the atoms.

use crate::solver::algorithm::{Algorithm, Next, Promise, State};

pub struct FullyCorrective;

impl Algorithm for FullyCorrective {
    fn next(&mut self, x: &impl State) -> Next {
        Next::Correct(x.toward())
    }

    fn promise(&self) -> Option<Promise> {
        Some(Promise::FrankWolfe)
    }
}
