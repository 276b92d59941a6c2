//! A black box: a user's objective, of which only values, gradients and declared constants are known.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Objective;
use super::constants::{Constants, Origin};
use super::line::{Fit, Imaged, Ray};
use super::probe::Probe;
use super::sizes::Sizes;
use super::smooth::{Argument, Evaluation, Smooth, SmoothIn};
use crate::linalg::real::{Real, approx, widen};
use crate::linalg::symmetric::Space;

/// The share of a direction by which a difference of gradients moves a point. It is also about its relative error.
pub const DIFFERENCE: f64 = 1e-7;

pub type CutCosts = dyn Fn(&mut [f64]) + Send + Sync;

/// A user's objective, and whether it has ever returned something that is not a number.
#[derive(Clone)]
pub struct UserObjective {
    pub objective: Arc<dyn Objective>,
    poisoned: Arc<AtomicBool>,
    /// What is done to each gradient, where a solve has cut the huge costs.
    pub cut: Option<Arc<CutCosts>>,
}

impl UserObjective {
    pub fn new(objective: impl Objective) -> Self {
        Self { objective: Arc::new(objective), poisoned: Arc::default(), cut: None }
    }

    /// Why an objective's declared constants cannot be those of any function, if they cannot.
    pub fn admit(objective: &impl Objective) -> Result<(), &'static str> {
        let (lipschitz, modulus) = (objective.lipschitz(), objective.strong_convexity());
        if !(lipschitz.is_finite() && lipschitz >= 0.0) {
            return Err("`lipschitz` must be finite and not negative");
        }
        if modulus.is_some_and(|mu| !(0.0..=lipschitz).contains(&mu)) {
            return Err("`strong_convexity` must lie in [0, L]");
        }
        Ok(())
    }

    fn watch(&self, results: &[f64]) {
        if !results.iter().all(|result| result.is_finite()) {
            self.poisoned.store(true, Ordering::Relaxed);
        }
    }

    pub fn value<R: Real>(&self, y: &[R]) -> R {
        let value = self.objective.value(&approx(y));
        self.watch(&[value]);
        R::of(value)
    }

    pub fn gradient<R: Real>(&self, y: &[R]) -> Vec<R> {
        let mut gradient = vec![0.0; y.len()];
        self.objective.gradient(&approx(y), &mut gradient);
        self.watch(&gradient);
        self.cut.iter().for_each(|cut| cut(&mut gradient));
        widen(&gradient)
    }
}

impl Smooth for UserObjective {
    fn dimension(&self) -> usize {
        self.objective.dimension()
    }

    fn constants(&self, _: Space, _: Option<f64>) -> Constants {
        let lipschitz = self.objective.lipschitz();
        Constants::new(Origin::Declared, lipschitz, self.modulus().unwrap_or(-lipschitz))
    }

    fn modulus(&self) -> Option<f64> {
        self.objective.strong_convexity()
    }

    fn is_black_box(&self) -> bool {
        true
    }

    fn is_sound(&self) -> bool {
        !self.poisoned.load(Ordering::Relaxed)
    }
}

impl<R: Real> SmoothIn<R> for UserObjective {
    /// The errors are those that a probe sees near the point.
    fn enclose(&self, at: &Argument<R>) -> Evaluation<R> {
        let y = approx(&at.y);
        let (value, gradient) = (self.value(&y), self.gradient(&y));
        let probe = Probe::at(|y| self.value(y), |y| self.gradient(y), &y, (value, &gradient), at.room);
        let (rounding, Sizes { roots, offsets }) =
            (Probe::rounding(y.len() + at.terms), Sizes::probed(probe, &gradient));
        Evaluation {
            value: R::of(value),
            value_error: rounding * probe.value_terms,
            gradient: widen(&gradient),
            errors: offsets.iter().map(|terms| rounding * terms).collect(),
            sizes: roots,
            concordance: None,
        }
    }

    fn hessian_times(&self, ray: &Ray<R>) -> Vec<R> {
        let (share, along_line) = (R::of(DIFFERENCE), Ray { end: None, ..*ray });
        self.gradient(&along_line.at(share)).iter().zip(ray.gradient).map(|(&to, &from)| (to - from) / share).collect()
    }

    fn value_at(&self, at: &Imaged<R>) -> R {
        self.value(&at.y)
    }

    fn gradient_from(&self, at: &Imaged<R>, _: &Fit<R>) -> Vec<R> {
        self.gradient(&at.y)
    }

    fn slope_change(&self, ray: &Ray<R>, alpha: R) -> R {
        let there = self.gradient(&ray.at(alpha));
        R::total((0..there.len()).map(|j| (there[j] - ray.gradient[j]) * ray.along.y[j]))
    }

    fn rise_along(&self, ray: &Ray<R>, alpha: R) -> (R, f64) {
        // A difference of values is the better estimate, unless its rounding error hides it. The trapezoid rule on
        // the slopes is then used. L has no say in that choice.
        let (y, there) = (&ray.from.y, ray.at(alpha));
        let parts = (0..y.len()).map(|j| ray.gradient[j] * (there[j] - y[j]));
        let (after, terms) = (self.value(&there), parts.clone().map(|part| part.approx().abs()).sum::<f64>());
        let difference = after - self.value(y) - R::total(parts);
        let error = Probe::rounding(y.len()) * (2.0 * ray.probe.value_terms + after.approx().abs() + terms);
        if difference.approx().abs() > 64.0 * error {
            return (difference, error);
        }
        // A convex f rises by 0 to twice the trapezoid, and any f by at most Lα²‖d‖²/2 either way.
        let estimate = alpha * self.slope_change(ray, alpha) * R::of(0.5);
        let by_lipschitz = self.objective.lipschitz() * (alpha * alpha * ray.norm()).approx();
        let by_convexity = if self.modulus().is_some() { estimate.approx().abs() } else { f64::INFINITY };
        (estimate, ((difference - estimate).approx().abs() + error).min(by_lipschitz).min(by_convexity))
    }
}
