//! The numbers that every summary shows, per grid point and per check.

use super::checks::{Check, Checks, Outcome, Verdict};
use super::measured::{Measured, Quantile};
use super::names::Statement;
use super::number::counted;
use super::runs::{IDENTIFIED_AT, RADIUS_ENTERED_AT, Runs};
use super::stats::{Spread, median};
use super::{ReportError, Stored};
use crate::experiment::record::M_MINUS_Q;
use crate::linalg::interval::Interval;
use crate::theory::Route;

/// Marks a value that rests on an M that is only observed.
pub const OBSERVED: &str = "†";

/// How often each verdict was given.
#[derive(Clone, Copy, Default)]
pub struct Tally([usize; 4]);

impl Tally {
    fn new<'a>(outcomes: impl IntoIterator<Item = &'a Outcome>) -> Self {
        let mut tally = Self::default();
        for verdict in outcomes.into_iter().filter_map(|outcome| outcome.verdict) {
            tally.0[verdict as usize] += 1;
        }
        tally
    }

    pub fn of(self, verdict: Verdict) -> usize {
        self.0[verdict as usize]
    }

    pub fn applicable(self) -> usize {
        self.0.iter().sum::<usize>() - self.of(Verdict::NotApplicable)
    }
}

/// The runs that differ only in their seed.
pub struct GridPoint<'a> {
    /// The value on each axis.
    pub keys: Vec<&'a str>,
    pub runs: usize,
    pub identified: usize,
    pub certified: usize,
    pub failed: usize,
    /// The runs that give only a lower bound on M, and those that ended with an M that is not proved final.
    pub cut_off: usize,
    pub observed: usize,
    /// The runs whose q is taken at ε̂, and so is not the theorem's.
    pub estimated: usize,
    pub identified_at: Option<Spread<Quantile>>,
    /// Medians.
    pub radius_entered_at: Option<Quantile>,
    pub q: Option<Quantile>,
    pub m_minus_q: Option<Quantile>,
    /// The median of each of [`Summary::bounds`].
    pub bounds: Vec<Option<Interval>>,
    pub verdicts: Tally,
}

pub struct CheckSummary<'a> {
    pub name: &'a str,
    pub verdicts: Tally,
    /// The median of bound/observed.
    pub slack: Option<Interval>,
}

pub struct Summary<'a> {
    pub title: &'a str,
    pub axes: &'a [String],
    /// The checks that bound M on some run, each with its short name.
    pub bounds: Vec<(&'a Check, &'static str)>,
    pub points: Vec<GridPoint<'a>>,
    pub checks: Vec<CheckSummary<'a>>,
}

impl<'a> Summary<'a> {
    pub fn new(stored: &Stored<'a>, runs: &'a Runs, checks: &'a Checks) -> Result<Self, ReportError> {
        let keys = runs.columns(stored.axes)?;
        let [m, k_r, q, after_q] =
            [IDENTIFIED_AT, RADIUS_ENTERED_AT, "q", M_MINUS_Q].map(|name| Measured::new(runs, name));
        let (m, k_r, q, after_q) = (m?, k_r?, q?, after_q?);
        let (evidence, reach) = (runs.column("evidence")?, m.reach);
        let route = runs.column("route").ok();
        let is_estimated = |row| route.is_some_and(|route| route.text(row).parse() == Ok(Route::EpsilonHat));
        let bounds: Vec<_> = checks.0.iter().filter_map(as_bound_on_m).collect();

        let point = |rows: &Vec<usize>| {
            let each = || rows.iter().copied();
            let median_bound = |check: &Check| median(each().filter_map(|row| check.outcomes[row].bound_range()));
            let median_of = |column: &Measured| Some(column.spread(rows)?.median);
            GridPoint {
                keys: keys.iter().map(|key| key.text(rows[0])).collect(),
                runs: rows.len(),
                identified: each().filter(|&row| evidence.text(row) != "none").count(),
                certified: each().filter(|&row| evidence.text(row) == "certified").count(),
                failed: each().filter(|&row| reach.has_failed(row)).count(),
                cut_off: each().filter_map(|row| reach.m_at_least(row)).count(),
                observed: each().filter(|&row| reach.is_only_observed(row)).count(),
                estimated: each().filter(|&row| is_estimated(row)).count(),
                identified_at: m.spread(rows),
                radius_entered_at: median_of(&k_r),
                q: median_of(&q),
                m_minus_q: median_of(&after_q),
                bounds: bounds.iter().map(|(check, _)| median_bound(check)).collect(),
                verdicts: Tally::new(checks.0.iter().flat_map(|check| each().map(|row| &check.outcomes[row]))),
            }
        };
        let per_check = |check: &'a Check| CheckSummary {
            name: &check.name,
            verdicts: Tally::new(&check.outcomes),
            slack: median(check.outcomes.iter().filter_map(Outcome::slack)),
        };
        Ok(Self {
            title: if stored.title.trim().is_empty() { stored.name } else { stored.title },
            axes: stored.axes,
            points: runs.groups(stored.axes)?.iter().map(point).collect(),
            bounds,
            checks: checks.0.iter().map(per_check).collect(),
        })
    }

    pub fn total(&self, count: impl Fn(&GridPoint) -> usize) -> usize {
        self.points.iter().map(count).sum()
    }

    /// The outcome in a few sentences, with whatever the medians would hide.
    pub fn sentences(&self) -> Vec<String> {
        let (runs, identified) = (self.total(|point| point.runs), self.total(|point| point.identified));
        let (certified, failed) = (self.total(|point| point.certified), self.total(|point| point.failed));
        let mut sentences = vec![format!("{}: {identified} identified, {certified} certified.", counted(runs, "run"))];
        if failed > 0 {
            sentences.push(format!("{} failed: see the status and reason in runs.csv.", counted(failed, "run")));
        }
        let (cut_off, observed) = (self.total(|point| point.cut_off), self.total(|point| point.observed));
        if cut_off > 0 {
            sentences
                .push(format!("{} ended before M was final, and gave a lower bound on it.", counted(cut_off, "run")));
        }
        if observed > 0 {
            sentences
                .push(format!("{OBSERVED} M is only observed, and not proved final, on {}.", counted(observed, "run")));
        }
        let estimated = self.total(|point| point.estimated);
        if estimated > 0 {
            let runs = counted(estimated, "run");
            sentences.push(format!("On {runs} the error bound of Theorem 5.3 is not certified, and q is an estimate."));
        }
        sentences.push(match self.total(|point| point.verdicts.of(Verdict::Violated)) {
            0 if self.total(|point| point.verdicts.applicable()) == 0 => "No check applies.".to_owned(),
            0 => "No check is violated.".to_owned(),
            count => format!("{}: see checks.csv.", counted(count, "violation")),
        });
        sentences
    }
}

fn as_bound_on_m(check: &Check) -> Option<(&Check, &'static str)> {
    match Statement::of(&check.name) {
        Statement::BoundOnM(name) if check.outcomes.iter().any(|outcome| outcome.bound.is_some()) => {
            Some((check, name))
        }
        _ => None,
    }
}
