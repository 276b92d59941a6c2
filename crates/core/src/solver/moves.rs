//! The moves that are no steps along a direction, and the tests that any move must pass.

use super::Step;
use super::algorithm::{Current, Next, State};
use super::correction::{self, Fall};
use super::costs::Costs;
use crate::linalg::kernel::dot;
use crate::linalg::real::{Real, approx};
use crate::linalg::{UNIT, norm_1};
use crate::problem::oracle::{Direction, Oracle};

/// Whether a built-in method can do nothing that rounding error would not drown. A move to a point ends at `end`.
#[inline(always)]
pub fn is_flat<O: Oracle>(x: &Current<O>, next: &Next, end: Option<&[O::R]>) -> bool {
    match next {
        Next::Step(direction) => x.slope(*direction) <= 2.0 * x.noise(),
        Next::Correct(to) => x.slope(Direction::Pair { from: x.away(), to: *to }) <= 2.0 * x.noise(),
        Next::Point(_) | Next::Project(_) | Next::Stop => end.is_some_and(|y| stays(x, y)),
    }
}

/// A weight too small to show in the gap must still be dropped.
fn stays<O: Oracle>(x: &Current<O>, y: &[O::R]) -> bool {
    let ([here, _], is_in_use) = (x.oracle.point_and_gradient(), |y: O::R| x.oracle.polytope().is_in_use(y.approx()));
    let is_on_same_face = here.iter().zip(y).all(|(&from, &to)| is_in_use(from) == is_in_use(to));
    let is_still =
        here.iter().zip(y).all(|(&from, &to)| (from - to).abs() <= O::R::of(4.0 * O::R::unit()) * from.abs());
    is_on_same_face && (x.gap() <= 2.0 * x.noise() || is_still)
}

/// A user's move, or why it cannot be made.
pub fn admit<O: Oracle>(x: &Current<O>, next: Next) -> Result<Next, String> {
    let (polytope, is_used) = (x.oracle.polytope(), |atom: usize| x.oracle.weight(atom) > 0.0);
    let listed = polytope.bounds().listed().unwrap_or(0);
    let exists = |atom: usize| atom < listed || atom == x.toward() || is_used(atom);
    match next {
        Next::Point(y) if y.len() != polytope.dimension() => {
            Err(format!("the point has {} entries, and the problem has {} variables", y.len(), polytope.dimension()))
        }
        Next::Point(y) => polytope.point_near(&y).map(Next::Point),
        Next::Project(t) if !(t > 0.0 && t.is_finite()) => {
            Err(format!("the length {t} of a projected step is not positive"))
        }
        Next::Project(_) if x.oracle.domain().is_none() && polytope.project(&x.point()).is_none() => {
            Err("a projected step needs the polytope's `project`".into())
        }
        Next::Correct(to) | Next::Step(Direction::Toward(to) | Direction::Pair { to, .. }) if !exists(to) => {
            Err(format!("there is no atom {to}"))
        }
        Next::Step(Direction::Away(from) | Direction::Pair { from, .. }) if !is_used(from) => {
            Err(format!("atom {from} has no weight to give"))
        }
        Next::Step(direction) if x.slope(direction) < -2.0 * x.noise() => Err("f rises along its direction".into()),
        // No step rule has a length for it.
        Next::Step(direction) if x.slope(direction) <= 2.0 * x.noise() => Ok(Next::Stop),
        next => Ok(next),
    }
}

/// Makes a move, and tells whether it took a listed atom, or any vertex, out of the support.
fn drops<O: Oracle>(oracle: &mut O, make: impl FnOnce(&mut O)) -> bool {
    let before = oracle.slots().weights;
    make(oracle);
    (0..before.len()).any(|atom| before[atom] > 0.0 && oracle.weight(atom) == 0.0)
}

fn whole(slope: f64, norm: f64, maximal: bool, Fall { amount: decrease, error, gradients }: Fall) -> Step {
    let norm_error = 8.0 * UNIT * norm.sqrt();
    Step {
        direction: None,
        slope,
        length: 1.0,
        cap: 1.0,
        maximal,
        norm,
        norm_error,
        decrease,
        error,
        costs: Costs::of_gradients(gradients),
    }
}

pub fn jump<O: Oracle>(oracle: &mut O, y: &[O::R], noise: f64) -> Step {
    let (chord, bounds) = (oracle.chord(y), oracle.polytope().bounds());
    // The error of the slope is that of a multiplier, for each atom's worth of y.
    let error = chord.rise_error + 2.0 * noise * (norm_1(&approx(y)) / bounds.extent).max(1.0);
    let dropped = drops(oracle, |oracle| oracle.jump(y)) && bounds.listed().is_some();
    whole(chord.slope, chord.norm, dropped, Fall { amount: chord.slope - chord.rise, error, gradients: 1 })
}

pub fn correct<O: Oracle>(oracle: &mut O, atom: usize, noise: f64, lipschitz: Option<f64>) -> Step {
    let (from, gradient, mut fall) = (oracle.point(), oracle.gradient(), Default::default());
    let dropped = drops(oracle, |oracle| fall = correction::correct(oracle, atom, noise, lipschitz));
    let d: Vec<f64> = oracle.point().iter().zip(from).map(|(to, from)| to - from).collect();
    whole(-dot(&gradient, &d), dot(&d, &d), dropped, Fall { error: fall.error + 2.0 * noise, ..fall })
}
