//! Theorem 5.4: from inside a basin of x*, M ≤ ⌈max(4h₀/τ, 8Lh₀/τ²)⌉ + |S₀| + |Iᶜ| for the short step.
//! τ is the least gap on {f ≥ m} in the basin, with m the least f outside the radius. The paper starts from a vertex,
//! where |S₀| = 1.
//!
//! τ is only enclosed. The bound holds if M meets it at τ̂ ≥ τ, the least gap seen outside the radius, and is
//! violated if M breaks it at the proved lower bound on τ.

use super::{Finding, Judging, Setting, Transition, Verdict, on_steps, unless_short};

pub fn judge(setting: &Setting) -> Judging {
    let solution = setting.away()?.short()?.simplex()?.solution()?;
    if solution.off_face_size == Some(0.0) {
        return Err(Finding::not_applicable("the face is the whole simplex, so there is no tau"));
    }
    let basin = setting.basin().ok_or_else(|| Finding::not_applicable("no basin can be proved"))?;
    let radius = setting.radius.hi;
    let see = move |tau_hat: &mut f64, &Transition { best_atoms, measures, .. }: &Transition| {
        if measures.is_some_and(|(at, _)| at.distance.lo >= radius) {
            *tau_hat = tau_hat.min(best_atoms.gap + best_atoms.noise);
        }
    };
    on_steps(f64::INFINITY, see, move |&tau_hat, setting, record| {
        let (x0, h0) = (&setting.start.weights, record.first_excess);
        let Some(solution) = setting.solution().ok().filter(|solution| basin.contains(solution, x0, h0.hi)) else {
            return Finding::not_applicable("x0 is not in a proved basin");
        };
        let at = |h0: f64, tau: f64, note: &str| {
            let steps = (4.0 * h0 / tau).max(8.0 * setting.weight_lipschitz / tau * h0 / tau).ceil();
            record.bound_on_m(setting, steps + setting.start_size as f64 + solution.listed_sizes()[1], note)
        };
        let seen = at(h0.lo, tau_hat, if tau_hat.is_finite() { "at tau_hat" } else { "x0 is inside the radius" });
        let proved = at(h0.hi, basin.tau, "at the proved tau");
        unless_short(record).unwrap_or(match proved.verdict {
            Verdict::Violated => proved,
            _ => seen.or_unless(proved, "M lies between the bounds at tau_hat and at the proved tau"),
        })
    })
}
