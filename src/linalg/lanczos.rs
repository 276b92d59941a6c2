//! Estimates of the extreme eigenvalues, from inside. They prove nothing: `spectrum` verifies them.

use super::kernel::{axpy, dot};
use super::spectrum::Space;
use super::symmetric::Symmetric;
use super::{max_abs, norm_2};

/// The least and greatest Ritz values after at most `steps` steps with full reorthogonalisation.
pub fn ritz_values(q: &Symmetric, space: Space, steps: usize) -> (f64, f64) {
    let n = q.size();
    let mut basis: Vec<Vec<f64>> = Vec::new();
    if space == Space::Tangent {
        basis.push(vec![1.0 / (n as f64).sqrt(); n]);
    }
    let (mut diagonal, mut beside) = (Vec::new(), Vec::new());
    // A fixed start with no structure, so that no eigenvector is orthogonal to it.
    let mut v: Vec<f64> = (1..=n).map(|i| (libm::cbrt(i as f64 + 0.5) * 1e4).fract() - 0.4).collect();
    while basis.len() < n && diagonal.len() < steps {
        let before = norm_2(&v);
        for b in basis.iter().chain(&basis) {
            axpy(-dot(b, &v), b, &mut v);
        }
        let norm = norm_2(&v);
        if norm <= 1e-13 * before {
            break;
        }
        beside.push(if diagonal.is_empty() { 0.0 } else { norm });
        v.iter_mut().for_each(|v| *v /= norm);
        let next = q.times(&v);
        diagonal.push(dot(&v, &next));
        basis.push(std::mem::replace(&mut v, next));
    }
    let negated: Vec<f64> = diagonal.iter().map(|d| -d).collect();
    (least_eigenvalue(&diagonal, &beside), -least_eigenvalue(&negated, &beside))
}

/// Of a tridiagonal matrix, by bisection on whether T − tI is positive definite.
fn least_eigenvalue(diagonal: &[f64], beside: &[f64]) -> f64 {
    let reach = max_abs(diagonal) + 2.0 * max_abs(beside);
    let (mut lo, mut hi) = (-reach, reach);
    for _ in 0..60 {
        let t = (lo + hi) / 2.0;
        let mut pivots = diagonal.iter().zip(beside);
        let definite = pivots.try_fold(1.0, |last, (d, b)| Some(d - t - b * b / last).filter(|pivot| *pivot > 0.0));
        if definite.is_some() { lo = t } else { hi = t }
    }
    hi
}
