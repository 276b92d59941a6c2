//! The one loop. It yields each iterate and step to an observer, and knows no theory.

mod active_set;
pub mod algorithm;
mod correction;
pub mod costs;
mod margin;
pub mod method;
mod moves;
mod projection;
pub mod solve;
pub mod step;
pub mod supervised;
mod taken;
#[cfg(test)]
mod tests;

use std::ops::ControlFlow;

use algorithm::Current;
use method::BuiltIn;
pub use method::Method;
use moves::Move;
pub use moves::Proposer;
pub use step::StepRule;
use step::line_search::{self, LineSearch};
use step::{Search, Stepper};
use strum::{Display, VariantNames};
pub use taken::Step;

use crate::linalg::real::Real;
use crate::problem::iterate::{BestAtoms, Iterate};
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
    /// The objective returned NaN, or a step left its domain.
    NotFinite,
    /// A solve ran out of time.
    TimeLimit,
    /// A solve was stopped by its user.
    Interrupted,
}

/// Watches a run, and decides when it has gone far enough.
pub trait Observer<O> {
    /// Whether the observer reads more of a [`Step`] than its costs. If not, the decrease of f is not computed.
    const READS_STEPS: bool = true;

    /// Sees x_k. `Break` ends the run there.
    fn see_iterate(&mut self, k: u64, iterate: &O, best_atoms: &BestAtoms<f64>) -> ControlFlow<()>;

    /// Sees the step from x_k.
    fn step(&mut self, _k: u64, _step: &Step) {}
}

/// Ends a run once the gap is at most this.
pub struct UntilGap(pub f64);

impl<O> Observer<O> for UntilGap {
    #[inline]
    fn see_iterate(&mut self, _: u64, _: &O, best_atoms: &BestAtoms<f64>) -> ControlFlow<()> {
        if best_atoms.gap <= self.0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

/// A method with a step rule. It can be run again, and goes on from where it stopped.
pub struct Solver<M = BuiltIn> {
    method: M,
    stepper: Stepper,
    /// A user's step rule, which takes the stepper's place.
    rule: Option<Box<dyn LineSearch>>,
    /// Whether the method only ever steps to the toward atom, and never looks at the atoms in use.
    is_toward_only: bool,
    /// The steps taken so far, and the most that may be.
    pub iterations: u64,
    pub limit: u64,
    /// Why the move of a user's method or step rule could not be made, if that ended the run.
    pub fault: Option<String>,
}

impl<M: Proposer> Solver<M> {
    pub fn new(method: M, stepper: Stepper, limit: u64) -> Self {
        Self { method, stepper, rule: None, is_toward_only: false, iterations: 0, limit, fault: None }
    }

    pub fn with_rule(self, rule: impl LineSearch + 'static) -> Self {
        Self { rule: Some(Box::new(rule)), ..self }
    }

    /// Says whether the method is plain Frank–Wolfe, whose steps then need no pass over the atoms in use.
    pub fn toward_only(self, is_toward_only: bool) -> Self {
        Self { is_toward_only, ..self }
    }

    pub fn run<O: Iterate>(&mut self, iterate: &mut O, observer: &mut impl Observer<O>) -> Status {
        if self.is_toward_only {
            iterate.expect_toward_steps();
        }
        self.try_run(iterate, observer).unwrap_or_else(|why| {
            self.fault.get_or_insert(format!("the move from iterate {} cannot be made: {why}", self.iterations));
            Status::IterationLimit
        })
    }

    fn try_run<O: Iterate, W: Observer<O>>(&mut self, iterate: &mut O, observer: &mut W) -> Result<Status, String> {
        loop {
            let k = self.iterations;
            stop::poll_at(k);
            let best_atoms = iterate.best_atoms();
            if !(best_atoms.gap.approx() + best_atoms.away_slope.approx() + best_atoms.noise).is_finite() {
                return Ok(Status::NotFinite);
            }
            let lipschitz = self.stepper.lipschitz().unwrap_or(f64::INFINITY);
            let proposal = self.method.propose(&Current::new(iterate, &best_atoms, k, lipschitz))?;
            // A gradient that is computed afresh has less rounding error, and may still show a way down.
            if proposal.is_flat && iterate.refresh() {
                continue;
            }
            let flow = observer.see_iterate(k, iterate, &best_atoms.approx());
            if proposal.is_flat {
                return Ok(Status::Stationary);
            } else if flow.is_break() {
                return Ok(Status::Converged);
            } else if k >= self.limit {
                return Ok(Status::IterationLimit);
            }
            let Some(step) = self.make::<O, W>(iterate, proposal.action, best_atoms.noise)? else {
                return Ok(Status::IterationLimit);
            };
            if !step.decrease.is_finite() {
                return Ok(Status::NotFinite);
            }
            observer.step(k, &Step { costs: step.costs + proposal.costs, breach: proposal.breach, ..step });
            self.iterations += 1;
        }
    }

    /// Makes a move, and describes it as far as the observer `W` reads. `None` if the method has stopped.
    #[inline(always)]
    fn make<O: Iterate, W: Observer<O>>(
        &mut self,
        iterate: &mut O,
        action: Move<O::R>,
        noise: f64,
    ) -> Result<Option<Step>, String> {
        let lipschitz = self.stepper.lipschitz();
        Ok(Some(match action {
            Move::Along(direction) => {
                let (slope, line) = (iterate.slope(direction), iterate.aim(direction));
                let search = Search::new(iterate, line, slope, noise);
                let alpha = match &mut self.rule {
                    None => self.stepper.length(&search, self.iterations),
                    Some(rule) => line_search::length(&mut **rule, &search, direction, self.iterations, lipschitz)?,
                };
                let estimate = self.stepper.estimate();
                let step =
                    if W::READS_STEPS { Step::along(direction, &search, alpha, estimate) } else { Step::default() };
                if step.decrease.is_finite() {
                    iterate.advance(alpha, alpha >= line.cap);
                }
                step
            }
            Move::Correct(atom) => moves::correct(iterate, atom, noise, lipschitz),
            Move::To(y) if W::READS_STEPS => moves::jump(iterate, &y, noise),
            Move::To(y) => {
                iterate.jump(&y);
                Step::default()
            }
            Move::Stop => return Ok(None),
        }))
    }
}
