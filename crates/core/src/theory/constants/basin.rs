//! A basin of a strict local minimiser, for Theorem 5.4; and θ for Theorem 5.3, if that basin is the whole simplex.
//!
//! Let zʲ put unit mass on j ∉ I and have the least curvature, and let σ bound −zⁱᵀQzʲ. While the mass off the face
//! is below t₀ = δ/(2σ), f rises along every ray from x*, and g(x) ≥ ⅔h.

use crate::linalg::interval::Interval;
use crate::linalg::spectrum::DENSE_LIMIT;
use crate::linalg::{gamma, norm_1};
use crate::problem::Problem;
use crate::problem::face::{CoordinateFace, FaceSystem};
use crate::theory::solution::Solution;

/// For a nonconvex quadratic, a basin of any size is sought up to this n. Above it the only basin that is tried is the
/// whole simplex, which most problems refute at once. No basin is sought if that would take over `WORK_LIMIT` products.
const ANY_BASIN_LIMIT: usize = 1_000;
const WORK_LIMIT: f64 = 3e10;

/// The points with mass off the face below `mass`, and h below `level`.
#[derive(Clone, Copy, Debug)]
pub struct Basin {
    pub mass: f64,
    pub level: f64,
    /// A lower bound on the theorem's τ.
    pub tau: f64,
    /// If it is the whole simplex, a θ with g ≥ θ‖x − x*‖₁².
    pub theta: Option<f64>,
}

impl Basin {
    /// For the radius r* = `radius`.
    pub fn around(problem: &Problem, solution: &Solution, radius: f64) -> Option<Self> {
        let (n, convexity) = (problem.dimension(), problem.constants().convexity);
        if convexity > 0.0 {
            // Where f is at least its least value m outside the radius, g ≥ h ≥ m − f(x*) ≥ u·r*²/2.
            let tau = problem.growth() * radius * radius / 2.0;
            return Some(Self { mass: f64::INFINITY, level: f64::INFINITY, tau, theta: Some(problem.growth()) });
        }
        let [face, off_face] = solution.listed_sizes();
        let work = off_face * (face + 2.0) * n as f64;
        if !problem.is_on_simplex() || work > WORK_LIMIT || solution.growth <= 0.0 {
            return None;
        }
        let delta = solution.delta_range().lo;
        let most = if n > ANY_BASIN_LIMIT { delta / 2.0 } else { f64::INFINITY };
        let (sigma, length) = coupling(problem, solution, most)?;
        let (delta, length, radius) = (Interval::exact(delta), Interval::exact(length), Interval::exact(radius));
        // With σ ≤ δ/2 the whole simplex is one basin.
        let mass = if 2.0 * sigma < delta.lo { f64::INFINITY } else { (delta / (2.0 * sigma)).lo };
        // The least h in the basin outside the radius, where either the mass off the face or ‖w‖ must be large.
        let floor = (delta * radius * 0.375 / length).lo.min((radius * radius * solution.growth / 8.0).lo);
        // ‖z‖₁ ≤ Kt + √|I|·‖w‖ and h ≥ ¾δt² + μ_F‖w‖²/2. Cauchy–Schwarz and g ≥ ⅔h do the rest.
        let inverse_theta = length * length * 2.0 / delta + Interval::exact(3.0) / solution.growth;
        let theta =
            (delta.lo.is_finite() || solution.growth.is_finite()).then(|| (Interval::exact(1.0) / inverse_theta.hi).lo);
        let theta = theta.filter(|_| mass.is_infinite());
        Some(Self { mass, level: 0.75 * delta.lo * mass, tau: (Interval::exact(floor) / 1.5).lo, theta })
    }

    /// Whether the weights x, with excess h, lie in the basin.
    pub fn contains(&self, solution: &Solution, x: &[f64], excess: f64) -> bool {
        let mass: f64 = solution.off_face.iter().map(|j| x[j]).sum();
        mass * (1.0 + gamma(x.len())) < self.mass && excess < self.level
    }
}

/// Upper bounds on σ and on K = max ‖zʲ‖₁, unless σ is seen to exceed `most`.
fn coupling(problem: &Problem, solution: &Solution, most: f64) -> Option<(f64, f64)> {
    let (f, n) = (problem.standard_quadratic()?, problem.dimension());
    let free: Vec<usize> = (0..n).filter(|&i| !solution.off_face.contains(i)).collect();
    let (k, lead) = (Some(free.len()).filter(|k| *k <= DENSE_LIMIT)?, free[0]);
    let face = CoordinateFace { signs: Some(vec![1.0; k]), free };
    let system = FaceSystem::new(face.hessian(&f.q), &face, 0.0)?;

    let (mut sigma, mut length, mut residual) = (0.0f64, 2.0f64, 0.0f64);
    for j in solution.off_face.iter() {
        let mut z = vec![0.0; n];
        face.free.iter().zip(system.step(|i| f.q.entry(j, i) - f.q.entry(lead, i))).for_each(|(&i, step)| z[i] = step);
        (z[j], z[lead]) = (1.0, z[lead] - 1.0);
        let image = f.q.times(&z);
        residual = face.free.iter().fold(residual, |most, &i| most.max((image[i] - image[lead]).abs()));
        length = length.max(norm_1(&z));
        // Qzʲ is level on the face, so zⁱᵀQzʲ = (Qzʲ)ᵢ − that level.
        sigma = solution.off_face.iter().fold(sigma, |sigma, i| sigma.max(image[lead] - image[i]));
        if sigma > most {
            return None;
        }
    }
    let noise = 4.0 * gamma(k + f.magnitude.terms + 4) * f.magnitude.largest * length;
    let error = (residual + noise) * (k as f64).sqrt() / solution.curvature;
    Some((sigma + noise + 2.0 * problem.constants().proved_lipschitz * error, length + (k as f64).sqrt() * error))
}
