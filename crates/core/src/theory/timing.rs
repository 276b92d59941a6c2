//! The solver's own time: a run is made again, with nothing measured and no check.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use super::fast_paths::fast_quadratic;
use super::{Instance, Lengths, Options, start};
use crate::problem::iterate::{BestAtoms, GeneralIterate, Iterate, SimplexQuadratic};
use crate::solver::{Observer, Solver, Step};

struct Stopwatch<'a, F> {
    began: Instant,
    /// The iterations at which it is read, ascending, and the readings so far.
    wanted: &'a [u64],
    seconds: Vec<f64>,
    /// The loop searches for the best vertex at each iterate, but the time of that search counts only if the method
    /// asked for its result. `search_time` reads it from the iterate, and `unasked` sums the times that do not count.
    search_time: F,
    last_search: Duration,
    unasked: Duration,
}

impl<O, F: Fn(&O) -> Duration> Observer<O> for Stopwatch<'_, F> {
    const READS_STEPS: bool = false;

    #[inline]
    fn see_iterate(&mut self, k: u64, iterate: &O, _: &BestAtoms<f64>) -> ControlFlow<()> {
        self.last_search = (self.search_time)(iterate);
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

/// The seconds from x₀ to each of the `wanted` iterations of a built-in method. Rounding may end the run before the
/// last of them.
pub fn seconds(instance: &Instance, options: &Options, solver: Solver, wanted: &[u64]) -> Result<Vec<f64>, String> {
    let (problem, x) = (&instance.problem, start::draw(instance, options)?);
    let general = || {
        let mut iterate = GeneralIterate::<f64>::new(problem, &x);
        iterate.search_time = Some(Duration::ZERO);
        iterate
    };
    Ok(match fast_quadratic(instance, options).filter(|_| options.lengths == Lengths::BuiltIn) {
        // This iterate finds the best vertex in the pass that updates the gradient, at no cost of its own.
        Some(f) => time(solver, wanted, || SimplexQuadratic::on(f, problem.bounds, &x.weights), |_| Duration::ZERO),
        None => time(solver, wanted, general, |iterate| iterate.search_time.unwrap_or_default()),
    })
}

fn time<O: Iterate>(
    mut solver: Solver,
    wanted: &[u64],
    iterate: impl FnOnce() -> O,
    search_time: impl Fn(&O) -> Duration,
) -> Vec<f64> {
    let (last_search, unasked) = Default::default();
    let mut watch = Stopwatch { began: Instant::now(), wanted, seconds: Vec::new(), search_time, last_search, unasked };
    solver.run(&mut iterate(), &mut watch);
    watch.seconds
}
