//! The least face that holds a point, and a quadratic's stationarity equations on it.

use ndarray::Array2;

use crate::linalg::argmin;
use crate::linalg::cholesky::Cholesky;
use crate::linalg::symmetric::{Symmetric, row};
use crate::polytope::{Bounds, Link};

/// A face: the `free` coordinates move, and the others stay at their bounds.
#[derive(Clone, Debug, PartialEq)]
pub struct CoordinateFace {
    pub free: Vec<usize>,
    /// On the simplex and the ℓ1 ball's surface, the signs s of the free coordinates: sᵀy is constant.
    pub signs: Option<Vec<f64>>,
}

impl CoordinateFace {
    pub fn of(bounds: Bounds, y: &[f64]) -> Self {
        let all = 0..y.len();
        match bounds.link {
            Link::None => Self { free: all.filter(|&i| y[i].abs() < bounds.radius).collect(), signs: None },
            Link::Norm if !bounds.is_on_surface(y) => Self { free: all.collect(), signs: None },
            _ => {
                let free: Vec<usize> = all.filter(|&i| y[i] != 0.0).collect();
                Self { signs: Some(free.iter().map(|&i| y[i].signum()).collect()), free }
            }
        }
    }

    pub fn dimension(&self) -> usize {
        self.free.len() - usize::from(self.signs.is_some())
    }

    /// Q on the free coordinates, with the signs folded in, so that the tangent space is {Σz = 0}.
    pub fn hessian(&self, q: &Symmetric) -> Array2<f64> {
        let mut part = q.principal(&self.free);
        if let Some(signs) = self.signs.as_ref().filter(|signs| signs.contains(&-1.0)) {
            part.indexed_iter_mut().for_each(|((a, b), entry)| *entry *= signs[a] * signs[b]);
        }
        part
    }
}

/// The factorised equations of a face on which Q is positive definite.
pub struct FaceSystem<'a> {
    face: &'a CoordinateFace,
    /// The free coordinate that is eliminated to keep sᵀy constant.
    pivot: Option<usize>,
    factor: Cholesky,
}

impl<'a> FaceSystem<'a> {
    /// From the face's Hessian, plus `ridge`·I.
    pub fn new(mut h: Array2<f64>, face: &'a CoordinateFace, ridge: f64) -> Option<Self> {
        h.diag_mut().iter_mut().for_each(|entry| *entry += ridge);
        // The flattest coordinate is eliminated, so that a large row of Q does not add its rounding to the others.
        let pivot = face.signs.as_ref().and_then(|_| argmin(0..face.free.len(), |a| h[[a, a]].abs()));
        if let Some(p) = pivot {
            let (k, lead) = (h.nrows(), row(&h, p).to_vec());
            for (a, line) in h.as_slice_mut()?.chunks_mut(k).enumerate() {
                let offset = lead[p] - lead[a];
                line[a..].iter_mut().zip(&lead[a..]).for_each(|(entry, lead)| *entry = *entry - lead + offset);
                line[p] = 0.0;
            }
            h.row_mut(p).fill(0.0);
            h[[p, p]] = 1.0;
        }
        Some(Self { face, pivot, factor: Cholesky::new(h)? })
    }

    /// The step z along the face, by free coordinate, that minimises gᵀz + ½zᵀQz.
    pub fn step(&self, g: impl Fn(usize) -> f64) -> Vec<f64> {
        let sign = |a: usize| self.face.signs.as_ref().map_or(1.0, |signs| signs[a]);
        let signed = |a: usize| sign(a) * g(self.face.free[a]);
        let level = self.pivot.map_or(0.0, signed);
        let mut z: Vec<f64> = (0..self.face.free.len()).map(|a| level - signed(a)).collect();
        self.factor.solve(&mut z);
        if let Some(p) = self.pivot {
            z[p] = -z.iter().sum::<f64>();
        }
        z.iter().enumerate().map(|(a, z)| sign(a) * z).collect()
    }
}
