//! Directions along a face, each kept as its nonzero entries.

use crate::linalg::real::Real;

/// A direction z, as (coordinate, value) pairs. Its entries are exact.
pub type FaceDirection = Vec<(usize, f64)>;

/// zᵀv.
pub fn along<R: Real>(direction: &[(usize, f64)], v: &[R]) -> R {
    R::total(direction.iter().map(|&(j, z)| R::of(z) * v[j]))
}

/// Σ |zⱼ|·sⱼ, which bounds zᵀv wherever |vⱼ| ≤ sⱼ.
pub fn weighted_norm(direction: &[(usize, f64)], s: &[f64]) -> f64 {
    direction.iter().map(|&(j, z)| z.abs() * s[j]).sum()
}

/// The coordinates that some direction changes, ascending.
pub fn moving(directions: &[FaceDirection]) -> Vec<usize> {
    let mut coordinates: Vec<usize> = directions.iter().flatten().map(|entry| entry.0).collect();
    coordinates.sort_unstable();
    coordinates.dedup();
    coordinates
}

/// The lower triangle of ZᵀHZ, with row and column a divided by `scales`ₐ, or zero where that is infinite.
/// `add_column(j, t, v)` adds t times column j of H to v, which has n entries.
pub fn form_along<R: Real>(
    directions: &[FaceDirection],
    scales: &[f64],
    n: usize,
    add_column: impl Fn(usize, R, &mut [R]),
) -> Vec<Vec<R>> {
    let line = |a: usize| {
        let mut image = vec![R::zero(); n];
        directions[a].iter().for_each(|&(j, z)| add_column(j, R::of(z), &mut image));
        let entry = |b: usize| along(&directions[b], &image) / R::of(scales[a]) / R::of(scales[b]);
        (0..=a).map(|b| if scales[a].max(scales[b]).is_finite() { entry(b) } else { R::zero() }).collect()
    };
    (0..directions.len()).map(line).collect()
}
