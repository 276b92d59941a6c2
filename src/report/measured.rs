//! What each run says of a measured column. One that was cut off gives only a bound.

use super::ReportError;
use super::runs::{Cells, IDENTIFIED_AT, RADIUS_ENTERED_AT, Runs};
use super::stats::Spread;
use crate::experiment::record::columns::{FAILED, M_MINUS_Q, Settled, at_least_column, settled};
use crate::linalg::interval::Interval;

/// A column, with the lower bounds that stand in for it.
#[derive(Clone, Copy)]
struct Bounded<'a> {
    values: Option<Cells<'a>>,
    at_least: Option<Cells<'a>>,
}

impl<'a> Bounded<'a> {
    fn new(runs: &'a Runs, column: &str) -> Self {
        Self { values: runs.column(column).ok(), at_least: runs.column(&at_least_column(column)).ok() }
    }

    fn floor(self, row: usize) -> Option<f64> {
        self.at_least?.number(row)
    }

    fn value(self, row: usize) -> Option<f64> {
        self.values?.number(row)
    }

    fn range(self, row: usize) -> Option<Interval> {
        self.floor(row).map(Interval::at_least).or_else(|| self.value(row).map(Interval::exact))
    }
}

/// How far each run got.
#[derive(Clone, Copy)]
pub struct Reach<'a> {
    m: Bounded<'a>,
    k_r: Bounded<'a>,
    q: Bounded<'a>,
    iterations: Bounded<'a>,
    converged_at: Bounded<'a>,
    status: Cells<'a>,
    evidence: Cells<'a>,
}

impl<'a> Reach<'a> {
    pub fn new(runs: &'a Runs) -> Result<Self, ReportError> {
        let [m, k_r, q, iterations, converged_at] =
            [IDENTIFIED_AT, RADIUS_ENTERED_AT, "q", "iterations", "converged_at"]
                .map(|column| Bounded::new(runs, column));
        Ok(Self {
            m,
            k_r,
            q,
            iterations,
            converged_at,
            status: runs.column("status")?,
            evidence: runs.column("evidence")?,
        })
    }

    /// Whether the run had more steps to take.
    pub fn is_cut_off(&self, row: usize) -> bool {
        self.iterations.floor(row).is_some()
    }

    /// Whether the run had met the tolerance by iteration k, or could go no further.
    pub fn has_ended_by(&self, row: usize, k: u64) -> bool {
        !self.is_cut_off(row) || self.converged_at.value(row).is_some_and(|converged| converged <= k as f64)
    }

    /// The lower bound on M, if the run has no more than that.
    pub fn m_at_least(&self, row: usize) -> Option<f64> {
        self.m.floor(row)
    }

    /// Whether later steps could have been outside the radius.
    pub fn is_entry_open(&self, row: usize) -> bool {
        let is_open = self.k_r.value(row).is_none() || self.m.floor(row).is_some();
        self.k_r.floor(row).is_some() || (self.is_cut_off(row) && is_open)
    }

    pub fn is_q_open(&self, row: usize) -> bool {
        self.q.floor(row).is_some()
    }

    /// Whether the run came to its own end with an M that is not proved final.
    pub fn is_only_observed(&self, row: usize) -> bool {
        self.evidence.text(row) == "observed" && self.m.floor(row).is_none()
    }

    pub fn has_failed(&self, row: usize) -> bool {
        [FAILED, "not-finite"].contains(&self.status.text(row))
    }
}

/// One column of `runs.csv`, as what is known of each run's value.
pub struct Measured<'a> {
    name: &'a str,
    column: Bounded<'a>,
    /// For a count up to the tolerance, that of the whole run.
    whole: Option<Bounded<'a>>,
    pub reach: Reach<'a>,
}

/// A quantile of the runs.
#[derive(Clone, Copy)]
pub struct Quantile {
    pub range: Interval,
    /// Whether its lower bound is the iteration after a run's last, so that it is best told as "past that one".
    pub is_past_end: bool,
}

impl<'a> Measured<'a> {
    pub fn new(runs: &'a Runs, name: &'a str) -> Result<Self, ReportError> {
        runs.column(name)?;
        Ok(Self {
            name,
            column: Bounded::new(runs, name),
            whole: name.strip_suffix("_to_converge").map(|whole| Bounded::new(runs, whole)),
            reach: Reach::new(runs)?,
        })
    }

    /// `None` where the value would not exist however long the run went on.
    pub fn range(&self, row: usize) -> Option<Interval> {
        let (reach, value) = (&self.reach, self.column.value(row));
        match self.name {
            "converged_at" if value.is_none() => Some(Interval::at_least(reach.iterations.value(row)? + 1.0)),
            _ if value.is_none() && self.whole.is_some() => Some(Interval::at_least(self.whole?.value(row)?)),
            "gradient_calls" | "oracle_calls" if reach.is_cut_off(row) => value.map(Interval::at_least),
            // Any step outside the radius may still lower it.
            "failure_ratio" if reach.k_r.floor(row).is_some() => Some(Interval::at_least(0.0)),
            // It was cut off on its way to a certificate that gives no k_r.
            RADIUS_ENTERED_AT if reach.m_at_least(row).is_some() && reach.k_r.floor(row).is_none() => None,
            M_MINUS_Q => {
                let (m, q) = reach.m.range(row).zip(reach.q.range(row))?;
                Some(Interval { lo: m.lo - q.hi, hi: m.hi - q.lo })
            }
            name if name != "iterations" && settled(name) == Settled::AtEnd && reach.is_cut_off(row) => {
                let is_trusted = name == "drop_steps" || reach.m_at_least(row) != Some(0.0);
                Some(Interval::at_least(value.filter(|_| is_trusted).unwrap_or(0.0)))
            }
            _ => self.column.range(row),
        }
    }

    /// Whether the run's value rests on an M that is only observed.
    pub fn is_only_observed(&self, row: usize) -> bool {
        [IDENTIFIED_AT, RADIUS_ENTERED_AT, M_MINUS_Q].contains(&self.name)
            && self.reach.is_only_observed(row)
            && self.range(row).is_some()
    }

    pub fn spread(&self, rows: &[usize]) -> Option<Spread<Quantile>> {
        let end = |row: usize| self.column.floor(row).filter(|k| Some(k - 1.0) == self.reach.iterations.value(row));
        let quantile = |range: Interval| Quantile {
            range,
            is_past_end: range.known().is_none() && rows.iter().any(|&row| end(row) == Some(range.lo)),
        };
        Some(Spread::of(rows.iter().filter_map(|&row| self.range(row)))?.map(quantile))
    }
}
