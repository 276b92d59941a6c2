//! Newton's method on a face of a polytope that is known by its oracle, in twice the digits of a double.
//!
//! A point is written as the face's vertex plus tₐ times each direction zₐ, so it lies on the face's affine hull.

use ndarray::Array2;

use super::Problem;
use super::evaluation::Iterate;
use crate::linalg::cholesky::Cholesky;
use crate::linalg::double::Double;
use crate::linalg::real::{Real, approx, widen};
use crate::linalg::{gamma, norm_2};
use crate::polytope::Face;

/// The share of the radius within which a solver's point is taken to meet a constraint.
const TIGHT: f64 = 1e-12;
const NEWTON_STEPS: usize = 30;
/// How often the face is read again, where its minimiser turns out to lie on a smaller one.
const ROUNDS: usize = 4;

/// A quadratic form along the directions, with each divided by its scale. No entry then exceeds 1.
pub struct Form {
    pub entries: Array2<f64>,
    pub scales: Vec<f64>,
    /// A bound on the error of an entry.
    pub precision: f64,
    factor: Cholesky,
}

/// The minimiser on a face's affine hull, as nearly as it can be found. It lies in the polytope.
pub struct FaceMinimum {
    pub point: Iterate<Double>,
    pub face: Face,
    pub tolerance: f64,
    /// ZᵀZ, and ZᵀHZ at the point.
    pub gram: Form,
    pub hessian: Form,
}

/// zᵀv.
pub fn along<R: Real>(direction: &[(usize, f64)], v: &[R]) -> R {
    R::total(direction.iter().map(|&(j, z)| R::of(z) * v[j]))
}

/// Σ |zⱼ|·sⱼ.
pub fn across(direction: &[(usize, f64)], s: &[f64]) -> f64 {
    direction.iter().map(|&(j, z)| z.abs() * s[j]).sum()
}

impl Face {
    /// The coordinates that vary on it, ascending.
    pub(crate) fn moving(&self) -> Vec<usize> {
        let mut coordinates: Vec<usize> = self.directions.iter().flatten().map(|entry| entry.0).collect();
        coordinates.sort_unstable();
        coordinates.dedup();
        coordinates
    }

    pub(crate) fn is_same(&self, other: &Self) -> bool {
        self.vertex == other.vertex && self.directions == other.directions
    }

    fn shift(&self, y: &mut [Double], t: &[f64]) {
        for (direction, &t) in self.directions.iter().zip(t) {
            direction.iter().for_each(|&(j, z)| y[j] = y[j] + Double::of(t) * Double::of(z));
        }
    }
}

impl Form {
    /// `times` adds a multiple of a column of the form's matrix. `None` unless it is positive definite on the face.
    fn new(face: &Face, scales: Vec<f64>, precision: f64, times: impl Fn(usize, f64, &mut [f64])) -> Option<Self> {
        let (k, mut image) = (scales.len(), vec![0.0; face.vertex.len()]);
        let mut entries = Array2::zeros((k, k));
        for (a, direction) in face.directions.iter().enumerate() {
            image.fill(0.0);
            direction.iter().for_each(|&(j, z)| times(j, z, &mut image));
            (0..=a).for_each(|b| entries[[b, a]] = along(&face.directions[b], &image) / scales[a] / scales[b]);
        }
        let longest = face.directions.iter().map(Vec::len).max().unwrap_or(0);
        let factor = Cholesky::new(entries.clone())?;
        Some(Self { entries, scales, precision: precision + gamma(4 * longest + 8), factor })
    }

    fn solve(&self, mut b: Vec<f64>) -> Vec<f64> {
        b.iter_mut().zip(&self.scales).for_each(|(b, scale)| *b /= scale);
        self.factor.solve(&mut b);
        b.iter().zip(&self.scales).map(|(t, scale)| t / scale).collect()
    }

    /// A proved lower bound on the least eigenvalue: inverse iteration estimates it, and the matrix is factorised
    /// with a share of that taken off.
    pub fn least(&self) -> Option<f64> {
        let k = self.scales.len();
        let (mut v, mut estimate): (Vec<f64>, _) = ((0..k).map(|a| libm::sin(1.0 + a as f64)).collect(), f64::INFINITY);
        for _ in (0..12).take_while(|_| k > 0) {
            let before = norm_2(&v);
            self.factor.solve(&mut v);
            estimate = before / norm_2(&v);
            v.iter_mut().for_each(|v| *v *= estimate);
        }
        let factorises = |shift: &f64| Cholesky::new(&self.entries - &(Array2::<f64>::eye(k) * *shift)).is_some();
        let shift = [0.5, 0.02].map(|share| share * estimate).into_iter().find(factorises)?;
        Some(shift - 2.0 * k as f64 * (self.precision + gamma(k + 8))).filter(|least| *least > 0.0)
    }
}

impl FaceMinimum {
    /// From a point y near it. `None` if the polytope gives no faces, more than `limit` coordinates move, f is not
    /// curved on the face, or its minimiser there is not in the polytope.
    pub fn near(problem: &Problem, y: &[f64], limit: usize) -> Option<Self> {
        let (tolerance, mut point) = (TIGHT * problem.bounds.radius, Iterate::<Double>::at(problem, widen(y)));
        let read =
            |point: &Iterate<Double>| problem.polytope.face(&approx(&point.y), &approx(&point.at.gradient), tolerance);
        let mut face = read(&point)?;
        for _ in 0..ROUNDS {
            if face.moving().len() > limit {
                return None;
            }
            let lengths = face.directions.iter().map(|z| z.iter().map(|entry| entry.1 * entry.1).sum::<f64>().sqrt());
            let gram = Form::new(&face, lengths.collect(), 0.0, |j, z, image| image[j] += z)?;
            let offset: Vec<f64> = point.y.iter().zip(&face.vertex).map(|(y, v)| y.approx() - v).collect();
            let mut y = widen(&face.vertex);
            face.shift(&mut y, &gram.solve(face.directions.iter().map(|z| along(z, &offset)).collect()));
            point = Iterate::at(problem, y);
            let mut hessian = hessian_on(problem, &face, &point)?;
            point = descend(problem, &face, &hessian, point);
            if point.at.peaks.is_some() {
                hessian = hessian_on(problem, &face, &point)?;
                point = descend(problem, &face, &hessian, point);
                hessian = hessian_on(problem, &face, &point)?;
            }
            let again = read(&point)?;
            if again.is_same(&face) {
                return Some(Self { point, face: again, tolerance, gram, hessian });
            }
            face = again;
        }
        None
    }
}

fn hessian_on(problem: &Problem, face: &Face, point: &Iterate<Double>) -> Option<Form> {
    let (moving, n) = (face.moving(), point.y.len());
    let hessian = problem.hessian::<f64, _>(point, &moving);
    let (mut sizes, mut rows) = (vec![0.0; n], vec![0; n]);
    moving.iter().enumerate().for_each(|(row, &j)| (sizes[j], rows[j]) = (hessian.sizes[row], row));
    let times = |j: usize, z: f64, image: &mut [f64]| {
        moving.iter().zip(&hessian.rows[rows[j]]).for_each(|(&l, entry)| image[l] += z * entry);
    };
    Form::new(face, face.directions.iter().map(|z| across(z, &sizes)).collect(), hessian.precision, times)
}

/// Steps with one Hessian, for as long as each halves the slopes.
fn descend(problem: &Problem, face: &Face, hessian: &Form, mut point: Iterate<Double>) -> Iterate<Double> {
    let downhill = |point: &Iterate<Double>| -> Vec<f64> {
        face.directions.iter().map(|z| -along(z, &point.at.gradient).approx()).collect()
    };
    let size = |point: &Iterate<Double>| {
        downhill(point).iter().zip(&hessian.scales).map(|(slope, scale)| slope.abs() / scale).sum::<f64>()
    };
    for _ in 0..NEWTON_STEPS {
        let mut y = point.y.clone();
        face.shift(&mut y, &hessian.solve(downhill(&point)));
        let Some(next) = Some(Iterate::at(problem, y)).filter(|next| size(next) < size(&point) / 2.0) else { break };
        point = next;
    }
    point
}
