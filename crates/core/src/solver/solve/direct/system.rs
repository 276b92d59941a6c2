//! Linear systems in Q on a face, dense or sparse.

use ndarray::Array2;

use crate::linalg::cholesky::Cholesky;
use crate::linalg::kernel::{axpy, sum};
use crate::linalg::sparse_ldl::{Pattern, SparseLdl};
use crate::linalg::spectrum::DENSE_LIMIT;
use crate::linalg::symmetric::{Symmetric, row};

/// The share of the diagonal that is added to it, so that a singular Q factorises.
const RIDGE: f64 = 1e-13;

/// What is kept from one face to the next.
pub enum System {
    /// The factor on some coordinates. `lift` is added to every entry of Q: that changes nothing where Σx is fixed, and
    /// gives Q a curvature across the simplex.
    Dense {
        members: Vec<usize>,
        factor: Cholesky,
        lift: f64,
    },
    Sparse(Pattern),
}

/// A factorised matrix, which solves for vectors over all coordinates.
pub enum Factors<'a> {
    Dense(&'a [usize], &'a Cholesky),
    Sparse(SparseLdl<'a>),
}

impl System {
    pub fn new(q: &Symmetric, has_fixed_sum: bool) -> Self {
        let n = q.size();
        if let Symmetric::Sparse(q) = q
            && let Some(pattern) = Pattern::of(q)
        {
            return Self::Sparse(pattern);
        }
        let least = (0..n).map(|j| q.entry(j, j)).filter(|entry| *entry > 0.0).fold(f64::INFINITY, f64::min);
        let lift = if has_fixed_sum && least.is_finite() { least / 16.0 } else { 0.0 };
        Self::Dense { members: Vec::new(), factor: Cholesky::default(), lift }
    }

    /// Q on the coordinates that are free. A dense factor is updated if few have changed.
    pub fn on_face(&mut self, q: &Symmetric, is_free: &[bool]) -> Option<Factors<'_>> {
        let (members, factor, lift) = match self {
            Self::Dense { members, factor, lift } => (members, factor, *lift),
            Self::Sparse(pattern) => {
                let new = |j: usize, own: f64| if is_free[j] { own + RIDGE * own } else { f64::INFINITY };
                return pattern.factorise(new).map(Factors::Sparse);
            }
        };
        let mut is_new = is_free.to_vec();
        members.iter().for_each(|&j| is_new[j] = false);
        let new: Vec<usize> = (0..is_new.len()).filter(|&j| is_new[j]).collect();
        let gone: Vec<usize> = (0..members.len()).filter(|&a| !is_free[members[a]]).collect();
        if new.len() + gone.len() > 6 + members.len() / 32 || members.len() + new.len() > DENSE_LIMIT {
            (*members, *factor) = Default::default();
            let free: Vec<usize> = (0..is_free.len()).filter(|&j| is_free[j]).collect();
            (*factor, *members) = (dense(q, &free, lift, |_| 0.0)?, free);
            return Some(Factors::Dense(members, factor));
        }
        for &a in gone.iter().rev() {
            members.remove(a);
            factor.remove(a);
        }
        for j in new {
            let (known, diagonal) = (members.iter().map(|&i| q.entry(j, i) + lift).collect(), q.entry(j, j) + lift);
            factor.push(known, diagonal * (1.0 + RIDGE), (RIDGE * diagonal).max(f64::MIN_POSITIVE));
            members.push(j);
        }
        Some(Factors::Dense(members, factor))
    }

    /// Q + diag(`shift`), on all coordinates.
    pub fn shifted(&mut self, q: &Symmetric, shift: &[f64]) -> Option<Factors<'_>> {
        match self {
            Self::Sparse(pattern) => pattern.factorise(|j, own| own + shift[j]).map(Factors::Sparse),
            Self::Dense { members, factor, lift } => {
                (*members, *factor) = Default::default();
                let all: Vec<usize> = (0..shift.len()).collect();
                (*factor, *members) = (dense(q, &all, *lift, |j| shift[j])?, all);
                Some(Factors::Dense(members, factor))
            }
        }
    }

    /// Drops a dense factor, which no longer belongs to a face once it is shifted.
    pub fn forget(&mut self) {
        if let Self::Dense { members, factor, .. } = self {
            (*members, *factor) = Default::default();
        }
    }
}

fn dense(q: &Symmetric, free: &[usize], lift: f64, shift: impl Fn(usize) -> f64) -> Option<Cholesky> {
    let k = Some(free.len()).filter(|k| *k <= DENSE_LIMIT)?;
    let mut part = match q {
        // Only the upper triangle is read.
        Symmetric::Dense(q) => {
            let mut entries = vec![0.0; k * k];
            for (a, line) in entries.chunks_mut(k.max(1)).enumerate() {
                let source = row(q, free[a]);
                line[a..].iter_mut().zip(&free[a..]).for_each(|(entry, &j)| *entry = source[j] + lift);
            }
            Array2::from_shape_vec((k, k), entries).ok()?
        }
        _ => q.principal(free) + lift,
    };
    part.diag_mut().iter_mut().zip(free).for_each(|(entry, &j)| *entry += RIDGE * *entry + shift(j));
    Cholesky::new(part)
}

impl Factors<'_> {
    /// Overwrites each vector with the matrix's inverse times it, which is zero off the face.
    fn solve<const N: usize>(&self, vectors: [&mut [f64]; N]) {
        match self {
            Self::Sparse(factors) => factors.solve(vectors),
            Self::Dense(members, factor) => {
                let mut parts = vectors.each_ref().map(|b| members.iter().map(|&j| b[j]).collect::<Vec<f64>>());
                factor.solve_all(&mut parts.each_mut().map(|part| &mut part[..]));
                for (b, part) in vectors.into_iter().zip(parts) {
                    b.fill(0.0);
                    members.iter().zip(part).for_each(|(&j, value)| b[j] = value);
                }
            }
        }
    }
}

/// The steps that minimise a quadratic with a factorised Hessian, perhaps for a given change of Σx.
pub struct Equations<'a> {
    factors: Factors<'a>,
    has_fixed_sum: bool,
    /// The inverse times a vector of ones, and its sum. They are found with the first step.
    spread: Option<(Vec<f64>, f64)>,
}

impl<'a> Equations<'a> {
    pub fn new(factors: Factors<'a>, has_fixed_sum: bool) -> Self {
        Self { factors, has_fixed_sum, spread: None }
    }

    /// Overwrites minus the gradient with the step, and returns the change of the sum's multiplier.
    pub fn step(&mut self, downhill: &mut [f64], growth: f64) -> f64 {
        if self.has_fixed_sum && self.spread.is_none() {
            let mut spread = vec![1.0; downhill.len()];
            self.factors.solve([downhill, &mut spread]);
            let total = sum(&spread);
            self.spread = Some((spread, total));
        } else {
            self.factors.solve([downhill]);
        }
        let Some((spread, total)) = &self.spread else { return 0.0 };
        let level = (growth - sum(downhill)) / total;
        axpy(level, spread, downhill);
        level
    }
}
