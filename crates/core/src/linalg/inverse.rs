//! The inverse of a small matrix, with a proved error.

use ndarray::Array2;

use super::symmetric::row;
use super::{argmin, gamma, norm_1};

/// A computed K⁻¹.
pub struct Inverse {
    pub entries: Array2<f64>,
    /// A bound on ‖`entries` − K⁻¹‖∞, the largest row sum.
    pub error: f64,
}

fn norm(a: &Array2<f64>) -> f64 {
    (0..a.nrows()).map(|i| norm_1(row(a, i))).fold(0.0, f64::max)
}

/// Inverts K, whose entries are each known to `uncertainty`. `None` unless K is proved nonsingular.
pub fn invert(k: &Array2<f64>, uncertainty: f64) -> Option<Inverse> {
    let (n, entries) = (k.nrows(), gauss_jordan(k)?);
    // With ρ ≥ ‖I − RK‖ below 1, K⁻¹ exists and lies within ‖R‖ρ/(1 − ρ) of R.
    let (mut residual, mut line) = (0.0f64, vec![0.0; n]);
    for i in 0..n {
        line.fill(0.0);
        line[i] = -1.0;
        for (j, &r) in row(&entries, i).iter().enumerate() {
            line.iter_mut().zip(row(k, j)).for_each(|(sum, k)| *sum += r * k);
        }
        residual = residual.max(norm_1(&line));
    }
    let size = norm(&entries);
    let rho = residual + gamma(2 * n + 2) * (1.0 + size * norm(k)) + size * n as f64 * uncertainty;
    (rho < 0.5 && entries.iter().all(|v| v.is_finite())).then(|| Inverse { entries, error: 2.0 * size * rho })
}

/// In place, with partial pivoting.
fn gauss_jordan(k: &Array2<f64>) -> Option<Array2<f64>> {
    let n = k.nrows();
    let mut a = k.as_slice()?.to_vec();
    let (mut swaps, mut lead) = (Vec::with_capacity(n), vec![0.0; n]);
    for j in 0..n {
        let p = argmin(j..n, |i| -a[i * n + j].abs())?;
        let pivot = a[p * n + j];
        if pivot == 0.0 {
            return None;
        }
        swaps.push(p);
        (0..n).for_each(|c| a.swap(j * n + c, p * n + c));
        a[j * n + j] = 1.0;
        lead.iter_mut().zip(&a[j * n..]).for_each(|(lead, a)| *lead = a / pivot);
        for (i, row) in a.chunks_mut(n).enumerate() {
            if i == j {
                row.copy_from_slice(&lead);
            } else if row[j] != 0.0 {
                let factor = std::mem::take(&mut row[j]);
                row.iter_mut().zip(&lead).for_each(|(a, lead)| *a -= factor * lead);
            }
        }
    }
    for (j, &p) in swaps.iter().enumerate().rev() {
        a.chunks_mut(n).for_each(|row| row.swap(j, p));
    }
    Array2::from_shape_vec((n, n), a).ok()
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;

    #[test]
    fn the_error_covers_the_true_inverse_and_singular_matrices_are_refused() {
        let inverse = invert(&array![[0.0, 3.0], [7.0, 1.0]], 0.0).unwrap();
        let exact = array![[-1.0 / 21.0, 1.0 / 7.0], [1.0 / 3.0, 0.0]];
        assert!(norm(&(&inverse.entries - &exact)) <= inverse.error && inverse.error < 1e-13);
        assert!(invert(&array![[0.1, 0.3], [0.2, 0.6]], 0.0).is_none());
    }
}
