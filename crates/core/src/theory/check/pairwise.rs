//! Ours, "Pairwise steps" in `docs/theory/results.md`: Theorem 3.1 and Proposition 4.1 hold for pairwise steps with the
//! radius δ/(2L), and for blended pairwise steps with δ/(2L + δ/2).

use super::{Finding, Judging, Record, Setting, Transition, on_steps};
use crate::solver::Method;
use crate::theory::monitor::ball::Ball;

pub fn radius(setting: &Setting) -> Judging {
    in_own_ball(setting, |ball, _, _| ball.shrinkage())
}

pub fn entry_bound(setting: &Setting) -> Judging {
    in_own_ball(setting, super::entry_bound::finding)
}

/// Follows the run against the method's own radius, and not r*.
fn in_own_ball(setting: &Setting, finding: fn(&Ball, &Setting, &Record) -> Finding) -> Judging {
    let share = match setting.options.built_in() {
        Some(Method::Pairwise) => 0.0,
        Some(Method::BlendedPairwise) => 0.5,
        _ => return Err(Finding::not_applicable("about pairwise steps")),
    };
    let radius = setting.radii(setting.steepest()?.solution()?, share);
    let see = |ball: &mut Ball, &Transition { k, measures, .. }: &Transition| {
        if let Some((before, after)) = measures {
            ball.see(k, before);
            ball.cross(k, before, after);
        }
    };
    on_steps(Ball::new(radius, setting.options.tighten), see, finding)
}
