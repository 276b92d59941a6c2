//! A proved lower bound on f's curvature along some moves, each in its own units.

use crate::linalg::double::Double;
use crate::linalg::ldl::Ldl;
use crate::linalg::real::Real;
use crate::linalg::spectrum::DENSE_LIMIT;
use crate::objective::function::Defined;
use crate::problem::Problem;
use crate::problem::evaluation::Iterate;
use crate::problem::slopes::Move;

/// A face with more moves than this is factorised only where nothing else shows it to be curved.
const LARGE: usize = 500;

/// For a step of tₐ along each of the `moves`, at the pivot's expense, the curvature is at least `least`·Σ(`scales`ₐtₐ)².
#[derive(Clone, Default)]
pub struct Curvature {
    pub moves: Vec<Move>,
    pub scales: Vec<f64>,
    pub least: f64,
    /// Whether that is so at this point only.
    pub is_local: bool,
}

impl Curvature {
    /// Takes each of the `candidates` that adds curvature to those before it.
    pub fn along(problem: &Problem, point: &Iterate<Double>, pivot: Option<Move>, candidates: &[Move]) -> Self {
        let (k, none) = (candidates.len(), Self { least: f64::INFINITY, ..Self::default() });
        let has_hessian = !matches!(problem.defined(), Defined::Custom(_));
        if k == 0 {
            return none;
        }
        if k > LARGE || !has_hessian {
            let least = problem.constants().convexity;
            if least > 0.0 {
                return Self { moves: candidates.to_vec(), scales: vec![1.0; k], least, is_local: false };
            }
        }
        if k > DENSE_LIMIT || !has_hessian {
            return none;
        }
        let rough = factorise::<f64>(problem, point, pivot, candidates).unwrap_or(none);
        if rough.moves.len() == k || !problem.affords_precise_hessian(k) {
            return rough;
        }
        let fine = factorise::<Double>(problem, point, pivot, candidates);
        fine.filter(|fine| fine.moves.len() > rough.moves.len()).unwrap_or(rough)
    }

    /// The bound in the Euclidean norm of the step, the pivot's part included.
    pub fn unscaled(&self, has_pivot: bool) -> f64 {
        let inverses = self.scales.iter().map(|scale| 1.0 / (scale * scale));
        self.least / (inverses.clone().fold(0.0, f64::max) + if has_pivot { inverses.sum() } else { 0.0 })
    }
}

fn factorise<H: Real>(
    problem: &Problem,
    point: &Iterate<Double>,
    pivot: Option<Move>,
    candidates: &[Move],
) -> Option<Curvature> {
    let (k, moves): (_, Vec<Move>) = (candidates.len(), candidates.iter().copied().chain(pivot).collect());
    let coordinates: Vec<usize> = moves.iter().map(|way| way.coordinate).collect();
    let hessian = problem.hessian::<H, _>(point, &coordinates);
    let scale = |a: usize| hessian.sizes[a] + pivot.map_or(0.0, |_| hessian.sizes[k]);
    let signed = |a: usize, b: usize| hessian.rows[a][b] * H::of(moves[a].sign * moves[b].sign);
    let entry = |a: usize, b: usize| {
        let reduced = pivot.map_or(signed(a, b), |_| (signed(a, b) - signed(k, b)) - (signed(a, k) - signed(k, k)));
        reduced / H::of(scale(a)) / H::of(scale(b))
    };
    // No scaled entry exceeds 1. So this bounds the norm of all error, in forming the matrix and in factorising it.
    let margin = 2.0 * k as f64 * (hessian.precision + H::gamma(k + 8));

    let (mut factor, mut kept, mut inverse_trace) = (Ldl::default(), Vec::new(), 0.0);
    for a in (0..k).filter(|&a| scale(a) > 1e-140) {
        let border = factor.border(kept.iter().map(|&b| entry(a, b)).collect(), entry(a, a));
        let shares = factor.coefficients(&border);
        let curvature = border.pivot.approx() / (1.0 + H::dot(&shares, &shares).approx());
        if curvature > 0.0 && (inverse_trace + 1.0 / curvature) * margin < 0.25 {
            inverse_trace += 1.0 / curvature;
            factor.push(border);
            kept.push(a);
        }
    }
    // The least eigenvalue is above 1/trace(H⁻¹), and a factorisation of the shifted matrix proves most of that.
    let (shift, mut factor) = (0.75 / inverse_trace, Ldl::default());
    for (place, &a) in kept.iter().enumerate() {
        let border = factor.border(kept[..place].iter().map(|&b| entry(a, b)).collect(), entry(a, a) - H::of(shift));
        factor.push(Some(border).filter(|border| border.pivot > H::zero())?);
    }
    let (moves, scales) = kept.iter().map(|&a| (moves[a], scale(a))).unzip();
    Some(Curvature { moves, scales, least: shift - margin, is_local: point.at.peaks.is_some() })
}
