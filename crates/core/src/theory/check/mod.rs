//! The checks: one file for each result, with its statement on top.

mod entry_bound;
mod finite_identification;
mod gap_rate;
mod linear_rate;
mod local_bound;
mod multiplier_drift;
mod nonconvex_bound;
mod nonconvex_estimate;
mod nonconvex_support_bound;
mod pairwise;
mod polytope_bound;
mod quadratic_bound;
mod radius;
mod sharp_bound;
mod step_rule;
mod strongly_convex_bound;

use super::Check;
use super::monitor::judge::Judge;
use super::monitor::record::Record;
use super::setting::{Assumed, Setting};
use super::verdict::Finding;

/// The judge of each check that was asked for, or its finding if an assumption fails before the run.
pub fn judges(setting: &Setting) -> Vec<Assumed<Box<dyn Judge>>> {
    setting.options.checks.iter().map(|check| check.judge(setting)).collect()
}

impl Check {
    fn judge(self, setting: &Setting) -> Assumed<Box<dyn Judge>> {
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
            Self::QuadraticBound => quadratic_bound::judge(setting),
            Self::NonconvexSupportBound => nonconvex_support_bound::judge(setting),
        }
    }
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
    (!record.validity.all_short).then(|| Finding::not_applicable("a step was longer than the short step"))
}
