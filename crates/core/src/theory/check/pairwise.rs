//! Ours, "Pairwise steps" in `docs/theory/results.md`: Theorem 3.1 and Proposition 4.1 hold for pairwise steps with the
//! radius δ/(2L), and for blended pairwise steps with δ/(2L + δ/2).

use super::{Assumed, Finding, Record, Setting};
use crate::solver::Method;
use crate::theory::monitor::ball::Ball;
use crate::theory::monitor::judge::{Judge, Transition};

type Statement = fn(&Ball, &Setting, &Record) -> Finding;

struct Pairwise {
    ball: Ball,
    statement: Statement,
}

pub fn judge(setting: &Setting, statement: Statement) -> Assumed<Box<dyn Judge>> {
    let share = match setting.options.built_in() {
        Some(Method::Pairwise) => 0.0,
        Some(Method::BlendedPairwise) => 0.5,
        _ => return Err(Finding::not_applicable("about pairwise steps")),
    };
    let radius = setting.radii(setting.steepest()?.solution()?, share);
    let ball = Ball::new(radius, setting.options.tighten);
    Ok(Box::new(Pairwise { ball, statement }))
}

impl Judge for Pairwise {
    fn see(&mut self, &Transition { k, measures, .. }: &Transition) {
        if let Some((before, after)) = measures {
            self.ball.see(k, before);
            self.ball.cross(k, before, after);
        }
    }

    fn finding(&self, setting: &Setting, record: &Record) -> Finding {
        (self.statement)(&self.ball, setting, record)
    }
}
