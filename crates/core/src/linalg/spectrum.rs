//! Verified enclosures of the extreme eigenvalues.
//!
//! Lanczos estimates them, and a factorisation of the shifted matrix proves a bound, in `eigenvalue.rs`.

use std::borrow::Cow;

use super::aligned::Aligned;
use super::design::Design;
use super::eigenvalue::prove_above;
use super::interval::Interval;
use super::kernel::dot;
use super::lanczos::ritz_values;
use super::symmetric::{Magnitude, Space, Symmetric, row};
use super::{UNIT, gamma};

/// The largest n at which a dense matrix is factorised.
pub const DENSE_LIMIT: usize = 5_000;
/// The largest n at which another matrix is written out to be factorised.
const COPY_LIMIT: usize = 1_500;
/// Up to this n Lanczos runs to its end, and the enclosures are as narrow as rounding allows.
const EXACT_LIMIT: usize = 200;
const STEPS: usize = 50;

/// The two ends of a spectrum, each found on demand.
pub struct Spectrum<'a> {
    q: &'a Symmetric,
    space: Space,
    ritz: (f64, f64),
    /// The least Ritz value after half the steps.
    halfway: f64,
    magnitude: Magnitude,
    /// How far rounding can move an eigenvalue in all that is done here.
    pub rounding: f64,
}

impl<'a> Spectrum<'a> {
    pub fn new(q: &'a Symmetric, space: Space) -> Self {
        let (n, magnitude) = (q.size(), q.magnitude());
        let (ritz, halfway) = ritz_values(q, space, if n <= EXACT_LIMIT { n } else { STEPS });
        // A shifted matrix has a trace below n(2‖Q‖ + 6·largest), and each entry is formed in a few roundings.
        let (norm, n_real) = (ritz.0.abs().max(ritz.1.abs()), n as f64);
        let rounding = n_real * gamma(n + magnitude.terms + 8) * (2.0 * norm + 6.0 * magnitude.largest);
        Self { q, space, ritz, halfway, magnitude, rounding }
    }

    /// The least eigenvalue. `hint` is a lower bound that the caller would like to have proved.
    pub fn least(&self, hint: Option<f64>) -> Interval {
        let lo = match self.q {
            // With fewer rows than the space has dimensions, AᵀA is singular on it.
            Symmetric::Gram(q) if q.a.shape().0 + 1 < q.a.shape().1 => 0.0,
            Symmetric::Gram(_) => self.floor(1.0, self.ritz.0, hint).max(0.0),
            _ => self.floor(1.0, self.ritz.0, hint),
        };
        Interval { lo, hi: self.least_at_most() }
    }

    /// An upper bound on the least eigenvalue, which needs no factorisation.
    pub fn least_at_most(&self) -> f64 {
        self.ritz.0 + self.rounding
    }

    /// The greatest eigenvalue. `hint` is an upper bound that the caller would like to have proved.
    pub fn greatest(&self, hint: Option<f64>) -> Interval {
        let hi = match self.q {
            // AᵀA and AAᵀ have the same norm.
            Symmetric::Gram(q) if self.space == Space::Full && q.a.shape().0 < q.a.shape().1 => {
                let smaller = Symmetric::gram(Design::new(q.a.columns().clone(), None));
                Spectrum::new(&smaller, Space::Full).greatest(hint).hi
            }
            _ => -self.floor(-1.0, -self.ritz.1, hint.map(|h| -h)),
        };
        Interval { lo: self.ritz.1 - self.rounding, hi }
    }

    /// A proved lower bound on the eigenvalues of `sign`·Q, the least of which is near `estimate`.
    fn floor(&self, sign: f64, estimate: f64, hint: Option<f64>) -> f64 {
        let n = self.q.size();
        if self.rounding == 0.0 || (n == 1 && self.space == Space::Tangent) {
            return 0.0;
        }
        if n > if matches!(self.q, Symmetric::Dense(_)) { DENSE_LIMIT } else { COPY_LIMIT } {
            return self.entrywise_floor(sign);
        }
        let (size, norm) = (estimate.abs(), self.ritz.0.abs().max(self.ritz.1.abs()));
        let exact = (n <= EXACT_LIMIT).then_some(0.0);
        let near = hint.map(|hint| estimate - hint).filter(|margin| (-self.rounding..size / 8.0).contains(margin));
        // A failed factorisation is costly, and the end nearer zero is both harder to estimate and less needed.
        let fine = (size == norm).then_some(size / 256.0);
        let wider = [size / 8.0, size * 0.9, size * 0.999, size, size + norm / 16.0, size + norm];
        // While a positive estimate still falls fast, it is far above the eigenvalue.
        let hopeless = match self.halfway / estimate {
            _ if n <= COPY_LIMIT || sign < 0.0 || estimate <= 0.0 => 0,
            fall if fall > 2.0 => 2,
            fall => usize::from(fall > 1.2),
        };
        let wider = wider.into_iter().skip(hopeless);
        let mut shifts =
            exact.into_iter().chain(near).chain(fine).chain(wider).map(|margin| estimate - margin - self.rounding);
        shifts.find_map(|shift| self.prove(sign, shift)).unwrap_or_else(|| self.entrywise_floor(sign))
    }

    /// A lower bound just under `shift`, if `sign`·Q − `shift`·I factorises.
    fn prove(&self, sign: f64, shift: f64) -> Option<f64> {
        let (n, magnitude) = (self.q.size(), self.magnitude);
        let q = if let Symmetric::Dense(q) = self.q { Cow::Borrowed(q) } else { Cow::Owned(self.q.to_dense()) };
        // Adding aeᵀ + eaᵀ changes nothing on the tangent space, and makes e an eigenvector with the value n·lift.
        let (means, level) = match self.space {
            Space::Full => (vec![0.0; n], 0.0),
            Space::Tangent => {
                let ones = vec![1.0; n];
                let means: Vec<f64> = (0..n).map(|i| sign * dot(row(&q, i), &ones) / n as f64).collect();
                let lift = (shift.abs() + magnitude.largest) * 2.0 / n as f64;
                (means.clone(), means.iter().sum::<f64>() / n as f64 + lift)
            }
        };
        // Only the upper triangle is read.
        let mut t = Aligned::square(n);
        for (i, line) in t.as_slice_mut()?.chunks_mut(n).enumerate() {
            let entries = line[i..].iter_mut().zip(&row(&q, i)[i..]).zip(&means[i..]);
            entries.for_each(|((t, entry), mean)| *t = sign * entry + (level - (means[i] + mean)));
        }
        let forming = n as f64 * gamma(magnitude.terms + 4) * 8.0 * magnitude.largest + 16.0 * UNIT * shift.abs();
        prove_above(t, shift, forming).map(|(bound, _)| bound)
    }

    /// The better of Gershgorin's bound and Collatz–Wielandt's on |Q|: cheap, but loose where signs cancel.
    fn entrywise_floor(&self, sign: f64) -> f64 {
        let (n, absolute) = (self.q.size(), self.q.absolute());
        let mut x = vec![1.0; n];
        let sums = absolute.times(&x);
        let gershgorin = (0..n).map(|i| 2.0 * (sign * self.q.entry(i, i)).min(absolute.entry(i, i)).max(0.0) - sums[i]);
        let mut radius = f64::INFINITY;
        for _ in 0..30 {
            let y = absolute.times(&x);
            radius = radius.min(y.iter().zip(&x).map(|(y, x)| y / x).fold(0.0, f64::max));
            x.iter_mut().zip(&y).for_each(|(x, y)| *x = (*x / 4.0 + y / radius).max(1e-100));
        }
        let error = gamma(n + self.magnitude.terms + 4) * 2.0 * super::max_abs(&sums);
        gershgorin.fold(f64::INFINITY, f64::min).max(-radius) - error
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::super::sparse::Sparse;
    use super::*;

    /// A path's Laplacian: the eigenvalues are 2 − 2cos(kπ/n), and e has the value 0.
    fn laplacian(n: u32) -> Symmetric {
        let edges = (1..n).flat_map(|i| [(i, i, 1.0), (i - 1, i - 1, 1.0), (i, i - 1, -1.0), (i - 1, i, -1.0)]);
        Symmetric::Sparse(Sparse::from_entries((n as usize, n as usize), edges.collect()))
    }

    #[test]
    fn the_enclosures_hold_the_closed_forms_by_every_route() {
        for (n, width) in [(2, 1e-12), (30, 1e-10), (300, 0.02), (2000, 0.02)] {
            let (q, value) = (laplacian(n), |k: u32| 2.0 - 2.0 * (f64::from(k) * PI / f64::from(n)).cos());
            for (space, least) in [(Space::Full, 0.0), (Space::Tangent, value(1))] {
                let spectrum = Spectrum::new(&q, space);
                for (found, exact) in [(spectrum.least(None), least), (spectrum.greatest(None), value(n - 1))] {
                    assert!(found.lo <= exact && exact <= found.hi, "n = {n}: {found:?} misses {exact}");
                    assert!(found.hi - found.lo < width, "n = {n}: {found:?}");
                }
            }
        }
    }
}
