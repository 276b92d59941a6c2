//! The solver's own time: a run is made again, with nothing measured and no check.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::study::{built_in, fast_quadratic};
use super::{Instance, Options, start};
use crate::problem::oracle::{General, Oracle, SimplexQuadratic, Survey};
use crate::solver::step::own::Rule;
use crate::solver::{Observer, Solver, Step};

struct Stopwatch<'a, F> {
    began: Instant,
    /// The iterations at which it is read, ascending, and the readings so far.
    wanted: &'a [u64],
    seconds: Vec<f64>,
    /// The loop searches for the best vertex at each iterate. Where the method does not ask for it, that time is not its own.
    search_time: F,
    last_search: Duration,
    unasked: Duration,
}

impl<O, F: Fn(&O) -> Duration> Observer<O> for Stopwatch<'_, F> {
    #[inline]
    fn iterate(&mut self, k: u64, oracle: &O, _: &Survey<f64>) -> ControlFlow<()> {
        self.last_search = (self.search_time)(oracle);
        if self.wanted.get(self.seconds.len()) == Some(&k) {
            self.seconds.push(self.began.elapsed().saturating_sub(self.unasked + self.last_search).as_secs_f64());
        }
        if self.seconds.len() < self.wanted.len() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    #[inline]
    fn step(&mut self, _: u64, step: &Step) {
        if step.costs.searches == 0 {
            self.unasked += self.last_search;
        }
    }
}

/// The seconds from x₀ to each of the `wanted` iterations of a built-in method. Rounding may end the run before the last.
pub fn seconds(
    instance: &Instance,
    options: &Options,
    rule: Option<Arc<dyn Rule>>,
    wanted: &[u64],
) -> Result<Vec<f64>, String> {
    fn time<O: Oracle>(
        mut solver: Solver,
        wanted: &[u64],
        oracle: impl FnOnce() -> O,
        search_time: impl Fn(&O) -> Duration,
    ) -> Vec<f64> {
        let (last_search, unasked) = Default::default();
        solver.is_bare = true;
        let mut watch =
            Stopwatch { began: Instant::now(), wanted, seconds: Vec::new(), search_time, last_search, unasked };
        solver.run(&mut oracle(), &mut watch);
        watch.seconds
    }
    let x = start::draw(instance, options)?;
    let solver = built_in(&instance.problem, options).with_rule(rule);
    Ok(match fast_quadratic(instance, options).filter(|_| solver.rule.is_none()) {
        // Its search is part of the pass that updates the gradient.
        Some(f) => {
            time(solver, wanted, || SimplexQuadratic::on(f, instance.problem.bounds, &x.weights), |_| Duration::ZERO)
        }
        None => {
            let general = || {
                let mut oracle = General::<f64>::new(&instance.problem, &x);
                oracle.search_time = Some(Duration::ZERO);
                oracle
            };
            time(solver, wanted, general, |oracle| oracle.search_time.unwrap_or_default())
        }
    })
}
