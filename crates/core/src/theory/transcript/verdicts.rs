//! Which verdicts a certificate states. One that the checker cannot prove would have it refuse the whole file.

use super::recorder::Entry;
use crate::theory::{Check, Instance, Options, Outcome, Route, Verdict};

/// The checker has each iterate to about 16 digits, so it cannot confirm a decrease of f below this share of L.
const LEAST_DECREASE: f64 = 1e-26;

/// The verdicts that the checker can prove too, and how many steps it needs for them and for M.
pub fn provable_verdicts(
    instance: &Instance,
    options: &Options,
    outcome: &Outcome,
    least_curvature: f64,
    steps: &[Entry],
) -> (Vec<(Check, Verdict)>, usize) {
    // A few steps past the run's own certificate leave room for the checker's slightly weaker constants.
    let mut length = outcome.confined_at.map_or(steps.len(), |k| (k + k / 64 + 1) as usize);
    let mut verdicts = Vec::new();
    for &(check, ref finding) in &outcome.findings {
        let needed = match (check, finding.verdict) {
            (_, Verdict::Inconclusive | Verdict::NotApplicable) => None,
            (Check::NonconvexBound, verdict) => threshold(instance, outcome, least_curvature, verdict)
                .and_then(|epsilon| steps_for_q(options, outcome, steps, epsilon, verdict)),
            // A step that fails at the very edge of the radius is inside for some of the L that the checker allows.
            (Check::Radius | Check::PairwiseRadius, _) if finding.slack.is_some_and(|it| (it - 1.0).abs() < 1e-6) => {
                None
            }
            // To break a bound on M, k_r must be final.
            (Check::EntryBound | Check::PairwiseEntryBound, Verdict::Violated) => outcome.confined_at.map(|_| 0),
            _ => Some(0),
        };
        if let Some(needed) = needed {
            verdicts.push((check, finding.verdict));
            length = length.max(needed);
        }
    }
    (verdicts, length)
}

/// The ε with which the checker counts q: ε̄ if f is strongly convex, and ε̂ if Q is regular. The second can only show
/// that Theorem 5.3 holds.
fn threshold(instance: &Instance, outcome: &Outcome, least_curvature: f64, verdict: Verdict) -> Option<f64> {
    if outcome.route == Some(Route::StrongConvexity) && least_curvature > 0.0 {
        return outcome.epsilon_bar;
    }
    outcome.epsilon_hat.filter(|_| verdict == Verdict::Holds && outcome.confined_at.is_some() && instance.is_regular())
}

/// How many steps show the checker this `verdict` on Theorem 5.3, unless it rests on decreases that are too small.
fn steps_for_q(options: &Options, outcome: &Outcome, steps: &[Entry], epsilon: f64, verdict: Verdict) -> Option<usize> {
    let (n, least_decrease) = (outcome.x.len(), LEAST_DECREASE * outcome.lipschitz);
    if verdict == Verdict::Violated {
        // q must be final, and that needs the whole run.
        return (epsilon > least_decrease).then_some(steps.len());
    }
    // M ≤ q + 2n follows from one step, late enough, that lowers f by more than ε.
    let least_q = ((outcome.identified_at? as f64 * options.tighten).ceil() as usize).saturating_sub(2 * n);
    let counts = |q: &usize| *q == 0 || steps[q - 1].decrease > (epsilon * (1.0 + 1e-6)).max(least_decrease);
    (least_q..=steps.len()).find(counts)
}
