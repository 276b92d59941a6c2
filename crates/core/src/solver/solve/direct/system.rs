//! Linear systems in Q on a face, dense or sparse.

use std::borrow::Cow;

use super::{Place, Program};
use crate::linalg::cholesky::Cholesky;
use crate::linalg::kernel::{axpy, sum};
use crate::linalg::sparse_ldl::{Pattern, SparseLdl};
use crate::linalg::spectrum::DENSE_LIMIT;
use crate::linalg::symmetric::{Symmetric, upper_triangle};

/// The share of the diagonal that is added to it, so that a singular Q factorises.
const RIDGE: f64 = 1e-13;

/// What is kept of Q from one face to the next, and from one problem of a path to the next.
pub enum System {
    /// The factor on the last face. `lift` is added to every entry of Q. Where Σx is fixed that changes f by a
    /// constant, and gives Q a curvature across the simplex, so that it need only be positive definite along it.
    Dense { factor: Cholesky, lift: f64 },
    /// The ordering and the pattern of the factor, which serve for every face.
    Sparse(Pattern),
}

/// A factorised matrix. A dense factor is borrowed if the system keeps it for the next face.
enum Factors<'a> {
    Dense(Cow<'a, Cholesky>),
    Sparse(SparseLdl<'a>),
}

impl System {
    pub(super) fn new(program: &Program) -> Self {
        let q = &*program.f.q;
        if let Symmetric::Sparse(q) = q
            && let Some(pattern) = Pattern::of(q)
        {
            return Self::Sparse(pattern);
        }
        let least = (0..q.size()).map(|j| q.entry(j, j)).filter(|entry| *entry > 0.0).fold(f64::INFINITY, f64::min);
        let lift = if program.has_fixed_sum() && least.is_finite() { least / 16.0 } else { 0.0 };
        Self::Dense { factor: Cholesky::default(), lift }
    }

    /// The equations of Q on the free coordinates. `None` if Q does not factorise there.
    pub(super) fn on_face(&mut self, program: &Program, places: &[Place]) -> Option<Equations<'_>> {
        let factors = match self {
            Self::Sparse(pattern) => {
                let diagonal = |j: usize, own| if places[j] == Place::Free { own + RIDGE * own } else { f64::INFINITY };
                Factors::Sparse(pattern.factorise(diagonal)?)
            }
            Self::Dense { factor, lift } => {
                move_to_face(factor, &program.f.q, *lift, places)?;
                Factors::Dense(Cow::Borrowed(factor))
            }
        };
        Some(Equations::new(factors, program))
    }

    /// The equations of Q + diag(`shift`), on all coordinates. `None` if that does not factorise.
    pub(super) fn shifted(&mut self, program: &Program, shift: &[f64]) -> Option<Equations<'_>> {
        let factors = match self {
            Self::Sparse(pattern) => Factors::Sparse(pattern.factorise(|j, own| own + shift[j])?),
            Self::Dense { factor, lift } => {
                // The factor of the last face is dropped first, so that only one is in memory.
                *factor = Cholesky::default();
                Factors::Dense(Cow::Owned(factorise(&program.f.q, (0..shift.len()).collect(), *lift, |j| shift[j])?))
            }
        };
        Some(Equations::new(factors, program))
    }
}

/// Makes the free coordinates the members of a factor: by updates if few have changed, and otherwise afresh.
fn move_to_face(factor: &mut Cholesky, q: &Symmetric, lift: f64, places: &[Place]) -> Option<()> {
    let (mut is_member, size) = (vec![false; places.len()], factor.members().len());
    factor.members().iter().for_each(|&j| is_member[j] = true);
    let free: Vec<usize> = (0..places.len()).filter(|&j| places[j] == Place::Free).collect();
    let joining: Vec<usize> = free.iter().copied().filter(|&j| !is_member[j]).collect();
    let leaving = size + joining.len() - free.len();
    if joining.len() + leaving > 6 + size / 32 || size + joining.len() > DENSE_LIMIT {
        *factor = Cholesky::default();
        *factor = factorise(q, free, lift, |_| 0.0)?;
        return Some(());
    }
    factor.renumber(|j| (places[j] == Place::Free).then_some(j));
    for j in joining {
        let diagonal = q.entry(j, j) + lift;
        factor.push(j, |i| q.entry(j, i) + lift, diagonal * (1.0 + RIDGE), (RIDGE * diagonal).max(f64::MIN_POSITIVE));
    }
    Some(())
}

/// The dense factor of Q + `lift`·eeᵀ + diag(`shift`) on some coordinates, unless they are too many.
fn factorise(q: &Symmetric, members: Vec<usize>, lift: f64, shift: impl Fn(usize) -> f64) -> Option<Cholesky> {
    let mut part = match q {
        _ if members.len() > DENSE_LIMIT => return None,
        Symmetric::Dense(q) => upper_triangle(q, &members, lift, members.len()),
        _ => q.principal(&members) + lift,
    };
    part.diag_mut().iter_mut().zip(&members).for_each(|(entry, &j)| *entry += RIDGE * *entry + shift(j));
    Cholesky::on(members, part)
}

impl Factors<'_> {
    /// Overwrites each vector with the matrix's inverse times it, which is zero off the face.
    fn solve<const N: usize>(&self, vectors: [&mut [f64]; N]) {
        match self {
            Self::Dense(factor) => factor.solve_scattered(vectors),
            Self::Sparse(factors) => factors.solve(vectors),
        }
    }
}

/// The steps that minimise a quadratic with a factorised Hessian, perhaps for a given change of Σx.
pub struct Equations<'a> {
    factors: Factors<'a>,
    has_fixed_sum: bool,
    /// The inverse times a vector of ones, and its sum. They are found with the first step.
    inverse_ones: Option<(Vec<f64>, f64)>,
}

impl<'a> Equations<'a> {
    fn new(factors: Factors<'a>, program: &Program) -> Self {
        Self { factors, has_fixed_sum: program.has_fixed_sum(), inverse_ones: None }
    }

    /// Overwrites minus the gradient with the Newton step, which changes Σx by `growth` if that sum is fixed. Returns
    /// the change of the sum's multiplier.
    pub fn step(&mut self, downhill: &mut [f64], growth: f64) -> f64 {
        if self.has_fixed_sum && self.inverse_ones.is_none() {
            let mut inverse_ones = vec![1.0; downhill.len()];
            self.factors.solve([downhill, &mut inverse_ones]);
            let total = sum(&inverse_ones);
            self.inverse_ones = Some((inverse_ones, total));
        } else {
            self.factors.solve([downhill]);
        }
        let Some((inverse_ones, total)) = &self.inverse_ones else { return 0.0 };
        let multiplier = (growth - sum(downhill)) / total;
        axpy(multiplier, inverse_ones, downhill);
        multiplier
    }
}
