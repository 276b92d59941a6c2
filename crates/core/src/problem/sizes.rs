//! How large the terms of each gradient entry are. One bound for all entries would be set by the largest column.

use crate::linalg::real::Real;
use crate::linalg::symmetric::{Symmetric, row};
use crate::linalg::{max_abs, norm_2};
use crate::objective::function::Function;
use crate::objective::loss::Loss;
use crate::objective::model::Model;
use crate::objective::probe::Probe;
use crate::objective::quadratic::Quadratic;
use crate::polytope::Bounds;

/// The terms of ∇ⱼf(y) sum to at most sⱼ·Σₗ sₗ|yₗ| + oⱼ.
#[derive(Clone, Debug)]
pub struct Sizes {
    /// s: every Hessian of f has |Hⱼₗ| ≤ sⱼsₗ. For a user's function that is only an estimate, near one point.
    pub roots: Vec<f64>,
    /// o.
    pub offsets: Vec<f64>,
}

impl Sizes {
    /// Σ sⱼ|yⱼ| and Σ oⱼ|yⱼ|.
    pub fn at<R: Real>(&self, y: &[R]) -> [f64; 2] {
        [&self.roots, &self.offsets].map(|sizes| sizes.iter().zip(y).map(|(size, y)| size * y.approx().abs()).sum())
    }

    /// The greatest that each of those is over the domain.
    pub fn over(&self, bounds: Bounds) -> [f64; 2] {
        [&self.roots, &self.offsets].map(|sizes| bounds.greatest_sum(sizes))
    }

    /// A bound on the terms of any multiplier at y.
    pub fn of_multipliers(&self, bounds: Bounds, y: &[f64]) -> f64 {
        let ([atom, atom_offset], [point, offset]) = (self.over(bounds), self.at(y));
        (atom + point) * point + atom_offset + offset
    }

    /// Those of a user's function near a point, from a probe and the gradient there.
    pub fn probed(probe: Probe, gradient: &[f64]) -> Self {
        let offsets = gradient.iter().map(|g| g.abs() + probe.hidden_terms).collect();
        Self { roots: vec![probe.curvature.sqrt(); gradient.len()], offsets }
    }

    /// From the function's data, unless it is a user's own.
    pub fn of(function: &Function) -> Option<Self> {
        Some(match function {
            Function::Quadratic(f) => {
                let roots = quadratic_roots(f);
                let share = f.formed.unwrap_or(0.0) / max_abs(&roots).max(f64::MIN_POSITIVE);
                let formed = |s: f64| if f.definition.is_some() { share * s } else { f.formed.unwrap_or(0.0) };
                Self { offsets: roots.iter().zip(&f.c).map(|(&s, c)| c.abs() + formed(s)).collect(), roots }
            }
            Function::Model(f) => {
                let (b_peak, b_norm) = (max_abs(&f.b), norm_2(&f.b));
                let (roots, offsets) = (0..f.c.len()).map(|j| model_sizes(f, j, b_peak, b_norm)).unzip();
                Self { roots, offsets }
            }
            Function::Custom(_) => return None,
        })
    }
}

fn model_sizes(f: &Model, j: usize, b_peak: f64, b_norm: f64) -> (f64, f64) {
    let fold =
        |(sum, square, peak): (f64, f64, f64), (_, a): (usize, f64)| (sum + a.abs(), square + a * a, peak.max(a.abs()));
    let ((sum, square, peak), share) = (f.a.columns().row(j).fold((0.0, 0.0, 0.0), fold), f.share::<f64>());
    let (bend, pull) = match f.loss {
        Loss::LogSumExp => (2.0 * peak * peak, peak * (1.0 + 2.0 * b_peak)),
        Loss::Softplus => (square / 4.0, sum * (1.0 + b_peak) + if f.signs.is_some() { f.divisor * peak } else { 0.0 }),
        Loss::Squared => (square, square.sqrt() * b_norm),
    };
    ((share * bend + f.ridge).sqrt(), share * pull + f.c[j].abs() + f.tilt.abs() * peak)
}

/// √Qⱼⱼ where Q is near enough to semidefinite for that to serve, and otherwise the root of the row's largest entry.
fn quadratic_roots(f: &Quadratic) -> Vec<f64> {
    let n = f.c.len();
    let diagonal: Vec<f64> = (0..n).map(|j| f.q.entry(j, j).abs().sqrt()).collect();
    let (mut peaks, mut excess) = (vec![0.0f64; n], 1.0f64);
    let mut see = |j: usize, l: usize, entry: f64| {
        peaks[j] = peaks[j].max(entry.abs());
        if entry.abs() > excess * diagonal[j] * diagonal[l] {
            excess = entry.abs() / (diagonal[j] * diagonal[l]);
        }
    };
    match &*f.q {
        _ if f.definition.is_some() => return diagonal,
        Symmetric::Dense(q) if f.formed.is_none() => {
            (0..n).for_each(|j| row(q, j).iter().enumerate().for_each(|(l, &entry)| see(j, l, entry)));
        }
        Symmetric::Sparse(q) => q.entries().for_each(|(j, l, entry)| see(j as usize, l as usize, entry)),
        _ => return vec![f.magnitude.largest.sqrt(); n],
    }
    if excess <= 4.0 {
        diagonal.iter().map(|t| t * excess.sqrt()).collect()
    } else {
        peaks.iter().map(|p| p.sqrt()).collect()
    }
}
