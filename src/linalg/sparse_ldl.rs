//! A = LDLᵀ for matrices with one sparse pattern, in a fixed order. The rows are taken by approximate minimum degree.

use super::sparse::Sparse;

/// The most multiplications in one factorisation, which then takes about as long as the largest dense one.
const WORK_LIMIT: f64 = 2e9;
const ROOT: u32 = u32::MAX;

/// Where the factor has entries. Rows and columns go by their place in the order.
pub struct Pattern {
    order: Vec<usize>,
    /// The entries of A left of the diagonal, and its diagonal.
    lower: Sparse,
    diagonal: Vec<f64>,
    /// Each row of L by its columns, ascending, and each column by its rows.
    row_starts: Vec<usize>,
    row_entries: Vec<u32>,
    column_starts: Vec<usize>,
    column_entries: Vec<u32>,
}

/// The factors of one matrix.
pub struct SparseLdl<'a> {
    pattern: &'a Pattern,
    values: Vec<f64>,
    inverse_pivots: Vec<f64>,
}

impl Pattern {
    /// For a symmetric A. `None` if a factorisation would take more than `most` multiplications.
    pub fn of(a: &Sparse, most: f64) -> Option<Self> {
        let n = a.shape().0;
        let starts: Vec<usize> = (0..=n).map(|i| a.start(i)).collect();
        let indices: Vec<usize> = a.entries().map(|entry| entry.1 as usize).collect();
        let (order, places, _) = amd::order(n, &starts, &indices, &amd::Control::default()).ok()?;
        let moved = order.iter().enumerate().flat_map(|(k, &i)| a.row(i).map(move |(j, value)| (k, j, value)));
        let below = moved.filter(|&(k, j, _)| places[j] < k).map(|(k, j, value)| (k as u32, places[j] as u32, value));
        let lower = Sparse::from_entries((n, n), below.collect());

        // Row k of L has the columns on the paths from those of A up the elimination tree.
        let (mut parents, mut visits, mut counts) = (vec![ROOT; n], vec![ROOT; n], vec![0usize; n]);
        let (mut row_starts, mut row_entries, mut work) = (vec![0], Vec::new(), 0.0);
        for k in 0..n {
            visits[k] = k as u32;
            for (mut j, _) in lower.row(k) {
                while visits[j] != k as u32 {
                    (visits[j], parents[j]) = (k as u32, parents[j].min(k as u32));
                    row_entries.push(j as u32);
                    counts[j] += 1;
                    (work, j) = (work + counts[j] as f64, parents[j] as usize);
                }
            }
            row_entries[row_starts[k]..].sort_unstable();
            row_starts.push(row_entries.len());
            if work > most.min(WORK_LIMIT) {
                return None;
            }
        }
        let mut column_starts = vec![0; n + 1];
        (0..n).for_each(|j| column_starts[j + 1] = column_starts[j] + counts[j]);
        let (mut next, mut column_entries) = (column_starts.clone(), vec![0; row_entries.len()]);
        for k in 0..n {
            for &j in &row_entries[row_starts[k]..row_starts[k + 1]] {
                column_entries[next[j as usize]] = k as u32;
                next[j as usize] += 1;
            }
        }
        let diagonal = order.iter().map(|&i| a.get(i, i)).collect();
        Some(Self { order, lower, diagonal, row_starts, row_entries, column_starts, column_entries })
    }

    /// The most entries in a row of L + Lᵀ.
    pub fn widest(&self) -> usize {
        let count = |starts: &[usize], k: usize| starts[k + 1] - starts[k];
        (0..self.order.len()).map(|k| count(&self.row_starts, k) + count(&self.column_starts, k) + 1).max().unwrap_or(0)
    }

    /// Factorises A + diag(`shift`). A row whose shift is infinite is left out, and is zero in every solution.
    /// `None` if a pivot is not positive.
    pub fn factorise(&self, shift: impl Fn(usize) -> f64) -> Option<SparseLdl<'_>> {
        let n = self.order.len();
        let (mut values, mut inverse_pivots) = (vec![0.0; self.column_entries.len()], vec![0.0; n]);
        let (mut row, mut ends) = (vec![0.0; n], self.column_starts.clone());
        for k in 0..n {
            let mut pivot = self.diagonal[k] + shift(self.order[k]);
            if pivot < f64::INFINITY {
                self.lower.row(k).for_each(|(j, value)| row[j] = value);
            }
            for j in self.row_entries[self.row_starts[k]..self.row_starts[k + 1]].iter().map(|&j| j as usize) {
                let (entry, done) = (std::mem::take(&mut row[j]), self.column_starts[j]..ends[j]);
                if entry != 0.0 && inverse_pivots[j] != 0.0 {
                    let column = self.column_entries[done.clone()].iter().zip(&values[done]);
                    column.for_each(|(&i, value)| row[i as usize] -= value * entry);
                    values[ends[j]] = entry * inverse_pivots[j];
                    pivot -= values[ends[j]] * entry;
                }
                ends[j] += 1;
            }
            inverse_pivots[k] = 1.0 / Some(pivot).filter(|pivot| *pivot > 1e-290)?;
        }
        Some(SparseLdl { pattern: self, values, inverse_pivots })
    }
}

impl SparseLdl<'_> {
    /// Overwrites b with A⁻¹b.
    pub fn solve(&self, b: &mut [f64]) {
        let Pattern { order, column_starts, column_entries, .. } = self.pattern;
        let column = |j: usize| {
            let span = column_starts[j]..column_starts[j + 1];
            column_entries[span.clone()].iter().map(|&i| i as usize).zip(&self.values[span])
        };
        let mut x: Vec<f64> = order.iter().map(|&i| b[i]).collect();
        for j in 0..x.len() {
            let own = x[j];
            column(j).for_each(|(i, value)| x[i] -= value * own);
        }
        for j in (0..x.len()).rev() {
            x[j] = column(j).fold(x[j] * self.inverse_pivots[j], |sum, (i, value)| sum - value * x[i]);
            b[order[j]] = x[j];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The Laplacian of a square grid whose rim is held at zero.
    fn grid(side: u32) -> Sparse {
        let neighbours = |i: u32| [(!i.is_multiple_of(side), i.wrapping_sub(1)), (i >= side, i.wrapping_sub(side))];
        let edges = (0..side * side).flat_map(|i| neighbours(i).into_iter().filter(|n| n.0).map(move |n| (i, n.1)));
        let entries =
            edges.flat_map(|(i, j)| [(i, j, -1.0), (j, i, -1.0)]).chain((0..side * side).map(|i| (i, i, 4.0)));
        Sparse::from_entries(((side * side) as usize, (side * side) as usize), entries.collect())
    }

    #[test]
    fn a_grid_is_solved_with_some_rows_left_out() {
        let a = grid(17);
        let pattern = Pattern::of(&a, 1e5).unwrap();
        for period in [2, 7, 1000] {
            let x: Vec<f64> = (1..=289).map(|i| f64::from(i % period)).collect();
            let mut b: Vec<f64> = (0..289).map(|i| a.row_dot(i, &x) + 0.5 * x[i]).collect();
            pattern.factorise(|i| if x[i] == 0.0 { f64::INFINITY } else { 0.5 }).unwrap().solve(&mut b);
            assert!(b.iter().zip(&x).all(|(found, x)| (found - x).abs() <= 1e-12 * x), "{period}");
        }
        assert!(Pattern::of(&a, 1e3).is_none());
    }

    #[test]
    fn it_fails_just_past_the_least_eigenvalue() {
        let (pattern, least) =
            (Pattern::of(&grid(17), 1e5).unwrap(), 4.0 - 4.0 * libm::cos(std::f64::consts::PI / 18.0));
        assert!(pattern.factorise(|_| 1e-9 - least).is_some() && pattern.factorise(|_| -1e-9 - least).is_none());
    }
}
