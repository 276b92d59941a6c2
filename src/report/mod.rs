//! Tables, figures and the page, made from stored results alone.
//!
//! The bytes depend on the inputs only: every statistic is a count or a quantile, and logarithms come from `libm`.

mod checks;
mod draw;
mod figure;
mod measured;
mod names;
mod number;
mod page;
mod parquet;
mod runs;
mod stats;
mod summary;
mod table;
#[cfg(test)]
mod tests;
mod text;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use checks::Checks;
use polars::prelude::PolarsError;
use runs::Runs;
use summary::Summary;

use crate::experiment::figure::Figure;
use crate::experiment::history::History;
use crate::experiment::record::column_type;
use crate::experiment::record::columns::{CHECK_COLUMNS, Type};
use crate::experiment::tables::CheckTable;
use crate::experiment::trace::Trace;
use crate::stop;

pub const PAGE: &str = "report.html";

/// The stored results of one experiment.
pub struct Stored<'a> {
    /// The spec's file stem.
    pub name: &'a str,
    /// The user's title.
    pub title: &'a str,
    /// The spec as it was written.
    pub spec_text: &'a str,
    /// The swept columns of `runs.csv`, in order, without `seed`.
    pub axes: &'a [String],
    /// The keys of a user's own family, each with whether it holds words.
    pub own_keys: &'a BTreeMap<String, bool>,
    /// Where `runs.csv` is.
    pub runs_csv: &'a Path,
    /// Where `checks.csv` is, and the causes of its findings.
    pub checks_csv: &'a CheckTable,
    /// The histories of the runs that figures follow, by run id.
    pub traces: &'a BTreeMap<String, Trace>,
    /// The same for the runs of `convergence` figures.
    pub histories: &'a BTreeMap<String, History>,
    /// What to draw.
    pub figures: &'a [Figure],
    /// Whether to write both tables as Parquet too.
    pub parquet: bool,
}

/// Everything that is made from stored results.
pub struct Report {
    /// The name and bytes of each file that goes beside `runs.csv`.
    pub results: Vec<(String, Vec<u8>)>,
    /// The name and bytes of each figure, in each of its formats, and of its points.
    pub figures: Vec<(String, Vec<u8>)>,
    /// The short summary for standard output.
    pub terminal: String,
}

/// Why no report could be made.
#[derive(Debug, thiserror::Error)]
pub enum ReportError {
    /// A stored table is missing or malformed.
    #[error("cannot read {}: {reason}", path.display())]
    Unreadable {
        /// The table.
        path: PathBuf,
        /// What is wrong with it.
        reason: String,
    },
    /// A figure or the summary needs a column that the runs lack.
    #[error("runs.csv has no column `{0}`")]
    NoSuchColumn(String),
    /// A table could not be encoded.
    #[error("cannot build a table: {0}")]
    Table(#[from] PolarsError),
    /// A figure could not be drawn or converted.
    #[error("cannot draw figure `{name}`: {reason}")]
    Figure {
        /// The figure's file stem.
        name: String,
        /// What went wrong.
        reason: String,
    },
    /// The page's template could not be filled.
    #[error("cannot write report.html: {0}")]
    Page(#[from] minijinja::Error),
}

impl ReportError {
    fn unreadable(path: &Path, reason: impl ToString) -> Self {
        Self::Unreadable { path: path.to_owned(), reason: reason.to_string() }
    }
}

/// Makes the summaries, figures and page of an experiment. Writes no file.
pub fn render(stored: &Stored) -> Result<Report, ReportError> {
    let runs = Runs::read(stored.runs_csv)?;
    let checks = Checks::read(stored.checks_csv, &runs)?;
    let summary = Summary::new(stored, &runs, &checks)?;

    let palette = figure::Palette::new(stored, &runs, &checks)?;
    let mut figures = Vec::new();
    let mut inline = Vec::new();
    for figure in stored.figures {
        stop::poll();
        let canvas = figure::draw(figure, stored, &runs, &checks, &palette)?;
        let failed = |reason| ReportError::Figure { name: figure.name.clone(), reason };
        let svg = draw::to_svg(&canvas, figure.title.as_deref().unwrap_or(summary.title));
        for format in draw::with_svg(&figure.formats) {
            figures.push((format!("{}.{format}", figure.name), draw::convert(&svg, format).map_err(failed)?));
        }
        figures.push((format!("{}.csv", figure.name), canvas.points.to_csv().map_err(failed)?));
        inline.push(page::InlineFigure { name: text::clean(&figure.name), svg });
    }

    let mut results = vec![
        ("summary.csv".to_owned(), table::csv::write(&summary)?),
        ("summary.md".to_owned(), table::markdown::write(&summary).into_bytes()),
        ("summary.tex".to_owned(), table::latex::write(&summary).into_bytes()),
        (PAGE.to_owned(), page::write(stored, &summary, &checks, &inline)?.into_bytes()),
    ];
    if stored.parquet {
        let of_runs = |_, column: &str| match stored.own_keys.get(column) {
            Some(true) => Type::Text,
            Some(false) => Type::Real,
            None => column_type(column),
        };
        let of_checks = |index: usize, _: &str| CHECK_COLUMNS.get(index).map_or(Type::Text, |column| column.1);
        results.push(("runs.parquet".to_owned(), parquet::convert(stored.runs_csv, &of_runs)?));
        results.push(("checks.parquet".to_owned(), parquet::convert(&stored.checks_csv.path, &of_checks)?));
    }
    Ok(Report { results, figures, terminal: table::terminal::write(&summary) })
}
