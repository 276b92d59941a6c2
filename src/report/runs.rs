//! `runs.csv` in memory. Cells stay text, so an id is never taken for a number and a key prints as it was written.

use std::path::Path;

use polars::prelude::{CsvReadOptions, DataFrame, GroupsIndicator, SerReader, StringChunked};

use super::ReportError;

/// The column of M.
pub const IDENTIFIED_AT: &str = "identified_at";
/// The column of k_r.
pub const RADIUS_ENTERED_AT: &str = "radius_entered_at";

/// The table of runs.
pub struct Runs {
    frame: DataFrame,
}

/// One column of it.
#[derive(Clone, Copy)]
pub struct Cells<'a>(&'a StringChunked);

impl Runs {
    pub fn read(path: &Path) -> Result<Self, ReportError> {
        let mut frame = CsvReadOptions::default()
            .with_infer_schema_length(Some(0))
            .try_into_reader_with_file_path(Some(path.to_owned()))
            .and_then(SerReader::finish)
            .map_err(|error| ReportError::unreadable(path, error))?;
        frame.rechunk_mut();
        Ok(Self { frame })
    }

    pub fn count(&self) -> usize {
        self.frame.height()
    }

    pub fn column(&self, name: &str) -> Result<Cells<'_>, ReportError> {
        let column = self.frame.column(name).map_err(|_| ReportError::NoSuchColumn(name.to_owned()))?;
        Ok(Cells(column.str()?))
    }

    pub fn columns(&self, names: &[String]) -> Result<Vec<Cells<'_>>, ReportError> {
        names.iter().map(|name| self.column(name)).collect()
    }

    /// The rows that agree in `keys`. Groups, and rows within them, come in the order of the file.
    pub fn groups(&self, keys: &[String]) -> Result<Vec<Vec<usize>>, ReportError> {
        self.columns(keys)?;
        if self.count() == 0 {
            return Ok(Vec::new());
        }
        if keys.is_empty() {
            return Ok(vec![(0..self.count()).collect()]);
        }
        let mut keys: Vec<&str> = keys.iter().map(String::as_str).collect();
        keys.sort_unstable();
        keys.dedup();
        let grouped = self.frame.group_by_stable(keys)?;
        let rows = |group| match group {
            GroupsIndicator::Idx((_, rows)) => rows.iter().map(|&row| row as usize).collect(),
            GroupsIndicator::Slice([first, count]) => (first as usize..(first + count) as usize).collect(),
        };
        Ok(grouped.get_groups().iter().map(rows).collect())
    }
}

impl<'a> Cells<'a> {
    /// The cell as written; empty where the value does not exist.
    pub fn text(self, row: usize) -> &'a str {
        self.0.get(row).unwrap_or("")
    }

    /// The cell as a number, which may be infinite.
    pub fn number(self, row: usize) -> Option<f64> {
        self.text(row).parse().ok().filter(|value: &f64| !value.is_nan())
    }

    pub fn finite(self, row: usize) -> Option<f64> {
        self.number(row).filter(|value| value.is_finite())
    }
}
