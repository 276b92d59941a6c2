//! The rounding of a user's function along a run. A probe costs a few gradients, so it serves until the run has moved
//! on.

use crate::linalg::{distance_1, norm_1};
use crate::objective::probe::Probe;
use crate::problem::Problem;

/// A probe is made again once the point, or an entry of the gradient, has changed by this share of its size.
const STALE: f64 = 0.25;

/// The last probe, and where it was made.
#[derive(Default)]
pub struct Probed {
    pub probe: Probe,
    point: Vec<f64>,
    gradient: Vec<f64>,
}

impl Probed {
    /// The probe that holds at y, where f has this gradient.
    pub fn follow(&mut self, problem: &Problem, y: Vec<f64>, gradient: &[f64]) -> Probe {
        let has_changed = |(now, then): (&f64, &f64)| {
            (now - then).abs() > STALE * (now.abs().min(then.abs()) + self.probe.hidden_terms)
        };
        if self.point.is_empty()
            || distance_1(&y, &self.point) > STALE * norm_1(&y)
            || gradient.iter().zip(&self.gradient).any(has_changed)
        {
            // What cancels in the value is mostly a constant, and one probe may happen to show little of it.
            let mut probe = problem.probe(&y, gradient);
            probe.hidden_value = probe.hidden_value.max(self.probe.hidden_value);
            probe.value_terms = probe.value_terms.max(probe.hidden_value);
            *self = Self { probe, point: y, gradient: gradient.to_vec() };
        }
        self.probe
    }
}
