//! `runs.csv` in memory. Cells stay text, so an id is never taken for a number and a key prints as it was written.

use std::collections::HashMap;
use std::path::Path;

use super::ReportError;
pub use crate::experiment::record::columns::{IDENTIFIED_AT, RADIUS_ENTERED_AT};

/// The table of runs.
pub struct Runs {
    columns: Vec<Column>,
    count: usize,
}

/// The cells end to end. Cell i lies between `ends[i]` and `ends[i + 1]`.
struct Column {
    name: String,
    text: String,
    ends: Vec<usize>,
}

/// One column of it.
#[derive(Clone, Copy)]
pub struct Cells<'a>(&'a Column);

impl Runs {
    pub fn read(path: &Path) -> Result<Self, ReportError> {
        let unreadable = |error: csv::Error| ReportError::unreadable(path, error);
        let (mut reader, mut record) = (csv::Reader::from_path(path).map_err(unreadable)?, csv::StringRecord::new());
        let empty = |name: &str| Column { name: name.into(), text: String::new(), ends: vec![0] };
        let mut runs = Self { columns: reader.headers().map_err(unreadable)?.iter().map(empty).collect(), count: 0 };
        while reader.read_record(&mut record).map_err(unreadable)? {
            for (column, cell) in runs.columns.iter_mut().zip(&record) {
                column.text += cell;
                column.ends.push(column.text.len());
            }
            runs.count += 1;
        }
        Ok(runs)
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn column(&self, name: &str) -> Result<Cells<'_>, ReportError> {
        let column = self.columns.iter().find(|column| column.name == name);
        column.map(Cells).ok_or_else(|| ReportError::NoSuchColumn(name.to_owned()))
    }

    pub fn columns(&self, names: &[String]) -> Result<Vec<Cells<'_>>, ReportError> {
        names.iter().map(|name| self.column(name)).collect()
    }

    /// The rows that agree in `keys`. Groups, and rows within them, come in the order of the file.
    pub fn groups(&self, keys: &[String]) -> Result<Vec<Vec<usize>>, ReportError> {
        let (columns, mut places, mut groups) = (self.columns(keys)?, HashMap::new(), Vec::<Vec<usize>>::new());
        for row in 0..self.count {
            let key: Vec<&str> = columns.iter().map(|cells| cells.text(row)).collect();
            let place = *places.entry(key).or_insert(groups.len());
            match groups.get_mut(place) {
                Some(group) => group.push(row),
                None => groups.push(vec![row]),
            }
        }
        Ok(groups)
    }
}

impl<'a> Cells<'a> {
    /// The cell as written; empty where the value does not exist.
    pub fn text(self, row: usize) -> &'a str {
        &self.0.text[self.0.ends[row]..self.0.ends[row + 1]]
    }

    /// The cell as a number, which may be infinite.
    pub fn number(self, row: usize) -> Option<f64> {
        self.text(row).parse().ok().filter(|value: &f64| !value.is_nan())
    }

    pub fn finite(self, row: usize) -> Option<f64> {
        self.number(row).filter(|value| value.is_finite())
    }
}
