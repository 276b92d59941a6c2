//! When a run may be called converged.
//!
//! The tolerance is a share of the gradient's size over the whole domain. With one large column in the data, or a
//! huge ball, that size says nothing of f near its minimum. So where x* is not planted, f − f* must also be small
//! compared with the scale of f there.

use super::measure::{Measurable, Measure};
use crate::linalg::UNIT;
use crate::linalg::real::widen;
use crate::problem::iterate::BestAtoms;
use crate::theory::setting::Setting;

pub struct Convergence<'a> {
    setting: &'a Setting<'a>,
    /// The gap to reach, and the f − f* to reach, if x* is known.
    gap: f64,
    excess: Option<f64>,
    /// Whether a measured h is a bound on f − f*.
    is_measured: bool,
}

impl<'a> Convergence<'a> {
    pub fn new(setting: &'a Setting<'a>) -> Self {
        let gap = setting.options.tolerance * setting.problem().precision().0;
        let is_measured = setting.solution().is_ok() && setting.instance.has_one_limit();
        let mut convergence = Self { setting, gap, excess: Some(f64::INFINITY), is_measured };
        if !setting.instance.is_planted() {
            convergence.excess = setting.located.as_ref().ok().map(|solution| convergence.allowed(solution.scale));
        }
        convergence
    }

    /// The greatest f − f* that counts as converged, for this scale of f.
    fn allowed(&self, scale: f64) -> f64 {
        (10.0 * self.setting.options.tolerance).max(1e-11) * scale
    }

    /// The same for the scale of f at the iterate y, which is used where x* is not known.
    fn allowed_at(&self, y: &[f64]) -> f64 {
        let problem = self.setting.problem();
        self.allowed(problem.scale(y, &problem.evaluate(&widen(y))))
    }

    #[inline]
    pub fn is_met(&self, iterate: &impl Measurable, best_atoms: &BestAtoms<f64>, measure: Option<&Measure>) -> bool {
        best_atoms.gap <= self.gap && {
            // Once a run on the simplex has moved to its face, h is not measured, and the gap is the only bound on it.
            let solution = self.setting.located.as_ref().ok().filter(|_| !self.setting.problem().is_on_simplex());
            let excess = measure.map(|measure| measure.excess.hi).or_else(|| Some(iterate.on_face(solution?)?[1]));
            let measured = excess.filter(|_| self.is_measured).unwrap_or(f64::INFINITY);
            measured.min(best_atoms.gap + best_atoms.noise)
                <= self.excess.unwrap_or_else(|| self.allowed_at(&iterate.point()))
        }
    }

    /// Whether a run that rounding has stopped, at x with this f and this gap, is as good as converged.
    pub fn accepts_end(&self, x: &[f64], objective: f64, gap: f64) -> bool {
        let above = self.setting.located.as_ref().map_or(gap, |solution| gap.min((objective - solution.minimum).abs()));
        let rounding = 4.0 * UNIT * objective.abs();
        above <= self.excess.unwrap_or_else(|| self.allowed_at(x)) + rounding
    }
}
