//! A method's move as the loop makes it, and the moves that are not steps along a direction.

use super::algorithm::{Algorithm, Current, Next, State};
use super::correction::{self, Decrease};
use super::costs::Costs;
use super::taken::{Breach, Step};
use crate::linalg::kernel::dot;
use crate::linalg::real::{Real, approx, widen};
use crate::linalg::{UNIT, norm_1};
use crate::problem::iterate::{Direction, Iterate};

/// A [`Next`], with the end of a move to a point worked out in the iterate's precision.
pub enum Move<R> {
    Along(Direction),
    Correct(usize),
    To(Vec<R>),
    Stop,
}

/// The move that a method proposes from one iterate.
pub struct Proposal<R> {
    pub action: Move<R>,
    /// The calls that the method made to choose it.
    pub costs: Costs,
    /// Whether all that it can gain is below rounding error, so that the run is stationary.
    pub is_flat: bool,
    pub breach: Option<Breach>,
}

impl<R: Real> Proposal<R> {
    #[inline(always)]
    pub fn of<O: Iterate<R = R>>(x: &Current<O>, next: &Next) -> Self {
        let action = match *next {
            Next::Step(direction) => Move::Along(direction),
            Next::Correct(atom) => Move::Correct(atom),
            Next::Point(ref y) => Move::To(widen(y)),
            Next::Project(t) => x.projected(t).map_or(Move::Stop, Move::To),
            Next::Stop => Move::Stop,
        };
        Self { action, costs: x.costs.get(), is_flat: false, breach: None }
    }
}

/// What the loop asks for its moves: one of our methods, or a [supervised](super::supervised) method of a user's.
pub trait Proposer {
    /// The error says why the move cannot be made.
    fn propose<O: Iterate>(&mut self, x: &Current<O>) -> Result<Proposal<O::R>, String>;
}

/// Our own methods make only feasible moves, and never leave a stationary point.
impl<A: Algorithm> Proposer for A {
    #[inline(always)]
    fn propose<O: Iterate>(&mut self, x: &Current<O>) -> Result<Proposal<O::R>, String> {
        let proposal = Proposal::of(x, &self.next(x));
        let is_flat = match proposal.action {
            Move::Along(direction) => x.slope(direction) <= 2.0 * x.noise(),
            Move::Correct(to) => x.slope(Direction::Pair { from: x.away(), to }) <= 2.0 * x.noise(),
            Move::To(ref y) => stays(x, y),
            Move::Stop => false,
        };
        Ok(Proposal { is_flat, ..proposal })
    }
}

/// Whether the move to y gains nothing. A move to another face always gains, since a weight that is too small to show
/// in the gap must still be dropped.
fn stays<O: Iterate>(x: &Current<O>, y: &[O::R]) -> bool {
    let [here, _] = x.iterate.point_and_gradient();
    let is_in_use = |entry: O::R| x.iterate.polytope().is_in_use(entry.approx());
    let is_on_same_face = here.iter().zip(y).all(|(&from, &to)| is_in_use(from) == is_in_use(to));
    let is_still =
        here.iter().zip(y).all(|(&from, &to)| (from - to).abs() <= O::R::of(4.0 * O::R::unit()) * from.abs());
    is_on_same_face && (x.gap() <= 2.0 * x.noise() || is_still)
}

/// Makes a move, and tells whether it took a listed atom, or any vertex, out of the support.
fn drops<O: Iterate>(iterate: &mut O, make: impl FnOnce(&mut O)) -> bool {
    let before = iterate.slots().weights;
    make(iterate);
    (0..before.len()).any(|atom| before[atom] > 0.0 && iterate.weight(atom) == 0.0)
}

/// Describes a move d to a point as the step along d with α = 1.
fn unit_step(slope: f64, norm: f64) -> Step {
    Step { slope, length: 1.0, cap: 1.0, norm, norm_error: 8.0 * UNIT * norm.sqrt(), ..Step::default() }
}

/// Moves to the point y.
pub fn jump<O: Iterate>(iterate: &mut O, y: &[O::R], noise: f64) -> Step {
    let (chord, bounds) = (iterate.chord(y), iterate.polytope().bounds());
    // The slope errs by as much as a multiplier does, times the ℓ1 norm of y over that of the largest vertex.
    let error = chord.rise_error + 2.0 * noise * (norm_1(&approx(y)) / bounds.extent).max(1.0);
    let maximal = drops(iterate, |iterate| iterate.jump(y)) && bounds.listed().is_some();
    let decrease = chord.slope - chord.rise;
    Step { maximal, decrease, error, costs: Costs::of_gradients(1), ..unit_step(chord.slope, chord.norm) }
}

/// Moves to the minimiser of f over the hull of the atoms in use and this one.
pub fn correct<O: Iterate>(iterate: &mut O, atom: usize, noise: f64, lipschitz: Option<f64>) -> Step {
    let (from, gradient, mut fall) = (iterate.point(), iterate.gradient(), Decrease::default());
    let maximal = drops(iterate, |iterate| fall = correction::correct(iterate, atom, noise, lipschitz));
    let d: Vec<f64> = iterate.point().iter().zip(from).map(|(to, from)| to - from).collect();
    let (error, costs) = (fall.error + 2.0 * noise, Costs::of_gradients(fall.gradients));
    Step { maximal, decrease: fall.amount, error, costs, ..unit_step(-dot(&gradient, &d), dot(&d, &d)) }
}
