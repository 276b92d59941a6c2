//! A step that was taken, as an observer sees it.

use strum::Display;

use super::costs::Costs;
use super::step::Search;
use crate::linalg::real::Real;
use crate::problem::iterate::{Direction, Iterate};

/// A way in which a move breaks a [`Promise`](crate::Promise), other than by raising f.
#[derive(Clone, Copy, Debug, Display)]
pub enum Breach {
    #[strum(to_string = "it adds a vertex other than the toward vertex")]
    OtherVertex,
    #[strum(to_string = "it is not a step with a slope of at least the gap")]
    NotSteep,
    #[strum(to_string = "it is not a projected step")]
    NotProjected,
}

/// A step from x to x + αd.
#[derive(Clone, Copy, Debug, Default)]
pub struct Step {
    /// `None` for a move to a point, which is d with α = 1. It is `maximal` if an atom left the support.
    pub direction: Option<Direction>,
    /// −∇f(x)ᵀd.
    pub slope: f64,
    /// α, α_max, and whether they are the same.
    pub length: f64,
    pub cap: f64,
    pub maximal: bool,
    /// ‖d‖², and its rounding error.
    pub norm: f64,
    pub norm_error: f64,
    /// The norm of d in the Hessian at x, for a step along a direction on a self-concordant f.
    pub local_norm: Option<f64>,
    /// The estimate of L that the adaptive rule took the step with.
    pub estimate: Option<f64>,
    /// f(x) − f(x + αd), and its rounding error. It is computed from the slope and from the rise of f above its
    /// tangent, since a difference of two values of f would lose its digits.
    pub decrease: f64,
    pub error: f64,
    /// The calls that the step took, including the gradient at its end.
    pub costs: Costs,
    /// How the move broke the promise of a user's method.
    pub breach: Option<Breach>,
}

impl Step {
    /// Describes the step of length `alpha` along the direction that the iterate is aimed at.
    #[inline]
    pub fn along<O: Iterate>(direction: Direction, search: &Search<O>, alpha: O::R, estimate: Option<f64>) -> Self {
        let (rise, error) = search.iterate.rise(alpha);
        Self {
            direction: Some(direction),
            slope: search.slope.approx(),
            length: alpha.approx(),
            cap: search.line.cap.approx(),
            maximal: alpha >= search.line.cap,
            norm: search.line.norm.approx(),
            norm_error: search.line.norm_error,
            local_norm: search.line.local_norm,
            estimate,
            decrease: (alpha * search.slope - rise).approx(),
            error: error + 2.0 * alpha.approx() * search.noise,
            costs: Costs::of_gradients(search.trials.get() + 1),
            breach: None,
        }
    }

    /// Whether the step takes an atom out of the support without being a full toward step.
    pub fn is_drop(&self) -> bool {
        self.maximal && !matches!(self.direction, Some(Direction::Toward(_)))
    }
}
