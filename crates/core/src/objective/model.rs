//! f(y) = weight·loss(Ay + b) + ½·ridge·‖y‖² + cᵀy: log-sum-exp, regression and the variance of returns.

use std::sync::Arc;

use super::Objective;
use super::loss::{Loss, shifted};
use crate::linalg::design::Design;
use crate::linalg::real::Real;
use crate::linalg::sparse::{Sparse, combine_rows};
use crate::linalg::spectrum::Spectrum;
use crate::linalg::symmetric::{Space, Symmetric};
use crate::linalg::{max_abs, norm_1};

/// A loss of a linear model, with a ridge.
#[derive(Clone, Debug)]
pub struct Model {
    pub loss: Loss,
    /// The loss counts `weight`/`divisor` times. The two are kept apart so that a mean is exact.
    pub weight: f64,
    pub divisor: f64,
    pub a: Arc<Design>,
    pub b: Vec<f64>,
    /// With an intercept t, the scores are Ay + b + t·signs, and f is the least value over t.
    pub signs: Option<Vec<f64>>,
    pub ridge: f64,
    pub c: Vec<f64>,
    /// f also has this times the mean of Ay.
    pub tilt: f64,
}

/// The scores at a point, with the loss's gradient there.
#[derive(Clone, Debug)]
pub struct Fit<R> {
    pub scores: Vec<R>,
    pub slopes: Vec<R>,
    pub intercept: R,
}

impl<R: Real> Default for Fit<R> {
    fn default() -> Self {
        Self { scores: Vec::new(), slopes: Vec::new(), intercept: R::zero() }
    }
}

impl Model {
    /// The loss of Ay + b, and nothing else.
    pub fn new(loss: Loss, a: Arc<Design>, b: Vec<f64>) -> Self {
        let c = vec![0.0; a.shape().1];
        Self { loss, weight: 1.0, divisor: 1.0, a, b, signs: None, ridge: 0.0, c, tilt: 0.0 }
    }

    /// The same function of some of its variables, with the others at zero.
    pub fn restricted(&self, kept: &[usize]) -> Self {
        let entries = kept
            .iter()
            .zip(0..)
            .flat_map(|(&j, place)| self.a.columns().row(j).map(move |(i, a)| (i as u32, place, a)));
        let rows = Sparse::from_entries((self.b.len(), kept.len()), entries.collect());
        let (c, signs) = (kept.iter().map(|&j| self.c[j]).collect(), self.signs.clone());
        Self { a: Design::new(rows, None), b: self.b.clone(), signs, c, ..*self }
    }

    /// What multiplies the loss.
    pub fn share<R: Real>(&self) -> R {
        R::of(self.weight) / R::of(self.divisor)
    }

    /// Whether f is a loss that is never negative, and a ridge.
    pub fn is_nonnegative(&self) -> bool {
        self.loss != Loss::LogSumExp && self.tilt == 0.0 && self.c.iter().all(|c| *c == 0.0)
    }

    /// Whether A and b are so far from overflow and underflow that nothing more needs to be asked.
    pub fn has_ordinary_size(&self) -> bool {
        if !self.is_nonnegative() {
            return false;
        }
        // A solve starts with the gradient at zero, which shares this pass.
        let at_zero = || self.fit(&vec![0.0; self.b.len()], 0.0).slopes;
        let longest = self.a.longest(at_zero);
        let offset = if self.loss == Loss::Squared { max_abs(&self.b) } else { 1.0 + max_abs(&self.b) };
        [longest, offset, 1.0 + self.ridge].iter().all(|size| (1e-19..=1e19).contains(size))
    }

    /// From the image Ay, and a guess at the intercept.
    pub fn fit<R: Real>(&self, image: &[R], guess: f64) -> Fit<R> {
        let mut scores: Vec<R> = image.iter().zip(&self.b).map(|(&s, &b)| s + R::of(b)).collect();
        let intercept = self.rebalance(&mut scores, guess);
        Fit { slopes: self.loss.slopes(&scores), scores, intercept }
    }

    /// Adds the best intercept to the scores, and returns it.
    fn rebalance<R: Real>(&self, scores: &mut Vec<R>, guess: f64) -> R {
        let Some(signs) = &self.signs else { return R::zero() };
        let t = self.loss.intercept(scores, signs, guess);
        *scores = shifted(scores, t, signs);
        t
    }

    fn tilt_per_row<R: Real>(&self) -> R {
        R::of(self.tilt) / R::of(self.b.len() as f64)
    }

    pub fn value<R: Real>(&self, y: &[R], image: &[R], fit: &Fit<R>) -> R {
        let rest = R::total(y.iter().zip(&self.c).map(|(&y, &c)| y * (R::of(self.ridge / 2.0) * y + R::of(c))));
        let tilted =
            if self.tilt == 0.0 { R::zero() } else { self.tilt_per_row::<R>() * R::total(image.iter().copied()) };
        self.share::<R>() * self.loss.value(&fit.scores) + rest + tilted
    }

    pub fn gradient<R: Real>(&self, y: &[R], fit: &Fit<R>) -> Vec<R> {
        let share = self.share::<R>();
        let pulled: Vec<R> = match self.loss {
            // A planted c comes from this sum, so its order is part of the instance.
            Loss::LogSumExp => combine_rows(self.a.rows(), &fit.slopes),
            _ if self.tilt == 0.0 => (0..y.len()).map(|j| self.a.columns().row_dot(j, &fit.slopes)).collect(),
            _ => {
                let lift = self.tilt_per_row::<R>() / share;
                let lifted: Vec<R> = fit.slopes.iter().map(|&slope| slope + lift).collect();
                (0..y.len()).map(|j| self.a.columns().row_dot(j, &lifted)).collect()
            }
        };
        (0..y.len()).map(|j| share * pulled[j] + R::of(self.ridge) * y[j] + R::of(self.c[j])).collect()
    }

    /// Some entries of a regression's gradient, and zeros for the rest.
    pub fn gradient_on<R: Real>(&self, features: &[usize], y: &[R], fit: &Fit<R>) -> Vec<R> {
        let mut gradient = vec![R::zero(); y.len()];
        for &j in features {
            gradient[j] = self.share::<R>() * self.a.columns().row_dot(j, &fit.slopes) + R::of(self.ridge) * y[j];
        }
        gradient
    }

    /// How the scores change from y to y + αd, from the image Ad.
    fn change<R: Real>(&self, fit: &Fit<R>, along: &[R], alpha: R) -> Vec<R> {
        let change: Vec<R> = along.iter().map(|&d| alpha * d).collect();
        let Some(signs) = &self.signs else { return change };
        let mut moved: Vec<R> = fit.scores.iter().zip(&change).map(|(&s, &d)| s + d).collect();
        shifted(&change, self.rebalance(&mut moved, 0.0), signs)
    }

    /// f(y + αd) − f(y) − α∇f(y)ᵀd, from the fit at y, the image Ad and ‖d‖².
    pub fn rise<R: Real>(&self, fit: &Fit<R>, along: &[R], norm: R, alpha: R) -> R {
        let bend = self.loss.rise(&fit.scores, &fit.slopes, &self.change(fit, along, alpha));
        self.share::<R>() * bend + R::of(self.ridge / 2.0) * alpha * alpha * norm
    }

    /// (∇f(y + αd) − ∇f(y))ᵀd.
    pub fn turn<R: Real>(&self, fit: &Fit<R>, along: &[R], norm: R, alpha: R) -> R {
        let moved: Vec<R> = fit.scores.iter().zip(self.change(fit, along, alpha)).map(|(&s, d)| s + d).collect();
        let bend = R::dot(&self.loss.slopes(&moved), along) - R::dot(&fit.slopes, along);
        self.share::<R>() * bend + R::of(self.ridge) * alpha * norm
    }

    /// Multiplies a change of the scores by the loss's Hessian, less the part that an intercept takes up.
    pub fn bend<R: Real>(&self, bends: &[R], change: &mut [R]) {
        let ones = (self.loss == Loss::LogSumExp).then(|| vec![1.0; change.len()]);
        if let Some(signs) = self.signs.as_ref().or(ones.as_ref()) {
            let weighted = R::total((0..change.len()).map(|i| bends[i] * change[i] * R::of(signs[i])));
            let total = R::total(bends.iter().copied());
            if total > R::zero() {
                R::axpy(-weighted / total, signs, change);
            }
        }
        change.iter_mut().zip(bends).for_each(|(change, &bend)| *change = *change * bend);
    }

    /// The Hessian at a fit times d, from the image Ad.
    pub fn hessian_times<R: Real>(&self, fit: &Fit<R>, d: &[R], mut image: Vec<R>) -> Vec<R> {
        self.bend(&self.loss.bends(&fit.scores, &fit.slopes), &mut image);
        (0..d.len())
            .map(|j| self.share::<R>() * self.a.columns().row_dot(j, &image) + R::of(self.ridge) * d[j])
            .collect()
    }

    /// A bound on a gradient entry's terms, and on how far an error in the scores moves it, where ‖y‖₁ ≤ `extent`.
    pub fn gradient_scale(&self, extent: f64) -> f64 {
        let largest = max_abs(self.a.rows().values());
        let pull = match self.loss {
            Loss::LogSumExp => largest,
            Loss::Softplus | Loss::Squared => (0..self.c.len())
                .map(|j| norm_1(&self.a.columns().row(j).map(|entry| entry.1).collect::<Vec<_>>()))
                .fold(0.0, f64::max),
        };
        self.share::<f64>() * pull * (1.0 + 2.0 * (largest * extent + max_abs(&self.b)))
            + self.ridge * extent
            + max_abs(&self.c)
    }
}

impl Objective for Model {
    fn dimension(&self) -> usize {
        self.c.len()
    }

    fn value(&self, x: &[f64]) -> f64 {
        let image = combine_rows(self.a.columns(), x);
        Self::value(self, x, &image, &self.fit(&image, 0.0))
    }

    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        out.copy_from_slice(&Self::gradient(self, x, &self.fit(&combine_rows(self.a.columns(), x), 0.0)));
    }

    fn lipschitz(&self) -> f64 {
        let gram = Symmetric::gram(self.a.clone());
        let greatest = Spectrum::new(&gram, Space::Full).greatest(None).hi;
        (self.share::<f64>() * self.loss.greatest_bend() * greatest + self.ridge) * (1.0 + 2.0 * f64::EPSILON)
    }

    fn strong_convexity(&self) -> Option<f64> {
        Some(self.ridge).filter(|ridge| *ridge > 0.0)
    }
}
