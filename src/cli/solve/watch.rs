//! The progress of a solve, and the reasons to stop it.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use crate::cli::console::Console;
use crate::cli::interrupt;
use crate::input::counted;
use crate::solver::Status;
use crate::solver::solve::Progress;

pub struct Watch<'a> {
    console: &'a Console,
    began: Instant,
    limit: Option<f64>,
    /// The elapsed seconds at which the next line of progress is due.
    due: AtomicU64,
}

impl<'a> Watch<'a> {
    /// From now on, Ctrl-C asks for the best point so far.
    pub fn start(console: &'a Console, limit: Option<f64>) -> Self {
        interrupt::defer();
        Self { console, began: Instant::now(), limit, due: AtomicU64::new(2) }
    }

    /// Prints a line of progress if one is due, and returns the reason to stop if there is one.
    pub fn see(&self, &Progress { iterations, objective, gap }: &Progress) -> Option<Status> {
        let seconds = self.began.elapsed().as_secs_f64();
        // The lines come more slowly as time goes on, and at least once a minute.
        let whole = seconds as u64;
        let next = |due: u64| (whole >= due).then(|| whole + (whole / 4).clamp(2, 60));
        if self.due.fetch_update(Ordering::Relaxed, Ordering::Relaxed, next).is_ok() {
            let steps = counted(iterations as usize, "iteration");
            self.console.say(format!("  {whole} s: objective {objective:.10e}, gap {gap:.1e}, {steps}"));
        }
        let is_late = self.limit.is_some_and(|limit| seconds >= limit);
        interrupt::is_requested().then_some(Status::Interrupted).or(is_late.then_some(Status::TimeLimit))
    }
}
