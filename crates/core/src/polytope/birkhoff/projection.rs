//! The nearest doubly stochastic matrix is max(Yᵢⱼ − uᵢ − vⱼ, 0). Newton's method finds u and v, which minimise the
//! convex, piecewise quadratic ½Σ max(Yᵢⱼ − uᵢ − vⱼ, 0)² + Σu + Σv.
//!
//! The steps are solved for in doubles, and the sums are taken in the point's own precision, which the answer then has.

use ndarray::Array2;

use super::assignment::cheapest;
use crate::linalg::cholesky::Cholesky;
use crate::linalg::kernel::dot;
use crate::linalg::real::{Real, approx};
use crate::linalg::{UNIT, max_abs};

const NEWTON_STEPS: usize = 500;

/// By how much each row, and then each column, of the positive part sums to more than 1.
fn excess<R: Real>(shifted: impl Iterator<Item = R>, m: usize) -> Vec<f64> {
    let mut sums = vec![-R::one(); 2 * m];
    for (at, entry) in shifted.enumerate().filter(|entry| entry.1 > R::zero()) {
        sums[at / m] = sums[at / m] + entry;
        sums[m + at % m] = sums[m + at % m] + entry;
    }
    approx(&sums)
}

/// The entries once u and v have moved by t·`step`.
fn moved<'a, R: Real>(shifted: &'a [R], step: &'a [f64], t: f64) -> impl Iterator<Item = R> + 'a {
    let (rows, columns) = step.split_at(step.len() / 2);
    let lines = shifted.chunks(rows.len()).zip(rows);
    lines.flat_map(move |(line, &u)| line.iter().zip(columns).map(move |(&y, &v)| y - R::of(t) * (R::of(u) + R::of(v))))
}

pub fn project<R: Real>(point: &[R], m: usize) -> Vec<R> {
    // Less the potentials of the best assignment, the entries that matter are near 0, however far the point is.
    let best = cheapest(&point.iter().map(|y| -y.approx()).collect::<Vec<_>>(), m);
    let potentials = [best.row_potentials, best.column_potentials].concat();
    let mut shifted: Vec<R> = moved(point, &potentials, -1.0).map(|y| y + R::of(1.0 / m as f64)).collect();
    let (mut residual, floor) = (excess(shifted.iter().copied(), m), 4.0 * R::unit() * (m as f64).sqrt());
    // Below this the residual is near its floor, and a step that does not halve it is the last.
    let small = 1e-13 * (R::unit() / UNIT);
    for _ in 0..NEWTON_STEPS {
        let size = max_abs(&residual);
        let Some(step) = newton_step(&shifted, &residual).filter(|_| size > floor) else { break };
        shifted = moved(&shifted, &step, length(&shifted, &step, dot(&residual, &step))).collect();
        residual = excess(shifted.iter().copied(), m);
        if size < small && max_abs(&residual) > size / 2.0 {
            break;
        }
    }
    // An entry that alone joins two blocks is zero, but comes out as the sum of a block's residuals.
    let residue = 2.0 * m as f64 * max_abs(&residual).clamp(R::unit(), small);
    shifted.into_iter().map(|y| if y > R::of(residue) { y } else { R::zero() }).collect()
}

/// The Hessian is singular along each block of the support, so a ridge is added that falls with the residual.
fn newton_step<R: Real>(shifted: &[R], residual: &[f64]) -> Option<Vec<f64>> {
    let (m, mut step) = (residual.len() / 2, residual.to_vec());
    let mut hessian = Array2::eye(2 * m) * (0.01 * max_abs(residual)).clamp(1e-4 / m as f64, 1.0);
    for at in (0..m * m).filter(|&at| shifted[at] > R::zero()) {
        let (row, column) = (at / m, m + at % m);
        [[row, row], [column, column], [row, column]].into_iter().for_each(|entry| hessian[entry] += 1.0);
    }
    Cholesky::new(hessian)?.solve(&mut step);
    Some(step)
}

/// A length at which the descent along the step, which starts at `first`, has nearly ended.
fn length<R: Real>(shifted: &[R], step: &[f64], first: f64) -> f64 {
    let (mut t, mut short, mut long) = (1.0, 0.0, f64::INFINITY);
    for _ in 0..60 {
        match dot(&excess(moved(shifted, step, t), step.len() / 2), step) {
            descent if descent.abs() <= first / 4.0 || first < 1e-26 => return t,
            descent if descent > 0.0 => short = t,
            _ => long = t,
        }
        t = if long.is_finite() { (short + long) / 2.0 } else { 4.0 * t };
    }
    short
}
