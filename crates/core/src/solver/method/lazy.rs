//! Lazy steps, after Braun, Pokutta and Zink (2017).
//!
//! A lazy method first tries its own direction among the atoms in use. It takes that direction, without asking the
//! oracle, if the slope is at least Φ: half the least gap that the oracle has shown. Otherwise it takes its usual step.

use crate::problem::iterate::Direction;
use crate::solver::algorithm::State;

/// The direction of a method's lazy form: its usual one, with the best atom in use in place of the toward vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InHand {
    Toward,
    TowardOrAway,
    Pair,
}

pub struct Lazy {
    in_hand: InHand,
    /// Φ.
    threshold: f64,
}

impl Lazy {
    pub fn new(in_hand: InHand) -> Self {
        Self { in_hand, threshold: f64::INFINITY }
    }

    /// The direction among the atoms in use, if it is steep enough.
    pub fn direction(&mut self, x: &impl State) -> Option<Direction> {
        let (from, to, noise) = (x.away(), x.best_in_use(), x.noise());
        let local = match self.in_hand {
            InHand::Pair => Direction::Pair { from, to },
            InHand::TowardOrAway if x.slope(Direction::Away(from)) > x.slope(Direction::Toward(to)) + noise => {
                Direction::Away(from)
            }
            InHand::Toward | InHand::TowardOrAway => Direction::Toward(to),
        };
        if x.slope(local) > (self.threshold - noise).max(2.0 * noise) {
            return Some(local);
        }
        self.threshold = self.threshold.min(x.gap() / 2.0);
        None
    }
}
