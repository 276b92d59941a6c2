//! The runs and checks that one figure draws.

use crate::experiment::figure::Figure;
use crate::report::checks::{Check, Checks};
use crate::report::draw::Canvas;
use crate::report::runs::Runs;
use crate::report::{ReportError, Stored, names};

/// What an empty panel says.
pub const NO_DATA: &str = "no data";

pub struct Selection<'a> {
    pub figure: &'a Figure,
    pub stored: &'a Stored<'a>,
    pub runs: &'a Runs,
    /// The rows that pass the filter, ascending.
    pub rows: Vec<usize>,
    /// The figure's checks that apply to one of those rows.
    pub checks: Vec<&'a Check>,
}

/// The runs that agree in the figure's `by` columns.
pub struct Group {
    /// Empty where there is nothing to tell apart.
    pub label: String,
    pub rows: Vec<usize>,
}

impl<'a> Selection<'a> {
    pub fn new(figure: &'a Figure, stored: &'a Stored, runs: &'a Runs, all: &'a Checks) -> Result<Self, ReportError> {
        let mut rows: Vec<usize> = (0..runs.count()).collect();
        for (column, wanted) in &figure.filter {
            let cells = runs.column(column)?;
            rows.retain(|&row| cells.text(row) == wanted);
        }
        let applies = |check: &&Check| rows.iter().any(|&row| check.outcomes[row].applies());
        let checks = figure.checks.iter().filter_map(|name| all.named(name)).filter(applies).collect();
        Ok(Self { figure, stored, runs, rows, checks })
    }

    /// The selected rows that agree in `keys`. No part is empty.
    pub fn partition(&self, keys: &[String]) -> Result<Vec<Vec<usize>>, ReportError> {
        let mut parts = self.runs.groups(keys)?;
        parts.iter_mut().for_each(|rows| rows.retain(|row| self.rows.binary_search(row).is_ok()));
        parts.retain(|rows| !rows.is_empty());
        Ok(parts)
    }

    pub fn groups(&self) -> Result<Vec<Group>, ReportError> {
        let group = |rows: Vec<usize>| Ok(Group { label: self.label(rows[0])?, rows });
        self.partition(&self.figure.by)?.into_iter().map(group).collect()
    }

    /// A run's values in the `by` columns.
    pub fn label(&self, row: usize) -> Result<String, ReportError> {
        let columns = self.figure.by.iter().zip(self.runs.columns(&self.figure.by)?);
        Ok(columns.map(|(name, cells)| names::setting(name, cells.text(row))).collect::<Vec<_>>().join(", "))
    }
}

impl Group {
    /// The name of a quantity, for this one among `groups`.
    pub fn qualify(&self, quantity: &str, groups: &[Self]) -> String {
        if groups.len() > 1 { format!("{quantity}, {}", self.label) } else { quantity.to_owned() }
    }
}

/// Keeps the first `limit` series of a figure, and remembers that there were more.
pub struct Cut {
    kept: usize,
    total: usize,
}

impl Cut {
    pub fn new<T>(series: &mut Vec<T>, limit: usize) -> Self {
        let total = series.len();
        series.truncate(limit);
        Self { kept: series.len(), total }
    }

    pub fn note(&self, canvas: &mut Canvas) {
        if self.kept < self.total {
            canvas.note(&format!("Only the first {} of {} series are drawn.", self.kept, self.total));
        }
    }
}
