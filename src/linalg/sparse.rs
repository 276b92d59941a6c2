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
        let entries = dense.indexed_iter().filter(|(_, v)| **v != 0.0);
        Self::from_entries(dense.dim(), entries.map(|((i, j), &v)| (i as u32, j as u32, v)).collect())
    }

    /// Rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        (self.starts.len() - 1, self.columns)
    }

    /// The stored values, row after row.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The `(column, value)` pairs of row `i`.
    pub fn row(&self, i: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone + '_ {
        let span = self.starts[i]..self.starts[i + 1];
        self.indices[span.clone()].iter().zip(&self.values[span]).map(|(&j, &v)| (j as usize, v))
    }

    /// Row `i` times x.
    pub fn row_dot<R: Real>(&self, i: usize, x: &[R]) -> R {
        let span = self.starts[i]..self.starts[i + 1];
        let (indices, values) = (&self.indices[span.clone()], &self.values[span]);
        if values.len() == self.columns {
            return R::data_dot(values, x);
        }
        // Four sums, so that no addition waits for the last.
        let ((index_groups, last_indices), (groups, last)) = (indices.as_chunks::<4>(), values.as_chunks::<4>());
        let mut sums = [R::zero(); 4];
        for (indices, values) in index_groups.iter().zip(groups) {
            (0..4).for_each(|k| sums[k] = sums[k] + R::of(values[k]) * x[indices[k] as usize]);
        }
        let rest = last_indices.iter().zip(last).map(|(&j, &value)| R::of(value) * x[j as usize]);
        R::total(sums.into_iter().chain(rest))
    }

    /// Entry `(i, j)`.
    pub fn get(&self, i: usize, j: usize) -> f64 {
        let span = self.starts[i]..self.starts[i + 1];
        let found = self.indices[span.clone()].binary_search(&(j as u32));
        found.map_or(0.0, |at| self.values[span.start + at])
    }

    /// Every stored `(row, column, value)`.
    pub fn entries(&self) -> impl Iterator<Item = (u32, u32, f64)> + '_ {
        (0..self.shape().0).flat_map(move |i| self.row(i).map(move |(j, v)| (i as u32, j as u32, v)))
    }

    /// The transpose.
    pub fn transpose(&self) -> Self {
        let (rows, columns) = self.shape();
        Self::from_entries((columns, rows), self.entries().map(|(i, j, v)| (j, i, v)).collect())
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
