//! The Cholesky factorisation, in a fixed order, of a matrix that may then gain and lose rows.

use std::ops::Range;

use ndarray::{Array2, Slice};

use super::kernel::lanes::Lanes;
use super::kernel::product::{DEPTH, Panels};
use super::kernel::{Isa, axpy_with, dispatch, dot_with};

/// RᵀR is the principal submatrix of a symmetric A on some of its indices, the members. R is the upper triangle of
/// the first rows and columns of `entries`, one for each member.
#[derive(Clone, Default)]
pub struct Cholesky {
    entries: Array2<f64>,
    members: Vec<usize>,
}

impl Cholesky {
    /// Factorises the upper triangle of `a`. `None` if a pivot is not positive.
    pub fn new(a: Array2<f64>) -> Option<Self> {
        Self::on((0..a.nrows()).collect(), a)
    }

    /// As `new`, where `part` is the principal submatrix of A on the `members`.
    pub fn on(members: Vec<usize>, mut part: Array2<f64>) -> Option<Self> {
        let (size, entries) = (members.len(), part.as_slice_mut().expect("standard layout"));
        factorise(entries, size, 0..size, &mut Panels::new(size, size)).then_some(Self { entries: part, members })
    }

    /// The index in A of each row of R.
    pub fn members(&self) -> &[usize] {
        &self.members
    }

    /// The entries of row i of R, from the diagonal on.
    #[inline(always)]
    fn row(&self, i: usize) -> &[f64] {
        &self.entries.as_slice().expect("standard layout")[i * self.entries.ncols()..][i..self.members.len()]
    }

    /// Rᵢᵢ²: the curvature along the member at place i, once the members before it are minimised out.
    pub fn pivot(&self, i: usize) -> f64 {
        self.entries[[i, i]] * self.entries[[i, i]]
    }

    /// The last `count` rows and columns of R.
    pub fn trailing(&self, count: usize) -> Array2<f64> {
        let first = self.members.len() - count;
        Array2::from_shape_fn((count, count), |(i, j)| if j < i { 0.0 } else { self.entries[[first + i, first + j]] })
    }

    /// Overwrites each b with R⁻ᵀb.
    fn forward(&self, vectors: &mut [&mut [f64]]) {
        dispatch!(Isa::best(), s => for i in 0..self.members.len() {
            let row = self.row(i);
            for b in vectors.iter_mut() {
                b[i] /= row[0];
                axpy_with(s, -b[i], &row[1..], &mut b[i + 1..]);
            }
        });
    }

    /// Overwrites each b with A⁻¹b. They share each row of R while it is in the cache.
    pub fn solve_all(&self, vectors: &mut [&mut [f64]]) {
        self.forward(vectors);
        dispatch!(Isa::best(), s => for i in (0..self.members.len()).rev() {
            let row = self.row(i);
            for b in vectors.iter_mut() {
                b[i] = (b[i] - dot_with(s, &row[1..], &b[i + 1..])) / row[0];
            }
        });
    }

    pub fn solve(&self, b: &mut [f64]) {
        self.solve_all(&mut [b]);
    }

    /// As `solve_all`, for vectors with an entry for each index of A. The solutions are zero outside the members.
    pub fn solve_scattered<const N: usize>(&self, vectors: [&mut [f64]; N]) {
        let mut parts = vectors.each_ref().map(|b| self.members.iter().map(|&j| b[j]).collect::<Vec<f64>>());
        self.solve_all(&mut parts.each_mut().map(|part| &mut part[..]));
        for (b, part) in vectors.into_iter().zip(parts) {
            b.fill(0.0);
            self.members.iter().zip(part).for_each(|(&j, value)| b[j] = value);
        }
    }

    /// Makes `index` the last member. Its row of A has `entry(i)` against member i, and `diagonal` against itself.
    /// The diagonal entry is raised as far as is needed for a pivot of at least `least_pivot`.
    pub fn push(&mut self, index: usize, entry: impl Fn(usize) -> f64, diagonal: f64, least_pivot: f64) {
        let (k, mut known) = (self.members.len(), self.members.iter().map(|&i| entry(i)).collect::<Vec<f64>>());
        self.forward(&mut [&mut known]);
        if k == self.entries.nrows() {
            let room = (k + k / 2 + 16).next_multiple_of(16) + 8;
            let old = std::mem::replace(&mut self.entries, Array2::zeros((room, room)));
            self.entries.slice_each_axis_mut(|_| Slice::from(..k)).assign(&old);
        }
        known.push((diagonal - super::kernel::dot(&known, &known)).max(least_pivot).sqrt());
        self.entries.column_mut(k).iter_mut().zip(known).for_each(|(entry, value)| *entry = value);
        self.members.push(index);
    }

    /// Gives each member its new index in A, and removes those that have none.
    pub fn renumber(&mut self, new_index: impl Fn(usize) -> Option<usize>) {
        for place in (0..self.members.len()).rev() {
            match new_index(self.members[place]) {
                Some(index) => self.members[place] = index,
                None => self.remove(place),
            }
        }
    }

    /// Removes a member, which from now on follows the others: its rate is the sum of each one's rate times its
    /// `share`. The factor is then that of the quadratic form on those moves.
    pub fn eliminate(&mut self, place: usize, share: impl Fn(usize) -> f64) {
        let (k, stride) = (self.members.len(), self.entries.ncols());
        let entries = self.entries.as_slice_mut().expect("standard layout");
        // Rotations gather the member's column in the first row, and leave one entry below each diagonal one before it.
        for i in (0..place).rev() {
            let (upper, lower) = entries[i * stride..].split_at_mut(stride);
            lower[i] = 0.0;
            let (a, b) = (upper[place], lower[place]);
            rotate(a, b, &mut upper[i..k], &mut lower[i..k]);
        }
        let gathered = entries[place];
        self.members.iter().zip(&mut entries[..k]).for_each(|(&member, entry)| *entry += gathered * share(member));
        self.drop_column(place, 0);
    }

    /// Removes the member at this place.
    pub fn remove(&mut self, place: usize) {
        self.drop_column(place, place);
    }

    /// Takes a member's column out. Each column from `first` on then has one entry below the diagonal, and Givens
    /// rotations of neighbouring rows make R triangular again.
    fn drop_column(&mut self, place: usize, first: usize) {
        self.members.remove(place);
        let (k, stride) = (self.members.len(), self.entries.ncols());
        let entries = self.entries.as_slice_mut().expect("standard layout");
        for (i, row) in entries.chunks_mut(stride).enumerate().take(k + 1) {
            let moved = i.max(place + 1);
            row.copy_within(moved..k + 1, moved - 1);
        }
        dispatch!(Isa::best(), _lanes => for i in first..k {
            let (upper, lower) = entries[i * stride..].split_at_mut(stride);
            rotate(upper[i], lower[i], &mut upper[i..k], &mut lower[i..k]);
        });
    }
}

/// Applies to two rows the rotation that takes (a, b) to the first axis.
#[inline(always)]
fn rotate(a: f64, b: f64, upper: &mut [f64], lower: &mut [f64]) {
    let length = (a * a + b * b).sqrt();
    let (cosine, sine) = if length > 0.0 { (a / length, b / length) } else { (1.0, 0.0) };
    for (a, b) in upper.iter_mut().zip(lower) {
        (*a, *b) = (cosine * *a + sine * *b, cosine * *b - sine * *a);
    }
}

/// Computes the rows `start..end` of R, from which the contributions of all earlier rows have been subtracted. Halving
/// the range leaves nearly all the work to the product kernel. Returns false if a pivot is not positive.
fn factorise(a: &mut [f64], n: usize, Range { start, end }: Range<usize>, panels: &mut Panels) -> bool {
    if end - start <= 8 {
        return dispatch!(Isa::best(), s => few_rows(s, &mut a[start * n..end * n], n, start));
    }
    let middle = start + ((end - start) / 2).next_multiple_of(8);
    if !factorise(a, n, start..middle, panels) {
        return false;
    }
    for first in (start..middle).step_by(DEPTH) {
        panels.fill_by_rows(DEPTH.min(middle - first), |l| &a[(first + l) * n..][middle..n]);
        panels.add_product(Isa::best(), -1.0, &mut a[middle * (n + 1)..], n, [end - middle, n - middle], 0);
    }
    factorise(a, n, middle..end, panels)
}

/// As `factorise`, for up to eight rows, one after another.
#[inline(always)]
fn few_rows<S: Lanes>(s: S, rows: &mut [f64], n: usize, start: usize) -> bool {
    for done in 0..rows.len() / n.max(1) {
        let ((above, rest), i) = (rows.split_at_mut(done * n), start + done);
        let row = &mut rest[i..n];
        for earlier in above.chunks(n) {
            axpy_with(s, -earlier[i], &earlier[i..], row);
        }
        if row[0] <= 0.0 || !row[0].is_finite() {
            return false;
        }
        let root = row[0].sqrt();
        for entry in row.iter_mut() {
            *entry /= root;
        }
        row[0] = root;
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    /// min(i, j) + 1 over some indices. The pivot of each is its distance from the one before, if they ascend.
    fn minima(indices: &[usize]) -> Array2<f64> {
        Array2::from_shape_fn((indices.len(), indices.len()), |(a, b)| (indices[a].min(indices[b]) + 1) as f64)
    }

    #[test]
    fn the_matrix_of_minima_has_a_factor_of_ones_at_every_size() {
        for n in (1..80).chain([131, 301]) {
            let mut a = minima(&(0..n).collect::<Vec<_>>());
            let factor = Cholesky::new(a.clone()).unwrap();
            assert!((0..n).all(|i| factor.row(i).iter().all(|entry| *entry == 1.0)), "n = {n}");
            // The last column is A times the last unit vector.
            let mut b = a.row(n - 1).to_vec();
            factor.solve(&mut b);
            assert!((0..n).all(|i| b[i] == f64::from(i == n - 1)));
            a[[n - 1, n - 1]] -= 1.0;
            assert!(Cholesky::new(a).is_none());
        }
    }

    #[test]
    fn a_member_that_follows_the_others_leaves_the_form_on_their_moves() {
        let (all, share) = ([0, 1, 2, 3, 4], |i: usize| 0.5 - i as f64);
        for place in all {
            let (a, mut factor) = (minima(&all), Cholesky::new(minima(&all)).unwrap());
            factor.eliminate(place, share);
            let entry = |i: usize, j: usize| {
                a[[i, j]]
                    + share(i) * a[[place, j]]
                    + share(j) * a[[i, place]]
                    + share(i) * share(j) * a[[place, place]]
            };
            let mut b: Vec<f64> =
                factor.members().iter().map(|&i| factor.members().iter().map(|&j| entry(i, j)).sum()).collect();
            factor.solve(&mut b);
            assert!(b.len() == 4 && b.iter().all(|b| (b - 1.0).abs() < 1e-10), "{place}: {b:?}");
        }
    }

    #[test]
    fn rows_come_and_go() {
        let (mut factor, mut kept) = (Cholesky::default(), Vec::<usize>::new());
        for i in 0..90 {
            factor.push(i, |j| (j + 1) as f64, (i + 1) as f64, 0.0);
            kept.push(i);
            if i % 3 == 2 {
                let place = (7 * i) % kept.len();
                factor.remove(place);
                kept.remove(place);
            }
            assert_eq!(factor.members(), kept);
            for (a, &j) in kept.iter().enumerate() {
                let distance = if a == 0 { j + 1 } else { j - kept[a - 1] };
                assert!((factor.pivot(a) - distance as f64).abs() < 1e-10, "{kept:?}");
            }
            let mut b = minima(&kept).row(0).to_vec();
            factor.solve(&mut b);
            assert!(b.iter().enumerate().all(|(a, b)| (b - f64::from(a == 0)).abs() < 1e-10));
        }
    }
}
