//! Projected gradient: x ← P(x − t∇f(x)). Each step rule has its own way to choose t, and none of them raises f.

use crate::solver::algorithm::{Algorithm, Next, Promise, State};
use crate::solver::step::{ProjectionArc, Stepper};

pub struct ProjectedGradient {
    pub stepper: Stepper,
    /// The largest coordinate of the polytope.
    pub radius: f64,
}

impl Algorithm for ProjectedGradient {
    fn next(&mut self, x: &impl State) -> Next {
        let arc = ProjectionArc::new(x, self.radius);
        self.stepper.projected_length(&arc).map_or(Next::Stop, |t| Next::Project(t.min(arc.longest)))
    }

    fn promise(&self) -> Option<Promise> {
        Some(Promise::ProjectedGradient)
    }
}
