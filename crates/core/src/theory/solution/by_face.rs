//! The faces of a polytope that is known by its oracle, as [`Polytope::face`](crate::Polytope::face) gives them.
//!
//! That method also gives δ, the least multiplier of a vertex off a face. While δ is within its error of zero, a vertex
//! ties with the face. The oracle finds such a vertex, and the face grows to hold it.

use super::doubt::{DROWNED, Doubt, FAINT, NO_FACES, NO_MINIMISER, TOO_LARGE, UNDECIDED};
use super::enclosure::{Enclosure, slope};
use super::proof::{Exposed, LeastMultiplier, PointOnFace};
use super::{OracleFace, Solution, Stationary};
use crate::linalg::double::Double;
use crate::linalg::dyadic::Dyadic;
use crate::linalg::kernel::{axpy, dot};
use crate::linalg::random::Stream;
use crate::linalg::real::{Real, approx};
use crate::linalg::spectrum::DENSE_LIMIT;
use crate::linalg::{gamma, max_abs};
use crate::polytope::Face;
use crate::polytope::directions::{along, moving};
use crate::problem::Problem;
use crate::problem::evaluation::Evaluated;
use crate::problem::on_face::{FaceMinimum, TIGHT, read_face};

/// The most dimensions of a face that is grown, and the most rounds. Each round factorises the face's Gram matrix.
const GROWN_LIMIT: usize = 1_000;
const ROUNDS: u64 = 200;

/// The share of the radius within which a point is tried on a constraint, if its own face has no minimiser near it.
/// A weight whose multiplier is zero adds only its square to f, so a solver in doubles may leave it at about √u.
const NEAR_BOUNDARY: f64 = 1e-6;

pub struct ByFace<'a> {
    problem: &'a Problem,
    minimum: FaceMinimum,
}

impl ByFace<'_> {
    /// A bound on the error of any multiplier that the polytope gives for a face. The polytope sums in doubles, and
    /// takes the gradient to be level on the face.
    fn multiplier_error(&self, enclosure: &Enclosure, face: &Face) -> f64 {
        let (bounds, gradient) = (self.problem.bounds, approx(&self.point().at.gradient));
        let summing = gamma(bounds.n + 2);
        let errors: Vec<f64> =
            enclosure.gradient_errors.iter().zip(&gradient).map(|(e, g)| e + summing * g.abs()).collect();
        let unlevel: f64 = face.directions.iter().map(|z| along(z, &gradient).abs()).sum();
        2.0 * (bounds.greatest_sum(&errors) + bounds.radius * unlevel)
    }

    /// The best vertices for the gradient, tilted a little each way along a random direction that is normal to the
    /// face. The tilt leaves the face level, so if any vertex off it ties, one of the two is such a vertex.
    fn tied_vertices(&self, face: &Face, error: f64, stream: &mut Stream) -> Option<[Vec<f64>; 2]> {
        let random = stream.normals(self.problem.bounds.n).to_vec();
        let within: Vec<f64> = face.coefficients(&random)?.iter().map(|t| -t).collect();
        let (normal, tilt) = (face.moved(&random, &within), (64.0 * error / self.problem.bounds.radius).max(1e-200));
        let (polytope, gradient) = (&self.problem.polytope, approx(&self.point().at.gradient));
        // The tilt is of the size of the gradient's rounding. Even that must not give a search for shortest paths a
        // negative cost.
        let is_unsigned = polytope.needs_gradients() && gradient.iter().all(|cost| *cost >= 0.0);
        let least = if is_unsigned { 0.0 } else { f64::NEG_INFINITY };
        Some([tilt, -tilt].map(|tilt| {
            let tilted: Vec<f64> = gradient.iter().zip(&normal).map(|(g, z)| (g + tilt * z).max(least)).collect();
            polytope.best_vertex(&tilted)
        }))
    }

    /// The least face that holds y and leaves each other vertex a multiplier above its error.
    fn grown_face(&self, enclosure: &Enclosure) -> Result<Face, Doubt> {
        let (problem, at, y) = (self.problem, &self.point().at, approx(&self.point().y));
        let (gradient, mut stream) = (approx(&at.gradient), Stream::new("ties/1", 0));
        let (mut face, mut sum) = (self.minimum.face.clone(), vec![0.0; y.len()]);
        for round in 1..=ROUNDS {
            let error = self.multiplier_error(enclosure, &face);
            if face.delta > 4.0 * error {
                return Ok(face);
            }
            if face.delta > 0.0 && problem.huge_costs(&y, &gradient, &at.errors).is_some() {
                return Err(DROWNED);
            }
            let vertices =
                (face.directions.len() <= GROWN_LIMIT).then(|| self.tied_vertices(&face, error, &mut stream));
            vertices.flatten().ok_or(UNDECIDED)?.iter().for_each(|vertex| axpy(1.0, vertex, &mut sum));
            // Halfway from y to the mean of the vertices so far. A constraint that y does not meet keeps half its slack
            // there, so with a quarter of the tolerance the new face holds y.
            let centre: Vec<f64> = y.iter().zip(&sum).map(|(y, sum)| y / 2.0 + sum / (4 * round) as f64).collect();
            face = problem.polytope.face(&centre, &gradient, TIGHT * problem.bounds.radius / 4.0).ok_or(UNDECIDED)?;
        }
        Err(UNDECIDED)
    }
}

impl<'a> PointOnFace<'a> for ByFace<'a> {
    type Face = Face;

    fn read(problem: &'a Problem, near: &Evaluated<Double>) -> Result<Self, Doubt> {
        let face = read_face(problem, near, 0.0).ok_or(NO_FACES)?;
        let doubt = if moving(&face.directions).len() > DENSE_LIMIT { TOO_LARGE } else { NO_MINIMISER };
        let on = |face: Face| FaceMinimum::on(problem, face, &approx(&near.y), DENSE_LIMIT);
        // Where f is flat, a solver may stop so near the boundary that Newton's steps cross it. A smaller face then
        // holds a minimiser too.
        let on_smaller = || on(read_face(problem, near, NEAR_BOUNDARY * problem.bounds.radius)?);
        Ok(Self { problem, minimum: on(face).or_else(on_smaller).ok_or(doubt)? })
    }

    fn point(&self) -> &Evaluated<Double> {
        &self.minimum.point
    }

    fn directions(&self) -> Vec<Vec<(usize, f64)>> {
        self.minimum.face.directions.clone()
    }

    fn exact_point(&self) -> (Vec<(usize, Dyadic)>, Dyadic) {
        let (vertex, one) = (self.minimum.face.vertex.iter().copied().map(Dyadic::of).collect(), Dyadic::of(1.0));
        (self.minimum.exactly_from(vertex, &one), one)
    }

    /// Each addition of a tₐzₐ is rounded, in proportion to the terms so far.
    fn offsets(&self) -> Vec<f64> {
        let FaceMinimum { face, coefficients, .. } = &self.minimum;
        let (mut terms, mut offsets) =
            (face.vertex.iter().map(|v| v.abs()).collect::<Vec<_>>(), vec![0.0; face.vertex.len()]);
        for (direction, t) in face.directions.iter().zip(coefficients) {
            for &(j, z) in direction {
                terms[j] += (t.approx() * z).abs();
                offsets[j] += Double::gamma(2) * terms[j];
            }
        }
        offsets
    }

    fn on_smaller_face(&self, radii: &[f64]) -> Result<Option<Self>, Doubt> {
        let (problem, y) = (self.problem, approx(&self.point().y));
        let face = read_face(problem, self.point(), 2.0 * max_abs(radii)).ok_or(NO_MINIMISER)?;
        if face.is_same(&self.minimum.face) {
            return Ok(None);
        }
        Ok(Some(Self { problem, minimum: FaceMinimum::on(problem, face, &y, DENSE_LIMIT).ok_or(NO_MINIMISER)? }))
    }

    /// The polytope works in doubles, so each multiplier that it proves positive can be seen in doubles.
    fn exposed(&self, enclosure: &Enclosure, _: LeastMultiplier) -> Result<Exposed<Face>, Doubt> {
        let (face, basis) = (self.grown_face(enclosure)?, &enclosure.basis.directions);
        let ties: Vec<_> = face.directions.iter().filter(|z| !basis.contains(z)).cloned().collect();
        if !ties.iter().all(|z| slope(&self.point().at, &enclosure.gradient_errors, z).may_be_zero()) {
            return Err(FAINT);
        }
        Ok(Exposed { directions: face.directions.clone(), face, ties })
    }

    fn solution(&self, enclosure: &Enclosure, face: Face, curvature: f64) -> Result<Solution, Doubt> {
        let (y, gradient, moving) =
            (approx(&self.point().y), approx(&self.point().at.gradient), moving(&face.directions));
        let (error, multiplier_error) = (enclosure.distance_from(&y), self.multiplier_error(enclosure, &face));
        let fixed = (0..y.len()).filter(|j| moving.binary_search(j).is_err()).map(|j| (j, face.vertex[j])).collect();
        let (delta, greatest_cost) = (face.delta, max_abs(&gradient));
        let known = OracleFace { delta, zero: delta / 2.0, greatest_cost, vertices: face.vertices, fixed };
        let found = Stationary { point: y, gradient, error, multiplier_error, curvature, flat: None };
        Ok(Solution::by_oracle(self.problem, found, known))
    }

    /// For a built-in convex f the face contains the true one.
    fn presume(problem: &Problem, point: &Evaluated<Double>) -> Option<Solution> {
        let (y, gradient, gap) = (approx(&point.y), approx(&point.at.gradient), problem.gap(&point.y, &point.at).1);
        // A huge cost that y does not pay rounds only the multipliers of vertices that are far off the face.
        let (mut sizes, mut costs) = (problem.sizes_near(&y).into_owned(), gradient.clone());
        let huge = problem.huge_costs(&y, &gradient, &point.at.errors).unwrap_or_default();
        huge.coordinates.into_iter().filter(|&j| y[j] == 0.0).for_each(|j| (sizes.offsets[j], costs[j]) = (0.0, 0.0));
        let (terms, greatest_cost) = (sizes.of_multipliers(problem.bounds, &y), max_abs(&costs));
        // For a convex f the gradient is within √(2Lh) of its limit, and h is at most the gap. A user's L may be far
        // too large, so the curvature that was seen stands for it.
        let lipschitz = if problem.is_black_box() {
            dot(&point.at.sizes, &point.at.sizes)
        } else {
            problem.constants().proved_lipschitz
        };
        let reach = (2.0 * lipschitz * gap * problem.polytope.squared_diameter()).sqrt();
        let zero = reach + gap + gamma(2 * y.len()) * terms;
        let known = OracleFace { delta: f64::INFINITY, zero, greatest_cost, vertices: None, fixed: Vec::new() };
        let found = Stationary { point: y, gradient, error: 0.0, multiplier_error: 0.0, curvature: 0.0, flat: None };
        let solution = Solution::by_oracle(problem, found, known);
        (gap <= 1e-9 * terms).then(|| Solution { minimum: point.at.value.approx(), ..solution })
    }
}
