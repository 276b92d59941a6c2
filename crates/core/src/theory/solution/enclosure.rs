//! A box around the minimiser x̂ of f along a basis of curved moves. All other coordinates stay where they are.
//!
//! With the scaled curvature μ₀ and the scaled slopes r, x̂ is within ‖r‖/μ₀ in the scaled norm. Twice that also
//! serves for a loss, if its Hessian changes little within the box.

use super::curvature::Curvature;
use crate::linalg::double::Double;
use crate::linalg::real::Real;
use crate::linalg::{norm_1, norm_2};
use crate::objective::function::Defined;
use crate::polytope::{Bounds, Link};
use crate::problem::Problem;
use crate::problem::evaluation::Iterate;
use crate::problem::slopes::{Move, Slopes};

/// How often weights that the box cannot tell from zero are set to zero, and the box is made again.
const ROUNDS: usize = 8;

/// What is taken for a bound on the Hessian of a user's function. A built-in one has its own, from its data.
#[derive(Clone, Copy, PartialEq)]
pub enum HessianBound {
    /// The declared L, which makes a proof.
    Declared,
    /// The curvature that a probe saw. It gives the same face whatever L is, and proves nothing.
    Seen,
}

impl HessianBound {
    /// s with |Hⱼₗ| ≤ sⱼsₗ near a point.
    pub fn sizes(self, problem: &Problem, point: &Iterate<Double>) -> Vec<f64> {
        match (self, problem.defined()) {
            (Self::Declared, Defined::Custom(_)) => vec![problem.constants().lipschitz.sqrt(); point.y.len()],
            _ => point.at.sizes.clone(),
        }
    }
}

pub struct Enclosure {
    pub point: Iterate<Double>,
    sizes: Vec<f64>,
    pub pivot: Option<Move>,
    pub basis: Curvature,
    /// How far x̂ may be along each move of the basis.
    radii: Vec<f64>,
    /// The same for the pivot, which also makes up for the rounding of Σ|yⱼ|.
    pivot_radius: f64,
    /// Σ sⱼ|x̂ⱼ − yⱼ| is at most this, for the sizes s of the Hessian.
    length: f64,
    /// A bound on |f(x̂) − the point's value|.
    pub value_error: f64,
}

impl Enclosure {
    /// Encloses x̂ inside the domain, starting from a point near it.
    pub fn around(problem: &Problem, point: &Iterate<Double>, bound: HessianBound) -> Option<Self> {
        let (bounds, mut point) = (problem.bounds, point.without_residues(problem));
        for _ in 0..ROUNDS {
            let enclosure = Self::new(problem, point, bound)?;
            let (slopes, mut y) = (enclosure.slopes(bounds), enclosure.point.y.clone());
            let is_inside = bounds.link == Link::Norm && enclosure.pivot.is_none();
            let mut is_clear = !is_inside || slopes.slack.approx() > 2.0 * norm_1(&enclosure.radii);
            for (way, radius) in enclosure.extents().filter(|_| !is_inside) {
                let [back, forth] = slopes.room(way).map(Double::approx);
                if back.min(forth) <= radius {
                    let limit = if bounds.link == Link::None { bounds.radius.copysign(back - forth) } else { 0.0 };
                    (y[way.coordinate], is_clear) = (Double::of(limit), false);
                }
            }
            if is_clear {
                return Some(enclosure);
            }
            point = Iterate::new(problem, Some(y).filter(|y| y.iter().any(|y| y.approx() != 0.0))?, true);
        }
        None
    }

    fn new(problem: &Problem, point: Iterate<Double>, bound: HessianBound) -> Option<Self> {
        let (slopes, sizes) = (point.slopes(problem.bounds), &bound.sizes(problem, &point));
        let (pivot, basis) =
            (slopes.pivot, Curvature::along(problem, &point, slopes.pivot, &candidates(problem, &slopes)));
        let lead = |values: &[f64]| pivot.map_or(0.0, |pivot| values[pivot.coordinate]);
        let used = point.y.iter().filter(|y| y.approx() != 0.0).count();
        let surplus = pivot.map_or(0.0, |_| 8.0 * Double::gamma(used) * problem.bounds.radius);
        let scaled = |(&way, scale): (&Move, &f64)| {
            let (slope, error) = slopes.slope(way);
            (slope.approx().abs() + error + 2.0 * (sizes[way.coordinate] + lead(sizes)) * lead(sizes) * surplus) / scale
        };
        let residuals: Vec<f64> = basis.moves.iter().zip(&basis.scales).map(scaled).collect();
        // The squares of the residuals may underflow.
        let residual = norm_2(&residuals).max(if norm_1(&residuals) < 1e-140 { norm_1(&residuals) } else { 0.0 });
        let reach = 2.0 * residual / basis.least;
        let radii: Vec<f64> = basis.scales.iter().map(|scale| reach / scale).collect();
        let pivot_radius = pivot.map_or(0.0, |_| norm_1(&radii) + surplus);
        let across = |values: &[f64]| {
            let moved = basis.moves.iter().zip(&radii).map(|(way, radius)| values[way.coordinate] * radius);
            moved.sum::<f64>() + lead(values) * pivot_radius
        };
        let length = across(sizes);
        if !length.is_finite() || point.at.peaks.as_deref().is_some_and(|peaks| across(peaks) > 0.125) {
            return None;
        }
        let (level, error) = slopes.level();
        let value_error =
            point.at.value_error + residual * reach + (level.approx().abs() + error + lead(sizes) * length) * surplus;
        Some(Self { point, sizes: sizes.clone(), pivot, basis, radii, pivot_radius, length, value_error })
    }

    pub fn slopes(&self, bounds: Bounds) -> Slopes<'_, Double> {
        self.point.slopes(bounds)
    }

    /// The coordinates that move, each with how far.
    pub fn extents(&self) -> impl Iterator<Item = (Move, f64)> {
        let basis = self.basis.moves.iter().copied().zip(self.radii.iter().copied());
        basis.chain(self.pivot.map(|pivot| (pivot, self.pivot_radius)))
    }

    /// A bound on the error of a gradient entry of the point, taken as that of x̂.
    pub fn error(&self, coordinate: usize) -> f64 {
        self.point.at.errors[coordinate] + 2.0 * self.sizes[coordinate] * self.length
    }
}

/// The moves that may form the basis, the farthest from their bounds first. Inside the ℓ1 ball zero is no bound.
fn candidates(problem: &Problem, slopes: &Slopes<Double>) -> Vec<Move> {
    let all = (0..slopes.y.len()).map(|j| slopes.way(j)).filter(|&way| Some(way) != slopes.pivot);
    let (mut free, bound): (Vec<Move>, Vec<Move>) = all.partition(|way| slopes.is_free(way.coordinate));
    let clearance = |way: &Move| slopes.room(*way).map(Double::approx).into_iter().fold(f64::INFINITY, f64::min);
    free.sort_by(|a, b| clearance(b).total_cmp(&clearance(a)));
    if slopes.slack > Double::zero() {
        // A model with m samples and no ridge has at most m independent features.
        let most = match problem.defined() {
            Defined::Model(f) if f.ridge == 0.0 => (2 * f.b.len()).max(400),
            _ => usize::MAX,
        };
        free.extend(bound.into_iter().take(most));
    }
    free
}
