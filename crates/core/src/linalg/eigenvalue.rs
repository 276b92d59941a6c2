//! The one proof of a lower bound on the eigenvalues of a dense symmetric matrix.
//!
//! If the Cholesky factorisation of a k × k matrix succeeds in floating point, its least eigenvalue is above
//! −γₖ₊₁·trace/(1 − γₖ₊₁) (Demmel; Rump). Applied to A − shift·I, that bounds the eigenvalues of A.

use ndarray::Array2;

use super::cholesky::Cholesky;
use super::ldl::Ldl;
use super::real::{Real, approx, widen};
use super::{UNIT, norm_2};

/// The steps of inverse iteration that estimate an eigenvalue, and how many ever smaller shifts are then tried.
const STEPS: usize = 12;
const SHIFTS: usize = 5;

/// How far below zero an eigenvalue of a matrix that factorised may be. It also covers the subtraction of the shift.
pub fn margin<R: Real>(k: usize, trace: f64) -> f64 {
    R::gamma(k + 2) * trace
}

/// A lower bound on the eigenvalues of A, just under `shift`, with the factor of A − `shift`·I; or `None` if that does
/// not factorise. Only the upper triangle is read. The matrix given may be off from A by `error` in norm.
pub fn prove_above(mut a: Array2<f64>, shift: f64, error: f64) -> Option<(f64, Cholesky)> {
    a.diag_mut().iter_mut().for_each(|entry| *entry -= shift);
    let margin = margin::<f64>(a.nrows(), a.diag().iter().map(|entry| entry.abs()).sum());
    Cholesky::new(a).map(|factor| (shift - margin - error, factor))
}

/// A matrix's inverse, applied in place.
type Inverse = Box<dyn Fn(&mut [f64])>;

/// `prove_above` in any precision, from the rows of the lower triangle.
fn prove_above_in<R: Real + 'static>(lower: &[Vec<R>], shift: f64, error: f64) -> Option<(f64, Inverse)> {
    if R::unit() >= UNIT {
        let (bound, factor) = prove_above(upper_triangle(lower), shift, error)?;
        return Some((bound, Box::new(move |b| factor.solve(b))));
    }
    let (mut factor, mut trace) = (Ldl::default(), 0.0);
    for (a, line) in lower.iter().enumerate() {
        let diagonal = line[a] - R::of(shift);
        factor.push(Some(factor.border(line[..a].to_vec(), diagonal)).filter(|border| border.pivot > R::zero())?);
        trace += diagonal.approx();
    }
    let inverse = move |b: &mut [f64]| {
        let mut precise = widen::<R>(b);
        factor.solve(&mut precise);
        b.copy_from_slice(&approx(&precise));
    };
    // The bound is returned as a double, and is rounded down.
    Some(((shift - margin::<R>(lower.len(), trace) - error) - 4.0 * UNIT * shift, Box::new(inverse)))
}

/// The upper triangle of a symmetric matrix, in doubles, from the rows of its lower one.
pub fn upper_triangle<R: Real>(lower: &[Vec<R>]) -> Array2<f64> {
    Array2::from_shape_fn((lower.len(), lower.len()), |(a, b)| if a <= b { lower[b][a].approx() } else { 0.0 })
}

/// A proved lower bound on the least eigenvalue of a positive definite matrix, or ∞ if the matrix is empty. It is
/// `None` unless the bound is above `error`, by which the rows of the lower triangle may be off in norm.
pub fn least<R: Real + 'static>(lower: &[Vec<R>], error: f64) -> Option<f64> {
    if lower.is_empty() {
        return Some(f64::INFINITY);
    }
    let (_, inverse) = prove_above_in(lower, 0.0, 0.0)?;
    let (mut v, mut estimate): (Vec<f64>, _) = ((0..lower.len()).map(|a| libm::sin(1.0 + a as f64)).collect(), 0.0);
    for _ in 0..STEPS {
        let before = norm_2(&v);
        inverse(&mut v);
        estimate = before / norm_2(&v);
        v.iter_mut().for_each(|v| *v *= estimate);
    }
    let shifts = std::iter::successors(Some(0.75 * estimate), |shift| Some(shift / 4.0)).take(SHIFTS);
    let (bound, _) = shifts.take_while(|shift| *shift > error).find_map(|shift| prove_above_in(lower, shift, error))?;
    (bound > error).then_some(bound)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::double::Double;

    /// [[1, 1], [1, 1 + e]] has a least eigenvalue between e/2·(1 − e) and e/2.
    fn nearly_singular<R: Real>(e: f64) -> Vec<Vec<R>> {
        vec![vec![R::one()], vec![R::one(), R::one() + R::of(e)]]
    }

    #[test]
    fn the_bound_is_below_the_closed_form_and_near_it() {
        for e in [1e-3, 1e-9] {
            assert!((0.3 * e..0.5 * e * (1.0 - e)).contains(&least(&nearly_singular::<f64>(e), 0.0).unwrap()));
        }
        assert!((0.3e-22..0.4e-22).contains(&least(&nearly_singular::<Double>(1e-22), 0.0).unwrap()));
    }

    #[test]
    fn nothing_is_proved_within_rounding_or_within_the_given_error() {
        for e in [-1e-3, 0.0, f64::EPSILON] {
            assert_eq!(least(&nearly_singular::<f64>(e), 0.0), None);
        }
        assert_eq!(least(&nearly_singular::<f64>(1e-3), 1e-3), None);
    }
}
