//! f(y) = weight·loss(Ay + b) + ½·ridge·‖y‖² + cᵀy: log-sum-exp and logistic regression.

use crate::linalg::real::Real;
use crate::linalg::sparse::Sparse;
use crate::linalg::symmetric::combine_rows;
use crate::linalg::{max_abs, norm_1};

/// A convex function of the scores s = Ay + b.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loss {
    /// ln Σ exp sᵢ.
    LogSumExp,
    /// Σ ln(1 + exp sᵢ).
    Softplus,
}

/// A loss of a linear model, with a ridge.
#[derive(Clone, Debug)]
pub struct Model {
    pub loss: Loss,
    pub weight: f64,
    /// A, and below it Aᵀ.
    pub rows: Sparse,
    pub columns: Sparse,
    pub b: Vec<f64>,
    pub ridge: f64,
    pub c: Vec<f64>,
}

fn peak<R: Real>(scores: &[R]) -> R {
    scores.iter().copied().fold(scores[0], R::greater)
}

fn softplus<R: Real>(s: R) -> R {
    s.greater(R::zero()) + s.lesser(-s).exp().ln_1p()
}

impl Loss {
    fn value<R: Real>(self, scores: &[R]) -> R {
        match self {
            Self::LogSumExp => {
                let peak = peak(scores);
                peak + (R::total(scores.iter().map(|&s| (s - peak).exp())) - R::one()).ln_1p()
            }
            Self::Softplus => R::total(scores.iter().map(|&s| softplus(s))),
        }
    }

    /// The gradient, whose entries are probabilities.
    fn chances<R: Real>(self, scores: &[R]) -> Vec<R> {
        match self {
            Self::LogSumExp => {
                let peak = peak(scores);
                let powers: Vec<R> = scores.iter().map(|&s| (s - peak).exp()).collect();
                let sum = R::total(powers.iter().copied());
                powers.into_iter().map(|p| p / sum).collect()
            }
            Self::Softplus => {
                let sigmoid = |s: R| {
                    let small = s.lesser(-s).exp();
                    (if s > R::zero() { R::one() } else { small }) / (R::one() + small)
                };
                scores.iter().map(|&s| sigmoid(s)).collect()
            }
        }
    }

    /// loss(s + change) − loss(s), with an error proportional to the change where that is small.
    fn increase<R: Real>(self, scores: &[R], chances: &[R], change: &[R]) -> R {
        if change.iter().any(|d| d.approx().abs() > 1.0) {
            let moved: Vec<R> = scores.iter().zip(change).map(|(&s, &d)| s + d).collect();
            return self.value(&moved) - self.value(scores);
        }
        let ratios = chances.iter().zip(change).map(|(&p, &d)| p * d.exp_m1());
        match self {
            Self::LogSumExp => R::total(ratios).ln_1p(),
            Self::Softplus => R::total(ratios.map(R::ln_1p)),
        }
    }
}

impl Model {
    fn scores<R: Real>(&self, image: &[R]) -> Vec<R> {
        image.iter().zip(&self.b).map(|(&s, &b)| s + R::of(b)).collect()
    }

    pub fn value<R: Real>(&self, y: &[R], image: &[R]) -> R {
        let rest = R::total(y.iter().zip(&self.c).map(|(&y, &c)| y * (R::of(self.ridge / 2.0) * y + R::of(c))));
        R::of(self.weight) * self.loss.value(&self.scores(image)) + rest
    }

    pub fn gradient<R: Real>(&self, y: &[R], image: &[R]) -> Vec<R> {
        let pulled = combine_rows(&self.rows, &self.loss.chances(&self.scores(image)));
        let entry = |i: usize| R::of(self.weight) * pulled[i] + R::of(self.ridge) * y[i] + R::of(self.c[i]);
        (0..y.len()).map(entry).collect()
    }

    /// f(y + αd) − f(y) − α∇f(y)ᵀd, from the images Ay and Ad and from ‖d‖².
    pub fn rise<R: Real>(&self, image: &[R], along: &[R], norm: R, alpha: R) -> R {
        let (scores, change) = (self.scores(image), along.iter().map(|&d| alpha * d).collect::<Vec<R>>());
        let chances = self.loss.chances(&scores);
        let bend = self.loss.increase(&scores, &chances, &change) - R::dot(&chances, &change);
        R::of(self.weight) * bend + R::of(self.ridge / 2.0) * alpha * alpha * norm
    }

    /// (∇f(y + αd) − ∇f(y))ᵀd.
    pub fn turn<R: Real>(&self, image: &[R], along: &[R], norm: R, alpha: R) -> R {
        let scores = self.scores(image);
        let moved: Vec<R> = scores.iter().zip(along).map(|(&s, &d)| s + alpha * d).collect();
        let bend = R::dot(&self.loss.chances(&moved), along) - R::dot(&self.loss.chances(&scores), along);
        R::of(self.weight) * bend + R::of(self.ridge) * alpha * norm
    }

    /// A bound on a gradient entry's terms, and on how far an error in the scores moves it, where ‖y‖₁ ≤ `extent`.
    pub fn gradient_scale(&self, extent: f64) -> f64 {
        let largest = max_abs(self.rows.values());
        let pull = match self.loss {
            Loss::LogSumExp => largest,
            Loss::Softplus => (0..self.c.len())
                .map(|j| norm_1(&self.columns.row(j).map(|entry| entry.1).collect::<Vec<_>>()))
                .fold(0.0, f64::max),
        };
        self.weight * pull * (1.0 + 2.0 * (largest * extent + max_abs(&self.b)))
            + self.ridge * extent
            + max_abs(&self.c)
    }
}
