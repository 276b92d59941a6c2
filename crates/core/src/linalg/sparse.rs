//! A sparse matrix in compressed rows.

use ndarray::Array2;

use super::real::Real;

/// A sparse matrix, stored by rows with ascending column indices.
#[derive(Clone, Debug, PartialEq)]
pub struct Sparse {
    columns: usize,
    starts: Vec<usize>,
    indices: Vec<u32>,
    values: Vec<f64>,
}

impl Sparse {
    /// Builds the matrix from `(row, column, value)` entries, which must lie inside `shape`.
    /// Repeated entries are added in the order given, and zeros are left out.
    pub fn from_entries(shape: (usize, usize), mut entries: Vec<(u32, u32, f64)>) -> Self {
        entries.sort_by_key(|&(i, j, _)| (i, j));
        let mut starts = vec![0; shape.0 + 1];
        let (mut indices, mut values) = (Vec::new(), Vec::new());
        for same in entries.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let value: f64 = same.iter().map(|entry| entry.2).sum();
            if value != 0.0 {
                starts[same[0].0 as usize + 1] += 1;
                indices.push(same[0].1);
                values.push(value);
            }
        }
        for i in 0..shape.0 {
            starts[i + 1] += starts[i];
        }
        Self { columns: shape.1, starts, indices, values }
    }

    /// The nonzero entries of a dense matrix.
    pub fn from_dense(dense: &Array2<f64>) -> Self {
        let count = dense.iter().filter(|value| **value != 0.0).count();
        let (mut starts, mut indices, mut values) = (vec![0], Vec::with_capacity(count), Vec::with_capacity(count));
        for row in dense.rows() {
            for (j, &value) in row.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
                indices.push(j as u32);
                values.push(value);
            }
            starts.push(values.len());
        }
        Self { columns: dense.ncols(), starts, indices, values }
    }

    /// Rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        (self.starts.len() - 1, self.columns)
    }

    /// The stored values, row after row.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Whether no entry is zero, so that `values` is the dense matrix.
    pub fn is_full(&self) -> bool {
        self.values.len() == self.shape().0 * self.columns
    }

    /// How many entries come before row `i`.
    pub fn start(&self, i: usize) -> usize {
        self.starts[i]
    }

    /// The columns and the values of row `i`.
    #[inline]
    pub fn slices(&self, i: usize) -> (&[u32], &[f64]) {
        let span = self.starts[i]..self.starts[i + 1];
        (&self.indices[span.clone()], &self.values[span])
    }

    /// The same pattern, with each value replaced by a function of its row and itself.
    pub fn map(&self, new: impl Fn(usize, f64) -> f64) -> Self {
        let mut values = Vec::with_capacity(self.values.len());
        (0..self.shape().0).for_each(|i| values.extend(self.slices(i).1.iter().map(|&value| new(i, value))));
        Self { columns: self.columns, starts: self.starts.clone(), indices: self.indices.clone(), values }
    }

    /// The `(column, value)` pairs of row `i`.
    #[inline]
    pub fn row(&self, i: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone + '_ {
        let (indices, values) = self.slices(i);
        indices.iter().zip(values).map(|(&j, &v)| (j as usize, v))
    }

    /// Row `i` times x.
    pub fn row_dot<R: Real>(&self, i: usize, x: &[R]) -> R {
        let (indices, values) = self.slices(i);
        if values.len() == self.columns { R::data_dot(values, x) } else { scattered_dot(indices, values, x) }
    }

    /// Entry `(i, j)`.
    #[inline]
    pub fn get(&self, i: usize, j: usize) -> f64 {
        let (indices, values) = self.slices(i);
        indices.binary_search(&(j as u32)).map_or(0.0, |at| values[at])
    }

    /// Every stored `(row, column, value)`.
    pub fn entries(&self) -> impl Iterator<Item = (u32, u32, f64)> + '_ {
        (0..self.shape().0).flat_map(move |i| self.row(i).map(move |(j, v)| (i as u32, j as u32, v)))
    }

    /// The transpose.
    pub fn transpose(&self) -> Self {
        let (rows, columns) = self.shape();
        let mut starts = vec![0; columns + 1];
        self.indices.iter().for_each(|&j| starts[j as usize + 1] += 1);
        (0..columns).for_each(|j| starts[j + 1] += starts[j]);
        let (mut next, mut indices, mut values) =
            (starts.clone(), vec![0; self.values.len()], vec![0.0; self.values.len()]);
        for i in 0..rows {
            for (j, value) in self.row(i) {
                (indices[next[j]], values[next[j]]) = (i as u32, value);
                next[j] += 1;
            }
        }
        Self { columns: rows, starts, indices, values }
    }

    /// The same matrix with its zeros written out.
    pub fn to_dense(&self) -> Array2<f64> {
        let mut dense = Array2::zeros(self.shape());
        for (i, j, v) in self.entries() {
            dense[[i as usize, j as usize]] = v;
        }
        dense
    }
}

/// The sum of each of the `values` times the entry of x at its place in `indices`.
#[inline(always)]
pub fn scattered_dot<R: Real>(indices: &[u32], values: &[f64], x: &[R]) -> R {
    // Four sums, so that no addition waits for the last.
    let ((index_groups, last_indices), (groups, last)) = (indices.as_chunks::<4>(), values.as_chunks::<4>());
    let mut sums = [R::zero(); 4];
    for (indices, values) in index_groups.iter().zip(groups) {
        (0..4).for_each(|k| sums[k] = sums[k] + R::of(values[k]) * x[indices[k] as usize]);
    }
    let rest = last_indices.iter().zip(last).map(|(&j, &value)| R::of(value) * x[j as usize]);
    R::total(sums.into_iter().chain(rest))
}

/// out += t·(row `i` of `matrix`).
pub fn scatter<R: Real>(matrix: &Sparse, i: usize, t: R, out: &mut [R]) {
    if matrix.row(i).len() == matrix.columns {
        return R::axpy(t, matrix.slices(i).1, out);
    }
    let (indices, values) = matrix.slices(i);
    each_entry(indices, values, |j, value| out[j] = out[j] + t * R::of(value));
}

/// Visits the entries in order. Indices are read eight at a time: a CPU that does not speculate past a store would
/// otherwise wait for each in turn.
#[inline(always)]
pub fn each_entry(indices: &[u32], values: &[f64], mut visit: impl FnMut(usize, f64)) {
    let ((index_groups, last_indices), (groups, last)) = (indices.as_chunks::<8>(), values.as_chunks::<8>());
    for (&indices, values) in index_groups.iter().zip(groups) {
        (0..8).for_each(|k| visit(indices[k] as usize, values[k]));
    }
    last_indices.iter().zip(last).for_each(|(&j, &value)| visit(j as usize, value));
}

/// Aᵀx, for A = `matrix`.
pub fn combine_rows<R: Real>(matrix: &Sparse, x: &[R]) -> Vec<R> {
    let mut out = vec![R::zero(); matrix.shape().1];
    nonzero(x).for_each(|(i, t)| scatter(matrix, i, t, &mut out));
    out
}

/// The entries that are not zero, with their indices.
pub(super) fn nonzero<R: Real>(x: &[R]) -> impl Iterator<Item = (usize, R)> + '_ {
    let zero = R::zero();
    x.iter().copied().enumerate().filter(move |&(_, t)| t != zero)
}
