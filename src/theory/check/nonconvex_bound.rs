//! Theorem 5.3: M ≤ q(ε̄) + 2n for the short step. Remark 5.1, unproved: M ≤ q(ε̄) + n for a smaller ε̄.
//!
//! With a certified θ either verdict can follow. With ε̂ the bound is no more than the paper's, so it can only hold.

use super::{Assumed, Finding, Judge, Record, Setting, at_end, unless_short};
use crate::theory::{Route, Verdict};

#[derive(Clone, Copy)]
pub enum Statement {
    Theorem,
    Remark,
}

pub fn judge(setting: &Setting, statement: Statement) -> Assumed<Box<dyn Judge>> {
    setting.away()?.short()?.simplex()?.solution()?;
    at_end(move |setting, record| unless_short(record).unwrap_or_else(|| finding(setting, record, statement)))
}

fn finding(setting: &Setting, record: &Record, statement: Statement) -> Finding {
    let thresholds = match &record.thresholds {
        Some(Ok(thresholds)) => thresholds,
        Some(Err(finding)) => return finding.clone(),
        None => return Finding::inconclusive("ε̄ was not computed"),
    };
    let n = setting.problem().dimension() as u64;
    let (descent, added) = match statement {
        Statement::Theorem => (thresholds.theorem, 2 * n),
        Statement::Remark => (thresholds.remark, n),
    };
    let route = thresholds.route;
    let remarks = [(route == Route::EpsilonHat, ", for any admissible ε̄"), (!descent.is_final, "; q is at least this")];
    let note = remarks.iter().filter(|remark| remark.0).fold(format!("route: {route}"), |note, remark| note + remark.1);
    // q can only grow as the run goes on, so its least value so far is enough to hold.
    let [early, late] = [descent.lo, descent.hi].map(|q| record.bound_on_m(setting, (q + added) as f64, note.as_str()));
    match (early.verdict, late.verdict) {
        // The ratio tends to 1 on any slow run, so a search is led by the share of the added steps that is left.
        (Verdict::Holds, _) => {
            let left = early.bound.zip(early.observed).map(|(bound, m)| 1.0 + (bound - m) / added as f64);
            Finding { slack: left, ..early }
        }
        (Verdict::Inconclusive, _) => early,
        _ if route == Route::EpsilonHat => {
            early.doubted(format!("route: {route}, which can only underestimate the bound"))
        }
        (_, Verdict::Violated) if descent.is_final => late,
        _ => early.doubted(format!("route: {route}; q is not known well enough")),
    }
}
