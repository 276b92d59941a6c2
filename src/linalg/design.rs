//! A matrix of samples, one a row. Whatever needs a copy or a pass is made at first use, and shared.

use std::array::from_fn;
use std::sync::{Arc, OnceLock};

use super::kernel::lanes::Lanes;
use super::kernel::{Isa, axpy, dispatch};
use super::real::Real;
use super::sparse::{Sparse, scatter};

/// A = diag(`signs`)·`given`.
#[derive(Debug)]
pub struct Design {
    pub given: Arc<Sparse>,
    /// ±1 for each row. Without them all are 1.
    pub signs: Option<Vec<f64>>,
    signed: OnceLock<Sparse>,
    columns: OnceLock<Sparse>,
    norms: OnceLock<Vec<Norm>>,
}

/// A column's sum of squares, and how many of its entries are not zero.
#[derive(Clone, Copy, Debug, Default)]
pub struct Norm {
    pub square: f64,
    pub count: usize,
}

impl Design {
    pub fn new(given: impl Into<Arc<Sparse>>, signs: Option<Vec<f64>>) -> Arc<Self> {
        let (signed, columns, norms) = Default::default();
        Arc::new(Self { given: given.into(), signs, signed, columns, norms })
    }

    pub fn shape(&self) -> (usize, usize) {
        self.given.shape()
    }

    /// Whether it is better handled with its zeros written out.
    pub fn is_dense(&self) -> bool {
        4 * self.given.values().len() >= self.shape().0 * self.shape().1
    }

    /// A.
    pub fn rows(&self) -> &Sparse {
        self.signs.as_ref().map_or(&self.given, |signs| self.signed.get_or_init(|| self.given.map(|i, a| signs[i] * a)))
    }

    /// Aᵀ.
    pub fn columns(&self) -> &Sparse {
        self.columns.get_or_init(|| self.rows().transpose())
    }

    pub fn norms(&self) -> &[Norm] {
        self.norms.get_or_init(|| {
            let (m, n) = self.shape();
            if self.given.is_full() {
                let mut squares = vec![0.0; n];
                dispatch!(Isa::best(), s => add_rows::<_, true>(s, self.given.values(), &vec![0.0; m], &mut squares));
                return squares.into_iter().map(|square| Norm { square, count: m }).collect();
            }
            let mut norms = vec![Norm::default(); n];
            for (j, a) in (0..m).flat_map(|i| self.given.row(i)) {
                norms[j] = Norm { square: norms[j].square + a * a, count: norms[j].count + 1 };
            }
            norms
        })
    }

    /// Ax in any precision, by rows.
    pub fn times<R: Real>(&self, x: &[f64]) -> Vec<R> {
        let used: Vec<usize> = (0..x.len()).filter(|&j| x[j] != 0.0).collect();
        let score = |i: usize| {
            let (term, values) = (|(j, a): (usize, f64)| R::of(a) * R::of(x[j]), self.given.slices(i).1);
            let sum = match values.len() == x.len() {
                true => R::total(used.iter().map(|&j| term((j, values[j])))),
                false => R::total(self.given.row(i).filter(|entry| x[entry.0] != 0.0).map(term)),
            };
            self.signs.as_ref().map_or(sum, |signs| R::of(signs[i]) * sum)
        };
        (0..self.shape().0).map(score).collect()
    }

    /// The rows that `pull` sums before it adds them to the rest: about √m, unless that addition would cost more.
    fn batch(&self) -> usize {
        let (m, n) = self.shape();
        m.isqrt().max(64 * m * n / self.given.values().len().max(1)).next_multiple_of(8).max(8)
    }

    /// The most roundings that a term of `pull` passes through, for a column with so many entries.
    pub fn pull_depth(&self, count: usize) -> usize {
        count.min(self.batch() + self.shape().0 / self.batch()) + 2
    }

    /// Aᵀr, in one pass over the rows.
    pub fn pull(&self, r: &[f64]) -> Vec<f64> {
        let ((m, n), batch) = (self.shape(), self.batch());
        let signed: Vec<f64> = (0..m).map(|i| self.signs.as_ref().map_or(r[i], |signs| signs[i] * r[i])).collect();
        let sum = |first: usize| {
            let (r, mut sum) = (&signed[first..m.min(first + batch)], vec![0.0; n]);
            if self.given.is_full() {
                dispatch!(Isa::best(), s => add_rows::<_, false>(s, &self.given.values()[first * n..], r, &mut sum));
            } else {
                r.iter().enumerate().for_each(|(i, &t)| scatter(&self.given, first + i, t, &mut sum));
            }
            sum
        };
        let mut total = sum(0);
        (batch..m).step_by(batch).for_each(|first| axpy(1.0, &sum(first), &mut total));
        total
    }
}

/// Adds rᵢ times row i of a dense matrix to the sums, or the row's `SQUARES`. Four rows share each load of the sums.
#[inline(always)]
fn add_rows<S: Lanes, const SQUARES: bool>(s: S, entries: &[f64], r: &[f64], sums: &mut [f64]) {
    let (n, (groups, last)) = (sums.len(), r.as_chunks::<4>());
    let term = |t: f64, a: f64| if SQUARES { a * a } else { t * a };
    for (at, r) in groups.iter().enumerate() {
        let (whole, rest) = sums.as_chunks_mut::<8>();
        let rows: [_; 4] = from_fn(|i| entries[(4 * at + i) * n..][..n].as_chunks::<8>());
        let lines: [_; 4] = from_fn(|i| &rows[i].0[..whole.len()]);
        for (j, sum) in whole.iter_mut().enumerate() {
            let mut total = s.load(*sum);
            for i in 0..4 {
                let a = s.load(lines[i][j]);
                total = s.add(total, s.mul(if SQUARES { a } else { s.splat(r[i]) }, a));
            }
            *sum = s.unload(total);
        }
        for (j, sum) in rest.iter_mut().enumerate() {
            *sum = (0..4).fold(*sum, |total, i| total + term(r[i], rows[i].1[j]));
        }
    }
    for (i, &t) in (4 * groups.len()..).zip(last) {
        sums.iter_mut().zip(&entries[i * n..]).for_each(|(sum, &a)| *sum += term(t, a));
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::*;

    #[test]
    fn passes_over_the_rows_give_the_exact_sums_of_whole_numbers() {
        for (m, n, period) in [(1, 1, 99), (7, 9, 99), (150, 19, 9999), (150, 19, 3), (700, 5, 2)] {
            let entry = |(i, j): (usize, usize)| if (i + j + 1) % period == 0 { 0.0 } else { (i * j % 7) as f64 + 1.0 };
            let (a, signs) = (Array2::from_shape_fn((m, n), entry), (0..m).map(|i| [1.0, -1.0, -1.0][i % 3]));
            let design = Design::new(Sparse::from_dense(&a), Some(signs.clone().collect()));
            let pulled = design.pull(&(0..m).map(|i| i as f64).collect::<Vec<_>>());
            for (j, column) in a.columns().into_iter().enumerate() {
                let signed: Vec<f64> = column.iter().zip(signs.clone()).map(|(a, sign)| sign * a).collect();
                assert_eq!(pulled[j], signed.iter().enumerate().map(|(i, a)| i as f64 * a).sum::<f64>());
                assert_eq!(design.norms()[j].square, column.dot(&column));
                assert_eq!(design.norms()[j].count, design.columns().row(j).len());
                assert!((0..m).all(|i| design.columns().get(j, i) == signed[i]));
            }
        }
    }
}
