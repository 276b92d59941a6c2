//! The Hessian on a few coordinates, in any precision.

use super::Problem;
use super::evaluation::{Iterate, score};
use crate::linalg::real::{Real, approx, narrow, widen};
use crate::linalg::sparse::{combine_rows, scatter};
use crate::linalg::symmetric::{Symmetric, row};
use crate::linalg::{UNIT, gamma, max_abs};
use crate::objective::function::Defined;
use crate::objective::loss::Loss;
use crate::objective::probe::Probe;

/// The share of the point's size by which a difference of gradients moves it, and the most that this is shortened.
const DIFFERENCE: f64 = 1e-7;
const SHORTEST: f64 = 1e-18;

/// Some rows and columns of ∇²f. On the simplex only its form on {Σz = 0} is meant.
pub struct Hessian<R> {
    pub rows: Vec<Vec<R>>,
    /// Entry (a, b) is within `precision`·`sizes`ₐ·`sizes`_b of the true one.
    pub sizes: Vec<f64>,
    pub precision: f64,
}

impl Problem {
    /// Whether a Hessian on k coordinates, and its factors, can be had in twice the digits within seconds.
    pub(crate) fn affords_precise_hessian(&self, k: usize) -> bool {
        let rows = if let Defined::Model(f) = self.defined() { f.b.len() } else { 0 };
        (k * k) as f64 * (k + rows) as f64 <= 3e8
    }

    /// For a user's own function it is only an estimate.
    pub(crate) fn hessian<R: Real, S: Real>(&self, at: &Iterate<S>, coordinates: &[usize]) -> Hessian<R> {
        let x: &Vec<R> = &at.y.iter().map(|&y| narrow(y)).collect();
        let (k, point) = (coordinates.len(), self.own_point(x));
        let mut sizes: Vec<f64> = coordinates.iter().map(|&j| at.at.sizes[j]).collect();
        let atom = |a: usize| self.hull.as_ref().map(|atoms| row(atoms, coordinates[a]));
        // The entries of row a up to the diagonal, from H times its atom.
        let against = |a: usize, image: Vec<R>| -> Vec<R> {
            (0..=a).map(|b| atom(b).map_or_else(|| image[coordinates[b]], |atom| R::data_dot(atom, &image))).collect()
        };
        let extra = self.hull.as_ref().map_or(0, |atoms| 2 * atoms.ncols());
        let stored = self.function.quadratic().filter(|f| {
            let is_formed_well = R::unit() >= UNIT && matches!(*f.q, Symmetric::Dense(_));
            self.hull.is_none() && (f.definition.is_none() || is_formed_well)
        });
        let (lower, precision): (Vec<Vec<R>>, f64) = match (stored, self.defined()) {
            (Some(f), _) => {
                let part = f.q.principal(coordinates);
                let is_exact = f.definition.is_none() && matches!(*f.q, Symmetric::Dense(_) | Symmetric::Sparse(_));
                let precision = if is_exact { 0.0 } else { gamma(f.magnitude.terms + 4) };
                sizes = coordinates.iter().map(|&j| self.sizes().roots[j]).collect();
                ((0..k).map(|a| widen(&row(&part, a)[..=a])).collect(), precision)
            }
            (None, Defined::Quadratic(f)) => {
                let line = |a: usize| against(a, f.q.times(&widen(atom(a).unwrap_or_default())));
                ((0..k).map(line).collect(), R::gamma(f.magnitude.terms + extra))
            }
            (None, Defined::Model(f)) => {
                let scored = score(f, &point);
                let line = |a: usize| {
                    let mut image = vec![R::zero(); f.b.len()];
                    match atom(a) {
                        Some(atom) => image = combine_rows(f.a.columns(), &widen(atom)),
                        None => scatter(f.a.columns(), coordinates[a], R::one(), &mut image),
                    }
                    f.bend(&scored.bends, &mut image);
                    let entry = |j: usize, own: f64| {
                        f.share::<R>() * f.a.columns().row_dot(j, &image) + R::of(f.ridge) * R::of(own)
                    };
                    match atom(a) {
                        Some(atom) => against(a, atom.iter().enumerate().map(|(j, &own)| entry(j, own)).collect()),
                        None => (0..=a).map(|b| entry(coordinates[b], f64::from(a == b))).collect(),
                    }
                };
                let varied = if f.loss == Loss::Squared { 0.0 } else { libm::expm1(4.0 * scored.drift) };
                ((0..k).map(line).collect(), 4.0 * R::gamma(f.b.len() + extra + 8) + varied)
            }
            (None, Defined::Custom(_)) => {
                let lower = self.differences(&approx(x), coordinates, &at.at.errors);
                sizes = (0..k).map(|a| lower[a][a].abs().sqrt().max(1e-6 * sizes[a])).collect();
                (lower.iter().map(|line| widen(line)).collect(), DIFFERENCE)
            }
        };
        let rows = (0..k).map(|a| (0..k).map(|b| lower[a.max(b)][a.min(b)]).collect()).collect();
        Hessian { rows, sizes, precision }
    }

    /// The lower triangle, from differences of a gradient with these `errors`. On the simplex they are taken toward its
    /// vertices, and elsewhere into the polytope's bounds.
    fn differences(&self, x: &[f64], coordinates: &[usize], errors: &[f64]) -> Vec<Vec<f64>> {
        let gradient = |y: Vec<f64>| self.function.gradient(&self.function.imaged(y));
        let (here, on_simplex) = (gradient(x.to_vec()), self.is_on_simplex());
        let first_step = DIFFERENCE * if on_simplex { 1.0 } else { max_abs(x).max(self.bounds.radius.min(1.0)) };
        let change_for = |j: usize, step: f64| {
            let mut moved: Vec<f64> = x.iter().map(|x| if on_simplex { x * (1.0 - step) } else { *x }).collect();
            moved[j] += if on_simplex || x[j] <= step { step } else { -step };
            let taken = if on_simplex { step } else { moved[j] - x[j] };
            (gradient(moved).iter().zip(&here).map(|(a, b)| (a - b) / taken).collect::<Vec<f64>>(), taken.abs())
        };
        let column = |&j: &usize| {
            // Near a zero, a function such as the entropy bends within the step. It is shortened until the entry
            // changes by a small share of its terms.
            let terms = errors[j] / Probe::rounding(x.len());
            let (mut change, mut step) = change_for(j, first_step);
            while change[j].abs() * step > 1e-3 * terms && x[j].abs() < 1e3 * step && step > SHORTEST * first_step {
                (change, step) = change_for(j, step / 1e3);
            }
            let level = if on_simplex { f64::dot(x, &change) } else { 0.0 };
            coordinates.iter().map(|&l| change[l] - level).collect::<Vec<_>>()
        };
        let columns: Vec<Vec<f64>> = coordinates.iter().map(column).collect();
        (0..columns.len()).map(|a| (0..=a).map(|b| (columns[a][b] + columns[b][a]) / 2.0).collect()).collect()
    }
}
