//! What a run measured.

use strum::{Display, EnumString, VariantNames};

use super::{Check, Finding, Route};
use crate::solver::Status;
use crate::solver::costs::Costs;

/// How far the measured M and k_r can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, VariantNames)]
#[strum(serialize_all = "kebab-case")]
pub enum Evidence {
    /// No later iterate can leave the face, nor the radius or the support of x* if their iterations are given. The
    /// proof may rest on what you declared: constants, a polytope, a method's promise or a step rule's guarantee.
    Certified,
    /// They describe the iterations that were made, or a face that may be too large.
    Observed,
    /// The run has not reached the face, or the face is not known.
    None,
}

/// The measurements and verdicts of one run. x₀ is iteration 0, and what does not exist is `None`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// Why the run ended.
    pub status: Status,
    /// The steps taken.
    pub iterations: u64,
    /// The first iteration at which the gap met the tolerance.
    pub converged_at: Option<u64>,
    /// The last iterate; for a hull, its weights.
    pub x: Vec<f64>,
    /// f at the last iterate.
    pub objective: f64,
    /// The gap at the last iterate.
    pub gap: f64,
    /// The atoms with positive weight at the last iterate.
    pub support_size: usize,
    /// The steps that took an atom out of the support.
    pub drop_steps: u64,
    /// The L that the step rule guarantees.
    pub lipschitz: f64,
    /// δ, the least multiplier off the face.
    pub delta_min: Option<f64>,
    /// r*, which is infinite when the face is the whole domain.
    pub r_star: Option<f64>,
    /// |I|. It is a float because a face can have 2¹⁰⁰⁰ vertices.
    pub face_size: Option<f64>,
    /// M: from here on every iterate lies on the face.
    pub identified_at: Option<u64>,
    /// k_r: from here on every iterate lies inside the radius.
    pub radius_entered_at: Option<u64>,
    /// From here on the support is exactly that of x*. It is given on the simplex and on the surface of the ℓ1 ball,
    /// where x* is unique and has a positive weight on every vertex of its face.
    pub support_identified_at: Option<u64>,
    /// Whether M, k_r and `support_identified_at` are final.
    pub evidence: Evidence,
    /// The steps inside the radius that started with J_k nonempty.
    pub stray_steps: Option<u64>,
    /// The least distance, in units of r*, from which a step failed to shrink J_k.
    pub failure_ratio: Option<f64>,
    /// Where `epsilon_bar` came from.
    pub route: Option<Route>,
    /// The constant of the error bound.
    pub theta: Option<f64>,
    /// ε̄, or ε̂ on that route.
    pub epsilon_bar: Option<f64>,
    /// q(`epsilon_bar`), if it is final.
    pub q: Option<u64>,
    /// f(x*), at the stationary point that the run tends to, wherever the run itself ended.
    pub minimum: Option<f64>,
    /// That x*. A convex f may have others, all on the same face.
    pub solution: Option<Vec<f64>>,
    /// Why M is not certified. Every run without a certified M has a reason.
    pub reason: Option<String>,
    /// The verdict of each check that was asked for.
    pub findings: Vec<(Check, Finding)>,
    #[doc(hidden)]
    pub at_least: AtLeast,
    /// What the user declared and no proof covers. A certificate rests on it.
    #[doc(hidden)]
    pub declared: Option<String>,
    /// The calls of the whole run, and those until it met the tolerance.
    #[doc(hidden)]
    pub costs: Option<Costs>,
    #[doc(hidden)]
    pub costs_to_converge: Option<Costs>,
    /// h at the last iterate, μ or 0, and μ_F.
    #[doc(hidden)]
    pub suboptimality: Option<f64>,
    #[doc(hidden)]
    pub strong_convexity: f64,
    #[doc(hidden)]
    pub face_curvature: Option<f64>,
    /// The iteration from which the run was proved to stay on the face and inside r*.
    pub(crate) confined_at: Option<u64>,
    /// ε̂, whichever route was taken.
    pub(crate) epsilon_hat: Option<f64>,
}

/// Lower bounds on the values that the run ended too soon to fix.
#[derive(Clone, Copy, Debug, Default)]
pub struct AtLeast {
    pub iterations: Option<u64>,
    pub identified_at: Option<u64>,
    pub radius_entered_at: Option<u64>,
    pub support_identified_at: Option<u64>,
    pub q: Option<u64>,
}

impl Outcome {
    /// The finding of one check, if it was asked for.
    pub fn finding(&self, check: Check) -> Option<&Finding> {
        self.findings.iter().find(|(name, _)| *name == check).map(|(_, finding)| finding)
    }
}
