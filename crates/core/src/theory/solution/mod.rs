//! A stationary point with its face, which was planted, or found and proved.

mod by_face;
mod by_moves;
mod by_rows;
mod curvature;
mod doubt;
mod enclosure;
mod exact;
pub mod levels;
pub mod locate;
mod margin;
mod proof;
mod row_face;
#[cfg(test)]
mod tests;
mod ties;

use std::sync::Arc;

use levels::Levels;
use row_face::RowFace;

use crate::linalg::aligned::Aligned;
use crate::linalg::interval::Interval;
use crate::linalg::kernel::Support;
use crate::linalg::{UNIT, gamma};
use crate::objective::line::{Fit, Imaged};
use crate::objective::probe::Probe;
use crate::polytope::{Atom, SLACK};
use crate::problem::Problem;

/// A segment of solutions: x* + t·Σ sᵢeᵢ over the pairs (i, sᵢ), for as long as that is feasible.
pub type Flat = Vec<(usize, f64)>;

/// What is known of a stationary point y*, before its multipliers are worked out.
pub struct Stationary {
    pub point: Vec<f64>,
    /// ∇f(y*), with the entries that define the face exactly equal, so that its multipliers are exactly zero.
    pub gradient: Vec<f64>,
    /// A bound on the ℓ2 error of `point`, and on the error of any multiplier.
    pub error: f64,
    pub multiplier_error: f64,
    /// μ_F: a lower bound on the curvature along the face I.
    pub curvature: f64,
    pub flat: Option<Flat>,
}

/// What a polytope that is known by its oracle has told of the face.
struct OracleFace {
    delta: f64,
    /// The multiplier, as computed, up to which a vertex is on the face.
    zero: f64,
    /// The greatest entry of the gradient that a point on the face may meet.
    greatest_cost: f64,
    vertices: Option<f64>,
    fixed: Vec<(usize, f64)>,
}

/// A stationary point, with its face I and its multipliers.
#[derive(Clone, Debug)]
pub struct Solution {
    pub point: Imaged<f64>,
    pub gradient: Vec<f64>,
    pub fit: Fit<f64>,
    /// The gradient as f itself gives it, with no level taken out, and a probe of a user's function there.
    pub own_gradient: Vec<f64>,
    pub probe: Probe,
    /// f(x*) as the steps compute it.
    pub value: f64,
    /// f(x*) from the user's own data.
    pub minimum: f64,
    /// The scale beside which f − f* counts as small. It is infinite where x* was planted.
    pub scale: f64,
    /// Why the face may be too large. No check may then use it.
    pub doubt: Option<&'static str>,
    /// x* and λ* by atom, and where λ* is positive. All are empty where the atoms are not listed.
    pub weights: Aligned,
    pub multipliers: Aligned,
    pub off_face: Support,
    /// The least ∇f(y*)ᵀv over the vertices v.
    least: f64,
    /// Where the atoms are not listed: the computed multiplier up to which a vertex counts as on the face.
    zero: f64,
    /// The same threshold for a point that is no vertex.
    point_zero: f64,
    /// The coordinates that have one value on the whole face, ascending, with that value.
    fixed: Vec<(usize, f64)>,
    /// |I| and |Iᶜ|, where they are counted.
    pub face_size: Option<f64>,
    pub off_face_size: Option<f64>,
    /// For a polytope with rows, once the face is proved.
    pub rows: Option<Arc<RowFace>>,
    /// δ as computed: infinite when Iᶜ is empty. With rows it is only an upper bound.
    pub delta: f64,
    pub delta_error: f64,
    /// A bound on the ℓ1 error of the weights, and on the error of any multiplier.
    pub error: f64,
    pub multiplier_error: f64,
    /// A bound on the rounding of a sum over the gradient there.
    pub rounding: f64,
    /// μ_F, and the u with h ≥ u·distance²/2 on the face.
    pub curvature: f64,
    pub growth: f64,
    pub flat: Option<Flat>,
    /// For a self-concordant f, once the face is proved.
    pub levels: Option<Levels>,
}

impl Solution {
    /// From a gradient whose exact zeros, or exact ties, tell the face.
    pub fn new(problem: &Problem, found: Stationary) -> Self {
        let (Problem { polytope, bounds, .. }, error, curvature) = (problem, found.error, found.curvature);
        let mut solution = Self::without_face(problem, found);
        let (y, gradient) = (&solution.point.y, &solution.gradient);
        let (face_size, moving, delta) = if let Some(face) = polytope.exposed(gradient) {
            solution.fixed = (0..y.len()).filter(|&i| gradient[i] != 0.0).map(|i| (i, y[i])).collect();
            (face.vertices, face.moving, face.delta)
        } else {
            let weights = polytope.decompose(y).weights;
            let multipliers: Vec<f64> =
                (0..weights.len()).map(|slot| bounds.score(gradient, slot, &[]) - solution.least).collect();
            (solution.weights, solution.off_face) = (Aligned::copy_of(&weights), Support::of(&multipliers));
            solution.multipliers = Aligned::copy_of(&multipliers);
            let size = multipliers.iter().filter(|lambda| **lambda == 0.0).count() as f64;
            (size, size, least_positive(multipliers.into_iter()))
        };
        Self {
            face_size: Some(face_size),
            off_face_size: polytope.vertices().map(|all| all - face_size),
            delta,
            error: moving.sqrt() * error / bounds.radius + gamma(moving as usize + 2),
            growth: if face_size == 1.0 { f64::INFINITY } else { curvature * bounds.radius * bounds.radius / moving },
            ..solution
        }
    }

    /// For a polytope that is known by its oracle. The facial distance Φ turns distances into those of weights: dist₁ ≤
    /// 2‖y − y*‖/Φ.
    fn by_oracle(
        problem: &Problem,
        found: Stationary,
        OracleFace { delta, zero, greatest_cost, vertices, fixed }: OracleFace,
    ) -> Self {
        let facial = problem.polytope.squared_facial_distance().map(|bounds| bounds[0]);
        let error = 2.0 * found.error / facial.map_or(problem.bounds.radius, f64::sqrt);
        let growth = facial.map_or(0.0, |facial| found.curvature * facial / 4.0);
        // A sum that the face fixes is met if it is within the slack that any constraint has.
        let slack = SLACK * problem.bounds.extent * greatest_cost + 2.0 * found.multiplier_error;
        let point_zero = if delta.is_finite() { slack } else { slack.max(zero) };
        let off_face_size = zero.is_infinite().then_some(0.0);
        let solution = Self::without_face(problem, found);
        Self { zero, point_zero, fixed, face_size: vertices, off_face_size, delta, error, growth, ..solution }
    }

    fn without_face(problem: &Problem, found: Stationary) -> Self {
        let Stationary { point, gradient, error, multiplier_error, curvature, flat } = found;
        let (terms, point) = (2 * point.len() + problem.precision().1, problem.function.imaged(point));
        let (value, own_gradient) = (problem.function.value(&point), problem.function.gradient(&point));
        Self {
            value,
            minimum: value,
            scale: f64::INFINITY,
            doubt: None,
            delta_error: multiplier_error,
            rounding: gamma(terms) * problem.sizes_near(&point.y).of_multipliers(problem.bounds, &point.y),
            probe: problem.probe(&point.y, &own_gradient),
            own_gradient,
            fit: problem.function.fit(&point, 0.0),
            least: problem.polytope.least(&gradient),
            point,
            gradient,
            weights: Aligned::zeros(0),
            off_face: Support::of(&[]),
            multipliers: Aligned::zeros(0),
            zero: 0.0,
            point_zero: f64::INFINITY,
            fixed: Vec::new(),
            face_size: None,
            off_face_size: None,
            delta: f64::INFINITY,
            error,
            multiplier_error,
            curvature,
            growth: 0.0,
            flat,
            levels: None,
            rows: None,
        }
    }

    /// The same point and face, on which no verdict may rest.
    fn doubted(self, why: &'static str) -> Self {
        Self { doubt: Some(why), growth: 0.0, ..self }
    }

    /// |I| and |Iᶜ|, where the atoms are listed.
    pub fn listed_sizes(&self) -> [f64; 2] {
        [self.weights.len() - self.off_face.len(), self.off_face.len()].map(|size| size as f64)
    }

    /// What the atom in `slot` adds to |J|, and its λ*. A vertex off the face adds 1. Another point adds each
    /// coordinate that the face fixes at another value, or else 1 if it misses a sum that the face fixes. `None` if
    /// it cannot be decided whether a vertex is on the face.
    #[inline]
    pub fn departure(&self, problem: &Problem, slot: usize, atoms: &[Atom]) -> Option<(usize, f64)> {
        let Some(atom) = atoms.get(slot) else {
            return Some((usize::from(self.multipliers[slot] > 0.0), self.multipliers[slot]));
        };
        let multiplier = (problem.bounds.score(&self.gradient, slot, atoms) - self.least).max(0.0);
        if let Some((face, polytope)) = self.rows.as_ref().zip(problem.polytope.constraints()) {
            let is_far = atom.is_vertex && multiplier > self.zero;
            return Some((if is_far { 1 } else { face.departure(&polytope.system, atom)? }, multiplier));
        }
        if atom.is_vertex {
            let multiplier = problem.polytope.multiplier(&self.gradient, atom).unwrap_or(multiplier);
            return Some((usize::from(multiplier > self.zero), multiplier));
        }
        // A coordinate that is not zero may have been rounded on its way, or be fixed by a sum.
        let slack = if problem.bounds.is_by_oracle() { SLACK } else { 4.0 * UNIT };
        let differs = |&&(i, value): &&(usize, f64)| (atom.entry(i) - value).abs() > slack * value.abs();
        Some((self.fixed.iter().filter(differs).count().max(usize::from(multiplier > self.point_zero)), multiplier))
    }

    /// Whether a coordinate is in use somewhere on the face.
    pub fn is_on_face(&self, problem: &Problem, coordinate: usize) -> bool {
        if problem.bounds.listed().is_some() {
            return self.multipliers.iter().skip(coordinate).step_by(problem.bounds.n).any(|lambda| *lambda == 0.0);
        }
        // A face that is presumed from an oracle fixes no coordinate.
        let is_known = self.face_size.is_some() || self.doubt.is_none();
        let moves = is_known && self.fixed.binary_search_by_key(&coordinate, |fixed| fixed.0).is_err();
        moves || problem.polytope.is_in_use(self.point.y[coordinate])
    }

    /// Whether the solutions may form a set that is not known.
    pub fn may_be_many(&self) -> bool {
        // With rows the growth in weights is not known, but a face along which f is curved has one solution.
        self.growth <= 0.0 && self.flat.is_none() && (self.rows.is_none() || self.curvature <= 0.0)
    }

    /// The values that δ may have.
    pub fn delta_range(&self) -> Interval {
        self.rows.as_ref().map_or(Interval::around(self.delta, self.delta_error), |face| face.delta)
    }

    /// δ, unless it is only known to lie in a range that is wider than rounding.
    pub fn known_delta(&self) -> Option<f64> {
        let is_narrow = |face: &Arc<RowFace>| face.delta.lo >= (1.0 - 1e-6) * face.delta.hi;
        self.rows.as_ref().is_none_or(is_narrow).then_some(self.delta)
    }
}

fn least_positive(values: impl Iterator<Item = f64>) -> f64 {
    values.filter(|v| *v > 0.0).fold(f64::INFINITY, f64::min)
}
