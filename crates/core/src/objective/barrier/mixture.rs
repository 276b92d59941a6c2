//! The negative log-likelihood of a mixture: f(y) = −Σₗ ln(Ay)ₗ, where A has a row for each of m samples and a column
//! for each component. With price relatives for A, it is minus the logarithm of a portfolio's final wealth.
//!
//! Along a direction d, likelihood l changes by the share αμₗ, where μₗ = (Ad)ₗ/(Ay)ₗ. All sums here have terms of one
//! sign, so each is accurate to a small share of itself.

use std::sync::Arc;

use ndarray::Array2;

use super::{FLOOR, above_tangent, in_use, log_of_product, scaling};
use crate::linalg::kernel::lanes::Lanes;
use crate::linalg::kernel::product::{DEPTH, Panels, roundings};
use crate::linalg::kernel::{Isa, axpy, dispatch, extremes};
use crate::linalg::real::{Real, approx, widen};
use crate::linalg::symmetric::{Space, row};
use crate::linalg::{UNIT, argmin, gamma};
use crate::objective::constants::Constants;
use crate::objective::line::{BarrierFit, Fit, Imaged, Ray};
use crate::objective::screening::Screening;
use crate::objective::smooth::{Argument, Evaluation, Smooth, SmoothIn, UNDERFLOW};
use crate::stop;

/// A sum over the samples is made in blocks of so many, so that its rounding grows slowly with m.
const BLOCK: usize = 512;

#[derive(Clone, Debug)]
pub struct Mixture {
    /// The columns of A, one after another. Each row of A is scaled so that its greatest entry is from 1 to 2.
    columns: Arc<Vec<f64>>,
    samples: usize,
    /// The sum of the powers of two that the rows were divided by.
    power: i64,
}

/// Why a matrix holds no likelihoods. Rows and columns count from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flaw {
    Negative {
        sample: usize,
        component: usize,
    },
    /// The sample has the likelihood zero under every component.
    Unexplained {
        sample: usize,
    },
}

/// Σ (aₗwₗ)², in eight lanes.
fn weighted_square(a: &[f64], w: &[f64]) -> f64 {
    let ((a, a_rest), (w, w_rest)) = (a.as_chunks::<8>(), w.as_chunks::<8>());
    let whole = dispatch!(Isa::best(), s => {
        let mut sum = s.splat(0.0);
        for (a, w) in a.iter().zip(w) {
            let term = s.mul(s.load(*a), s.load(*w));
            sum = s.add(sum, s.mul(term, term));
        }
        s.sum(sum)
    });
    a_rest.iter().zip(w_rest).fold(whole, |sum, (a, w)| sum + (a * w) * (a * w))
}

impl Mixture {
    /// From finite numbers, in standard layout.
    pub fn new(likelihoods: &Array2<f64>) -> Result<Self, Flaw> {
        const ROWS: usize = 16;
        let ((samples, n), mut power) = (likelihoods.dim(), 0);
        let (mut columns, mut scaled) = (vec![0.0; samples * n], vec![0.0; ROWS * n]);
        for first in (0..samples).step_by(ROWS) {
            let count = ROWS.min(samples - first);
            for (sample, scaled) in (first..first + count).zip(scaled.chunks_mut(n)) {
                let given = row(likelihoods, sample);
                let [least, most] = extremes(given);
                if let Some(component) = (least < 0.0).then(|| argmin(0..n, |j| given[j])).flatten() {
                    return Err(Flaw::Negative { sample, component });
                } else if most == 0.0 {
                    return Err(Flaw::Unexplained { sample });
                }
                let (own, scale) = scaling(most);
                power += i64::from(own);
                scaled.iter_mut().zip(given).for_each(|(scaled, &entry)| *scaled = scale(entry));
            }
            for (j, column) in columns.chunks_mut(samples).enumerate() {
                column[first..first + count].iter_mut().zip(scaled.chunks(n)).for_each(|(entry, row)| *entry = row[j]);
            }
        }
        Ok(Self { columns: columns.into(), samples, power })
    }

    pub fn restricted(&self, kept: &[usize]) -> Self {
        Self { columns: kept.iter().map(|&j| self.column(j)).collect::<Vec<_>>().concat().into(), ..*self }
    }

    pub fn column(&self, j: usize) -> &[f64] {
        &self.columns[j * self.samples..][..self.samples]
    }

    /// The number that f has beyond −Σ ln(Ay)ₗ, for the scaled rows that `column` gives.
    pub fn constant(&self) -> f64 {
        -(self.power as f64) * std::f64::consts::LN_2
    }

    /// How many roundings a term of a sum over the samples goes through. Doubles are summed in sixteen lanes.
    fn depth<R: Real>(&self) -> usize {
        self.samples.min(if R::unit() < UNIT { BLOCK } else { BLOCK / 16 + 12 }) + self.samples / BLOCK + 1
    }

    /// Σₗ Aₗⱼwₗ.
    fn weighted_sum<R: Real>(&self, j: usize, weights: &[R]) -> R {
        R::total(self.column(j).chunks(BLOCK).zip(weights.chunks(BLOCK)).map(|(a, w)| R::data_dot(a, w)))
    }

    /// The inverse of each likelihood, with a bound on the relative error of a sum over those inverses.
    fn inverse<R: Real>(&self, at: &Imaged<R>) -> Option<(Vec<R>, f64)> {
        stop::poll();
        let rounding = R::gamma(in_use(&at.y).len() + self.depth::<R>() + 4);
        are_positive(&at.image).then(|| (at.image.iter().map(|&likelihood| R::one() / likelihood).collect(), rounding))
    }

    /// αμ for each sample.
    fn shares<'a, R: Real>(ray: &'a Ray<R>, fit: &'a BarrierFit<R>, alpha: R) -> impl Iterator<Item = R> + 'a {
        ray.along.image.iter().zip(&fit.inverse).map(move |(&change, &inverse)| alpha * change * inverse)
    }

    /// The Hessian in doubles, by the kernel of Gram matrices.
    fn gram(&self, inverse: &[f64], coordinates: &[usize]) -> Vec<Vec<f64>> {
        let k = coordinates.len();
        let (mut upper, mut panels) = (vec![0.0; k * k], Panels::new(self.samples, k));
        for (block, scales) in inverse.chunks(DEPTH).enumerate() {
            panels.fill_by_columns(k, scales, |a| &self.column(coordinates[a])[block * DEPTH..]);
            panels.add_product(Isa::best(), 1.0, &mut upper, k, [k, k], 0);
        }
        (0..k).map(|a| (0..=a).map(|b| upper[b * k + a]).collect()).collect()
    }
}

fn are_positive<R: Real>(likelihoods: &[R]) -> bool {
    likelihoods.iter().all(|likelihood| (FLOOR..1.0 / FLOOR).contains(&likelihood.approx()))
}

impl Screening for Mixture {
    /// While some sample is explained far less well than its best component would, that component is added.
    fn first_support(&self) -> Vec<usize> {
        let (n, mut sums, mut chosen) = (self.dimension(), vec![0.0; self.samples], Vec::new());
        while let Some(sample) = argmin(0..self.samples, |l| sums[l]).filter(|&l| sums[l] < 0.5) {
            let Some(best) = argmin(0..n, |j| -self.column(j)[sample]).filter(|j| !chosen.contains(j)) else { break };
            axpy(1.0, self.column(best), &mut sums);
            chosen.push(best);
        }
        chosen
    }

    fn greatest_multiplier(&self, _: f64, gap: f64) -> f64 {
        super::greatest_multiplier(self.samples, gap)
    }

    fn step_cost(&self) -> Option<usize> {
        None
    }

    /// A change of units only adds a constant to f, so its errors have no unit.
    fn scale(&self, _: f64) -> f64 {
        1.0
    }
}

impl Smooth for Mixture {
    fn dimension(&self) -> usize {
        self.columns.len() / self.samples
    }

    fn constants(&self, _: Space, _: Option<f64>) -> Constants {
        super::constants()
    }

    fn modulus(&self) -> Option<f64> {
        Some(0.0)
    }

    /// The size is that of the gradient near x*, where no entry is above m. It has no bound over the whole simplex.
    fn gradient_scale(&self, _: f64) -> Option<(f64, usize)> {
        Some((self.samples as f64, self.depth::<f64>()))
    }

    fn is_self_concordant(&self) -> bool {
        true
    }

    fn why_infinite(&self, y: &[f64]) -> Option<String> {
        let sample = self.imaged(y.to_vec()).image.iter().position(|&likelihood: &f64| likelihood < FLOOR)? + 1;
        Some(format!("row {sample} of the data has the likelihood 0 there, or below {FLOOR:e} of its greatest"))
    }

    fn screening(&self) -> Option<&dyn Screening> {
        Some(self)
    }

    fn greatest_rank(&self) -> usize {
        self.samples
    }

    fn hessian_cost(&self) -> usize {
        self.samples
    }

    fn coordinate_data(&self, j: usize) -> Option<Vec<(usize, f64)>> {
        Some([1.0].iter().chain(self.column(j)).copied().enumerate().collect())
    }
}

impl<R: Real> SmoothIn<R> for Mixture {
    fn enclose(&self, at: &Argument<R>) -> Evaluation<R> {
        let (point, m) = (self.imaged(at.y.clone()), self.samples);
        let Some((inverse, rounding)) = self.inverse(&point) else { return Evaluation::outside(at.y.len()) };
        let (rounded, used, value) = (approx(&inverse), in_use(&at.y).len(), self.value_at(&point));
        // Both sums are made while the column is in the cache.
        let size =
            |j: usize| (weighted_square(self.column(j), &rounded) + UNDERFLOW).sqrt() * (1.0 + gamma(m + used + 4));
        let (gradient, sizes): (Vec<R>, _) =
            (0..at.y.len()).map(|j| (-self.weighted_sum(j, &inverse), size(j))).unzip();
        let errors = gradient.iter().map(|g| -g.approx() * rounding + UNDERFLOW / FLOOR).collect();
        let value_error = m as f64 * R::gamma(used + 2) + R::gamma(4) * (value.approx().abs() + 2.0);
        Evaluation { value, value_error, gradient, errors, sizes, concordance: None }.self_concordant()
    }

    fn hessian_precision(&self, at: &Argument<R>) -> Option<f64> {
        Some(R::gamma(2 * in_use(&at.y).len() + self.depth::<R>().max(roundings(self.samples)) + 8))
    }

    fn hessian_times(&self, ray: &Ray<R>) -> Vec<R> {
        let Some(fit) = &ray.fit.barrier else { return vec![R::of(f64::NAN); ray.along.y.len()] };
        let weights: Vec<R> =
            Self::shares(ray, fit, R::one()).zip(&fit.inverse).map(|(mu, &inverse)| mu * inverse).collect();
        (0..ray.along.y.len()).map(|j| self.weighted_sum(j, &weights)).collect()
    }

    fn hessian(&self, y: &[R], coordinates: &[usize]) -> Vec<Vec<R>> {
        let inverse =
            self.inverse(&self.imaged(y.to_vec())).map_or(vec![R::of(f64::NAN); self.samples], |found| found.0);
        if R::unit() >= UNIT && !coordinates.is_empty() {
            return self.gram(&approx(&inverse), coordinates).iter().map(|line| widen(line)).collect();
        }
        let line = |(a, &j): (usize, &usize)| {
            stop::poll();
            let weights: Vec<R> =
                self.column(j).iter().zip(&inverse).map(|(&entry, &w)| R::of(entry) * w * w).collect();
            coordinates[..=a].iter().map(|&other| self.weighted_sum(other, &weights)).collect()
        };
        coordinates.iter().enumerate().map(line).collect()
    }

    fn imaged(&self, y: Vec<R>) -> Imaged<R> {
        let mut image = vec![R::zero(); self.samples];
        in_use(&y).into_iter().for_each(|j| R::axpy(y[j], self.column(j), &mut image));
        Imaged { y, image }
    }

    fn add_to_image(&self, j: usize, t: R, image: &mut [R]) {
        R::axpy(t, self.column(j), image);
    }

    /// A fit is never updated. An away step could cancel the digits of a likelihood, and summing them all afresh costs
    /// no more than the gradient does.
    fn fit(&self, at: &Imaged<R>, _: f64) -> Fit<R> {
        let fit = |(inverse, rounding): (Vec<R>, f64)| {
            let gradient = (0..at.y.len()).map(|j| -self.weighted_sum(j, &inverse)).collect();
            BarrierFit { gradient, inverse, rounding, fresh_rounding: rounding, condition: 1.0 }
        };
        self.inverse(at).map(fit).into()
    }

    fn value_at(&self, at: &Imaged<R>) -> R {
        if are_positive(&at.image) {
            -log_of_product(at.image.iter().copied(), self.power)
        } else {
            R::of(f64::INFINITY)
        }
    }

    fn gradient_from(&self, at: &Imaged<R>, fit: &Fit<R>) -> Vec<R> {
        super::gradient(fit, at.y.len())
    }

    fn local_norm(&self, ray: &Ray<R>) -> Option<f64> {
        Some(R::total(Self::shares(ray, ray.fit.barrier.as_ref()?, R::one()).map(|mu| mu * mu)).approx().sqrt())
    }

    fn slope_change(&self, ray: &Ray<R>, alpha: R) -> R {
        let change = || {
            let fit = ray.fit.barrier.as_ref()?;
            let (edge, mut shares) = (fit.edge(), Self::shares(ray, fit, R::one()));
            shares.try_fold(R::zero(), |sum, mu| {
                let ratio = R::one() + alpha * mu;
                (ratio > edge).then(|| sum + alpha * mu * mu / ratio)
            })
        };
        change().unwrap_or(R::of(f64::INFINITY))
    }

    fn rise_along(&self, ray: &Ray<R>, alpha: R) -> (R, f64) {
        let rise = || {
            let (fit, half) = (ray.fit.barrier.as_ref()?, R::of(-0.5));
            // A likelihood that shrinks by far loses its digits in 1 + αμ. At the end of a chord it is summed afresh.
            let end = ray.end.filter(|&(cap, _)| alpha >= cap && Self::shares(ray, fit, alpha).any(|t| t < half));
            let (end, edge) = (end.map(|(_, y)| self.imaged(y.to_vec()).image), fit.edge());
            let (mut rise, mut sensitivity) = (R::zero(), 0.0);
            for (l, t) in Self::shares(ray, fit, alpha).enumerate() {
                let (term, own) = match &end {
                    Some(end) if t < half => {
                        let ratio = are_positive(&end[l..=l]).then(|| [end[l], fit.inverse[l]])?;
                        (t - log_of_product(ratio.into_iter(), 0), 1.0)
                    }
                    _ if R::one() + t > edge => (above_tangent(t), (t * t / (R::one() + t)).approx()),
                    _ => return None,
                };
                (rise, sensitivity) = (rise + term, sensitivity + own);
            }
            Some((rise, 4.0 * fit.rounding * sensitivity + R::gamma(self.samples) * rise.approx()))
        };
        rise().unwrap_or((R::of(f64::INFINITY), 0.0))
    }
}
