//! A user's step rule.

use std::fmt::Debug;

use super::{Guarantee, LIPSCHITZ_ROUNDING, Search};
use crate::linalg::real::Real;
use crate::problem::oracle::{Direction, Oracle};

/// A step from x to x + αd, but for its α.
pub struct Proposal {
    pub iteration: u64,
    pub x: Vec<f64>,
    pub direction: Vec<f64>,
    /// −∇f(x)ᵀd, ‖d‖² and α_max.
    pub slope: f64,
    pub squared_norm: f64,
    pub cap: f64,
}

impl Proposal {
    /// Whether a length keeps to the domain, but for rounding.
    pub fn admits(&self, alpha: f64) -> bool {
        (0.0..=self.cap * (1.0 + LIPSCHITZ_ROUNDING)).contains(&alpha)
    }
}

/// A rule during one run.
pub trait Rule: Debug + Send + Sync {
    /// An α that the step admits, and at how many points f was evaluated to find it.
    fn length(&self, step: &Proposal) -> (f64, u64);
}

/// The user's word that α ≥ ᾱ, and that f falls by at least ρ·ᾱ·slope, where ᾱ is the short step for `factor`·L.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Declared {
    pub factor: f64,
    pub rho: f64,
}

impl Declared {
    pub fn guarantee(self, lipschitz: f64) -> Guarantee {
        Guarantee { lipschitz: self.factor * lipschitz, rho: self.rho }
    }
}

/// The rule's length for step k. As with the built-in rules, one within rounding of α_max reaches it.
#[cold]
pub fn length<O: Oracle>(rule: &dyn Rule, search: &Search<O>, direction: Direction, k: u64) -> O::R {
    let (x, atoms, bounds) = (search.oracle.point(), search.oracle.slots().atoms, search.oracle.polytope().bounds());
    let (from, to) = match direction {
        Direction::Toward(to) => (None, Some(to)),
        Direction::Away(from) => (Some(from), None),
        Direction::Pair { from, to } => (Some(from), Some(to)),
    };
    let mut d = vec![0.0; x.len()];
    for (end, sign) in [(to, 1.0), (from, -1.0)] {
        match end {
            Some(atom) => bounds.entries(atom, &atoms, |i, entry| d[i] += sign * entry),
            None => d.iter_mut().zip(&x).for_each(|(d, x)| *d += sign * x),
        }
    }
    let (slope, squared_norm, cap) = (search.slope.approx(), search.line.norm.approx(), search.line.cap.approx());
    let (alpha, trials) = rule.length(&Proposal { iteration: k, x, direction: d, slope, squared_norm, cap });
    search.trials.set(trials);
    if alpha * (1.0 + LIPSCHITZ_ROUNDING) >= cap { search.line.cap } else { O::R::of(alpha) }
}
