//! The Hessian on a working set: written out, or applied through the columns.
//!
//! It is share·AᵀBA + ridge·I, where the diagonal B holds the loss's second derivatives. An intercept is minimised out,
//! which subtracts hhᵀ/Σ(share·B), with h = share·AᵀB·signs.

use ndarray::Array2;

use super::coordinate::CoordinateModel;
use super::gathered::Column;
use crate::linalg::gram::mirror;
use crate::linalg::kernel::product::{DEPTH, Panels};
use crate::linalg::kernel::{Isa, axpy};
use crate::linalg::symmetric::{row, upper_triangle};
use crate::objective::loss::Loss;
use crate::objective::model::Model;

/// A diagonal entry of the Hessian, from the column's weighted `square` and the part of that which is `taken` by an
/// intercept. It is zero for a constant feature, which is then never moved.
pub fn own_curvature(square: f64, taken: f64, ridge: f64) -> f64 {
    if square - taken > 1e-12 * square { square - taken + ridge } else { 0.0 }
}

/// The weight share·Bᵢᵢ of each sample, at some point.
#[derive(Default)]
pub struct Weights(Vec<f64>);

impl Weights {
    pub fn at(f: &Model, slopes: &[f64]) -> Self {
        let share = f.share::<f64>();
        // The lower limit keeps some curvature where a slope p has rounded to 1.
        let bend = |p: &f64| if f.loss == Loss::Squared { share } else { share * (p * (1.0 - p)).max(1e-12 * p) };
        Self(slopes.iter().map(bend).collect())
    }

    /// h/√Σ(share·B), which is zero without an intercept.
    fn couplings(&self, f: &Model, columns: &[Column]) -> Vec<f64> {
        let Some(signs) = &f.signs else { return vec![0.0; columns.len()] };
        let root = self.0.iter().sum::<f64>().sqrt().max(f64::MIN_POSITIVE);
        let signed: Vec<f64> = self.0.iter().zip(signs).map(|(weight, sign)| weight * sign / root).collect();
        columns.iter().map(|column| column.dot(&signed)).collect()
    }

    /// The Hessian on `columns`, written out. The first columns are at the places `known` in an `earlier` Hessian for
    /// the same weights, from which their entries are copied.
    pub fn hessian(&self, f: &Model, columns: &[Column], earlier: &Array2<f64>, known: &[usize]) -> Array2<f64> {
        // The product kernel starts on a multiple of eight columns.
        let (m, size, old) = (self.0.len(), columns.len(), known.len() / 8 * 8);
        let mut hessian = upper_triangle(earlier, &known[..old], 0.0, size);
        let entries = hessian.as_slice_mut().expect("standard layout");
        if f.a.is_dense() {
            let (mut panels, roots) = (Panels::new(m, size), self.0.iter().map(|w| w.sqrt()).collect::<Vec<_>>());
            for (at, roots) in roots.chunks(DEPTH).enumerate() {
                panels.fill_by_columns(size, roots, |j| &columns[j].values[at * DEPTH..]);
                panels.add_product(Isa::best(), 1.0, entries, size, [size, size], old);
            }
        } else {
            let mut image = vec![0.0; m];
            for b in old..size {
                columns[b].add(1.0, Some(&self.0), &mut image);
                (0..=b).for_each(|a| entries[a * size + b] = columns[a].dot(&image));
                columns[b].erase(&mut image);
            }
        }
        let couplings = self.couplings(f, columns);
        for (a, line) in entries.chunks_mut(size.max(1)).enumerate() {
            if a >= old {
                line[a] = own_curvature(line[a], couplings[a] * couplings[a], f.ridge);
            }
            if f.signs.is_some() {
                axpy(-couplings[a], &couplings[old.max(a + 1)..], &mut line[old.max(a + 1)..]);
            }
        }
        mirror(entries, size);
        hessian
    }
}

/// The quadratic model at a point, from the written Hessian. All its slopes are kept up to date.
pub struct Explicit<'a> {
    pub hessian: &'a Array2<f64>,
    pub slopes: Vec<f64>,
}

impl CoordinateModel for Explicit<'_> {
    fn slope(&self, j: usize) -> f64 {
        self.slopes[j]
    }

    fn diagonal(&self, j: usize) -> f64 {
        self.hessian[[j, j]]
    }

    fn shift(&mut self, j: usize, change: f64) {
        axpy(change, row(self.hessian, j), &mut self.slopes);
    }
}

/// The quadratic model at x + d, from the image share·BAd. A slope costs a pass over one column.
pub struct Implicit<'a> {
    columns: &'a [Column<'a>],
    /// `None` where all are 1.
    weights: Option<&'a [f64]>,
    ridge: f64,
    couplings: Vec<f64>,
    diagonal: Vec<f64>,
    /// ∇f(x) + ridge·d, the image, and the couplings times d.
    base: Vec<f64>,
    image: Vec<f64>,
    coupled: f64,
}

impl<'a> Implicit<'a> {
    pub fn new(f: &Model, weights: &'a Weights, features: &[usize], columns: &'a [Column], gradient: &[f64]) -> Self {
        let (couplings, mut image) = (weights.couplings(f, columns), vec![0.0; weights.0.len()]);
        let weights = Some(&weights.0[..]).filter(|weights| weights.iter().any(|weight| *weight != 1.0));
        let mut square = |j: usize| match weights {
            Some(weights) => columns[j].weighted_square(weights, &mut image),
            None => f.a.norms()[features[j]].square,
        };
        let diagonal =
            (0..columns.len()).map(|j| own_curvature(square(j), couplings[j] * couplings[j], f.ridge)).collect();
        image.fill(0.0);
        Self { columns, weights, ridge: f.ridge, couplings, diagonal, base: gradient.to_vec(), image, coupled: 0.0 }
    }

    /// How many entries a column has.
    pub fn length(&self, j: usize) -> usize {
        self.columns[j].values.len()
    }

    /// Starts again from d = 0 and a gradient of zero, so that the slopes are the Hessian times the shifts.
    pub fn clear(&mut self) {
        self.base.fill(0.0);
        self.image.fill(0.0);
        self.coupled = 0.0;
    }
}

impl CoordinateModel for Implicit<'_> {
    #[inline]
    fn slope(&self, j: usize) -> f64 {
        self.base[j] + self.columns[j].dot(&self.image) - self.couplings[j] * self.coupled
    }

    fn diagonal(&self, j: usize) -> f64 {
        self.diagonal[j]
    }

    #[inline]
    fn shift(&mut self, j: usize, change: f64) {
        self.columns[j].add(change, self.weights, &mut self.image);
        self.base[j] += self.ridge * change;
        self.coupled += self.couplings[j] * change;
    }
}
