//! Ours, "From the quadratic's own data" in `docs/theory/results.md`: for a strongly convex quadratic,
//! M ≤ 2N + |S₀| − 1, where N steps u ← u − Δ(u) take h₀ to 0.
//!
//! Before M every step has a slope of at least s(h), so one that is not a drop lowers h by Δ(h) = min(s/4, γs²).

use super::{Finding, Judging, Setting, at_end, sharp_bound};
use crate::solver::StepRule;
use crate::theory::constants::quadratic::AroundSolution;
use crate::theory::monitor::record::with_drops;
use crate::theory::solution::Solution;

/// The constants are held while u falls by this share.
const STRETCH: f64 = 1.0 / 64.0;
/// Δ is lowered by this share: for the rounding of the count, and for an L that falls short of the proved one by 1e-7.
const MARGIN: f64 = 1e-6;

pub fn judge(setting: &Setting) -> Judging {
    let solution = setting.away()?.simplex()?.quadratic()?.strongly_convex()?.solution()?;
    if solution.off_face_size == Some(0.0) {
        return Err(Finding::not_applicable("the face is the whole simplex"));
    }
    at_end(|setting, record| {
        let Some((around, solution)) = setting.instance.around_solution() else {
            return Finding::inconclusive("x* is not known");
        };
        let good = steps(setting, solution, around, record.first_excess.hi);
        record.bound_on_m(setting, with_drops(setting, good.min(sharp_bound::steps(setting, solution, record))), "")
    })
}

/// Δ, with the constants that hold wherever the excess is `u` or less. It does not fall as h rises. `most` is L·D(u),
/// the bound on L‖d‖².
fn decrease(setting: &Setting, solution: &Solution, around: &AroundSolution, most: f64, u: f64) -> impl Fn(f64) -> f64 {
    // C, the bound on dᵀQd.
    let reach = around.farthest + (2.0 * u).sqrt();
    let curvature = (reach * reach).min(most);
    let gain = match setting.options.rule() {
        Some(StepRule::Short) => (1.0 - curvature / (2.0 * most)) / most,
        Some(StepRule::Exact) => 1.0 / (2.0 * curvature),
        _ => setting.guarantee.rho / most,
    };
    let (k, least) = (around.subsets.bound(u, solution.delta_range().lo), around.least_multiplier(u));
    let greatest = around.greatest_multiplier;
    move |h| {
        let slope = (2.0 * h - h.min(greatest)).max((2.0 * h / k).sqrt()).max(least);
        (slope / 4.0).min(gain * slope * slope) * (1.0 - MARGIN)
    }
}

/// N, or a little more. It is infinite if the numbers are too small to count with.
fn steps(setting: &Setting, solution: &Solution, around: &AroundSolution, mut u: f64) -> f64 {
    let (curvature_bound, mut count) = (sharp_bound::curvature_bound(setting, solution), 0.0);
    while u > 0.0 {
        let decrease = decrease(setting, solution, around, curvature_bound(u), u);
        // No step of a stretch starts below `lowest`, so each lowers u by at least Δ there.
        let steps = (STRETCH * u / decrease(u)).ceil().max(1.0);
        let lowest = u - (steps - 1.0) * decrease(u);
        let next = u - steps * decrease(lowest);
        if next.is_nan() || next >= u {
            return f64::INFINITY;
        }
        (u, count) = (next, count + steps);
    }
    count
}
