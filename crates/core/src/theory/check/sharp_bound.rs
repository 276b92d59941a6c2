//! Ours, "From strong convexity alone" in `docs/theory/results.md`: M ≤ 2G + |S₀| − 1, where G steps take h₀ below
//! min(δ²/(16L), L) at a rate that improves as h falls, to 2ρμ/(L·|I|·(1 + ‖x*‖²)).
//!
//! Below that level no multiplier is δ/2 from its limit, whatever the distance, so every step drops an index of J_k.

use super::strongly_convex_bound::steps_between;
use super::{Judging, Record, Setting, at_end};
use crate::linalg::norm_2;
use crate::theory::monitor::record::with_drops;
use crate::theory::solution::Solution;

pub fn judge(setting: &Setting) -> Judging {
    setting.away()?.simplex()?.strongly_convex()?.solution()?;
    at_end(|setting, record| match setting.solution() {
        Ok(solution) => record.bound_on_m(setting, with_drops(setting, steps(setting, solution, record)), ""),
        Err(finding) => finding,
    })
}

/// L·D(h) as a function of h: a bound on L‖d‖² for every direction from a point whose excess is at most h.
pub fn curvature_bound(setting: &Setting, solution: &Solution) -> impl Fn(f64) -> f64 + use<> {
    let (mu, lipschitz) = (setting.problem().constants().convexity, setting.weight_lipschitz);
    let size = norm_2(&solution.weights) + solution.error;
    move |h| {
        let norm = size + (2.0 * h / mu).sqrt();
        lipschitz * (1.0 + norm * norm).min(2.0)
    }
}

/// G, for the h₀ of this run.
pub fn steps(setting: &Setting, solution: &Solution, record: &Record) -> f64 {
    *record.sharp_steps.get_or_init(|| count(setting, solution, record.first_excess.hi))
}

fn count(setting: &Setting, solution: &Solution, mut h: f64) -> f64 {
    let (mu, lipschitz) = (setting.problem().constants().convexity, setting.weight_lipschitz);
    let (n, face, delta) = (solution.weights.len() as f64, solution.listed_sizes()[0], solution.delta_range().lo);
    let curvature_bound = curvature_bound(setting, solution);
    // ‖z‖₁² ≤ κ‖z‖₂², since z is negative only on the face.
    let kappa = if 2.0 * face <= n { 4.0 * face * (n - face) / n } else { n };

    // The least share of h that a step removes, at that h or any lower.
    let rate = move |h: f64| {
        let roots = h.sqrt() / delta + (h / delta / delta + 2.0 * face / mu).sqrt();
        let steepness = (2.0 * mu / kappa).max(4.0 / (roots * roots));
        (setting.guarantee.rho * steepness / curvature_bound(h)).min(0.5)
    };
    let target = if delta.is_finite() { (delta / lipschitz * delta / 16.0).min(lipschitz) } else { delta };
    let mut good = 0.0;
    // The rate is held for a stretch in which h falls by a sixteenth.
    while h >= target && h > 0.0 {
        let (rate, level) = (rate(h), (h * 15.0 / 16.0).max(target));
        let steps = steps_between(h, level, rate);
        h = (h * libm::exp(steps * libm::log1p(-rate))).min(level.next_down());
        good += steps;
    }
    good
}
