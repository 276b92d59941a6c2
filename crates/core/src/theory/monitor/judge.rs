//! What the monitor asks of a check.

use super::measure::Measure;
use super::record::Record;
use crate::problem::oracle::Survey;
use crate::solver::Step;
use crate::theory::setting::Setting;
use crate::theory::{Check, Finding};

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

/// A check's finding, unless the run itself broke what the check assumes.
pub fn qualify(check: Check, judge: &dyn Judge, setting: &Setting, record: &Record) -> Finding {
    if let Some(why) = record.validity.contradicted() {
        return Finding::not_applicable(why);
    }
    if let (Some((k, _)), false) = (&record.validity.flaw, matches!(check, Check::StepRule | Check::MultiplierDrift)) {
        return Finding::not_applicable(format!("step {k} is not a valid step"));
    }
    if record.validity.decrease.is_empty() && record.validity.flaw.is_none() {
        return Finding::untested("was taken");
    }
    judge.finding(setting, record).resting_on(setting.declared().as_deref())
}
