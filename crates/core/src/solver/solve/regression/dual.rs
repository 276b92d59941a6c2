//! A lower bound on the least logistic loss that hardly depends on the radius.
//!
//! The gap is the radius times the gradient, so in a loose ball it proves little. But ln(1 + eˢ) ≥ θs + H(θ) for any θ
//! in [0, 1], with H the entropy of a coin. Summed over the samples, f* ≥ mean(H(θᵢ) + θᵢbᵢ) − radius·‖mean(θᵢaᵢ)‖∞.
//! The slopes at a near minimiser are such a θ, and they are corrected here until that last mean vanishes in 31 digits.

use super::curvature::{Weights, Written};
use super::gathered::Gathered;
use crate::linalg::cholesky::Cholesky;
use crate::linalg::double::Double;
use crate::linalg::real::{Real, approx, widen};
use crate::linalg::{gamma, max_abs, norm_1, norm_2};
use crate::objective::loss::Loss;
use crate::objective::model::{Fit, Model};
use crate::problem::Problem;

/// The most features, whose Hessian is factorised, and the most corrections.
const FEATURES: usize = 2_000;
const CORRECTIONS: usize = 6;
/// A pivot is raised to this share of its diagonal entry, so that features that depend on others get no correction.
const FLAT: f64 = 1e-13;

/// The bound, if f is a logistic loss and y is within about `aim` of its infimum over all of space.
pub fn floor(problem: &Problem, y: &[f64], aim: f64) -> Option<Double> {
    let f = problem.model().filter(|_| problem.hull.is_none())?;
    if f.loss != Loss::Softplus || !f.is_nonnegative() || f.ridge > 0.0 || y.len() > FEATURES {
        return None;
    }
    let (fit, share) = (f.fit(&f.a.times::<f64>(y), 0.0), f.share::<f64>());
    // Where the polytope holds y back, the infimum is far below the minimum.
    if share * max_abs(&f.a.pull(&fit.slopes)) * norm_1(y) > 1e4 * aim {
        return None;
    }
    let slopes = without_separated(fit.slopes, aim / (4.0 * share));
    let (mut theta, correction) = (widen(&slopes), Correction::new(f, slopes));
    let mut best = None;
    for _ in 0..CORRECTIONS {
        correction.apply(f, &mut theta);
        let (entropy, charge) = dual_value(f, &theta, problem.bounds.extent)?;
        best = Some(entropy - Double::of(charge));
        if charge <= aim / 16.0 {
            break;
        }
    }
    best
}

/// The slopes, with the least of them set to zero for as long as their sum is below `most`. A sample that the features
/// separate from the other class has the slope 0 in the limit, and no positive one can be balanced.
fn without_separated(mut slopes: Vec<f64>, mut most: f64) -> Vec<f64> {
    let mut order: Vec<usize> = (0..slopes.len()).collect();
    order.sort_by(|&a, &b| slopes[a].total_cmp(&slopes[b]));
    for i in order {
        most -= slopes[i];
        slopes[i] = if most >= 0.0 { 0.0 } else { slopes[i] };
    }
    slopes
}

/// Newton's step for the slopes, with the Hessian that they give.
struct Correction {
    bends: Vec<f64>,
    /// The features that have a curvature, and the Hessian on them.
    features: Vec<usize>,
    factor: Cholesky,
}

impl Correction {
    fn new(f: &Model, slopes: Vec<f64>) -> Self {
        let (all, mut gathered): (Vec<usize>, _) = ((0..f.c.len()).collect(), Gathered::new(&f.a));
        gathered.gather(&f.a, &all);
        let (bends, fit) = (slopes.iter().map(|p| p * (1.0 - p)).collect(), Fit { slopes, ..Fit::default() });
        let columns: Vec<_> = all.iter().map(|&j| gathered.column(j)).collect();
        let hessian = Written::default().extended(&[], f, &Weights::at(f, &fit), &columns);
        let (mut features, mut factor) = (Vec::new(), Cholesky::default());
        for j in all.into_iter().filter(|&j| hessian.row(j)[j] > 0.0) {
            let row = hessian.row(j);
            factor.push(features.iter().map(|&i| row[i]).collect(), row[j], FLAT * row[j]);
            features.push(j);
        }
        Self { bends, features, factor }
    }

    fn apply(&self, f: &Model, theta: &mut [Double]) {
        let mut step = vec![0.0; f.c.len()];
        self.balance(f, theta);
        let mut residual: Vec<f64> =
            self.features.iter().map(|&j| f.share::<f64>() * f.a.columns().row_dot(j, theta).approx()).collect();
        self.factor.solve(&mut residual);
        self.features.iter().zip(residual).for_each(|(&j, entry)| step[j] = entry);
        let mut change = f.a.times::<f64>(&step);
        f.bend(&self.bends, &mut change);
        Double::axpy(-Double::one(), &change, theta);
    }

    /// Gives the two classes equal sums, as an intercept asks.
    fn balance(&self, f: &Model, theta: &mut [Double]) {
        let Some(signs) = &f.signs else { return };
        let signed: Vec<f64> = self.bends.iter().zip(signs).map(|(bend, sign)| bend * sign).collect();
        let shift = Double::data_dot(signs, theta) / Double::of(norm_1(&self.bends).max(f64::MIN_POSITIVE));
        Double::axpy(-shift, &signed, theta);
    }
}

/// The two terms of the bound, with all rounding in the second. ‖y‖₁ is at most `extent`. `None` unless θ is in [0, 1].
fn dual_value(f: &Model, theta: &[Double], extent: f64) -> Option<(Double, f64)> {
    if !theta.iter().all(|&theta| Double::zero() <= theta && theta <= Double::one()) {
        return None;
    }
    let (rounded, share, m) = (approx(theta), f.share::<f64>(), theta.len());
    let part = |p: f64| if p > 0.0 { -p * libm::log(p) } else { 0.0 };
    let entropy = |&p: &f64| part(p) - if p < 1.0 { (1.0 - p) * libm::log1p(-p) } else { 0.0 };
    let sum = Double::total(rounded.iter().map(entropy).map(Double::of));
    let longest = f.a.norms().iter().map(|norm| norm.square.sqrt()).fold(0.0, f64::max);
    let summing = Double::gamma(m + 2) * norm_2(&rounded);
    let imbalance = (0..f.c.len()).map(|j| f.a.columns().row_dot(j, theta).approx().abs()).fold(0.0, f64::max);
    // The best intercept is within ln m + 2 of the greatest score.
    let intercept = extent * longest + max_abs(&f.b) + libm::log(m as f64) + 2.0;
    let tilt = f.signs.as_ref().map_or(0.0, |signs| Double::data_dot(signs, theta).approx().abs() + summing * m as f64);
    let rounding = gamma(64) * (sum.approx() + norm_1(&rounded));
    let charge =
        share * (extent * (imbalance + summing * longest) + intercept * tilt + rounding) * (1.0 + gamma(m + 16));
    Some((f.share::<Double>() * (sum + Double::data_dot(&f.b, theta)), charge))
}
