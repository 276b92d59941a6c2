//! Convex functions of a linear model's scores, and the intercept that minimises them.

use crate::linalg::UNIT;
use crate::linalg::kernel::lanes::greater;
use crate::linalg::real::{Real, approx};

/// A convex function of the scores s.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loss {
    /// ln Σ exp sᵢ.
    LogSumExp,
    /// Σ ln(1 + exp sᵢ).
    Softplus,
    /// ½Σ sᵢ².
    Squared,
}

fn greatest<R: Real>(scores: &[R]) -> R {
    scores.iter().copied().fold(scores[0], R::greater)
}

fn softplus<R: Real>(s: R) -> R {
    s.greater(R::zero()) + s.lesser(-s).exp().ln_1p()
}

/// (softplus(s + d) − softplus(s) − p·d)/d by Taylor's series, for the slope p at s and a small step d. The derivatives
/// of softplus are the cumulants of a Bernoulli(p) variable. What the series leaves out of the rise is below p·d⁶/720.
fn softplus_series<R: Real>(p: R, d: R) -> R {
    let (variance, skew, k) = (p * (R::one() - p), R::one() - p - p, R::of);
    let tail = (k(1.0) - k(6.0) * variance) * k(1.0 / 24.0) + d * skew * (k(1.0) - k(12.0) * variance) * k(1.0 / 120.0);
    variance * d * (k(0.5) + d * (skew * k(1.0 / 6.0) + d * tail))
}

/// Σ softplus(sᵢ) from the slopes, with one logarithm for many terms. Its absolute error is about m·u for m
/// terms, however small the sum is.
pub fn rough_softplus<R: Real>(scores: &[R], slopes: &[R]) -> f64 {
    // Eight sums and products, so that no operation waits for the last.
    let block = |(scores, slopes): (&[R], &[R])| {
        let (mut sums, mut products) = ([0.0; 8], [1.0; 8]);
        for (scores, slopes) in scores.chunks(8).zip(slopes.chunks(8)) {
            sums.iter_mut().zip(scores).for_each(|(sum, s)| *sum += greater(s.approx(), 0.0));
            products.iter_mut().zip(slopes).for_each(|(all, p)| *all *= greater(p.approx(), 1.0 - p.approx()));
        }
        sums.iter().sum::<f64>() - libm::log(products.iter().product())
    };
    scores.chunks(512).zip(slopes.chunks(512)).map(block).sum()
}

/// s + t·signs.
pub fn shifted<R: Real>(scores: &[R], t: R, signs: &[f64]) -> Vec<R> {
    let mut moved = scores.to_vec();
    R::axpy(t, signs, &mut moved);
    moved
}

impl Loss {
    pub fn value<R: Real>(self, scores: &[R]) -> R {
        match self {
            Self::LogSumExp => {
                let peak = greatest(scores);
                peak + (R::total(scores.iter().map(|&s| (s - peak).exp())) - R::one()).ln_1p()
            }
            Self::Softplus => R::total(scores.iter().map(|&s| softplus(s))),
            Self::Squared => R::dot(scores, scores) * R::of(0.5),
        }
    }

    /// The gradient: probabilities, or for the squared loss the residuals.
    pub fn slopes<R: Real>(self, scores: &[R]) -> Vec<R> {
        match self {
            Self::LogSumExp => {
                let peak = greatest(scores);
                let powers: Vec<R> = scores.iter().map(|&s| (s - peak).exp()).collect();
                let sum = R::total(powers.iter().copied());
                powers.into_iter().map(|p| p / sum).collect()
            }
            Self::Softplus => R::sigmoids(scores),
            Self::Squared => scores.to_vec(),
        }
    }

    /// The loss's second derivatives: the diagonal of its Hessian. For log-sum-exp it is p, and the Hessian is diag(p)
    /// − ppᵀ.
    pub fn second_derivatives<R: Real>(self, scores: &[R], slopes: &[R]) -> Vec<R> {
        match self {
            Self::LogSumExp => slopes.to_vec(),
            // Near p = 1 the difference 1 − p would lose its digits.
            Self::Softplus => {
                let rest = |s: R, p: R| if s > R::one() { (-s).sigmoid() } else { R::one() - p };
                scores.iter().zip(slopes).map(|(&s, &p)| p * rest(s, p)).collect()
            }
            Self::Squared => vec![R::one(); scores.len()],
        }
    }

    /// The Hessian is at most this times the identity.
    pub fn greatest_curvature(self) -> f64 {
        match self {
            Self::LogSumExp => 0.5,
            Self::Softplus => 0.25,
            Self::Squared => 1.0,
        }
    }

    /// loss(s + change) − loss(s) − slopesᵀchange, with an error proportional to the change where that is small.
    pub fn rise<R: Real>(self, scores: &[R], slopes: &[R], change: &[R]) -> R {
        let ratios = slopes.iter().zip(change).map(|(&p, &d)| p * d.exp_m1());
        let increase = match self {
            Self::Squared => return self.value(change),
            Self::Softplus if R::unit() >= UNIT && change.iter().all(|d| d.approx().abs() < 2e-3) => {
                let rates: Vec<R> = slopes.iter().zip(change).map(|(&p, &d)| softplus_series(p, d)).collect();
                return R::dot(&rates, change);
            }
            _ if change.iter().any(|d| d.approx().abs() > 1.0) => {
                let moved: Vec<R> = scores.iter().zip(change).map(|(&s, &d)| s + d).collect();
                self.value(&moved) - self.value(scores)
            }
            Self::LogSumExp => R::total(ratios).ln_1p(),
            Self::Softplus => R::total(ratios.map(R::ln_1p)),
        };
        increase - R::dot(slopes, change)
    }

    /// The t that minimises loss(s + t·signs). The search for it starts at `guess`.
    pub fn intercept<R: Real>(self, scores: &[R], signs: &[f64], guess: f64) -> R {
        if self == Self::Squared {
            return -R::data_dot(signs, scores) / R::of(scores.len() as f64);
        }
        let mut t = R::of(balance(&approx(scores), signs, guess));
        // Each step of Newton's method doubles the digits.
        let digits = std::iter::successors(Some(1e-8), |error: &f64| Some(error * error));
        for _ in digits.take_while(|error| R::unit() < 1e-20 && *error > R::unit()) {
            let moved = shifted(scores, t, signs);
            let slopes = self.slopes(&moved);
            let step = R::data_dot(signs, &slopes) / R::total(self.second_derivatives(&moved, &slopes).into_iter());
            if step.approx().abs() < 0.5 {
                t = t - step;
            }
        }
        t
    }
}

/// The logistic loss's best intercept: the t at which the negative and the positive terms of its slope cancel. Newton's
/// method is applied to the logarithm of their ratio, which is nearly linear far from the root, within a bracket.
fn balance(scores: &[f64], signs: &[f64], guess: f64) -> f64 {
    let reach = crate::linalg::max_abs(scores) + libm::log(scores.len() as f64) + 2.0;
    let (mut lo, mut hi, mut t) = (-reach, reach, guess.clamp(-reach, reach));
    for round in 0..400 {
        let (mut sums, mut second_derivatives, mut whole) = ([0.0; 2], [0.0; 2], 0.0);
        for (&s, &sign) in scores.iter().zip(signs) {
            // A probability above ½ is taken as 1 − p, so that the ones cancel exactly.
            let (p, is_high) = ((-(s + t * sign).abs()).sigmoid(), s + t * sign > 0.0);
            let side = usize::from((sign > 0.0) != is_high);
            whole += if is_high { sign } else { 0.0 };
            sums[side] += p;
            second_derivatives[side] += p * (1.0 - p);
        }
        sums[usize::from(whole > 0.0)] += whole.abs();
        if sums[0] == sums[1] {
            break;
        }
        *(if sums[1] > sums[0] { &mut hi } else { &mut lo }) = t;
        let step = libm::log(sums[1] / sums[0]) / (second_derivatives[0] / sums[0] + second_derivatives[1] / sums[1]);
        // The error after a step is about its square.
        if step.abs() < 1e-9 {
            return t - step;
        }
        let next = Some(t - step).filter(|next| lo < *next && *next < hi && round % 8 != 7).unwrap_or((lo + hi) / 2.0);
        if std::mem::replace(&mut t, next) == next {
            break;
        }
    }
    t
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::double::Double;

    #[test]
    fn the_series_and_the_rough_sum_agree_with_twice_the_digits() {
        let scores: Vec<f64> = (0..700).map(|i| f64::from(i - 300) / 9.0).collect();
        let change: Vec<f64> = (0..700).map(|i| f64::from(i % 39 - 19) * 1e-4).collect();
        let (loss, wide) = (Loss::Softplus, crate::linalg::real::widen::<Double>);
        let exact = loss.rise(&wide(&scores), &loss.slopes(&wide(&scores)), &wide(&change)).approx();
        assert!((loss.rise(&scores, &loss.slopes(&scores), &change) / exact - 1.0).abs() < 1e-13);
        assert!(
            (rough_softplus(&scores, &loss.slopes(&scores)) / loss.value(&wide(&scores)).approx() - 1.0).abs() < 1e-14
        );
    }

    #[test]
    fn the_intercept_is_found_on_a_plateau() {
        // Two samples are wrong by far whatever t is near 0, and their slopes cancel but for e^(t − 100) − e^(−t −
        // 300).
        let t = Loss::Softplus.intercept(&[100.0, 300.0], &[-1.0, 1.0], 0.0);
        assert!((t + 100.0f64).abs() < 1e-12, "{t}");
    }

    #[test]
    fn the_intercept_of_equal_scores_is_the_log_of_the_odds() {
        for (level, guess) in [(0.0, 0.0), (1e6, -1e9), (-40.0, 5.0)] {
            // Three samples of one class and one of the other, all with the prediction `level`.
            let signs = [-1.0, -1.0, -1.0, 1.0];
            let t = Loss::Softplus.intercept(&signs.map(|sign| Double::of(sign * level)), &signs, guess);
            assert!((t + Double::of(level) - Double::of(2.0).ln_1p()).approx().abs() < 1e-24, "{level}: {t:?}");
        }
    }
}
