//! The bounds on a polytope's coordinates, and the constraint that links them.

use super::atoms::{Atom, Combination};
use crate::linalg::real::Real;
use crate::linalg::{gamma, max_abs, norm_1};

/// What a point must meet besides |yᵢ| ≤ radius. With at most one such constraint, Newton's method and the proof of a
/// face move one coordinate at a time, and do not depend on the units of the data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    /// No further constraint, as in the cube.
    None,
    /// y ≥ 0 and Σy = radius. The atoms are listed: atom i is radius·eᵢ.
    Sum,
    /// ‖y‖₁ ≤ radius. The atoms are listed: atom i is radius·eᵢ, and atom n + i is its negative.
    Norm,
    /// More constraints, which only the polytope knows.
    Oracle,
}

/// The size of a polytope, and the kind of constraint that links its coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub n: usize,
    /// The largest |yᵢ|.
    pub radius: f64,
    /// The largest ‖y‖₁.
    pub extent: f64,
    pub link: Link,
    /// Whether a coordinate may have other bounds than 0 and ±`radius`.
    pub has_own_limits: bool,
}

impl Bounds {
    /// How many atoms there are, if they are listed.
    pub fn listed(self) -> Option<usize> {
        match self.link {
            Link::Sum => Some(self.n),
            Link::Norm => Some(2 * self.n),
            Link::None | Link::Oracle => None,
        }
    }

    /// Whether only the polytope's own oracle and faces know its constraints.
    pub fn is_by_oracle(self) -> bool {
        self.link == Link::Oracle
    }

    /// Whether one inequality links the coordinates, so that a point inside has slack, as in the ℓ1 ball.
    pub fn has_slack(self) -> bool {
        self.link == Link::Norm
    }

    pub fn is_simplex(self) -> bool {
        self.link == Link::Sum
    }

    /// Whether each coordinate can move alone, as in the cube.
    pub fn is_separable(self) -> bool {
        self.link == Link::None
    }

    /// Calls `visit(coordinate, value)` on each nonzero entry of the atom in `slot`.
    #[inline]
    pub fn entries(self, slot: usize, atoms: &[Atom], mut visit: impl FnMut(usize, f64)) {
        match atoms.get(slot) {
            Some(atom) => atom.entries().iter().for_each(|&(i, value)| visit(i, value)),
            None if slot < self.n => visit(slot, self.radius),
            None => visit(slot - self.n, -self.radius),
        }
    }

    /// gᵀa for the atom in `slot`.
    #[inline]
    pub fn score<R: Real>(self, g: &[R], slot: usize, atoms: &[Atom]) -> R {
        let mut sum = R::zero();
        self.entries(slot, atoms, |i, a| sum = sum + g[i] * R::of(a));
        sum
    }

    /// The point of a combination. A coordinate at which all its atoms are on one of its bounds is exact.
    pub fn point(self, x: &Combination) -> Vec<f64> {
        let (mut y, mut total) = (vec![0.0; self.n], 0.0);
        for (slot, &weight) in x.weights.iter().enumerate().filter(|(_, weight)| **weight > 0.0) {
            self.entries(slot, &x.atoms, |i, a| y[i] += weight * (a / self.radius));
            total += weight;
        }
        y.iter_mut().for_each(|y| *y = *y / total * self.radius);
        if self.has_own_limits { between_atoms(y, x) } else { y }
    }

    /// A bound on Σ sⱼ|yⱼ| over the polytope, for s ≥ 0.
    pub fn greatest_sum(self, s: &[f64]) -> f64 {
        match self.link {
            Link::None => self.radius * norm_1(s),
            Link::Sum | Link::Norm => self.radius * max_abs(s),
            Link::Oracle => (self.radius * norm_1(s)).min(self.extent * max_abs(s)),
        }
    }

    /// Whether ‖y‖₁ is the radius, as far as rounding can tell.
    pub fn is_on_surface(self, y: &[f64]) -> bool {
        norm_1(y) >= self.radius * (1.0 - 4.0 * gamma(y.len()))
    }
}

/// Cuts each entry of a combination's rounded point to the range of its atoms' entries.
fn between_atoms(mut y: Vec<f64>, x: &Combination) -> Vec<f64> {
    let (mut seen, mut count) = (vec![(f64::INFINITY, f64::NEG_INFINITY, 0); y.len()], 0);
    for (atom, _) in x.atoms.iter().zip(&x.weights).filter(|(_, weight)| **weight > 0.0) {
        atom.entries().iter().for_each(|&(j, a)| seen[j] = (seen[j].0.min(a), seen[j].1.max(a), seen[j].2 + 1));
        count += 1;
    }
    for (y, (least, most, entries)) in y.iter_mut().zip(seen).filter(|(y, _)| y.is_finite()) {
        *y = if entries < count { y.clamp(least.min(0.0), most.max(0.0)) } else { y.max(least).min(most) };
    }
    y
}
