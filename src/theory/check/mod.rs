//! The checks: one file for each result, with its statement on top.

mod entry_bound;
mod finite_identification;
mod gap_rate;
mod linear_rate;
mod local_bound;
mod multiplier_drift;
mod nonconvex_bound;
mod nonconvex_estimate;
mod pairwise;
mod polytope_bound;
mod radius;
mod sharp_bound;
mod step_rule;
mod strongly_convex_bound;

use strum::{Display, EnumString, VariantArray, VariantNames};

use super::measure::Measure;
use super::record::Record;
use super::setting::{Assumed, Setting};
use super::verdict::Finding;
use crate::problem::oracle::Survey;
use crate::solver::Step;

/// A result that a run can test. The last four are ours, and the others the paper's.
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
    /// The rate that Corollary 4.1 assumes.
    LinearRate,
    /// Corollary 4.1.
    StronglyConvexBound,
    /// Theorem 5.1 and Corollary 5.1.
    GapRate,
    /// Theorems 4.1 and 5.2.
    FiniteIdentification,
    /// Theorem 5.3.
    NonconvexBound,
    /// Remark 5.1, which the paper leaves unproved.
    NonconvexBoundN,
    /// Theorem 5.4.
    LocalBound,
    /// Theorem 7.1 and Corollary 7.2.
    PolytopeBound,
    /// Theorem 3.1 for pairwise and blended pairwise steps.
    PairwiseRadius,
    /// Proposition 4.1 for them.
    PairwiseEntryBound,
    /// A bound on M for a strongly convex f, whose rate depends on |I| and not on n.
    SharpBound,
    /// That the run is no counterexample to Theorem 5.3 or Remark 5.1, whatever θ is.
    NonconvexEstimate,
}

impl Check {
    /// Whether the run has to follow q for it.
    pub(crate) fn uses_q(self) -> bool {
        matches!(self, Self::NonconvexBound | Self::NonconvexBoundN | Self::NonconvexEstimate)
    }

    /// The judge of this check, or its finding if an assumption fails before the run.
    pub(super) fn judge(self, setting: &Setting) -> Assumed<Box<dyn Judge>> {
        match self {
            Self::MultiplierDrift => multiplier_drift::judge(setting),
            Self::StepRule => step_rule::judge(setting),
            Self::Radius => radius::judge(setting),
            Self::EntryBound => entry_bound::judge(setting),
            Self::LinearRate => linear_rate::judge(setting),
            Self::StronglyConvexBound => strongly_convex_bound::judge(setting),
            Self::GapRate => gap_rate::judge(setting),
            Self::FiniteIdentification => finite_identification::judge(setting),
            Self::NonconvexBound => nonconvex_bound::judge(setting, nonconvex_bound::Statement::Theorem),
            Self::NonconvexBoundN => nonconvex_bound::judge(setting, nonconvex_bound::Statement::Remark),
            Self::LocalBound => local_bound::judge(setting),
            Self::PolytopeBound => polytope_bound::judge(setting),
            Self::PairwiseRadius => pairwise::judge(setting, |ball, _, _| ball.shrinkage()),
            Self::PairwiseEntryBound => pairwise::judge(setting, entry_bound::finding),
            Self::SharpBound => sharp_bound::judge(setting),
            Self::NonconvexEstimate => nonconvex_estimate::judge(setting),
        }
    }
}

/// The step from x_k to x_{k+1}.
pub struct Transition<'a> {
    pub k: u64,
    /// At x_k.
    pub survey: &'a Survey<f64>,
    pub step: &'a Step,
    /// At both ends, where x* is known.
    pub measures: Option<(&'a Measure, &'a Measure)>,
}

/// A check on one run. It keeps O(1) memory.
pub trait Judge {
    fn see(&mut self, _transition: &Transition) {}

    fn finding(&self, setting: &Setting, record: &Record) -> Finding;
}

/// A check that needs only the record of the whole run.
fn at_end(finding: impl Fn(&Setting, &Record) -> Finding + 'static) -> Assumed<Box<dyn Judge>> {
    struct AtEnd<F>(F);

    impl<F: Fn(&Setting, &Record) -> Finding> Judge for AtEnd<F> {
        fn finding(&self, setting: &Setting, record: &Record) -> Finding {
            self.0(setting, record)
        }
    }
    Ok(Box::new(AtEnd(finding)))
}

/// The finding of a result about the short step, on iterates that took longer ones.
fn unless_short(record: &Record) -> Option<Finding> {
    (!record.law.all_short).then(|| Finding::not_applicable("a step was longer than the short step"))
}
