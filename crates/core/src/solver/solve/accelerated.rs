//! Projected gradient with momentum (Beck and Teboulle, 2009), restarted whenever it turns uphill (O'Donoghue and
//! Candès, 2015). It estimates L as it goes, from the curvature along its first step, so a projection takes one.

use super::{Progress, Request};
use crate::linalg::kernel::dot;
use crate::linalg::max_abs;
use crate::objective::function::{Imaged, Ray};
use crate::problem::Problem;
use crate::problem::oracle::Probed;
use crate::solver::Status;

/// The gap costs a call of the oracle, so after the first steps it is taken only this often.
const EVERY: u64 = 10;

#[derive(Default)]
pub struct Accelerated {
    pub point: Imaged<f64>,
    pub iterations: u64,
    /// The point with its momentum, the steps since a restart, and the estimate of L.
    ahead: Imaged<f64>,
    streak: f64,
    estimate: f64,
    probed: Probed,
}

impl Accelerated {
    /// `None` if the polytope has no projection.
    pub fn new(problem: &Problem, start: &[f64]) -> Option<Self> {
        let point = problem.function.imaged(problem.polytope.project(start)?);
        Some(Self { ahead: point.clone(), point, ..Self::default() })
    }

    /// Takes up to so many more steps. `wanted` gives the gap to reach, from the value of f.
    pub fn run(&mut self, problem: &Problem, steps: u64, request: &Request, wanted: impl Fn(f64) -> f64) -> Status {
        let function = &problem.function;
        for _ in 0..steps {
            if self.iterations < 3 || self.iterations.is_multiple_of(EVERY) {
                let (objective, gradient) = (function.value(&self.point), function.gradient(&self.point));
                let gap = dot(&gradient, &self.point.y) - problem.polytope.least(&gradient);
                match (request.watch)(&Progress { iterations: self.iterations, objective, gap }) {
                    _ if !(objective + gap).is_finite() => return Status::NotFinite,
                    _ if gap <= wanted(objective) => return Status::Converged,
                    Some(stopped) => return stopped,
                    None => {}
                }
            }
            if self.step(problem).is_none() {
                return Status::Stationary;
            }
            self.iterations += 1;
        }
        Status::IterationLimit
    }

    /// `None` if it cannot move.
    fn step(&mut self, problem: &Problem) -> Option<()> {
        let (function, from) = (&problem.function, &self.ahead);
        let fit = function.fit(from, 0.0);
        let gradient = function.gradient_from(from, &fit);
        let toward = |y: &[f64]| y.iter().zip(&from.y).map(|(to, from)| to - from).collect::<Vec<f64>>();
        let probe = self.probed.follow(problem, from.y.clone(), &gradient);
        let curvature = |to: &[f64]| {
            let (along, end) = (&function.imaged(toward(to)), Some((1.0, to)));
            let ray = Ray { from, gradient: &gradient, fit: &fit, along, end, probe };
            2.0 * function.rise(&ray, 1.0).0 / ray.norm()
        };
        if self.iterations == 0 {
            self.estimate = curvature(&problem.polytope.best_vertex(&gradient));
        }
        // A step of a thousand radii is as good as any longer one.
        self.estimate = self.estimate.max(1e-3 * max_abs(&gradient) / problem.bounds.radius);
        let next = loop {
            let shifted: Vec<f64> = from.y.iter().zip(&gradient).map(|(y, g)| y - g / self.estimate).collect();
            let next = problem.polytope.project(&shifted).filter(|y| y.iter().all(|y| y.is_finite()))?;
            match curvature(&next) {
                needed if needed > self.estimate * (1.0 + 1e-9) => self.estimate = needed.max(1.5 * self.estimate),
                _ => break next,
            }
        };
        let moved: Vec<f64> = next.iter().zip(&self.point.y).map(|(to, from)| to - from).collect();
        if self.streak == 0.0 && max_abs(&moved) == 0.0 {
            return None;
        }
        if dot(&toward(&next), &moved) <= 0.0 {
            (self.streak, self.ahead) = (0.0, self.point.clone());
            self.estimate /= 2.0;
            return Some(());
        }
        let (momentum, next) = (self.streak / (self.streak + 3.0), function.imaged(next));
        self.ahead = next.clone();
        self.ahead.add(momentum, &next);
        self.ahead.add(-momentum, &self.point);
        if problem.steps_are_black_box() {
            // A user's function, such as a likelihood, may not be defined beyond the polytope.
            self.ahead = function.imaged(problem.polytope.project(&self.ahead.y)?);
        }
        (self.point, self.streak) = (next, self.streak + 1.0);
        Some(())
    }
}
