//! A stored CSV file as Parquet, a batch at a time, so that memory stays bounded.

use std::path::Path;
use std::str::FromStr;

use csv::{Reader, StringRecord};
use polars::prelude::{Column, DataFrame, ParquetWriter, PolarsResult};

use super::ReportError;

/// Fixed, so that row groups do not depend on the number of threads.
const BATCH_ROWS: usize = 50_000;
/// These stay text even where every cell looks like a number, as the id 000000001e10 does.
const ALWAYS_TEXT: [&str; 4] = ["run", "check", "note", "reason"];
/// These stay real even where every cell is whole.
const ALWAYS_REAL: [&str; 7] = ["observed", "bound", "objective", "gap", "lipschitz", "delta_min", "r_star"];

/// The narrowest type that holds every cell of a column so far.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Empty,
    Flag,
    Whole,
    /// Seeds may exceed `i64`, and a real would round them.
    Unsigned,
    Real,
    Text,
}

impl Kind {
    fn initial(column: &str) -> Self {
        match column {
            "seed" => Self::Unsigned,
            _ if ALWAYS_TEXT.contains(&column) => Self::Text,
            _ if ALWAYS_REAL.contains(&column) => Self::Real,
            _ => Self::Empty,
        }
    }

    fn widened(self, cell: &str) -> Self {
        match self {
            _ if cell.is_empty() => self,
            Self::Empty | Self::Flag if cell.parse::<bool>().is_ok() => Self::Flag,
            Self::Empty | Self::Whole if cell.parse::<i64>().is_ok() => Self::Whole,
            Self::Unsigned if cell.parse::<u64>().is_ok() => Self::Unsigned,
            Self::Flag | Self::Text => Self::Text,
            _ if cell.parse::<f64>().is_ok() => Self::Real,
            _ => Self::Text,
        }
    }
}

pub fn convert(path: &Path) -> Result<Vec<u8>, ReportError> {
    let unreadable = |error: csv::Error| ReportError::unreadable(path, error);
    let mut reader = Reader::from_path(path).map_err(unreadable)?;
    let header = reader.headers().map_err(unreadable)?.clone();
    let mut kinds: Vec<Kind> = header.iter().map(Kind::initial).collect();
    for record in reader.records() {
        for (kind, cell) in kinds.iter_mut().zip(&record.map_err(unreadable)?) {
            *kind = kind.widened(cell);
        }
    }

    let mut bytes = Vec::new();
    let empty = frame(&header, &kinds, &[])?;
    let mut writer = ParquetWriter::new(&mut bytes).set_parallel(false).batched(empty.schema())?;
    let mut records = Reader::from_path(path).map_err(unreadable)?.into_records().peekable();
    while records.peek().is_some() {
        let batch: Vec<_> = records.by_ref().take(BATCH_ROWS).collect::<Result<_, _>>().map_err(unreadable)?;
        let mut batch = frame(&header, &kinds, &batch)?;
        writer.write_batch(batch.rechunk_mut())?;
    }
    writer.finish()?;
    drop(writer);
    Ok(bytes)
}

fn frame(header: &StringRecord, kinds: &[Kind], records: &[StringRecord]) -> PolarsResult<DataFrame> {
    let column = |(index, (name, kind)): (usize, (&str, &Kind))| {
        let cells: Vec<_> = records.iter().map(|record| record.get(index).filter(|cell| !cell.is_empty())).collect();
        match kind {
            Kind::Flag => Column::new(name.into(), parsed::<bool>(&cells)),
            Kind::Whole => Column::new(name.into(), parsed::<i64>(&cells)),
            Kind::Unsigned => Column::new(name.into(), parsed::<u64>(&cells)),
            Kind::Empty | Kind::Real => Column::new(name.into(), parsed::<f64>(&cells)),
            Kind::Text => Column::new(name.into(), cells),
        }
    };
    DataFrame::new(records.len(), header.iter().zip(kinds).enumerate().map(column).collect())
}

fn parsed<T: FromStr>(cells: &[Option<&str>]) -> Vec<Option<T>> {
    cells.iter().map(|&cell| cell?.parse().ok()).collect()
}
