//! The text of a table. A spreadsheet, a Parquet file or an array is written out as text too, so that one reader serves
//! every table.

use std::fmt::{Display, Write};

use ndarray::Array2;

use crate::{Parsed, limits};

/// The most that a number takes as text, with room for the text to grow.
const CELL_BYTES: f64 = 32.0;

/// Where a text came from, which settles some guesses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Typed,
    /// A worksheet. Its lines are its rows.
    Sheet,
    /// Named columns, so the first line is the header. The first column may be known to label the rows.
    Frame {
        is_indexed: bool,
    },
    /// Numbers alone.
    Array,
}

/// Lines that end in `\n`. Unless they were typed, tabs separate their cells and numbers have decimal points.
pub struct Text {
    pub lines: String,
    pub origin: Origin,
}

impl Text {
    /// An empty text with room for this many cells.
    pub fn for_cells(origin: Origin, rows: u64, columns: u64) -> Parsed<Self> {
        limits::dense(rows, columns, CELL_BYTES / 8.0).map(|_| Self { lines: String::new(), origin })
    }

    pub fn of_array(array: &Array2<f64>) -> Parsed<Self> {
        let mut text = Self::for_cells(Origin::Array, array.nrows() as u64, array.ncols() as u64)?;
        for row in array.rows() {
            for (column, &value) in row.iter().enumerate() {
                text.begin_cell(column);
                text.number(value);
            }
            text.lines.push('\n');
        }
        Ok(text)
    }

    pub fn begin_cell(&mut self, column: usize) {
        if column > 0 {
            self.lines.push('\t');
        }
    }

    /// Writes a number with enough digits to read back to the same bits.
    pub fn number(&mut self, value: f64) {
        if value.fract() == 0.0 && value.abs() < 1e16 {
            self.plain(value)
        } else {
            self.plain(format_args!("{value:?}"))
        }
    }

    /// Writes a value as it is. It must have no quote, tab or line end.
    pub fn plain(&mut self, value: impl Display) {
        write!(self.lines, "{value}").expect("writing to a string cannot fail");
    }

    /// Writes text in quotes, so that nothing in it is taken for a comment.
    pub fn words(&mut self, words: &str) {
        if !words.is_empty() {
            self.plain(format_args!("\"{}\"", words.replace('"', "\"\"").replace(char::is_control, " ")));
        }
    }
}
