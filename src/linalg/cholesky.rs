//! The Cholesky factorisation, in a fixed order.

use ndarray::Array2;

use super::kernel::{self, Isa, dispatch, dot_with, lanes::Lanes};
use super::symmetric::row;

/// A = GGᵀ, with G in the lower triangle.
pub struct Cholesky(Array2<f64>);

impl Cholesky {
    /// Factorises the lower triangle of `a`. `None` if a pivot is not positive.
    pub fn new(mut a: Array2<f64>) -> Option<Self> {
        let n = a.nrows();
        let entries = a.as_slice_mut().expect("standard layout");
        dispatch!(Isa::best(), lanes => factorise(lanes, entries, n)).then_some(Self(a))
    }

    /// Overwrites b with A⁻¹b.
    pub fn solve(&self, b: &mut [f64]) {
        for i in 0..b.len() {
            let g = row(&self.0, i);
            b[i] = (b[i] - kernel::dot(&g[..i], &b[..i])) / g[i];
        }
        for i in (0..b.len()).rev() {
            let g = row(&self.0, i);
            b[i] /= g[i];
            kernel::axpy(-b[i], &g[..i], &mut b[..i]);
        }
    }
}

/// Rows are finished a band at a time, so that each earlier row is read once a band and not once a row.
#[inline(always)]
fn factorise<S: Lanes>(s: S, a: &mut [f64], n: usize) -> bool {
    const BAND: usize = 16;
    for first in (0..n).step_by(BAND) {
        let end = (first + BAND).min(n);
        for j in 0..end {
            let (above, below) = a.split_at_mut((j + 1) * n);
            let pivot = &mut above[j * n..];
            if j >= first {
                let square = pivot[j] - dot_with(s, &pivot[..j], &pivot[..j]);
                if square <= 0.0 || !square.is_finite() {
                    return false;
                }
                pivot[j] = square.sqrt();
            }
            for i in first.max(j + 1)..end {
                let row = &mut below[(i - j - 1) * n..];
                row[j] = (row[j] - dot_with(s, &row[..j], &pivot[..j])) / pivot[j];
            }
        }
    }
    true
}
