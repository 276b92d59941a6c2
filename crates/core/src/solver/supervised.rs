//! A user's method, each of whose moves is tested: that it can be made, and that it keeps the method's promise.
//!
//! "A declared promise" in `docs/theory/results.md` proves that these tests are the ones that a certificate needs. The
//! monitor makes the one test that is left, that the step does not raise f.

use super::algorithm::{Algorithm, Current, Next, Promise, State};
use super::costs::Costs;
use super::moves::{Move, Proposal, Proposer};
use super::taken::Breach;
use crate::linalg::kernel::dot;
use crate::linalg::real::approx;
use crate::linalg::{gamma, norm_1};
use crate::polytope::SLACK;
use crate::polytope::constraints::shared;
use crate::problem::iterate::{Direction, Iterate};

pub struct Supervised<A> {
    method: A,
    promise: Option<Promise>,
    /// The last answer, with its iteration and its costs. A run that is resumed must not ask twice at one iterate.
    last: Option<(u64, Next, Costs)>,
}

impl<A> Supervised<A> {
    pub fn new(method: A, promise: Option<Promise>) -> Self {
        Self { method, promise, last: None }
    }
}

/// No move is taken for flat, since a user's method may leave a stationary point.
impl<A: Algorithm> Proposer for Supervised<A> {
    fn propose<O: Iterate>(&mut self, x: &Current<O>) -> Result<Proposal<O::R>, String> {
        let (_, next, costs) = match self.last.take().filter(|last| last.0 == x.iteration) {
            Some(last) => self.last.insert(last),
            None => self.last.insert((x.iteration, admit(x, self.method.next(x))?, x.costs.get())),
        };
        x.costs.set(*costs);
        let proposal = Proposal::of(x, next);
        Ok(Proposal { breach: self.promise.and_then(|promise| breach(promise, x, next, &proposal.action)), ..proposal })
    }
}

/// The move, or why it cannot be made.
fn admit<O: Iterate>(x: &Current<O>, next: Next) -> Result<Next, String> {
    let polytope = x.iterate.polytope();
    match next {
        Next::Point(y) if y.len() != polytope.dimension() => {
            Err(format!("the point has {} entries, and the problem has {} variables", y.len(), polytope.dimension()))
        }
        Next::Point(y) => polytope.point_near(&y).map(Next::Point),
        Next::Project(t) if !(t > 0.0 && t.is_finite()) => {
            Err(format!("the length {t} of a projected step is not positive"))
        }
        Next::Project(_) if polytope.is_declared() && polytope.project(&x.point()).is_none() => {
            Err("a projected step needs the polytope's `project`".into())
        }
        Next::Correct(to) | Next::Step(Direction::Toward(to) | Direction::Pair { to, .. }) if !x.has_atom(to) => {
            Err(format!("there is no atom {to}"))
        }
        Next::Step(Direction::Away(from) | Direction::Pair { from, .. }) if x.iterate.weight(from) <= 0.0 => {
            Err(format!("atom {from} has no weight to give"))
        }
        Next::Step(direction) if x.slope(direction) < -2.0 * x.noise() => Err("f rises along its direction".into()),
        // No step rule can choose a length from a slope that is within rounding of zero.
        Next::Step(direction) if x.slope(direction) <= 2.0 * x.noise() => Ok(Next::Stop),
        next => Ok(next),
    }
}

/// How the move breaks the promise, if it does.
fn breach<O: Iterate>(promise: Promise, x: &Current<O>, next: &Next, action: &Move<O::R>) -> Option<Breach> {
    let may_gain =
        |atom: usize| x.iterate.weight(atom) > 0.0 || is_as_steep_as_gap(x, x.slope(Direction::Toward(atom)));
    let adds_only_toward = match *action {
        Move::Along(direction) => direction.ends().1.is_none_or(may_gain),
        Move::Correct(atom) => may_gain(atom),
        Move::To(ref y) => reaches_through_toward(x, &approx(y)),
        Move::Stop => return None,
    };
    let is_steep = matches!(*next, Next::Step(direction) if is_as_steep_as_gap(x, x.slope(direction)));
    match promise {
        Promise::FrankWolfe | Promise::SteepSteps if !adds_only_toward => Some(Breach::OtherVertex),
        Promise::FrankWolfe => None,
        Promise::SteepSteps => (!is_steep).then_some(Breach::NotSteep),
        Promise::ProjectedGradient => (!matches!(next, Next::Project(_))).then_some(Breach::NotProjected),
    }
}

/// Whether a slope ties with the gap, or is above it. A vertex that passes has a true multiplier of at most three times
/// the noise, which is the margin that both certificates leave.
fn is_as_steep_as_gap(x: &impl State, slope: f64) -> bool {
    slope >= (x.gap() - 4.0 * x.noise()).max(-2.0 * x.noise())
}

/// Whether y lies in the smallest face that contains x and a toward vertex s. That is the smallest face that contains
/// the midpoint of x and s.
fn reaches_through_toward<O: Iterate>(state: &Current<O>, y: &[f64]) -> bool {
    let (polytope, x, gradient) = (state.iterate.polytope(), state.point(), state.gradient());
    // The method may settle a tie for s in another way than the oracle does. So the oracle is asked once more, with
    // each coordinate that y moves off zero or off a limit made a little cheaper in the direction of that move.
    let favour = 4.0 * state.noise() / polytope.bounds().radius;
    let is_released = |j: usize| y[j] != x[j] && (x[j] == 0.0 || polytope.limits(j).contains(&x[j]));
    let favoured = |j: usize| gradient[j] - if is_released(j) { favour.copysign(y[j] - x[j]) } else { 0.0 };
    let questions = if polytope.needs_gradients() { 1 } else { 2 };
    [&gradient, &(0..x.len()).map(favoured).collect()].into_iter().take(questions).any(|costs| {
        let s = polytope.best_vertex(costs);
        is_as_steep_as_gap(state, dot(&gradient, &x) - dot(&gradient, &s))
            && is_in_face_of(state.iterate, &midpoint(&x, &s), y)
    })
}

fn midpoint(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| (a + b) / 2.0).collect()
}

/// Whether y lies in the smallest face that contains `inner`: each constraint that is tight at `inner`, to within
/// rounding, must be tight at y, to within the slack that any iterate of a user's method is given.
fn is_in_face_of(iterate: &impl Iterate, inner: &[f64], y: &[f64]) -> bool {
    let (polytope, bounds, rounding) = (iterate.polytope(), iterate.polytope().bounds(), 4.0 * gamma(y.len()));
    if let Some(polytope) = polytope.constraints() {
        let held = polytope.system.held_at(inner);
        return shared(&held, &polytope.system.held_at(y)) == held;
    }
    if polytope.is_declared() {
        // A user's polytope tells its constraints only through `face`. Without that function no M is certified anyway.
        let dimension = |point: &[f64], share: f64| {
            polytope.face(point, &vec![0.0; y.len()], share * bounds.radius).map(|face| face.directions.len())
        };
        return dimension(&midpoint(inner, y), SLACK) <= dimension(inner, rounding).or(Some(usize::MAX));
    }
    // The inequalities of a built-in polytope are the limits of each coordinate, and ‖y‖₁ ≤ extent.
    let is_near = |value: f64, limit: f64, share: f64| (value - limit).abs() <= share * limit.abs();
    let stays_tight = |at: f64, to: f64, limit: f64| !is_near(at, limit, rounding) || is_near(to, limit, 2.0 * SLACK);
    let keeps_limits = |j: usize| polytope.limits(j).into_iter().all(|limit| stays_tight(inner[j], y[j], limit));
    let keeps_sign = |j: usize| y[j] == 0.0 || (inner[j] != 0.0 && (inner[j] > 0.0) == (y[j] > 0.0));
    (0..y.len()).all(keeps_limits)
        && stays_tight(norm_1(inner), norm_1(y), bounds.extent)
        && (!is_near(norm_1(inner), bounds.extent, rounding) || (0..y.len()).all(keeps_sign))
}
