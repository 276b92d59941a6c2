//! The trait that a library user implements.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::linalg::real::{Real, approx};

/// A smooth function to minimise.
///
/// The two constants are taken on trust, and every verdict that rests on them says so. A run that
/// contradicts [`lipschitz`](Self::lipschitz) makes the checks not applicable. Values and gradients
/// should be accurate to a few rounding errors for each coordinate.
///
/// ```
/// use awaystep::{Objective, Problem};
///
/// /// f(x) = ½‖x − p‖².
/// struct Projection(Vec<f64>);
///
/// impl Objective for Projection {
///     fn dimension(&self) -> usize {
///         self.0.len()
///     }
///     fn value(&self, x: &[f64]) -> f64 {
///         x.iter().zip(&self.0).map(|(x, p)| (x - p) * (x - p) / 2.0).sum()
///     }
///     fn gradient(&self, x: &[f64], out: &mut [f64]) {
///         for i in 0..x.len() {
///             out[i] = x[i] - self.0[i];
///         }
///     }
///     fn lipschitz(&self) -> f64 {
///         1.0
///     }
/// }
///
/// let answer = Problem::new(Projection(vec![0.9, 0.5, -0.3]))?.solve();
/// assert_eq!(answer.support, [0, 1]);
/// assert!((answer.x[0] - 0.7).abs() < 1e-8);
/// # Ok::<(), awaystep::Error>(())
/// ```
pub trait Objective: Send + Sync + 'static {
    /// The number of variables.
    fn dimension(&self) -> usize;

    /// f(x).
    fn value(&self, x: &[f64]) -> f64;

    /// Writes ∇f(x) to `out`.
    fn gradient(&self, x: &[f64], out: &mut [f64]);

    /// An upper bound L on the gradient's Lipschitz constant, over the domain's whole affine hull.
    fn lipschitz(&self) -> f64;

    /// A modulus μ > 0 of strong convexity over the same set, if f has one. Without it x* cannot be certified,
    /// and an answer counts as local.
    fn strong_convexity(&self) -> Option<f64> {
        None
    }
}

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
