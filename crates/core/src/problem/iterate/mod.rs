//! A problem at a moving iterate: all that the solver may ask of it.

mod anchor;
mod between_atoms;
mod crowd;
mod general;
mod probed;
mod simplex_quadratic;

pub use crowd::Gain;
pub use general::GeneralIterate;
pub use probed::Probed;
pub use simplex_quadratic::SimplexQuadratic;

use crate::linalg::argmin;
use crate::linalg::real::{Real, widen};
use crate::polytope::{Atom, Combination, Domain, Geometry};

/// A direction, in terms of atoms. The atom with the number i is written eᵢ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// eᵢ − x.
    Toward(usize),
    /// x − eⱼ.
    Away(usize),
    /// e_to − e_from.
    Pair {
        /// The atom that loses weight.
        from: usize,
        /// The atom that gains it.
        to: usize,
    },
}

impl Direction {
    /// The same direction, with another number for each atom.
    fn renumbered(self, number: impl Fn(usize) -> usize) -> Self {
        match self {
            Self::Toward(to) => Self::Toward(number(to)),
            Self::Away(from) => Self::Away(number(from)),
            Self::Pair { from, to } => Self::Pair { from: number(from), to: number(to) },
        }
    }

    /// The atom that the direction takes weight from, and the one that it gives weight to. `None` stands for x itself.
    pub(crate) fn ends(self) -> (Option<usize>, Option<usize>) {
        match self {
            Self::Toward(to) => (None, Some(to)),
            Self::Away(from) => (Some(from), None),
            Self::Pair { from, to } => (Some(from), Some(to)),
        }
    }
}

/// The toward and the away atom at an iterate.
///
/// Exact steps make multipliers equal, and the last bit of a sum should not decide between them. So an atom within
/// `noise` of the extreme multiplier ties with it, and the lowest index is taken.
#[derive(Clone, Copy, Debug)]
pub struct BestAtoms<R> {
    /// The atom with the least multiplier, and the gap: minus that multiplier.
    pub toward: usize,
    pub gap: R,
    /// The atom of the support with the greatest multiplier, and that multiplier. After
    /// [`Iterate::expect_toward_steps`] they may be any atom in use, and an upper bound on that multiplier.
    pub away: usize,
    pub away_slope: R,
    /// A bound on the rounding error of any multiplier.
    pub noise: f64,
}

impl<R: Real> BestAtoms<R> {
    pub fn approx(&self) -> BestAtoms<f64> {
        let Self { toward, away, noise, .. } = *self;
        BestAtoms { toward, gap: self.gap.approx(), away, away_slope: self.away_slope.approx(), noise }
    }
}

/// The geometry of the direction last aimed at.
#[derive(Clone, Copy, Debug)]
pub struct Line<R> {
    /// ‖d‖², in the space where f lives, and a bound on its rounding error.
    pub norm: R,
    pub norm_error: f64,
    /// α_max.
    pub cap: R,
    /// If the minimiser along d has a closed form, the slope over that minimiser. For a quadratic it is dᵀQd.
    pub curvature: Option<R>,
    /// √(dᵀHd) for the Hessian H at the iterate, if f is self-concordant.
    pub local_norm: Option<f64>,
}

/// f along the move d from the iterate to another point.
#[derive(Clone, Copy, Debug)]
pub struct Chord {
    /// −∇f(x)ᵀd and ‖d‖².
    pub slope: f64,
    pub norm: f64,
    /// f(x + d) − f(x) − ∇f(x)ᵀd, and a bound on its rounding error.
    pub rise: f64,
    pub rise_error: f64,
}

/// The current iterate of a run, with the problem that it moves on.
pub trait Iterate {
    type R: Real;

    fn best_atoms(&mut self) -> BestAtoms<Self::R>;

    /// The first atom of the support within `tie` of its least multiplier.
    fn least_active(&self, tie: f64) -> usize;

    fn multiplier(&self, atom: usize) -> Self::R;

    /// −∇f(x)ᵀd.
    #[inline]
    fn slope(&self, direction: Direction) -> Self::R {
        match direction {
            Direction::Toward(i) => -self.multiplier(i),
            Direction::Away(j) => self.multiplier(j),
            Direction::Pair { from, to } => self.multiplier(from) - self.multiplier(to),
        }
    }

    /// From now on, takes this share of its bound on rounding error for the noise. Only 1 is safe for a verdict.
    fn scale_noise(&mut self, share: f64);

    /// Tells that each move from now on is a step to the toward atom, and that no choice depends on the atoms in use.
    fn expect_toward_steps(&mut self) {}

    /// Fixes the direction d that `rise`, `derivative` and `advance` refer to.
    fn aim(&mut self, direction: Direction) -> Line<Self::R>;

    /// f(x + αd) − f(x) − α∇f(x)ᵀd, and a bound on its rounding error. Outside f's domain this and the derivative
    /// are +∞.
    fn rise(&self, alpha: Self::R) -> (Self::R, f64);

    /// ∇f(x + αd)ᵀd, from the `slope` −∇f(x)ᵀd; and what share of the noise at x its error is.
    fn derivative(&self, alpha: Self::R, slope: Self::R) -> (Self::R, f64);

    /// Whether f is known to be convex along every direction.
    fn is_convex(&self) -> bool;

    /// Moves to x + αd. A maximal step writes exact zeros, and nothing else does.
    fn advance(&mut self, alpha: Self::R, maximal: bool);

    /// Recomputes from the weights all that steps have updated. False if no step has.
    fn refresh(&mut self) -> bool;

    /// Jumps to another point.
    fn restart(&mut self, x: &Combination);

    /// Jumps to a point that comes without weights.
    fn jump(&mut self, y: &[Self::R]);

    fn chord(&self, to: &[Self::R]) -> Chord;

    /// The Hessian times a feasible direction d, and about how large its relative error is.
    fn hessian_times(&self, d: &[f64]) -> (Vec<f64>, f64);

    fn polytope(&self) -> &dyn Geometry;

    /// The polytope's name, if it is built in.
    fn domain(&self) -> Option<Domain>;

    fn gradient(&self) -> Vec<f64>;

    /// The iterate and the gradient there, with all the digits that are kept.
    fn point_and_gradient(&self) -> [Vec<Self::R>; 2] {
        [widen(&self.point()), widen(&self.gradient())]
    }

    fn support_size(&self) -> usize;

    /// A direction of this iterate, with its atoms numbered as in the whole problem. Only an iterate that is kept on a
    /// face has numbers of its own.
    fn in_whole_problem(&self, direction: Direction) -> Direction {
        direction
    }

    /// Zero for a number that is no atom's.
    fn weight(&self, atom: usize) -> f64;

    /// The weights by the numbers of their atoms, zeros included.
    fn slots(&self) -> Combination;

    /// The atom in each slot, where they are not listed.
    fn atoms(&self) -> &[Atom] {
        &[]
    }

    fn combination(&self) -> Combination;

    /// The same, at a cost that does not grow with the steps: in place of many atoms it has their point as one.
    fn brief_combination(&self) -> Combination {
        self.combination()
    }

    /// The iterate itself. In a ball far larger than it, it has digits that the weights lack.
    fn point(&self) -> Vec<f64>;

    /// f(x), from what the steps have updated.
    fn value(&self) -> f64;

    /// After a refresh, f(x) and the gap, which is summed from nonnegative terms.
    fn value_and_gap(&mut self) -> (f64, f64);
}

/// The least key, and the first index whose key is within `tie` of it. The extreme comes first, since ties are not
/// transitive.
fn first_least<R: Real>(
    mut indices: impl Iterator<Item = usize> + Clone,
    key: impl Fn(usize) -> R,
    tie: f64,
) -> (R, usize) {
    let best = argmin(indices.clone(), &key).unwrap_or(0);
    let highest = key(best) + R::of(tie);
    (key(best), indices.find(|&i| key(i) <= highest).unwrap_or(best))
}
