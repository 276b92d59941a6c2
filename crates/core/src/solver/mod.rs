//! The one loop. It yields each iterate and step to an observer, and knows no theory.

mod active_set;
pub mod algorithm;
mod correction;
pub mod costs;
pub mod method;
mod moves;
mod projection;
pub mod solve;
pub mod step;
#[cfg(test)]
mod tests;

use std::ops::ControlFlow;
use std::sync::Arc;

use algorithm::{Algorithm, Current, Next};
use costs::Costs;
use method::BuiltIn;
pub use method::Method;
pub use step::StepRule;
use step::{Search, Stepper, own};
use strum::{Display, VariantNames};

use crate::linalg::real::Real;
use crate::problem::oracle::{Direction, Oracle, Survey};
use crate::stop;

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, VariantNames)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// The gap met the tolerance.
    Converged,
    /// No descent direction can be told from rounding error.
    Stationary,
    /// The iterations ran out.
    IterationLimit,
    /// The objective returned NaN or an infinity.
    NotFinite,
    /// A solve ran out of time.
    TimeLimit,
    /// A solve was stopped by its user.
    Interrupted,
}

/// A step from x to x + αd.
#[derive(Clone, Copy, Debug, Default)]
pub struct Step {
    /// `None` for a move to a point, which is d with α = 1. It is `maximal` if an atom left the support.
    pub direction: Option<Direction>,
    /// −∇f(x)ᵀd.
    pub slope: f64,
    /// α, α_max, and whether they are the same.
    pub length: f64,
    pub cap: f64,
    pub maximal: bool,
    /// ‖d‖², and its rounding error.
    pub norm: f64,
    pub norm_error: f64,
    /// f(x) − f(x + αd), and its rounding error. It is never a plain difference of values that could drown it.
    pub decrease: f64,
    pub error: f64,
    /// What the step took, with the gradient at its end.
    pub costs: Costs,
}

impl Step {
    /// Describes the step of length `alpha` along the direction that the oracle is aimed at.
    #[inline]
    pub fn along<O: Oracle>(direction: Direction, search: &Search<O>, alpha: O::R) -> Self {
        let (rise, error) = search.oracle.rise(alpha);
        Self {
            direction: Some(direction),
            slope: search.slope.approx(),
            length: alpha.approx(),
            cap: search.line.cap.approx(),
            maximal: alpha >= search.line.cap,
            norm: search.line.norm.approx(),
            norm_error: search.line.norm_error,
            decrease: (alpha * search.slope - rise).approx(),
            error: error + 2.0 * alpha.approx() * search.noise,
            costs: Costs::of_gradients(search.trials.get() + 1),
        }
    }

    /// Whether the step takes an atom out of the support without being a full toward step.
    pub fn is_drop(&self) -> bool {
        self.maximal && !matches!(self.direction, Some(Direction::Toward(_)))
    }
}

/// Watches a run, and decides when it has gone far enough.
pub trait Observer<O> {
    /// Sees x_k. `Break` ends the run there.
    fn iterate(&mut self, k: u64, oracle: &O, survey: &Survey<f64>) -> ControlFlow<()>;

    /// Sees the step from x_k.
    fn step(&mut self, _k: u64, _step: &Step) {}
}

/// Ends a run once the gap is at most this.
pub struct UntilGap(pub f64);

impl<O> Observer<O> for UntilGap {
    #[inline]
    fn iterate(&mut self, _: u64, _: &O, survey: &Survey<f64>) -> ControlFlow<()> {
        if survey.gap <= self.0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

/// A method with a step rule. It can be run again, and goes on from where it stopped.
#[derive(Clone, Debug)]
pub struct Solver<A = BuiltIn> {
    pub method: A,
    pub stepper: Stepper,
    /// A user's step rule, which takes the stepper's place.
    pub rule: Option<Arc<dyn own::Rule>>,
    /// The steps taken so far, and the most that may be.
    pub iterations: u64,
    pub limit: u64,
    /// A user's method may leave a stationary point. Its moves are tested, and it is asked once for each.
    is_own: bool,
    unused: Option<(Next, Costs)>,
    /// A run that is only timed does not work out how much each step lowers f.
    pub is_bare: bool,
    /// Why its last move could not be made.
    pub fault: Option<String>,
}

impl<A: Algorithm> Solver<A> {
    pub fn new(method: A, stepper: Stepper, limit: u64) -> Self {
        Self {
            method,
            stepper,
            rule: None,
            iterations: 0,
            limit,
            is_own: false,
            unused: None,
            is_bare: false,
            fault: None,
        }
    }

    /// For a user's own method.
    pub fn own(method: A, stepper: Stepper, limit: u64) -> Self {
        Self { is_own: true, ..Self::new(method, stepper, limit) }
    }

    pub fn with_rule(self, rule: Option<Arc<dyn own::Rule>>) -> Self {
        Self { rule, ..self }
    }

    pub fn run<O: Oracle>(&mut self, oracle: &mut O, observer: &mut impl Observer<O>) -> Status {
        loop {
            stop::poll_at(self.iterations);
            let survey = oracle.survey();
            if !(survey.gap.approx() + survey.away_slope.approx() + survey.noise).is_finite() {
                return Status::NotFinite;
            }
            let lipschitz = self.stepper.lipschitz().unwrap_or(f64::INFINITY);
            let x = Current::new(oracle, &survey, self.iterations, lipschitz);
            let next = if self.is_own { self.ask_own(&x) } else { self.method.next(&x) };
            let (point, asked) = (x.end_of(&next), x.costs.get());
            let flat = !self.is_own && moves::is_flat(&x, &next, point.as_deref());
            if flat && oracle.refresh() {
                continue;
            }
            let flow = observer.iterate(self.iterations, oracle, &survey.approx());
            let end = match () {
                () if flat => Some(Status::Stationary),
                () if flow.is_break() => Some(Status::Converged),
                () => (self.iterations >= self.limit).then_some(Status::IterationLimit),
            };
            if let Some(status) = end {
                self.unused = Some((next, asked)).filter(|_| self.is_own);
                return status;
            }
            let step = match (next, point) {
                (Next::Step(direction), _) => self.step_along(oracle, direction, survey.noise),
                (Next::Correct(atom), _) => moves::correct(oracle, atom, survey.noise, self.stepper.lipschitz()),
                (_, Some(y)) if self.is_bare => {
                    oracle.jump(&y);
                    Step::default()
                }
                (_, Some(y)) => moves::jump(oracle, &y, survey.noise),
                (_, None) => return Status::IterationLimit,
            };
            if !step.decrease.is_finite() {
                return Status::NotFinite;
            }
            observer.step(self.iterations, &Step { costs: step.costs + asked, ..step });
            self.iterations += 1;
        }
    }

    #[inline(always)]
    fn step_along<O: Oracle>(&mut self, oracle: &mut O, direction: Direction, noise: f64) -> Step {
        let (slope, line) = (oracle.slope(direction), oracle.aim(direction));
        let search = Search::new(oracle, line, slope, noise);
        let alpha = match &self.rule {
            None => self.stepper.length(&search, self.iterations),
            Some(rule) => own::length(rule.as_ref(), &search, direction, self.iterations),
        };
        let step = if self.is_bare {
            Step { maximal: alpha >= line.cap, ..Step::default() }
        } else {
            Step::along(direction, &search, alpha)
        };
        if step.decrease.is_finite() {
            oracle.advance(alpha, step.maximal);
        }
        step
    }

    #[cold]
    fn ask_own<O: Oracle>(&mut self, x: &Current<O>) -> Next {
        let (next, asked) = self.unused.take().unwrap_or_else(|| (self.method.next(x), x.costs.get()));
        let next = moves::admit(x, next).unwrap_or_else(|why| {
            self.fault.get_or_insert(format!("the move from iterate {} cannot be made: {why}", self.iterations));
            Next::Stop
        });
        x.costs.set(asked);
        next
    }
}
