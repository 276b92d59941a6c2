//! XᵀX, a tile at a time: the kernel of Gram matrices and of the Cholesky factorisation.
//!
//! Each entry is summed from zero in the order of X's rows, so the tiling changes no bit.

use super::lanes::Lanes;
use super::{Isa, dispatch};
use crate::linalg::aligned::Aligned;
use crate::stop;

/// The most rows of X at once. Two panels then fit in the first-level cache.
pub const DEPTH: usize = 128;
/// So many panels are multiplied with all the others before the next ones are. They fit in the second-level cache.
const BLOCK: usize = 24;

/// The most roundings that a term of XᵀX passes through, for so many rows of X.
pub fn roundings(rows: usize) -> usize {
    rows.min(DEPTH) + rows / DEPTH + 2
}

/// Up to `DEPTH` rows of X, in panels of eight columns. The last panel is filled up with zeros.
pub struct Panels {
    entries: Aligned,
    depth: usize,
    count: usize,
}

impl Panels {
    /// With room for a matrix of up to this shape.
    pub fn new(depth: usize, width: usize) -> Self {
        Self { entries: Aligned::zeros(depth.min(DEPTH) * width.next_multiple_of(8)), depth: 0, count: 0 }
    }

    /// Takes X from some columns of another matrix. The rest of the last panel keeps its old entries, whose products
    /// are never used.
    pub fn fill_by_choice(&mut self, other: &Self, columns: &[usize]) {
        (self.depth, self.count) = (other.depth, columns.len().div_ceil(8));
        for (lines, group) in self.entries.as_chunks_mut::<8>().0.chunks_mut(other.depth).zip(columns.chunks(8)) {
            for (place, &j) in group.iter().enumerate() {
                lines.iter_mut().zip(other.panel(j / 8)).for_each(|(line, source)| line[place] = source[j % 8]);
            }
        }
    }

    /// Takes X from its rows, which have one length.
    pub fn fill_by_rows<'a>(&mut self, depth: usize, row: impl Fn(usize) -> &'a [f64]) {
        (self.depth, self.count) = (depth, row(0).len().div_ceil(8));
        let lines = self.entries.as_chunks_mut::<8>().0;
        // Four rows at once, from the four quarters, so that each is read straight through.
        let quarter = depth.div_ceil(4);
        for first in 0..quarter {
            let places: [_; 4] = std::array::from_fn(|part| (first + part * quarter).min(depth - 1));
            let rows = places.map(|l| row(l).as_chunks::<8>());
            for (panel, lines) in lines.chunks_mut(depth).take(self.count).enumerate() {
                for (&l, (whole, rest)) in places.iter().zip(&rows) {
                    match whole.get(panel) {
                        Some(entries) => lines[l] = *entries,
                        None => lines[l] = std::array::from_fn(|j| rest.get(j).copied().unwrap_or(0.0)),
                    }
                }
            }
        }
    }

    /// Takes X from its columns, with row l multiplied by `scales[l]`.
    pub fn fill_by_columns<'a>(&mut self, width: usize, scales: &[f64], column: impl Fn(usize) -> &'a [f64]) {
        let (depth, zeros) = (scales.len(), [0.0; DEPTH]);
        (self.depth, self.count) = (depth, width.div_ceil(8));
        for (panel, lines) in self.entries.as_chunks_mut::<8>().0.chunks_exact_mut(depth).take(self.count).enumerate() {
            let part = |j: usize| if j < width { &column(j)[..depth] } else { &zeros[..depth] };
            let columns: [_; 8] = std::array::from_fn(|j| part(8 * panel + j));
            for (l, (line, scale)) in lines.iter_mut().zip(scales).enumerate() {
                *line = std::array::from_fn(|j| scale * columns[j][l]);
            }
        }
    }

    /// Adds `sign`·XᵀX to the upper triangle of a matrix of some `shape`, whose rows are `stride` apart. Entries just
    /// below the diagonal change too. The columns before `from` may be left out.
    pub fn add_product(&self, isa: Isa, sign: f64, matrix: &mut [f64], stride: usize, shape: [usize; 2], from: usize) {
        self.add_tiles(isa, None, sign, matrix, [shape[0], shape[1], stride], from);
    }

    /// Adds YᵀX to a matrix with the `width` of X, for a Y with the same rows.
    pub fn add_cross(&self, isa: Isa, y: &Self, matrix: &mut [f64], width: usize) {
        let rows = matrix.len() / width;
        self.add_tiles(isa, Some(y), 1.0, matrix, [rows, width, width], 0);
    }

    #[inline(always)]
    fn panel(&self, at: usize) -> &[[f64; 8]] {
        &self.entries.as_chunks::<8>().0[at * self.depth..][..self.depth]
    }

    fn add_tiles(&self, isa: Isa, y: Option<&Self>, sign: f64, matrix: &mut [f64], shape: [usize; 3], from: usize) {
        let [rows, columns, stride] = shape;
        stop::poll();
        dispatch!(isa, s => for first in (from / 8..self.count).step_by(BLOCK) {
            let end = (first + BLOCK).min(self.count);
            for i in 0..rows.div_ceil(8) {
                for j in (if y.is_some() { first } else { first.max(i) })..end {
                    let (left, right) = (y.unwrap_or(self).panel(i), self.panel(j));
                    let halves = [half::<_, 0>(s, left, right), half::<_, 4>(s, left, right)];
                    for (row, &sums) in (8 * i..rows).zip(halves.as_flattened()) {
                        let (line, sums) = (&mut matrix[row * stride..][8 * j..columns], s.mul(s.splat(sign), sums));
                        match line.first_chunk_mut::<8>() {
                            Some(entries) => *entries = s.unload(s.add(s.load(*entries), sums)),
                            None => line.iter_mut().zip(s.unload(sums)).for_each(|(entry, sum)| *entry += sum),
                        }
                    }
                }
            }
        });
    }
}

/// Four rows of a tile of eight, whose sums stay in registers.
#[inline(always)]
fn half<S: Lanes, const TOP: usize>(s: S, left: &[[f64; 8]], right: &[[f64; 8]]) -> [S::V; 4] {
    let mut sums = [s.splat(0.0); 4];
    for (left, right) in left.iter().zip(right) {
        let right = s.load(*right);
        for i in 0..4 {
            sums[i] = s.add(sums[i], s.mul(s.splat(left[TOP + i]), right));
        }
    }
    sums
}
