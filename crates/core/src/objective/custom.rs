//! A library user's objective.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Objective;
use crate::linalg::real::{Real, approx};

/// A user's objective, and whether it has ever returned something that is not a number.
#[derive(Clone)]
pub struct Custom {
    pub objective: Arc<dyn Objective>,
    poisoned: Arc<AtomicBool>,
}

impl Custom {
    pub fn new(objective: impl Objective) -> Self {
        Self { objective: Arc::new(objective), poisoned: Arc::default() }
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

    pub fn is_convex(&self) -> bool {
        self.objective.strong_convexity().is_some()
    }

    pub fn is_sound(&self) -> bool {
        !self.poisoned.load(Ordering::Relaxed)
    }

    fn watch<R: Real>(&self, value: f64) -> R {
        if !value.is_finite() {
            self.poisoned.store(true, Ordering::Relaxed);
        }
        R::of(value)
    }

    pub fn value<R: Real>(&self, y: &[R]) -> R {
        self.watch(self.objective.value(&approx(y)))
    }

    pub fn gradient<R: Real>(&self, y: &[R]) -> Vec<R> {
        let mut gradient = vec![0.0; y.len()];
        self.objective.gradient(&approx(y), &mut gradient);
        gradient.into_iter().map(|g| self.watch(g)).collect()
    }
}
