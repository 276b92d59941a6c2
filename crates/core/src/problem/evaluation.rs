//! A problem's f at a point, from the user's own data and with bounds on its rounding errors.

use super::Problem;
use crate::linalg::real::Real;
use crate::linalg::symmetric::row;
use crate::linalg::{UNIT, norm_1};
use crate::objective::probe::Room;
use crate::objective::smooth::{Argument, Evaluation};

/// A feasible point y, with f evaluated there.
#[derive(Clone)]
pub struct Evaluated<R> {
    pub y: Vec<R>,
    pub at: Evaluation<R>,
}

impl<R: Real> Evaluated<R> {
    pub fn at(problem: &Problem, y: Vec<R>) -> Self {
        Self { at: problem.evaluate(&y), y }
    }
}

impl Problem {
    /// The argument of f at x: x itself, or on a hull the combination of the atoms with the weights x.
    pub(super) fn argument<R: Real>(&self, x: &[R]) -> Argument<R> {
        let Some(atoms) = &self.hull else {
            let magnitudes = x.iter().map(|x| x.approx().abs()).collect();
            return Argument { y: x.to_vec(), magnitudes, terms: 0, room: self.room() };
        };
        let (mut y, mut magnitudes, mut terms) = (vec![R::zero(); atoms.ncols()], vec![0.0; atoms.ncols()], 0);
        for (a, &weight) in x.iter().enumerate().filter(|(_, weight)| weight.approx() != 0.0) {
            R::axpy(weight, row(atoms, a), &mut y);
            magnitudes.iter_mut().zip(row(atoms, a)).for_each(|(sum, v)| *sum += (weight.approx() * v).abs());
            terms += 1;
        }
        Argument { y, room: Room::Around(norm_1(&magnitudes).max(UNIT)), magnitudes, terms }
    }

    /// f at x. On a hull the chain rule takes the gradient and its bounds to the weights.
    pub(crate) fn evaluate<R: Real>(&self, x: &[R]) -> Evaluation<R> {
        let own = self.defined_in().enclose(&self.argument(x));
        let Some(atoms) = &self.hull else { return own };
        let through = |values: &[f64]| -> Vec<f64> {
            (0..x.len()).map(|a| row(atoms, a).iter().zip(values).map(|(atom, v)| atom.abs() * v).sum()).collect()
        };
        let summing = R::gamma(atoms.ncols());
        let errors: Vec<f64> =
            own.gradient.iter().zip(&own.errors).map(|(g, e)| e + summing * g.approx().abs()).collect();
        Evaluation {
            gradient: (0..x.len()).map(|a| R::data_dot(row(atoms, a), &own.gradient)).collect(),
            errors: through(&errors),
            sizes: through(&own.sizes),
            concordance: own.concordance.as_deref().map(through),
            ..own
        }
    }
}
