//! Every stationary point of a small quadratic, and a θ with g(x) ≥ θ·dist₁(x, X*)², from a visit to each face.
//!
//! Let s = ∇f(x) − min ∇f(x) and rᵢ = min(sᵢ, L·xᵢ). Then r ≥ 0 and ‖r‖² ≤ L·g(x), and x solves the equations
//! of the face F = {i : sᵢ ≤ L·xᵢ} with r on the right. Below, f is divided by L.

use ndarray::Array2;

use crate::linalg::interval::Interval;
use crate::linalg::inverse::invert;
use crate::linalg::symmetric::row;
use crate::linalg::{UNIT, distance_1, gamma, max_abs, norm_1};
use crate::problem::Problem;
use crate::stop;

/// Lower bounds on the constants of Theorem 5.3 and Remark 5.1.
#[derive(Clone, Copy, Debug)]
pub struct Landscape {
    pub theta: f64,
    /// The least r* of any stationary point.
    pub radius: f64,
    /// d: the least ℓ1 distance between two of them.
    pub separation: f64,
    /// c_min: their least nonzero entry.
    pub least_weight: f64,
}

/// The solution of a face's equations, if it is feasible and has no negative multiplier.
struct StationaryPoint {
    x: Vec<f64>,
    /// The error of each entry.
    error: f64,
    delta: f64,
}

impl Landscape {
    /// `None` if a face is singular, or rounding leaves open whether its point is stationary.
    pub fn of(problem: &Problem) -> Option<Self> {
        let (f, constants) = (problem.standard_quadratic()?, problem.constants());
        let lipschitz = Some(constants.lipschitz.max(constants.proved_lipschitz)).filter(|l| *l > 0.0)?;
        let (q, c) = (f.q.to_dense() / lipschitz, f.c.iter().map(|c| c / lipschitz).collect::<Vec<_>>());
        let uncertainty = gamma(f.magnitude.terms) * f.magnitude.largest.max(f.formed.unwrap_or(0.0)) / lipschitz;
        let (mut theta, mut points) = (f64::INFINITY, Vec::new());
        for face in 1..1u32 << c.len() {
            stop::poll();
            let (bound, point) = visit(&q, &c, uncertainty, face)?;
            theta = theta.min(bound);
            points.extend(point);
        }
        let mut landscape = Self {
            theta: (Interval::within(theta, theta * gamma(4 * c.len() + 8)) * lipschitz).lo,
            radius: f64::INFINITY,
            separation: f64::INFINITY,
            least_weight: 1.0,
        };
        for (at, a) in points.iter().enumerate() {
            if a.delta.is_finite() {
                landscape.radius =
                    landscape.radius.min((Interval::exact(a.delta) / (Interval::exact(a.delta) + 2.0)).lo);
            }
            let weights = a.x.iter().filter(|x| **x > 0.0);
            landscape.least_weight = weights.fold(landscape.least_weight, |least, x| least.min(x - a.error));
            let distances = points[..at].iter().map(|b| distance_1(&a.x, &b.x) - c.len() as f64 * (a.error + b.error));
            landscape.separation = distances.fold(landscape.separation, f64::min);
        }
        (landscape.separation > 0.0).then_some(landscape)
    }
}

/// The θ that serves every x whose face is `face`, a bit for each coordinate.
fn visit(q: &Array2<f64>, c: &[f64], uncertainty: f64, face: u32) -> Option<(f64, Option<StationaryPoint>)> {
    let (n, on) = (c.len(), |i: usize| face >> i & 1 == 1);
    let k = Array2::from_shape_fn((n + 1, n + 1), |(i, j)| match (i < n, j < n) {
        (false, column) => f64::from(column),
        (true, true) if on(i) => q[[i, j]],
        (true, false) if on(i) => -1.0,
        (true, _) => f64::from(i == j),
    });
    let inverse = invert(&k, uncertainty)?;
    let line = |i: usize| row(&inverse.entries, i);
    let solve = |i: usize| (0..n).filter(|&j| on(j)).fold(line(i)[n], |sum, j| sum - line(i)[j] * c[j]);
    let (x, level) = ((0..n).map(|i| if on(i) { solve(i) } else { 0.0 }).collect::<Vec<_>>(), solve(n));
    let error = 2.0 * inverse.error * max_abs(c).max(1.0);

    let (mut excluded, mut open, mut delta) = (None::<f64>, false, f64::INFINITY);
    for i in 0..n {
        // The entry that must not be negative: xᵢ on the face and λᵢ off it.
        let gain = if on(i) { 1.0 } else { 2.0 * (norm_1(row(q, i)) + 1.0) };
        let value = if on(i) { x[i] } else { (0..n).fold(c[i] - level, |sum, j| sum + q[[i, j]] * x[j]) };
        let margin = gain * error + UNIT * c[i].abs();
        if value < -margin {
            // r must be large enough to lift it to zero, and no distance exceeds 2.
            let slope = |j: usize| {
                if on(i) { line(i)[j] } else { (0..n).fold(-line(n)[j], |sum, l| sum + q[[i, l]] * line(l)[j]) }
            };
            let reach = (0..n).map(|j| slope(j).max(0.0)).map(|s| s * s).sum::<f64>().sqrt() + gain * inverse.error;
            let needed = (value + margin) / (2.0 * reach);
            excluded = Some(excluded.unwrap_or(0.0).max(needed * needed));
        }
        open |= value.abs() <= margin;
        delta = delta.min(if on(i) { f64::INFINITY } else { value - margin });
    }
    if let Some(theta) = excluded {
        return Some((theta, None));
    }
    let columns = (0..n).map(|j| (0..n).map(|i| line(i)[j].abs()).sum::<f64>());
    let reach = columns.map(|norm| norm * norm).sum::<f64>().sqrt() + n as f64 * inverse.error;
    (!open).then_some((1.0 / (reach * reach), Some(StationaryPoint { x, error, delta })))
}
