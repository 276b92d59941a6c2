//! Whether a quadratic is convex. Its Q may be singular, so a bound on an eigenvalue is not enough.

use std::borrow::Cow;
use std::collections::HashSet;

use ndarray::Array2;

use super::Quadratic;
use crate::linalg::dyadic::{Dyadic, EXACT_LIMIT, Elimination};
use crate::linalg::sparse::Sparse;
use crate::linalg::sparse_ldl::Pattern;
use crate::linalg::spectrum::{DENSE_LIMIT, Spectrum};
use crate::linalg::symmetric::{Space, Symmetric, row};
use crate::linalg::{argmin, eigenvalue, gamma};
use crate::objective::constants::Convexity;

/// The convexity along the directions of a space. The cheapest proof that applies is tried first.
pub fn decide(f: &Quadratic, space: Space) -> Convexity {
    let (n, tangent) = (f.c.len(), space == Space::Tangent);
    let pattern = match &*f.q {
        Symmetric::Sparse(q) if is_dominant(q) => return Convexity::Proved,
        Symmetric::Sparse(q) if n > EXACT_LIMIT => Pattern::of(q),
        _ => None,
    };
    // Scaled to a unit diagonal, each entry of LDLᵀ is off by at most γ, and a row has `widest` of them.
    let sparse_factorises = |margins: f64| {
        pattern.as_ref().is_some_and(|pattern| {
            let margin = margins * 2.0 * pattern.widest() as f64 * gamma(pattern.widest() + 8);
            let is_empty = |i: usize| matches!(&*f.q, Symmetric::Sparse(q) if q.row(i).len() == 0);
            pattern.factorise(|i, own| if is_empty(i) { f64::INFINITY } else { own - margin * own }).is_some()
        })
    };
    if sparse_factorises(1.0) {
        return Convexity::Proved;
    }
    let is_refuted = || Spectrum::new(&f.q, space).least_at_most() < 0.0;
    let q = match &*f.q {
        _ if n > DENSE_LIMIT && sparse_factorises(-4.0) => return Convexity::Nearly,
        _ if n > DENSE_LIMIT => return if is_refuted() { Convexity::Refuted } else { Convexity::Unknown },
        Symmetric::Dense(q) => Cow::Borrowed(q),
        _ if n > 200 && is_refuted() => return Convexity::Refuted,
        q => Cow::Owned(q.to_dense()),
    };
    // A repeated row adds no curvature, and nor does a row of zeros in the whole space.
    let mut seen = HashSet::new();
    let bits = |i: usize| row(&q, i).iter().map(|v| (v + 0.0).to_bits()).collect::<Vec<_>>();
    let is_needed = |&i: &usize| tangent || row(&q, i).iter().any(|v| *v != 0.0);
    let mut kept: Vec<usize> = (0..n).filter(is_needed).collect();
    let entry_error = if f.formed.is_some() || f.magnitude.terms > 1 { f.spectral_error(1) } else { 0.0 };
    if entry_error == 0.0 && factorises(&q, &kept, space, 0.0, 1.0) {
        return Convexity::Proved;
    }
    if n > 200 && matches!(q, Cow::Borrowed(_)) && is_refuted() {
        return Convexity::Refuted;
    }
    kept.retain(|&i| seen.insert(bits(i)));
    if (kept.len() < n || entry_error > 0.0) && factorises(&q, &kept, space, entry_error, 1.0) {
        return Convexity::Proved;
    }
    if !factorises(&q, &kept, space, entry_error, -4.0) {
        return Convexity::Refuted;
    }
    let exact = |i: usize, j: usize| Dyadic::of(q[[i, j]]);
    let (pivot, others) = if tangent { (Some(kept[0]), &kept[1..]) } else { (None, &kept[..]) };
    let entry = |i, j| pivot.map_or(exact(i, j), |p| &(&exact(i, j) - &exact(i, p)) + &(&exact(p, p) - &exact(p, j)));
    let rows = || (0..others.len()).map(|a| others[..=a].iter().map(|&j| entry(others[a], j)).collect()).collect();
    if entry_error == 0.0 && others.len() <= EXACT_LIMIT && Elimination::new(rows()).is_some() {
        Convexity::Proved
    } else {
        Convexity::Nearly
    }
}

/// Gershgorin's test, in exact sums, so that a graph's Laplacian passes.
fn is_dominant(q: &Sparse) -> bool {
    let signed = |i: usize| q.row(i).map(move |(j, v)| if i == j { v } else { -v.abs() });
    let is_clear = |i: usize| signed(i).sum::<f64>() > 2.0 * gamma(signed(i).len()) * q.get(i, i).abs();
    (0..q.shape().0).all(|i| is_clear(i) || signed(i).map(Dyadic::of).sum::<Dyadic>().sign().is_ge())
}

/// Whether the rows `kept` factorise once they are scaled to a unit diagonal, and shifted down by `margins` times the
/// bound on all rounding errors. With 1 that proves them definite. A failure with a negative number refutes convexity.
fn factorises(q: &Array2<f64>, kept: &[usize], space: Space, entry_error: f64, margins: f64) -> bool {
    let pivot = argmin(kept.iter().copied().filter(|_| space == Space::Tangent), |i| q[[i, i]].abs());
    let others: Vec<usize> = kept.iter().copied().filter(|&i| Some(i) != pivot).collect();
    // Entry (i, j) on the tangent space is Qᵢⱼ − Qₚᵢ − Qₚⱼ + Qₚₚ.
    let corner = pivot.map_or(0.0, |p| q[[p, p]]);
    let leads: Vec<f64> = others.iter().map(|&i| pivot.map_or(0.0, |p| q[[p, i]])).collect();
    let size = |entry: f64, a: usize, b: usize| entry.abs() + leads[a].abs() + leads[b].abs() + corner.abs();
    let scale = |(a, &i): (usize, &usize)| 1.0 / (size(q[[i, i]], a, a) + entry_error).sqrt().max(1e-140);
    let (k, scales): (_, Vec<f64>) = (others.len(), others.iter().enumerate().map(scale).collect());
    let (mut scaled, mut errors) = (Array2::zeros((k, k)), vec![0.0; k]);
    for (a, line) in scaled.as_slice_mut().expect("standard layout").chunks_mut(k.max(1)).enumerate() {
        let (source, mut own) = (row(q, others[a]), 0.0);
        for b in a..k {
            let (entry, both) = (source[others[b]], scales[a] * scales[b]);
            let error = (gamma(6) * size(entry, a, b) + 4.0 * entry_error) * both;
            line[b] = (entry - leads[a] - leads[b] + corner) * both;
            (own, errors[b]) = (own + error, errors[b] + if b > a { error } else { 0.0 });
        }
        errors[a] += own;
    }
    let forming = errors.into_iter().fold(0.0, f64::max);
    // A semidefinite matrix has no scaled entry above 1, and the trace is at most k.
    let forming = forming.min(if margins < 0.0 { 1e-9 } else { f64::INFINITY });
    let shift = margins * (forming + eigenvalue::margin::<f64>(k, k as f64 + 1.0));
    eigenvalue::prove_above(scaled, shift, forming).is_some_and(|(bound, _)| margins < 0.0 || bound >= 0.0)
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;

    #[test]
    fn singular_scaled_and_indefinite_matrices_are_told_apart() {
        let cases = [
            (array![[1e20, 9e9], [9e9, 1.0]], Space::Full, Convexity::Proved),
            (array![[1e20, 2e10], [2e10, 1.0]], Space::Full, Convexity::Refuted),
            (array![[1.0, 2.0], [2.0, 4.0]], Space::Full, Convexity::Proved),
            (array![[1.0, 2.0], [2.0, 4.0 - 1e-15]], Space::Full, Convexity::Nearly),
            (array![[0.0, 1e-9], [1e-9, 1.0]], Space::Full, Convexity::Refuted),
            (array![[0.0, 0.0], [0.0, 0.0]], Space::Full, Convexity::Proved),
            // On the simplex only Q₁₁ − 2Q₁₂ + Q₂₂ counts.
            (array![[-1.0, -2.0], [-2.0, -1.0]], Space::Tangent, Convexity::Proved),
            (array![[1.0, 2.0], [2.0, 3.0]], Space::Tangent, Convexity::Proved),
            (array![[1.0, 2.0], [2.0, 1.0]], Space::Tangent, Convexity::Refuted),
        ];
        for (q, space, expected) in cases {
            let f = Quadratic::new(Symmetric::Dense(q.clone()), vec![0.0; 2]);
            assert_eq!(decide(&f, space), expected, "{q}");
        }
    }
}
