//! Theorem 5.1 and Corollary 5.1: for every T ≥ |S₀|, the least gap before T is at most
//! max(√(4Lh/(ρT′)), 4h/T′), with T′ = T − |S₀| + 1 and h = f(x₀) − f(x_T). The paper starts from a vertex, where
//! |S₀| = 1.

use super::{Assumed, Finding, Record, Setting};
use crate::theory::monitor::judge::{Judge, Transition};
use crate::theory::verdict::Tightest;

struct GapRate {
    /// L/ρ.
    scale: f64,
    start_size: u64,
    tighten: f64,
    least_gap: f64,
    /// An upper bound on h, summed from the steps.
    descent: f64,
    tightest: Tightest,
}

pub fn judge(setting: &Setting) -> Assumed<Box<dyn Judge>> {
    setting.away()?;
    Ok(Box::new(GapRate {
        scale: setting.weight_lipschitz / setting.guarantee.rho,
        start_size: setting.start_size,
        tighten: setting.options.tighten,
        least_gap: f64::INFINITY,
        descent: 0.0,
        tightest: Tightest::default(),
    }))
}

impl Judge for GapRate {
    fn see(&mut self, &Transition { k, survey, step, .. }: &Transition) {
        self.least_gap = self.least_gap.min(survey.gap - survey.noise);
        self.descent = (self.descent + step.decrease + step.error) * (1.0 + f64::EPSILON);
        if k + 1 >= self.start_size {
            let share = 4.0 * self.descent / (k + 2 - self.start_size) as f64;
            self.tightest.see(k + 1, self.least_gap, (self.scale * share).sqrt().max(share) / self.tighten);
        }
    }

    fn finding(&self, _: &Setting, _: &Record) -> Finding {
        self.tightest.finding("reached T = |S_0|")
    }
}
