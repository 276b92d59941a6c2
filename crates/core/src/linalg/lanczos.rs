//! Estimates of the extreme eigenvalues by the Lanczos method. They lie inside the spectrum and prove nothing:
//! `spectrum` verifies them.

use super::double::Double;
use super::kernel::{axpy, dot};
use super::real::Real;
use super::symmetric::{Space, Symmetric, row};
use super::{max_abs, norm_2};
use crate::stop;

/// The nearest double to ∛x, for x > 0. Versions of libm differ in the last bit, which a step of Newton's removes.
fn cube_root(x: f64) -> f64 {
    polished(libm::cbrt(x), x)
}

/// One Newton step for the cube root of x, with its residual in 31 digits.
fn polished(root: f64, x: f64) -> f64 {
    let y = Double::of(root);
    root + (Double::of(x) - y * y * y).approx() / (3.0 * root * root)
}

/// The least and greatest Ritz values after at most `steps` steps with full reorthogonalisation, and the least
/// after half of them.
pub fn ritz_values(q: &Symmetric, space: Space, steps: usize) -> ((f64, f64), f64) {
    let n = q.size();
    let mut basis: Vec<Vec<f64>> = Vec::new();
    if space == Space::Tangent {
        basis.push(vec![1.0 / (n as f64).sqrt(); n]);
    }
    let (mut diagonal, mut beside) = (Vec::new(), Vec::new());
    // A fixed start with no structure, so that no eigenvector is orthogonal to it.
    let mut v: Vec<f64> = (1..=n).map(|i| (cube_root(i as f64 + 0.5) * 1e4).fract() - 0.4).collect();
    while basis.len() < n && diagonal.len() < steps {
        stop::poll();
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
        let next = product(q, &v);
        diagonal.push(dot(&v, &next));
        basis.push(std::mem::replace(&mut v, next));
    }
    let negated: Vec<f64> = diagonal.iter().map(|d| -d).collect();
    let halfway = least_eigenvalue(&diagonal[..diagonal.len().div_ceil(2)], &beside);
    ((least_eigenvalue(&diagonal, &beside), -least_eigenvalue(&negated, &beside)), halfway)
}

/// Qv. Of a dense Q that outgrows the cache, only the upper triangle is read.
fn product(q: &Symmetric, v: &[f64]) -> Vec<f64> {
    let (n, mut image) = (v.len(), vec![0.0; v.len()]);
    let (Symmetric::Dense(q), 1_000..) = (q, n) else { return q.times(v) };
    for i in 0..n {
        let line = &row(q, i)[i..];
        image[i] += dot(line, &v[i..]);
        axpy(v[i], &line[1..], &mut image[i + 1..]);
    }
    image
}

/// The least eigenvalue of a tridiagonal matrix T, by bisection on whether T − tI is positive definite.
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cube_root_does_not_depend_on_the_last_bit_that_libm_gives() {
        assert_eq!(polished(1.5_f64.next_up(), 3.375), 1.5);
        for x in (1..100_000).map(|i| f64::from(i) + 0.5) {
            let root = cube_root(x);
            assert!([root.next_down(), root, root.next_up()].iter().all(|&near| polished(near, x) == root), "{x}");
        }
    }
}
