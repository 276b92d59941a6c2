//! A log of iterates, one a row, read in bounded memory.
//!
//! A `.npy` file is always streamed, and so is a long text file of plain numbers. Anything else is read whole, as a
//! matrix.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use crate::data::{Labelled, Matrix};
use crate::format::npy;
use crate::{Header, InputError, Overrides, Parsed, quoted};

/// A text file of more bytes than this is streamed.
const LONG: u64 = 16 << 20;
/// The most text for one number of a streamed row.
const NUMBER_BYTES: u64 = 64;

pub type Rows = Box<dyn Iterator<Item = Parsed<Vec<f64>>>>;

/// The rows of a log that should begin with `x0`, and the columns' labels if it has any.
pub fn open(path: &Path, x0: &[f64]) -> Result<(Rows, Option<Vec<String>>), InputError> {
    let width = x0.len();
    let unreadable = |error: std::io::Error| remark!("cannot read it: {error}").in_file(path);
    let file = File::open(path).map_err(unreadable)?;
    let (size, mut stream) = (file.metadata().map_err(unreadable)?.len(), BufReader::new(file));
    let head = stream.fill_buf().map_err(unreadable)?;
    if npy::is(head) {
        return Ok((Box::new(npy::rows(stream, size, width).map_err(|why| why.in_file(path))?), None));
    }
    if size > LONG && head.iter().all(|byte| byte.is_ascii_digit() || b"+-.eE, \t\r\n".contains(byte)) {
        return Ok((Box::new(plain_rows(stream, width)), None));
    }
    // A first row such as 0, 1 looks like the column numbers that pandas writes. If the row equals x₀, it is data.
    let is_x0 = plain_rows(head, width).next().is_some_and(|row| row.is_ok_and(|row| row == x0));
    let overrides = Overrides { header: is_x0.then_some(Header::Absent), ..Overrides::default() };
    let Labelled { matrix, columns, .. } = super::matrix(path, &overrides)?.value;
    let rows: Rows = match matrix {
        Matrix::Dense(rows) => Box::new((0..rows.nrows()).map(move |k| Ok(rows.row(k).to_vec()))),
        Matrix::Sparse(rows) if rows.shape().1 != width => {
            return Err(npy::wrong_width(rows.shape().1 as u64, width).in_file(path));
        }
        Matrix::Sparse(rows) => {
            Box::new((0..rows.shape().0).map(move |k| Ok((0..width).map(|j| rows.get(k, j)).collect())))
        }
    };
    Ok((rows, columns))
}

/// Numbers between commas or spaces. Empty lines are passed over.
pub(super) fn plain_rows(mut stream: impl BufRead, width: usize) -> impl Iterator<Item = Parsed<Vec<f64>>> {
    let longest = NUMBER_BYTES * (width as u64 + 1);
    let lines = (1..).map_while(move |line| {
        let mut bytes = Vec::new();
        match (&mut stream).take(longest).read_until(b'\n', &mut bytes) {
            Ok(0) => None,
            Ok(count) if count as u64 == longest => {
                Some(Err(remark!(line, "the line is too long for {width} numbers; write one iterate a row")))
            }
            Ok(_) => Some(numbers(&String::from_utf8_lossy(&bytes)).map_err(|why| why.on(line))),
            Err(error) => Some(Err(remark!(line, "cannot read it: {error}"))),
        }
    });
    lines.filter(|row| !row.as_ref().is_ok_and(Vec::is_empty))
}

fn numbers(line: &str) -> Parsed<Vec<f64>> {
    let number = |word: &str| {
        let fault = |_| remark!("{} is no number; a long log has plain numbers alone, or is a .npy file", quoted(word));
        word.trim().parse().map_err(fault)
    };
    if line.contains(',') {
        line.split(',').map(number).collect()
    } else {
        line.split_whitespace().map(number).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_rows_keep_their_line_numbers_and_refuse_gaps_and_endless_lines() {
        let read =
            |text: &str| plain_rows(text.as_bytes(), 2).collect::<Parsed<Vec<_>>>().map_err(|why| why.to_string());
        assert_eq!(read("1, 0\r\n\n0.25\t7.5e-1"), Ok(vec![vec![1.0, 0.0], vec![0.25, 0.75]]));
        assert!(read("1,0\n\n1,,0\n").unwrap_err().starts_with(":3: `` is no number"));
        assert!(read(&"0 ".repeat(500)).unwrap_err().starts_with(":1: the line is too long"));
    }
}
