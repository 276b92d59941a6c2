//! The results that a run can test, by name.

use strum::{Display, EnumString, VariantArray, VariantNames};

/// A result that a run can test. `LinearRate` and those from `PairwiseRadius` on are ours, and the others the paper's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, VariantArray, VariantNames)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Check {
    /// Lemma 3.1.
    MultiplierDrift,
    /// Lemmas 3.2 and 7.2.
    StepRule,
    /// Theorem 3.1.
    Radius,
    /// Proposition 4.1.
    EntryBound,
    /// Our worst-case linear rate. Corollary 4.1 assumes a rate, and gives none.
    LinearRate,
    /// Corollary 4.1, at our worst-case rate.
    StronglyConvexBound,
    /// Theorem 5.1 and Corollary 5.1.
    GapRate,
    /// Theorems 4.1 and 5.2.
    FiniteIdentification,
    /// Theorem 5.3.
    NonconvexBound,
    /// Remark 5.1, which the paper states without a proof.
    NonconvexBoundN,
    /// Theorem 5.4.
    LocalBound,
    /// Theorem 7.1 and Corollary 7.2, with our constants.
    PolytopeBound,
    /// Theorem 3.1 for pairwise and blended pairwise steps.
    PairwiseRadius,
    /// Proposition 4.1 for them.
    PairwiseEntryBound,
    /// A bound on M for a strongly convex f, whose rate depends on |I| and not on n.
    SharpBound,
    /// That the run is no counterexample to Theorem 5.3 or Remark 5.1, whatever θ is.
    NonconvexEstimate,
    /// A bound on M for a strongly convex quadratic, from Q itself.
    QuadraticBound,
    /// Theorem 5.3 with |S_q| − 1 in place of its 2n.
    NonconvexSupportBound,
}

impl Check {
    /// Whether the run has to follow q for it.
    pub(crate) fn uses_q(self) -> bool {
        matches!(
            self,
            Self::NonconvexBound | Self::NonconvexBoundN | Self::NonconvexEstimate | Self::NonconvexSupportBound
        )
    }
}
