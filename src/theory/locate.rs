//! Finding x* where none was planted, and proving its face.
//!
//! With curvature μ_F > 0 along a face, the face's own minimiser is within ‖projected gradient‖/μ_F of a point.
//! It is x* if that ball stays inside the face and leaves every other multiplier positive.

use super::solution::{Solution, Stationary};
use crate::linalg::spectrum::{DENSE_LIMIT, Space, Spectrum};
use crate::linalg::symmetric::Symmetric;
use crate::linalg::{UNIT, gamma, max_abs, norm_1, norm_2};
use crate::problem::face::Face;
use crate::problem::{Combination, Domain, Problem};
use crate::solver::solve::solve;

/// A solution, or why there is none that a verdict could rest on.
pub type Located = Result<Solution, &'static str>;

const STEPS: u64 = 1_000_000;
const FLAT: &str = "x* cannot be certified: f has no proved positive curvature on its face, so it may not be unique";
const DEGENERATE: &str = "x* cannot be certified: a weight or a multiplier cannot be told from zero";

/// The stationary point that a descent from `from` reaches.
pub fn locate(problem: &Problem, from: Option<&Combination>) -> Located {
    let finish = solve(problem, from, 8.0 * UNIT * problem.precision().0, STEPS);
    if !problem.function.is_sound() {
        return Err("the objective returned a value that is not finite");
    }
    enclose(problem, problem.domain.point(problem.dimension(), &finish.x))
}

fn face_curvature(problem: &Problem, face: &Face) -> f64 {
    let (overall, k) = (problem.constants().convexity, face.free.len());
    if face.dimension() == 0 {
        return f64::INFINITY;
    }
    // A large face is factorised only where nothing else shows it to be curved.
    let Some(f) = problem.function.quadratic().filter(|_| k <= if overall > 0.0 { 500 } else { DENSE_LIMIT }) else {
        return overall;
    };
    let space = if face.signs.is_some() { Space::Tangent } else { Space::Full };

    overall.max(Spectrum::new(&Symmetric::Dense(face.hessian(&f.q)), space).least(None).lo - f.spectral_error(k))
}

fn enclose(problem: &Problem, y: Vec<f64>) -> Located {
    let (domain, n, face) = (problem.domain, y.len(), Face::of(problem.domain, &y));
    let curvature = face_curvature(problem, &face);
    if curvature <= 0.0 {
        return Err(FLAT);
    }
    let ((scale, terms), extent, k) = (problem.precision(), domain.extent(n), face.free.len());
    let noise = 2.0 * gamma(y.iter().filter(|y| **y != 0.0).count() + terms + 4) * scale / extent;

    // On the face the true gradient is `level` times the signs, or zero where there is no constraint.
    let mut gradient = problem.function.gradient(&problem.function.imaged(y.clone()));
    let signs = face.signs.clone().unwrap_or_else(|| vec![0.0; k]);
    let level = face.free.iter().zip(&signs).map(|(&i, s)| s * gradient[i]).sum::<f64>() / k.max(1) as f64;
    let cleaned =
        face.free.iter().zip(&signs).map(|(&i, s)| std::mem::replace(&mut gradient[i], s * level) - s * level);
    let residual: Vec<f64> = cleaned.collect();
    let error = (norm_2(&residual) + 2.0 * noise * (k as f64).sqrt()) / curvature + gamma(k) * domain.radius();
    let drift = problem.constants().ceiling * domain.diameter_squared(n).sqrt() * error;
    let multiplier_error = drift + 2.0 * extent * (noise + max_abs(&residual));

    let inside = match (domain, &face.signs) {
        (_, Some(_)) => face.free.iter().all(|&i| y[i].abs() > error),
        (Domain::Cube { radius }, None) => face.free.iter().all(|&i| radius - y[i].abs() > error),
        (_, None) => norm_1(&y) + (n as f64).sqrt() * error < domain.radius(),
    };
    // The face that the gradient exposes must be this one and no other.
    let exposed = match (domain, &face.signs) {
        (Domain::Cube { .. }, _) => (0..n).filter(|&i| gradient[i] * y[i] < 0.0).count() == n - k,
        (Domain::Simplex, _) => gradient.iter().filter(|&&g| g > level).count() == n - k,
        (_, Some(_)) => level < 0.0 && gradient.iter().filter(|g| g.abs() < -level).count() == n - k,
        (_, None) => true,
    };
    let solution =
        Solution::new(problem, Stationary { point: y, gradient, error, multiplier_error, curvature, flat: None });
    let counted = face.signs.is_none() || solution.face_size == k as f64;
    if inside && exposed && counted && solution.delta > 2.0 * multiplier_error { Ok(solution) } else { Err(DEGENERATE) }
}
