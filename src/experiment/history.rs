//! A run's progress for a `convergence` figure, on a logarithmic grid of iterations that all runs share.

use serde::{Deserialize, Serialize};

use crate::theory::{Snapshot, Tracer};

/// The state at one iteration. Every number is finite.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Moment {
    pub k: u64,
    pub gap: f64,
    /// Where x* is known.
    pub suboptimality: Option<f64>,
    pub distance: Option<f64>,
    pub stray: Option<usize>,
    pub support_size: usize,
    /// `None` for a log, which does not record its calls.
    pub gradient_calls: Option<u64>,
    pub oracle_calls: Option<u64>,
    /// Times are stored apart from the history, since they differ each time that a run is made.
    #[serde(skip)]
    pub seconds: Option<f64>,
}

/// The moments on the grid, and one final moment. The final one is the first iteration at which the run had met the
/// tolerance and was on the face for good, or else the run's last iteration.
pub type History = Vec<Moment>;

/// The grid has each iteration up to 64, and then grows by a 32nd: 380 points up to a million.
fn after(k: u64) -> u64 {
    k + (k / 32).max(1)
}

/// Builds a [`History`] as a run goes.
pub struct Historian {
    moments: History,
    next: u64,
    has_costs: bool,
    has_converged: bool,
    /// The final moment so far, and whether it met the tolerance on the face, so that only leaving the face moves it.
    end: Option<Moment>,
    has_ended: bool,
}

impl Historian {
    pub fn new(has_costs: bool) -> Self {
        Self { moments: Vec::new(), next: 0, has_costs, has_converged: false, end: None, has_ended: false }
    }

    pub fn finish(mut self) -> History {
        self.moments.retain(|moment| self.end.is_some_and(|end| moment.k < end.k));
        self.moments.extend(self.end);
        self.moments
    }
}

impl Tracer for Historian {
    fn see(&mut self, snapshot: &Snapshot) {
        let &Snapshot { k, off_face_count: stray, costs, is_converged, .. } = snapshot;
        let moment = Moment {
            k,
            gap: snapshot.gap,
            suboptimality: snapshot.suboptimality.filter(|value| value.is_finite()),
            distance: snapshot.distance.filter(|value| value.is_finite()),
            stray,
            support_size: snapshot.support_size,
            gradient_calls: self.has_costs.then_some(costs.gradients),
            oracle_calls: self.has_costs.then_some(costs.oracle_calls()),
            seconds: None,
        };
        if k == self.next {
            self.moments.push(moment);
            self.next = after(k);
        }
        let is_on_face = stray.is_none_or(|count| count == 0);
        self.has_converged |= is_converged;
        if !(self.has_ended && is_on_face) {
            (self.end, self.has_ended) = (Some(moment), self.has_converged && is_on_face);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_grid_stays_small_however_long_a_run_is() {
        let points = |last: u64| std::iter::successors(Some(0), |&k| Some(after(k))).take_while(|&k| k <= last).count();
        assert!(points(64) == 65 && points(1_000_000) < 400 && points(1_000_000_000) < 650);
    }
}
