//! Lazy steps, after Braun, Pokutta and Zink (2017): the oracle is not asked while the atoms in use are good enough.
//!
//! They are while the method's direction among them has a slope of at least Φ, which is half the least gap that the
//! oracle has shown. Otherwise the method takes its usual step.

use crate::problem::oracle::Direction;
use crate::solver::algorithm::{Algorithm, Next, State};

/// A Frank–Wolfe method's direction, if the best atom in use stands for the oracle's.
#[derive(Clone, Copy, Debug)]
pub enum InHand {
    Toward,
    TowardOrAway,
    Pair,
}

#[derive(Clone, Debug)]
pub struct Lazy<A> {
    eager: A,
    in_hand: InHand,
    /// Φ.
    threshold: f64,
}

impl<A> Lazy<A> {
    pub fn new(eager: A, in_hand: InHand) -> Self {
        Self { eager, in_hand, threshold: f64::INFINITY }
    }
}

impl<A: Algorithm> Algorithm for Lazy<A> {
    fn next(&mut self, x: &impl State) -> Next {
        let (from, to, noise) = (x.away(), x.best_in_use(), x.noise());
        let local = match self.in_hand {
            InHand::Pair => Direction::Pair { from, to },
            InHand::TowardOrAway if x.slope(Direction::Away(from)) > x.slope(Direction::Toward(to)) + noise => {
                Direction::Away(from)
            }
            InHand::Toward | InHand::TowardOrAway => Direction::Toward(to),
        };
        if x.slope(local) > (self.threshold - noise).max(2.0 * noise) {
            return Next::Step(local);
        }
        self.threshold = self.threshold.min(x.gap() / 2.0);
        self.eager.next(x)
    }
}
