//! The trait of a method, and all that a method sees.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;

use super::costs::Costs;
use super::projection;
use super::step::LIPSCHITZ_ROUNDING;
use crate::linalg::real::{Real, widen};
use crate::problem::oracle::{Chord, Direction, Oracle, Survey};

/// A method: a rule that gives the next iterate. The built-in ones implement this trait too.
pub trait Algorithm {
    /// Where to go from the iterate x.
    fn next(&mut self, x: &impl State) -> Next;
}

/// A method's move.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Next {
    /// Along a direction of descent, as far as the run's step rule says.
    Step(Direction),
    /// To the minimiser of f over the hull of the atoms in use and this one.
    Correct(usize),
    /// To a point of the polytope.
    Point(Vec<f64>),
    /// To the point of the polytope that is nearest to x − t∇f(x), for this t > 0. On a built-in polytope, an entry
    /// that ends within rounding of a bound is put on it.
    Project(f64),
    /// Nowhere: the run ends.
    Stop,
}

/// A run at its current iterate x. Atoms are the vertices that x is a combination of, and go by numbers that are
/// valid until the next move.
pub trait State: Sealed {
    /// k, which is 0 at the start.
    fn iteration(&self) -> u64;

    /// x.
    fn point(&self) -> Vec<f64>;

    /// f(x).
    fn value(&self) -> f64;

    /// ∇f(x). On the simplex it may differ from the objective's own by a constant, which changes no move.
    fn gradient(&self) -> Vec<f64>;

    /// L.
    fn lipschitz(&self) -> f64;

    /// The nearest point of the polytope, if that has a projection.
    fn project(&self, point: &[f64]) -> Option<Vec<f64>>;

    /// f(y) − f(x) − ∇f(x)ᵀ(y − x), without the cancellation of that formula.
    fn rise(&self, y: &[f64]) -> f64;

    /// The Frank–Wolfe gap.
    fn gap(&self) -> f64;

    /// −∇f(x)ᵀd.
    fn slope(&self, direction: Direction) -> f64;

    /// A bound on the rounding error of a multiplier.
    fn noise(&self) -> f64;

    /// The atom that the polytope's oracle gives.
    fn toward(&self) -> usize;

    /// The atom in use with the greatest multiplier.
    fn away(&self) -> usize;

    /// The atom in use with the least multiplier.
    fn best_in_use(&self) -> usize;

    /// Compares the slope −∇f(x)ᵀd of a direction with the gap. Within rounding they are equal.
    fn against_gap(&self, direction: Direction) -> Ordering;
}

/// Keeps other crates from implementing [`State`], so that it can grow.
pub trait Sealed {
    /// Counts the calls that a method made by itself.
    fn charge(&self, costs: Costs);

    /// f along the move that [`Next::Project`] would make, if the polytope has a projection.
    fn try_projection(&self, t: f64) -> Option<Trial>;
}

/// A projected step d that is tried.
pub struct Trial {
    /// −∇f(x)ᵀd, ‖d‖² and f(x + d) − f(x) − ∇f(x)ᵀd.
    pub slope: f64,
    pub norm: f64,
    pub rise: f64,
    /// How near the rise must be to a threshold to tie with it.
    pub tie: f64,
}

/// The state that the loop hands to a method.
pub struct Current<'a, O: Oracle> {
    pub oracle: &'a O,
    pub survey: &'a Survey<O::R>,
    pub iteration: u64,
    pub lipschitz: f64,
    /// What the method has asked for. The search for the best vertex counts once, and only if it is asked for.
    pub costs: Cell<Costs>,
    /// The last projected step that was tried: its t, and its end.
    tried: RefCell<Option<(f64, Vec<O::R>)>>,
}

impl<'a, O: Oracle> Current<'a, O> {
    #[inline]
    pub fn new(oracle: &'a O, survey: &'a Survey<O::R>, iteration: u64, lipschitz: f64) -> Self {
        Self { oracle, survey, iteration, lipschitz, costs: Cell::default(), tried: RefCell::default() }
    }

    /// Where a move to a point ends, in the oracle's precision. `None` for another move, or without a projection.
    #[inline]
    pub fn end_of(&self, next: &Next) -> Option<Vec<O::R>> {
        match *next {
            Next::Point(ref y) => Some(widen(y)),
            Next::Project(t) => self.tried.take().filter(|tried| tried.0 == t).map(|tried| tried.1).or_else(|| {
                self.charge(Costs { projections: 1, ..Costs::default() });
                projection::step(self.oracle, t, self.survey.noise)
            }),
            _ => None,
        }
    }

    #[inline]
    fn searched(&self) -> &Survey<O::R> {
        self.costs.update(|costs| Costs { searches: 1, ..costs });
        self.survey
    }
}

impl<O: Oracle> Sealed for Current<'_, O> {
    fn charge(&self, more: Costs) {
        self.costs.update(|costs| costs + more);
    }

    fn try_projection(&self, t: f64) -> Option<Trial> {
        self.charge(Costs { projections: 1, ..Costs::of_gradients(1) });
        let y = projection::step(self.oracle, t, self.survey.noise)?;
        let Chord { slope, norm, rise, .. } = self.oracle.chord(&y);
        // The slope is at least ‖d‖²/t, which rounding cannot drown.
        let slope = slope.max(norm / t);
        *self.tried.borrow_mut() = Some((t, y));
        Some(Trial { slope, norm, rise, tie: LIPSCHITZ_ROUNDING * slope })
    }
}

impl<O: Oracle> State for Current<'_, O> {
    fn iteration(&self) -> u64 {
        self.iteration
    }

    fn point(&self) -> Vec<f64> {
        self.oracle.point()
    }

    fn value(&self) -> f64 {
        self.oracle.value()
    }

    fn gradient(&self) -> Vec<f64> {
        self.oracle.gradient()
    }

    fn lipschitz(&self) -> f64 {
        self.lipschitz
    }

    fn project(&self, point: &[f64]) -> Option<Vec<f64>> {
        self.costs.update(|costs| Costs { projections: costs.projections + 1, ..costs });
        self.oracle.polytope().project(point)
    }

    fn rise(&self, y: &[f64]) -> f64 {
        self.costs.update(|costs| costs + Costs::of_gradients(1));
        self.oracle.chord(&widen(y)).rise
    }

    fn gap(&self) -> f64 {
        self.searched().gap.approx()
    }

    fn slope(&self, direction: Direction) -> f64 {
        self.oracle.slope(direction).approx()
    }

    fn noise(&self) -> f64 {
        self.survey.noise
    }

    #[inline]
    fn toward(&self) -> usize {
        self.searched().toward
    }

    #[inline]
    fn away(&self) -> usize {
        self.survey.away
    }

    fn best_in_use(&self) -> usize {
        self.oracle.least_active(self.survey.noise)
    }

    #[inline]
    fn against_gap(&self, direction: Direction) -> Ordering {
        let Survey { gap, away, away_slope, noise, .. } = *self.searched();
        let slope = if direction == Direction::Away(away) { away_slope } else { self.oracle.slope(direction) };
        match O::R::of(noise) {
            noise if gap + noise < slope => Ordering::Greater,
            noise if slope + noise < gap => Ordering::Less,
            _ => Ordering::Equal,
        }
    }
}
