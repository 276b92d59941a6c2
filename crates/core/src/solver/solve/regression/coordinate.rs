//! Coordinate descent for a quadratic on the ℓ1 ball, which finds most of the face in a few sweeps.
//!
//! The radius enters by the augmented Lagrangian: the sweeps minimise the quadratic plus λ(‖z‖₁ − radius) + ½ρ(‖z‖₁ −
//! radius)², and λ is updated after each. With the ρ used here, that update would be Newton's step for λ if the Hessian
//! were diagonal.

use crate::linalg::norm_1;
use crate::stop;

/// A quadratic at a point that moves one coordinate at a time.
pub trait CoordinateModel {
    fn slope(&self, j: usize) -> f64;
    fn diagonal(&self, j: usize) -> f64;
    fn shift(&mut self, j: usize, change: f64);
}

/// How the sweeps ended.
pub struct Swept {
    pub sweeps: usize,
    /// λ, which is zero if the point is meant to be inside the ball.
    pub multiplier: f64,
    /// Whether the last sweep left every sign as it was.
    pub is_settled: bool,
}

/// Sweeps from z until two sweeps in turn change no sign, or `most` times. z ends near the ball, and may be outside it.
pub fn descend(model: &mut impl CoordinateModel, z: &mut [f64], radius: f64, mut lambda: f64, most: usize) -> Swept {
    let (mut surplus, mut sweeps, mut steady_sweeps) = (norm_1(z) - radius, 0, 0);
    while sweeps < most && steady_sweeps < 2 {
        stop::poll();
        let movable = || (0..z.len()).filter(|&j| model.diagonal(j) > 0.0);
        let inverse_curvature = |j: usize| (if z[j] != 0.0 { 1.0 } else { 1.0 / 8.0 }) / model.diagonal(j);
        let rho = 1.0 / movable().map(inverse_curvature).sum::<f64>();
        (sweeps, steady_sweeps) = (sweeps + 1, steady_sweeps + 1);
        for (j, z) in z.iter_mut().enumerate() {
            let curvature = model.diagonal(j);
            if curvature <= 0.0 {
                continue;
            }
            let downhill = curvature * *z - model.slope(j);
            // This is soft thresholding. The penalty may not push outward, so the size is at most that of the
            // unconstrained minimiser.
            let penalised = (downhill.abs() - (lambda + rho * (surplus - z.abs()))) / (curvature + rho);
            let size = penalised.min(downhill.abs() / curvature).max(0.0);
            let new = if size > 0.0 { size.copysign(downhill) } else { 0.0 };
            if new != *z {
                steady_sweeps = if new * *z > 0.0 { steady_sweeps } else { 0 };
                model.shift(j, new - *z);
                (surplus, *z) = (surplus + size - z.abs(), new);
            }
        }
        lambda = (lambda + rho * surplus).max(0.0);
    }
    Swept { sweeps, multiplier: lambda, is_settled: steady_sweeps > 0 }
}

/// Scales z onto the surface of the ball if it is outside, or if the multiplier λ is positive: by complementary
/// slackness the minimiser is then on the surface.
pub fn into_ball(z: &mut [f64], radius: f64, multiplier: f64) {
    let size = norm_1(z);
    if size > radius || (multiplier > 0.0 && size > 0.0) {
        z.iter_mut().for_each(|z| *z *= radius / size);
    }
}
