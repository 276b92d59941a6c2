//! Newton's method on a face of a polytope that is known by its oracle, in twice the digits of a double.
//!
//! A point is written as the face's vertex plus tₐ times each direction zₐ, so it lies on the face's affine hull.

use super::Problem;
use super::evaluation::Evaluated;
use super::hessian::ScaledForm;
use crate::linalg::cholesky::Cholesky;
use crate::linalg::double::Double;
use crate::linalg::dyadic::Dyadic;
use crate::linalg::eigenvalue::upper_triangle;
use crate::linalg::real::{Real, approx, widen};
use crate::polytope::Face;
use crate::polytope::directions::{FaceDirection, along, moving};

/// The share of the radius within which a solver's point is taken to meet a constraint.
pub const TIGHT: f64 = 1e-12;
const NEWTON_STEPS: usize = 30;
/// How often the face is read again, where its minimiser turns out to lie on a smaller one.
const ROUNDS: usize = 4;
/// What is added to the diagonal of a scaled Hessian that is singular, so that steps leave its flat directions alone.
const RIDGE: f64 = 1e-10;

/// The factorised equations of a quadratic form along a face.
pub struct FormInverse {
    scales: Vec<f64>,
    factor: Cholesky,
}

impl FormInverse {
    /// A form that is singular gets the `ridge` on its diagonal. `None` unless it is then positive definite.
    fn new(ScaledForm { mut lower, scales, .. }: ScaledForm<f64>, ridge: f64) -> Option<Self> {
        let factor =
            Cholesky::new(upper_triangle(&lower)).filter(|factor| (0..lower.len()).all(|a| factor.pivot(a) > 1e-15));
        let factor = factor.or_else(|| {
            lower.iter_mut().enumerate().for_each(|(a, line)| line[a] += ridge);
            Cholesky::new(upper_triangle(&lower))
        });
        Some(Self { scales, factor: factor? })
    }

    /// For ZᵀZ, with directions in n dimensions.
    pub fn of_gram(directions: &[FaceDirection], n: usize) -> Option<Self> {
        Self::new(ScaledForm::gram(directions, n), 0.0)
    }

    pub fn solve(&self, mut b: Vec<f64>) -> Vec<f64> {
        b.iter_mut().zip(&self.scales).for_each(|(b, scale)| *b /= scale);
        self.factor.solve(&mut b);
        b.iter().zip(&self.scales).map(|(t, scale)| t / scale).collect()
    }
}

impl Face {
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        self.vertex == other.vertex && self.directions == other.directions
    }

    /// The t for which Σ tₐzₐ is nearest to v.
    pub(crate) fn coefficients(&self, v: &[f64]) -> Option<Vec<f64>> {
        let gram = FormInverse::of_gram(&self.directions, v.len())?;
        Some(gram.solve(self.directions.iter().map(|z| along(z, v)).collect()))
    }

    /// start + Σ tₐzₐ.
    pub(crate) fn moved<R: Real>(&self, start: &[f64], t: &[R]) -> Vec<R> {
        let mut y = widen::<R>(start);
        for (direction, &t) in self.directions.iter().zip(t) {
            direction.iter().for_each(|&(j, z)| y[j] = y[j] + t * R::of(z));
        }
        y
    }
}

/// A minimiser on a face's affine hull, as nearly as it can be found. The face is the least one that holds it.
pub struct FaceMinimum {
    pub face: Face,
    /// The t of the point.
    pub coefficients: Vec<Double>,
    pub point: Evaluated<Double>,
}

impl FaceMinimum {
    /// From a point y near it. `None` if the polytope gives no faces, more than `limit` coordinates move, f is not
    /// convex on the face, or its minimiser there is not in the polytope.
    pub fn near(problem: &Problem, y: &[f64], limit: usize) -> Option<Self> {
        let point = Evaluated::<Double>::at(problem, widen(y));
        Self::on(problem, read_face(problem, &point, 0.0)?, y, limit)
    }

    /// The same, beginning with a given face.
    pub fn on(problem: &Problem, mut face: Face, y: &[f64], limit: usize) -> Option<Self> {
        let mut y = y.to_vec();
        for _ in 0..ROUNDS {
            if moving(&face.directions).len() > limit {
                return None;
            }
            let minimum = Self::on_hull(problem, face, &y)?;
            (face, y) = (read_face(problem, &minimum.point, 0.0)?, approx(&minimum.point.y));
            if face.is_same(&minimum.face) {
                return Some(Self { face, ..minimum });
            }
        }
        None
    }

    /// The minimiser on a face's affine hull, even if it is not in the polytope.
    pub fn on_hull(problem: &Problem, face: Face, y: &[f64]) -> Option<Self> {
        let offset: Vec<f64> = y.iter().zip(&face.vertex).map(|(y, v)| y - v).collect();
        let coefficients = widen(&face.coefficients(&offset)?);
        let point = Evaluated::at(problem, face.moved(&face.vertex, &coefficients));
        let mut minimum = Self { face, coefficients, point };
        // A Hessian that varies is computed once more, nearer the minimiser.
        for _ in 0..1 + usize::from(minimum.point.at.concordance.is_some()) {
            minimum.descend(problem)?;
        }
        Some(minimum)
    }

    /// The nonzero entries of the point times a `factor`, without rounding, from the face's vertex times that factor.
    pub fn exactly_from(&self, mut y: Vec<Dyadic>, factor: &Dyadic) -> Vec<(usize, Dyadic)> {
        for (direction, &t) in self.face.directions.iter().zip(&self.coefficients) {
            let t = &Dyadic::of_double(t) * factor;
            direction.iter().for_each(|&(j, z)| y[j] = &y[j] + &(&t * &Dyadic::of(z)));
        }
        y.into_iter().enumerate().filter(|(_, y)| y.sign().is_ne()).collect()
    }

    /// Newton steps with one Hessian, for as long as each halves the slopes.
    fn descend(&mut self, problem: &Problem) -> Option<()> {
        let face = &self.face;
        // A step along a flat direction can be very long, and a black box should not be called so far away.
        let ridge = if problem.is_black_box() { 0.0 } else { RIDGE };
        let hessian = FormInverse::new(problem.hessian_along(&self.point, &face.directions), ridge)?;
        let downhill = |point: &Evaluated<Double>| -> Vec<f64> {
            face.directions.iter().map(|z| -along(z, &point.at.gradient).approx()).collect()
        };
        let size = |point: &Evaluated<Double>| {
            downhill(point).iter().zip(&hessian.scales).map(|(slope, scale)| slope.abs() / scale).sum::<f64>()
        };
        for _ in 0..NEWTON_STEPS {
            let mut coefficients = self.coefficients.clone();
            Double::axpy(Double::one(), &hessian.solve(downhill(&self.point)), &mut coefficients);
            let next = Evaluated::at(problem, face.moved(&face.vertex, &coefficients));
            let Some(next) = Some(next).filter(|next| size(next) < size(&self.point) / 2.0) else { break };
            (self.coefficients, self.point) = (coefficients, next);
        }
        Some(())
    }
}

/// The least face that holds a point whose coordinates may each be off by `error`, beyond a solver's own tolerance.
pub fn read_face(problem: &Problem, point: &Evaluated<Double>, error: f64) -> Option<Face> {
    problem.polytope.face(&approx(&point.y), &approx(&point.at.gradient), TIGHT * problem.bounds.radius + error)
}
