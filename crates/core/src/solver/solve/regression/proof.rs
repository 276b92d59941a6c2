//! A bound on f − f* from a pass over the data in doubles.
//!
//! The computed scores Ax + b are the exact scores of a nearby problem f̂, whose b is off by their rounding error e. So
//! f(x) − f* ≤ (the gap of f̂ at x) + |f − f̂| at x and at x*. In this bound e is never multiplied by the radius.

use super::gathered::Column;
use crate::linalg::double::Double;
use crate::linalg::kernel::dot;
use crate::linalg::real::Real;
use crate::linalg::{UNIT, gamma, norm_1, norm_2, support_size};
use crate::objective::line::Fit;
use crate::objective::loss::Loss;
use crate::objective::model::Model;
use crate::objective::smooth::UNDERFLOW;

/// The loss is summed in runs of this length, which keeps the bound on its rounding error small.
const RUN: usize = 1024;

/// The Frank–Wolfe gap gᵀx + radius·‖g‖∞, where `steepest` is ‖g‖∞, and x and g need only cover the support. It is
/// summed from terms that are not negative, so nothing cancels.
pub fn gap(x: &[f64], g: &[f64], steepest: f64, radius: f64) -> f64 {
    let used = || x.iter().zip(g).filter(|pair| *pair.0 != 0.0);
    let slack = Double::of(radius) - Double::total(used().map(|(x, _)| Double::of(x.abs())));
    (used().map(|(x, g)| x.abs() * (steepest + g * x.signum())).sum::<f64>() + slack.approx() * steepest).max(0.0)
}

/// The sizes of the data that the rounding errors depend on.
pub struct DataNorms {
    /// The norm ‖aⱼ‖ of each column, and the greatest of them.
    pub lengths: Vec<f64>,
    greatest: f64,
    /// The greatest error of aⱼᵀr for ‖r‖ = 1, with the rounding of the slopes themselves.
    product_error: f64,
    /// The most entries that a row has.
    longest_row: usize,
}

/// f at a point, with bounds on the error of that and of any gradient entry.
#[derive(Clone, Copy, Default)]
pub struct Evaluated {
    pub value: f64,
    pub value_error: f64,
    pub gradient_error: f64,
    /// An estimate of how far the rounding of the scores moves a gradient entry. It is added to the bound, which then
    /// also covers the error of the gap that is reported.
    pub score_effect: f64,
}

impl DataNorms {
    pub fn of(f: &Model) -> Self {
        let lengths = f.a.norms().iter().map(|norm| norm.square.sqrt()).collect();
        let (m, largest) = (f.b.len(), f.a.largest_norm());
        let (greatest, count) = (largest.square.sqrt(), largest.count);
        let depth = f.a.transpose_times_depth(count).max(Column::dot_depth(count, m)) + 12;
        let longest_row = (0..m).map(|i| f.a.given.row(i).len()).max().unwrap_or(0);
        Self { lengths, greatest, product_error: greatest * gamma(depth), longest_row }
    }

    /// Σ ‖aⱼ‖·|xⱼ|.
    fn length(&self, features: impl Iterator<Item = usize>, x: &[f64]) -> f64 {
        features.zip(x).map(|(j, x)| self.lengths[j] * x.abs()).sum()
    }

    /// Removes what rounding has left of a zero: the coefficients that are negligible both in size and in effect.
    pub fn without_residues(&self, features: &[usize], x: &mut [f64]) {
        let (size, effect) = (1e-14 * norm_1(x), 1e-14 * self.length(features.iter().copied(), x));
        let residues =
            x.iter_mut().zip(features).filter(|(x, j)| x.abs() < size && x.abs() * self.lengths[**j] < effect);
        residues.for_each(|(x, _)| *x = 0.0);
    }

    /// f and the errors at the coefficients x of some features, whose `fit` was computed from them afresh. `surplus` is
    /// that of the `Pass` which gave the gradient.
    pub fn evaluate(&self, f: &Model, features: &[usize], x: &[f64], fit: &Fit<f64>, surplus: f64) -> Evaluated {
        let (m, share, used) = (f.b.len() as f64, f.share::<f64>(), support_size(x));
        let loss: f64 = fit.scores.chunks(RUN).map(|scores| f.loss.value(scores)).sum();
        let value = share * loss + f.ridge / 2.0 * dot(x, x);
        // `score_error` bounds ‖e‖. `slopes` bounds the norm of the loss's slopes at x and, since f* ≤ f(x), at x* too.
        let terms = self.length(features.iter().copied(), x) + norm_2(&f.b) + fit.intercept.abs() * m.sqrt();
        let score_error = gamma(used.min(self.longest_row) + 4) * terms;
        let slopes = match f.loss {
            Loss::Squared => (2.0 * value / share).sqrt() + 2.0 * score_error,
            _ if score_error < 0.25 => m.sqrt().min(2.0 * value / share),
            _ => m.sqrt(),
        };
        let summing = gamma(RUN.min(f.b.len()) + f.b.len() / RUN + used + 8) * value;
        let mut value_error = share * slopes * score_error + summing + UNDERFLOW;
        let mut gradient_error =
            share * self.product_error * (norm_2(&fit.slopes) + surplus) + UNDERFLOW * self.greatest;
        if let Some(signs) = &f.signs {
            // The exact intercept balances the slopes of the two signs. It moves each slope the same way, and all
            // together by `imbalance`.
            let signed = fit.slopes.iter().zip(signs).map(|(slope, sign)| Double::of(slope * sign));
            let imbalance = Double::total(signed).approx().abs() + 6.0 * UNIT * norm_1(&fit.slopes);
            let second_derivatives =
                |p: &f64| if f.loss == Loss::Squared { 1.0 } else { (p * (1.0 - p - 6.0 * UNIT)).max(0.0) };
            let distance = 2.0 * imbalance / fit.slopes.iter().map(second_derivatives).sum::<f64>();
            let is_local = f.loss == Loss::Squared || distance < 0.25;
            value_error += if is_local { share * imbalance * distance } else { f64::INFINITY };
            gradient_error +=
                share * self.greatest * if f.loss == Loss::Squared { imbalance / m.sqrt() } else { imbalance };
        }
        let score_effect = share * self.greatest * UNIT * terms;
        gradient_error += 4.0 * UNIT * f.ridge * norm_1(x);
        Evaluated { value, value_error, gradient_error, score_effect }
    }

    /// The errors at x, if f and its gradient come from those at zero and from AᵀA, summed to this depth.
    pub fn by_gram(&self, at_zero: Evaluated, x: &[f64], value: f64, depth: usize) -> Evaluated {
        let length = self.length(0..x.len(), x);
        // An intercept's part of the Hessian has up to three times the error of AᵀA.
        let rounding = 4.0 * gamma(depth + support_size(x) + 8);
        let added = rounding * (length + (2.0 * at_zero.value).sqrt());
        let inherited = at_zero.value_error + at_zero.gradient_error * norm_1(x);
        let value_error = inherited + added * length + rounding * at_zero.value;
        Evaluated { value, value_error, gradient_error: at_zero.gradient_error + added * self.greatest, ..at_zero }
    }
}

impl Evaluated {
    /// The bound on f − f* that the computed gap gives.
    pub fn bound(&self, gap: f64, steepest: f64, radius: f64) -> f64 {
        let error = 2.0 * self.gradient_error + 4.0 * UNIT * steepest + self.score_effect;
        gap * (1.0 + 1e-9) + radius * error + 2.0 * self.value_error
    }
}
