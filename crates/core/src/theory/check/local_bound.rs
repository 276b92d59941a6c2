//! Theorem 5.4: from inside a basin of x*, M ≤ ⌈max(4h₀/τ, 8Lh₀/τ²)⌉ + |S₀| + |Iᶜ| for the short step.
//! τ is the least gap on {f ≥ m} in the basin, with m the least f outside the radius. The paper starts from a vertex,
//! where |S₀| = 1.
//!
//! τ is only enclosed. The bound holds if M meets it at τ̂ ≥ τ, the least gap seen outside the radius, and is
//! violated if M breaks it at the proved lower bound on τ.

use super::{Assumed, Finding, Record, Setting, unless_short};
use crate::theory::Verdict;
use crate::theory::constants::basin::Basin;
use crate::theory::monitor::judge::{Judge, Transition};

struct LocalBound {
    basin: Basin,
    radius: f64,
    tau_hat: f64,
}

pub fn judge(setting: &Setting) -> Assumed<Box<dyn Judge>> {
    let solution = setting.away()?.short()?.simplex()?.solution()?;
    if solution.off_face_size == Some(0.0) {
        return Err(Finding::not_applicable("the face is the whole simplex, so there is no tau"));
    }
    let basin = setting.basin().ok_or_else(|| Finding::not_applicable("no basin can be proved"))?;
    Ok(Box::new(LocalBound { basin, radius: setting.radius.hi, tau_hat: f64::INFINITY }))
}

impl Judge for LocalBound {
    fn see(&mut self, &Transition { survey, measures, .. }: &Transition) {
        if measures.is_some_and(|(at, _)| at.distance.lo >= self.radius) {
            self.tau_hat = self.tau_hat.min(survey.gap + survey.noise);
        }
    }

    fn finding(&self, setting: &Setting, record: &Record) -> Finding {
        let (x0, h0) = (&setting.start.weights, record.first_excess);
        let Some(solution) = setting.solution().ok().filter(|solution| self.basin.contains(solution, x0, h0.hi)) else {
            return Finding::not_applicable("x0 is not in a proved basin");
        };
        let at = |h0: f64, tau: f64, note: &str| {
            let steps = (4.0 * h0 / tau).max(8.0 * setting.weight_lipschitz / tau * h0 / tau).ceil();
            record.bound_on_m(setting, steps + setting.start_size as f64 + solution.listed_sizes()[1], note)
        };
        let seen =
            at(h0.lo, self.tau_hat, if self.tau_hat.is_finite() { "at tau_hat" } else { "x0 is inside the radius" });
        let proved = at(h0.hi, self.basin.tau, "at the proved tau");
        unless_short(record).unwrap_or(match (seen.verdict, proved.verdict) {
            (_, Verdict::Violated) => proved,
            (Verdict::Violated, _) => seen.doubted("M lies between the bounds at tau_hat and at the proved tau"),
            _ => seen,
        })
    }
}
