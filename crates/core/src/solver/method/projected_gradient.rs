//! Projected gradient: x ← P(x − t∇f(x)). With the short step t = 1/L. No rule raises f.

use crate::linalg::max_abs;
use crate::solver::StepRule;
use crate::solver::algorithm::{Algorithm, Next, State, Trial};
use crate::solver::step::{adaptive, armijo};

/// Armijo's rule starts from this multiple of 1/L.
const FIRST_TRIAL: f64 = 64.0;
/// x − t∇f(x) lies within so many radii, beyond which the projection would have no digits. It matters where L is 0.
const FARTHEST: f64 = 1e9;
/// The exact rule shortens t by at most this factor a trial, since f may be far steeper at the end of a long move than
/// near x. It gives up after so many trials.
const STEEPEST_CUT: f64 = 1024.0;
const TRIALS: usize = 200;

#[derive(Clone, Debug)]
pub struct ProjectedGradient {
    rule: StepRule,
    offset: f64,
    /// The largest coordinate of the polytope.
    radius: f64,
    /// The 1/t of the last step, from which the adaptive and the exact rule go on.
    estimate: Option<f64>,
}

/// Whether f falls by Armijo's share of the slope. Within rounding it does.
fn falls_enough(trial: &Trial) -> bool {
    trial.rise <= (1.0 - armijo::FRACTION) * trial.slope + trial.tie
}

impl ProjectedGradient {
    pub fn new(rule: StepRule, offset: f64, radius: f64) -> Self {
        Self { rule, offset, radius, estimate: None }
    }

    /// The t of this step, or `None` if the polytope has no projection.
    fn length(&mut self, x: &impl State) -> Option<f64> {
        let longest = (FARTHEST * self.radius / max_abs(&x.gradient())).min(f64::MAX);
        let (lipschitz, short, at) = (x.lipschitz(), 1.0 / x.lipschitz(), |t: f64| x.try_projection(t.min(longest)));
        let t = match self.rule {
            // 1/t is f's curvature along the last trial. On a face, for a quadratic, that is the exact line search.
            StepRule::Exact => {
                let mut t = self.estimate.map_or_else(|| self.radius * self.radius / x.gap().abs(), f64::recip);
                let mut trial = at(t)?;
                for _ in 0..TRIALS {
                    let natural = if trial.rise > 0.0 { trial.norm / (2.0 * trial.rise) } else { longest };
                    t = natural.max(t.min(longest) / STEEPEST_CUT);
                    trial = at(t)?;
                    if falls_enough(&trial) {
                        break;
                    }
                }
                self.estimate = Some(t.recip());
                t
            }
            _ if short >= longest => short,
            StepRule::Short => short,
            StepRule::OpenLoop => short * self.offset / (x.iteration() as f64 + self.offset),
            StepRule::Armijo => {
                let mut t = FIRST_TRIAL * short;
                while t > short && !falls_enough(&at(t)?) {
                    t *= armijo::SHRINK;
                }
                t
            }
            StepRule::Adaptive => {
                let estimate = self.estimate.get_or_insert(lipschitz);
                *estimate = (*estimate * adaptive::EASING).max(lipschitz * f64::EPSILON);
                let is_too_low = |estimate: f64, it: Trial| it.rise > estimate * it.norm / 2.0 + it.tie;
                while *estimate < lipschitz && is_too_low(*estimate, at(1.0 / *estimate)?) {
                    *estimate *= adaptive::GROWTH;
                }
                1.0 / *estimate
            }
        };
        Some(t.min(longest))
    }
}

impl Algorithm for ProjectedGradient {
    fn next(&mut self, x: &impl State) -> Next {
        self.length(x).map_or(Next::Stop, Next::Project)
    }
}
