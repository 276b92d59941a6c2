//! The steps of a run, in the form that the checker reads.

use super::scope::{MOST_STEPS, TOLERANCE};
use crate::problem::Problem;
use crate::problem::iterate::Direction;
use crate::solver::Step;
use crate::theory::{Snapshot, Tracer};

/// A step, given by the weight that it leaves on the vertex that it moves. From the lengths α the checker would find
/// other iterates, since each away step multiplies the earlier rounding errors by 1 + α.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    /// The vertex that loses weight, and the one that gains it. `None` stands for the iterate itself.
    pub from: Option<usize>,
    pub to: Option<usize>,
    /// The new weight of `from`, or of `to` in a toward step.
    pub weight: f64,
    /// The adaptive rule's estimate of L.
    pub estimate: Option<f64>,
    /// A lower bound on the decrease of f.
    pub(super) decrease: f64,
    /// How far rounding may put a slope off, beyond the share of the step's own slope that the checker allows.
    pub(super) error: f64,
}

/// Keeps the first steps of a run, and what the run knew of x*.
pub struct Recorder<'a> {
    problem: &'a Problem,
    pub steps: Vec<Entry>,
    pub face: Vec<usize>,
    pub is_planted_segment: bool,
    /// The rounding error of a multiplier at the last iterate.
    noise: f64,
}

impl<'a> Recorder<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self { problem, steps: Vec::new(), face: Vec::new(), is_planted_segment: false, noise: 0.0 }
    }
}

impl Tracer for Recorder<'_> {
    fn see(&mut self, snapshot: &Snapshot) {
        if let Some(solution) = snapshot.solution.filter(|_| snapshot.k == 0) {
            self.face = (0..self.problem.dimension()).filter(|&i| solution.is_on_face(self.problem, i)).collect();
            self.is_planted_segment = solution.flat.is_some();
        }
        let noise = std::mem::replace(&mut self.noise, snapshot.noise);
        // One step beyond the limit shows that the run is too long.
        let Some(step @ &Step { direction: Some(direction), .. }) =
            snapshot.step.filter(|_| self.steps.len() <= MOST_STEPS)
        else {
            return;
        };
        let ((from, to), x) = (direction.ends(), snapshot.at.point());
        let weight = match direction {
            Direction::Toward(_) if step.maximal => 1.0,
            // A weight of 1 would say that every other vertex has left the support.
            Direction::Toward(to) => x[to].min(1f64.next_down()),
            Direction::Away(from) | Direction::Pair { from, .. } => x[from],
        };
        // A tie takes a vertex whose slope is within twice the noise of the best, and both slopes have that error too.
        let (decrease, error) = (step.decrease - step.error, 4.0 * noise - TOLERANCE * step.slope);
        self.steps.push(Entry { from, to, weight, estimate: step.estimate, decrease, error });
    }
}
