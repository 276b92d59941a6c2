//! Several tables in one file, as Kenneth French's data library has them: each under a title, with blank lines between.

use crate::text::layout::note_skipped;
use crate::text::{Mark, Row, dates, is_digits};
use crate::{Notes, counted, listed, quoted};

fn cells<'a>(row: &Row<'a>) -> impl Iterator<Item = &'a str> {
    row.text.split([',', ';', '\t', ' ']).map(|cell| cell.trim_matches('"')).filter(|cell| !cell.is_empty())
}

fn is_dated(cell: &str) -> bool {
    cell.len() >= 4 && is_digits(cell) || dates::is_date(cell)
}

/// Whether a row is a date or a year beside numbers.
fn is_data(row: &Row) -> bool {
    let cells: Vec<&str> = cells(row).collect();
    let is_number = |cell: &str| Mark::Point.is_number(cell);
    match cells[..] {
        [first, second, ..] if is_dated(first) && is_number(second) => true,
        [first, .., last] => is_number(first) && is_dated(last),
        _ => false,
    }
}

/// Whether a row is mostly words, and so is no row of data with a damaged date.
fn is_prose(row: &Row) -> bool {
    let words = cells(row).filter(|cell| cell.contains(char::is_alphabetic) && cell.parse::<f64>().is_err()).count();
    !is_data(row) && 2 * words >= cells(row).count() && cells(row).next().is_some_and(|first| !dates::is_date(first))
}

/// Drops what follows the first table: further tables, or a closing remark.
pub fn keep_first(rows: &mut Vec<Row>, notes: &mut Notes) {
    let Some(start) = rows.iter().position(is_data) else { return };
    let begins_anew =
        |at: &usize| rows[*at].line > rows[at - 1].line + 1 && is_prose(&rows[*at]) && is_data(&rows[at - 1]);
    let Some(end) = (start + 1..rows.len()).find(begins_anew) else { return };
    let headers: Vec<&Row> = (end + 1..rows.len())
        .filter(|&at| is_data(&rows[at]) && !is_data(&rows[at - 1]))
        .map(|at| &rows[at - 1])
        .collect();
    let first = rows[end];
    if let Some(header) = headers.first() {
        // A header that is merely repeated above later dates goes on with the same table.
        let next = rows[end..].iter().find(|row| is_data(row)).and_then(|row| cells(row).find(|cell| is_dated(cell)));
        let is_new = header.line > first.line
            || rows[start..end].iter().any(|row| cells(row).find(|cell| is_dated(cell)) == next);
        if !is_new {
            return;
        }
        let (others, lines) =
            (counted(headers.len(), "later block"), listed(headers.iter().map(|row| row.line.to_string())));
        let text = format!("read the first block, and left out {others} from {} on", quoted(first.text));
        notes.skip(
            &others,
            remark!(first.line, "{text}; to read another, set `header` to the line of its names: {lines}"),
        );
    } else if rows[end..].iter().all(is_prose) {
        note_skipped(&rows[end..], "below the data", notes);
    } else {
        return;
    }
    rows.truncate(end);
}
