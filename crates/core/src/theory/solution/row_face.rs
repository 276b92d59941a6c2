//! The proved face of a polytope of bounds and rows, against which the atoms of a run are tested.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use crate::linalg::interval::Interval;
use crate::polytope::Atom;
use crate::polytope::constraints::face::is_exact_vertex;
use crate::polytope::constraints::system::{Held, System};

/// The most vertices whose test is remembered.
const REMEMBERED: usize = 20_000;

/// A vertex, by the bits of its entries.
type Key = Vec<(usize, u64)>;

#[derive(Debug)]
pub struct RowFace {
    held: Held,
    /// No gradient within this distance of ∇f(x*) has a best vertex off the face.
    pub margin: f64,
    /// The values that δ may have.
    pub delta: Interval,
    tested: Mutex<HashMap<Key, Option<usize>>>,
}

impl RowFace {
    pub fn new(held: Held, margin: f64, delta: Interval) -> Self {
        Self { held, margin, delta, tested: Mutex::default() }
    }

    /// What an atom adds to |J|: 1 for a vertex off the face, and for another point each constraint of the face that it
    /// does not meet. `None` for a vertex that is within rounding of the face, and not proved to be on it.
    pub fn departure(&self, system: &System, atom: &Atom) -> Option<usize> {
        let test = || {
            let own = system.held_at(&atom.dense(system.n));
            let is_left = |&v: &usize| self.held[v].is_some() && !system.is_fixed(v) && own[v] != self.held[v];
            match (0..own.len()).filter(is_left).count() {
                count if !atom.is_vertex => Some(count),
                0 => (self.delta.lo.is_infinite() || is_exact_vertex(system, &own)).then_some(0),
                _ => Some(1),
            }
        };
        if !atom.is_vertex {
            return test();
        }
        let mut tested = self.tested.lock().unwrap_or_else(PoisonError::into_inner);
        if tested.len() >= REMEMBERED {
            tested.clear();
        }
        *tested.entry(atom.entries().iter().map(|&(j, value)| (j, value.to_bits())).collect()).or_insert_with(test)
    }
}
