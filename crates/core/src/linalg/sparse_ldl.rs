//! A = LDLᵀ for matrices with one sparse pattern, in a fixed order. The rows are taken by approximate minimum
//! degree, unless A is a narrow band.

use std::cmp::Ordering;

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
    /// For a symmetric A. `None` if a dense factorisation would be faster, or both too slow.
    pub fn of(a: &Sparse) -> Option<Self> {
        // A dense one takes n³/6 multiplications, and a sparse multiplication costs about as much as twenty of those.
        let n = a.shape().0 as f64;
        Self::within(a, WORK_LIMIT.min(n * n * n / 120.0))
    }

    /// `None` if a factorisation would take more than `most` multiplications.
    fn within(a: &Sparse, most: f64) -> Option<Self> {
        let n = a.shape().0;
        let width = a.entries().map(|(i, j, _)| i.abs_diff(j) as usize).max().unwrap_or(0);
        let (order, places): (Vec<usize>, Vec<usize>) = if n * width <= a.values().len() {
            ((0..n).collect(), (0..n).collect())
        } else {
            let starts: Vec<usize> = (0..=n).map(|i| a.start(i)).collect();
            let indices: Vec<usize> = a.entries().map(|entry| entry.1 as usize).collect();
            amd::order(n, &starts, &indices, &amd::Control::default()).map(|found| (found.0, found.1)).ok()?
        };
        let (mut below, mut diagonal) = (Vec::with_capacity(a.values().len() / 2), vec![0.0; n]);
        for (k, &i) in order.iter().enumerate() {
            for (j, value) in a.row(i) {
                match places[j].cmp(&k) {
                    Ordering::Less => below.push((k as u32, places[j] as u32, value)),
                    Ordering::Equal => diagonal[k] = value,
                    Ordering::Greater => {}
                }
            }
        }
        let lower = Sparse::from_entries((n, n), below);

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
            if work > most {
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
        Some(Self { order, lower, diagonal, row_starts, row_entries, column_starts, column_entries })
    }

    /// The most entries in a row of L + Lᵀ.
    pub fn widest(&self) -> usize {
        let count = |starts: &[usize], k: usize| starts[k + 1] - starts[k];
        (0..self.order.len()).map(|k| count(&self.row_starts, k) + count(&self.column_starts, k) + 1).max().unwrap_or(0)
    }

    /// Factorises A with each diagonal entry changed by `new`, which is given the row and the entry. A row whose new
    /// entry is infinite is left out, and is zero in every solution.
    /// `None` if a pivot is not positive.
    pub fn factorise(&self, new: impl Fn(usize, f64) -> f64) -> Option<SparseLdl<'_>> {
        let n = self.order.len();
        let (mut values, mut inverse_pivots) = (vec![0.0; self.column_entries.len()], vec![0.0; n]);
        let (mut row, mut ends) = (vec![0.0; n], self.column_starts.clone());
        for k in 0..n {
            let mut pivot = new(self.order[k], self.diagonal[k]);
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
    /// Overwrites each b with A⁻¹b. Each row depends on the one before, so the CPU mostly waits, and two vectors take
    /// hardly longer than one.
    pub fn solve<const N: usize>(&self, mut vectors: [&mut [f64]; N]) {
        let Pattern { order, column_starts, column_entries, .. } = self.pattern;
        let column = |j: usize| {
            let span = column_starts[j]..column_starts[j + 1];
            column_entries[span.clone()].iter().map(|&i| i as usize).zip(&self.values[span])
        };
        let less = |a: [f64; N], times: f64, b: [f64; N]| std::array::from_fn(|k| a[k] - times * b[k]);
        let mut x: Vec<[f64; N]> = order.iter().map(|&i| std::array::from_fn(|k| vectors[k][i])).collect();
        for j in 0..x.len() {
            let own = x[j];
            column(j).for_each(|(i, &value)| x[i] = less(x[i], value, own));
        }
        for j in (0..x.len()).rev() {
            let scaled = std::array::from_fn(|k| x[j][k] * self.inverse_pivots[j]);
            x[j] = column(j).fold(scaled, |sum, (i, &value)| less(sum, value, x[i]));
            (0..N).for_each(|k| vectors[k][order[j]] = x[j][k]);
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
        let pattern = Pattern::within(&a, 1e5).unwrap();
        for period in [2, 7, 1000] {
            let x: Vec<f64> = (1..=289).map(|i| f64::from(i % period)).collect();
            let mut b: Vec<f64> = (0..289).map(|i| a.row_dot(i, &x) + 0.5 * x[i]).collect();
            pattern.factorise(|i, own| if x[i] == 0.0 { f64::INFINITY } else { own + 0.5 }).unwrap().solve([&mut b]);
            assert!(b.iter().zip(&x).all(|(found, x)| (found - x).abs() <= 1e-12 * x), "{period}");
        }
        assert!(Pattern::within(&a, 1e3).is_none());
    }

    #[test]
    fn it_fails_just_past_the_least_eigenvalue() {
        let (pattern, least) =
            (Pattern::within(&grid(17), 1e5).unwrap(), 4.0 - 4.0 * libm::cos(std::f64::consts::PI / 18.0));
        assert!(
            pattern.factorise(|_, own| own + 1e-9 - least).is_some()
                && pattern.factorise(|_, own| own - 1e-9 - least).is_none()
        );
    }
}
