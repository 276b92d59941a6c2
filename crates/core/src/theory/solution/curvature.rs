//! A proved lower bound on f's curvature along some directions, each in its own units.

use std::collections::HashMap;

use crate::linalg::double::Double;
use crate::linalg::eigenvalue;
use crate::linalg::interval::Interval;
use crate::linalg::ldl::Ldl;
use crate::linalg::real::Real;
use crate::linalg::spectrum::DENSE_LIMIT;
use crate::polytope::directions::FaceDirection;
use crate::problem::Problem;
use crate::problem::evaluation::Evaluated;
use crate::problem::hessian::ScaledForm;

/// A face with more directions than this is factorised only where f's own μ does not show it to be curved.
const LARGE: usize = 500;

/// Along the step Σ tₐzₐ over the `directions`, the curvature of f is at least `least`·Σ(`scales`ₐtₐ)².
#[derive(Clone)]
pub struct Curvature {
    pub directions: Vec<FaceDirection>,
    pub scales: Vec<f64>,
    pub least: f64,
    /// Whether the bound comes from the Hessian at one point, and the Hessian varies.
    pub is_local: bool,
}

impl Curvature {
    /// Takes each of the `candidates` that adds curvature to those before it. Their entries may be off by the share
    /// `inexact`, but for a first one that no other has. The bound is for the true directions.
    pub fn along(problem: &Problem, point: &Evaluated<Double>, candidates: &[FaceDirection], inexact: f64) -> Self {
        let found = Self::along_rounded(problem, point, candidates, inexact);
        // This covers the lengths of the true directions in `unscaled`.
        Self { least: found.least * (1.0 - 4.0 * inexact), ..found }
    }

    fn along_rounded(problem: &Problem, point: &Evaluated<Double>, candidates: &[FaceDirection], inexact: f64) -> Self {
        let none = Self { directions: Vec::new(), scales: Vec::new(), least: f64::INFINITY, is_local: false };
        let (k, has_hessian) = (candidates.len(), problem.has_proved_hessian(point));
        if k == 0 {
            return none;
        }
        if (k > LARGE || !has_hessian)
            && let Some(found) = Self::from_modulus(problem, candidates)
        {
            return found;
        }
        if k > DENSE_LIMIT || !has_hessian {
            return none;
        }
        let rough = Self::from_hessian::<f64>(problem, point, candidates, inexact).unwrap_or(none);
        if rough.directions.len() == k || !problem.affords_precise_hessian(k) {
            return rough;
        }
        let fine = Self::from_hessian::<Double>(problem, point, candidates, inexact);
        fine.filter(|fine| fine.directions.len() > rough.directions.len()).unwrap_or(rough)
    }

    /// The curvature is at least μ‖Σ tₐzₐ‖². Where each direction has a coordinate to itself, that norm is no less than
    /// the part in those coordinates. Otherwise the least eigenvalue of ZᵀZ bounds it.
    fn from_modulus(problem: &Problem, directions: &[FaceDirection]) -> Option<Self> {
        let modulus = Some(problem.constants().convexity).filter(|modulus| *modulus > 0.0)?;
        let uses = uses(directions);
        let own_entry = |z: &FaceDirection| z.iter().find(|(j, _)| uses[j] == 1).map(|entry| entry.1.abs());
        let (scales, least) = match directions.iter().map(own_entry).collect() {
            Some(scales) => (scales, modulus),
            None => {
                let gram = ScaledForm::<f64>::gram(directions, problem.dimension());
                (gram.scales, (Interval::exact(eigenvalue::least(&gram.lower, gram.error)?) * modulus).lo)
            }
        };
        Some(Self { directions: directions.to_vec(), scales, least, is_local: false })
    }

    fn from_hessian<R: Real + 'static>(
        problem: &Problem,
        point: &Evaluated<Double>,
        candidates: &[FaceDirection],
        inexact: f64,
    ) -> Option<Self> {
        // No scaled entry exceeds 1, and each has two directions in it.
        let mut form = problem.hessian_along::<R, _>(point, candidates);
        form.error += 3.0 * inexact * candidates.len() as f64;
        let (kept, least) = match eigenvalue::least(&form.lower, form.error) {
            Some(least) => ((0..candidates.len()).collect(), least),
            None => {
                let kept = independent(&form);
                let line = |place: usize| kept[..=place].iter().map(|&b| form.lower[kept[place]][b]).collect();
                let least = eigenvalue::least(&(0..kept.len()).map(line).collect::<Vec<Vec<R>>>(), form.error)?;
                (kept, least)
            }
        };
        let (directions, scales) = kept.iter().map(|&a| (candidates[a].clone(), form.scales[a])).unzip();
        Some(Self { directions, scales, least, is_local: point.at.concordance.is_some() })
    }

    /// The same bound in the Euclidean norm of the step.
    ///
    /// With uₐ = `scales`ₐtₐ, the coordinates that one direction alone changes add at most the greatest of their
    /// (zₐⱼ/`scales`ₐ)² sums times ‖u‖² to the squared norm. By Cauchy–Schwarz the others add at most the total.
    pub fn unscaled(&self) -> f64 {
        let uses = uses(&self.directions);
        let (mut alone, mut shared) = (0.0f64, Interval::default());
        for (z, &scale) in self.directions.iter().zip(&self.scales) {
            let square = |entry: &(usize, f64)| Interval::exact(entry.1) * entry.1 / scale / scale;
            alone = alone.max(z.iter().filter(|(j, _)| uses[j] == 1).map(square).sum::<Interval>().hi);
            shared = shared + z.iter().filter(|(j, _)| uses[j] > 1).map(square).sum::<Interval>();
        }
        if self.directions.is_empty() { self.least } else { (Interval::exact(self.least) / (shared + alone).hi).lo }
    }
}

/// How many of the directions change each coordinate.
fn uses(directions: &[FaceDirection]) -> HashMap<usize, usize> {
    let mut uses = HashMap::new();
    directions.iter().flatten().for_each(|entry| *uses.entry(entry.0).or_insert(0) += 1);
    uses
}

/// The directions that are taken in turn, each as long as the form stays well above its errors. This only chooses
/// them, and proves nothing. The least eigenvalue is above 1/trace(H⁻¹), and each new row adds one term to that trace.
fn independent<R: Real>(form: &ScaledForm<R>) -> Vec<usize> {
    let margin = form.error + eigenvalue::margin::<R>(form.lower.len(), form.lower.len() as f64);
    let (mut factor, mut kept, mut inverse_trace) = (Ldl::default(), Vec::new(), 0.0);
    for (a, line) in form.lower.iter().enumerate() {
        let border = factor.border(kept.iter().map(|&b| line[b]).collect(), line[a]);
        let coefficients = factor.coefficients(&border);
        let curvature = border.pivot.approx() / (1.0 + R::dot(&coefficients, &coefficients).approx());
        if curvature > 0.0 && (inverse_trace + 1.0 / curvature) * margin < 0.25 {
            inverse_trace += 1.0 / curvature;
            factor.push(border);
            kept.push(a);
        }
    }
    kept
}
