//! Edge lists: a row an edge, with the numbers or names of its two ends.

use std::collections::{BTreeMap, HashMap};

use super::error::{Notices, Parsed, Remark, quoted};
use super::graph::Graph;
use super::layout::{Layout, TOP, is_blank_corner};
use super::limits;
use super::number::{Cell, Mark};
use super::rows::{self, Row, Separator, name};
use super::table::Table;

/// What the two ends are called in a header, in lower case and without punctuation.
const ENDS: [[&str; 2]; 11] = [
    ["source", "target"],
    ["source", "destination"],
    ["from", "to"],
    ["src", "dst"],
    ["fromnodeid", "tonodeid"],
    ["node1", "node2"],
    ["vertex1", "vertex2"],
    ["id1", "id2"],
    ["v1", "v2"],
    ["u", "v"],
    ["i", "j"],
];

pub(super) fn read(text: &str, notices: &mut Notices) -> Parsed<Graph> {
    let mut rows = rows::split(text, notices)?;
    rows.iter_mut().for_each(|row| row.text = without_annotation(row.text));
    let table = Table::new(rows)?;
    if table.width() < 2 {
        let row = table.rows[table.rows.len() - 1];
        return Err(Remark::at(row.line, format!("{} is not an edge; write its two ends", quoted(row.text))));
    }
    let (layout, ends) = layout(&table, notices)?;
    let mut listed = Vec::with_capacity(layout.body.len());
    for &row in layout.body {
        listed.push(edge(&layout, row, ends)?);
    }
    if layout.header.is_none() {
        check_first_row(&mut listed, layout.body[0], notices);
    }
    if table.width() > ends[0].max(ends[1]) + 1 {
        notices.push(Remark::new("weights and other columns were ignored: every row is an edge, even of weight 0"));
    }
    let mut first_lines = HashMap::new();
    for (line, ends) in &listed {
        for &end in ends {
            first_lines.entry(end).or_insert(*line);
        }
    }
    limits::dimension(first_lines.len() as u64, "vertices")?;
    let (names, indices) = vertices(first_lines.into_iter().collect(), notices)?;
    let edges = listed.iter().map(|(_, [a, b])| (indices[a], indices[b])).collect();
    Ok(Graph::simple(names, edges, notices))
}

/// Drops a trailing comment, and the dictionary of attributes that NetworkX writes.
fn without_annotation(row: &str) -> &str {
    let dictionary = row.find(" {").filter(|_| row.trim_end().ends_with('}'));
    let comment = row.find(" # ").filter(|_| !row.contains('"'));
    &row[..dictionary.or(comment).unwrap_or(row.len())]
}

/// The rows of edges, and the columns of their ends.
fn layout<'t, 'a>(table: &'t Table<'a>, notices: &mut Notices) -> Parsed<(Layout<'t, 'a>, [usize; 2])> {
    let is_number = |row: Row<'a>, column| Mark::Point.is_number(table.cell(row, column));
    let last = table.rows[table.rows.len() - 1];
    let mut start = 0;
    for (at, &row) in table.rows.iter().enumerate().take(TOP) {
        let (cells, below) = (table.cells(row), &table.rows[at + 1..]);
        let fits = cells.len() == table.width() || cells.len() + 1 == table.width();
        // Vertices may be called u and v too.
        let recurs = |column: usize| below.iter().any(|&row| table.cells(row).contains(&cells[column]));
        if let Some(ends) = named_ends(&cells).filter(|ends| fits && !ends.iter().any(|&end| recurs(end))) {
            let shift = table.width() - cells.len();
            return Ok((Layout::at(table, Some(at), at + 1, notices)?, ends.map(|end| end + shift)));
        }
        if at == start && cells.len() == table.width() && cells.len() > 2 && is_blank_corner(cells[0]) {
            return Ok((Layout::at(table, Some(at), at + 1, notices)?, [1, 2]));
        }
        // Words where the edges have numbers, or a row of another shape, come before the edges.
        let is_wordy = |column| !is_number(row, column) && is_number(last, column);
        let is_misshapen = cells.len() != table.width() || cells[1].is_empty();
        let is_heading = is_wordy(0) && is_wordy(1) || is_wordy(2) && cells.len() > 2 || is_misshapen;
        if at == start && is_heading && !is_number(row, 0) && !below.is_empty() {
            start += 1;
        }
    }
    let header = start.checked_sub(1).filter(|&at| table.cells(table.rows[at]).len() == table.width());
    if let Some(at) = header {
        notices.push(Remark::at(table.rows[at].line, format!("{} was read as a header", quoted(table.rows[at].text))));
    }
    Ok((Layout::at(table, header, start, notices)?, [0, 1]))
}

fn named_ends(cells: &[&str]) -> Option<[usize; 2]> {
    let keys: Vec<String> = cells.iter().map(|cell| key(cell)).collect();
    let column = |name: &str| keys.iter().position(|key| key == name);
    ENDS.iter().find_map(|[a, b]| Some([column(a)?, column(b)?]))
}

/// A name without its letter case and punctuation.
fn key(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn edge<'a>(layout: &Layout<'_, 'a>, row: Row<'a>, ends: [usize; 2]) -> Parsed<(usize, [&'a str; 2])> {
    let cells = layout.table.full_row(row)?;
    if let Some(&column) = ends.iter().find(|&&column| cells[column].is_empty()) {
        return Err(layout.fault(row, column, "an end of the edge is missing; fill it in, or delete the row"));
    }
    // Unnamed further columns may be a list of neighbours, or the rest of a name with a space.
    let is_word = |cell: &&str| Mark::Point.read(cell) == Cell::Text && Mark::Comma.read(cell) == Cell::Text;
    let has_words = layout.table.separator == Separator::Spaces && cells[2..].iter().any(is_word);
    if layout.header.is_none() && (has_words || cells.len() > 4) {
        let fix =
            "write two ends and a weight at most, quote names with spaces, or add a header with source and target";
        return Err(Remark::at(row.line, format!("{} is more than an edge; {fix}", quoted(row.text))));
    }
    Ok((row.line, ends.map(|column| cells[column])))
}

/// The first row may be the numbers of vertices and edges, or a header in other words.
fn check_first_row(listed: &mut Vec<(usize, [&str; 2])>, first: Row, notices: &mut Notices) {
    let ([a, b], rest) = (listed[0].1, &listed[1..]);
    let others = || rest.iter().flat_map(|(_, ends)| *ends);
    let remark = |what| Remark::at(first.line, format!("{} was read as {what}", quoted(first.text)));
    match (a.parse::<usize>(), b.parse::<usize>()) {
        (Ok(n), Ok(m)) if m == rest.len() && m > 0 && others().all(|end| end.parse().is_ok_and(|v: usize| v <= n)) => {
            if m > n {
                notices.push(remark("the numbers of vertices and edges"));
                listed.remove(0);
            } else {
                notices.push(remark("an edge; delete it if it counts the vertices and edges"));
            }
        }
        (Err(_), Err(_)) if !rest.is_empty() && !others().any(|end| end == a || end == b) => {
            notices.push(remark("an edge; if it is a header, name the columns source and target"));
        }
        _ => {}
    }
}

/// Orders the labels, each with the line of its first use: whole numbers by value, then names by code point.
fn vertices<'a>(
    labels: BTreeMap<&'a str, usize>,
    notices: &mut Notices,
) -> Parsed<(Vec<String>, HashMap<&'a str, u32>)> {
    let numbers = labels.keys().filter(|label| label.parse::<f64>().is_ok_and(f64::is_finite)).count();
    let mut spellings = HashMap::new();
    let mut doubts = Vec::new();
    let mut sorted = Vec::with_capacity(labels.len());
    for (&label, &line) in &labels {
        let whole = match label.parse::<f64>() {
            // NumPy and pandas write whole numbers as floats.
            Ok(value) if numbers == labels.len() && label.contains('.') && value == value as i32 as f64 => {
                sorted.push((false, value as i128, (value as i32).to_string(), label));
                continue;
            }
            _ => label.parse::<i128>().ok(),
        };
        if whole.is_none() && 2 * numbers > labels.len() {
            if Mark::Point.read(label) != Cell::Text {
                let text = format!("{} is not a vertex number; put the two ends first in each row", quoted(label));
                return Err(Remark::at(line, text));
            }
            doubts.push(Remark::at(line, format!("{} was read as a vertex, though most are numbers", quoted(label))));
        }
        let spelling = whole.map_or_else(|| key(label), |number| format!("#{number}"));
        if let Some(other) = spellings.insert(spelling, label) {
            let text =
                format!("{} and {} were read as two vertices; spell one vertex one way", quoted(other), quoted(label));
            doubts.push(Remark::at(line, text));
        }
        sorted.push((whole.is_none(), whole.unwrap_or(0), name(label), label));
    }
    notices.extend(doubts.into_iter().take(3));
    sorted.sort_unstable();
    let (mut names, mut indices) = (Vec::new(), HashMap::new());
    for (.., name, label) in sorted {
        if names.last() != Some(&name) {
            names.push(name);
        }
        indices.insert(label, names.len() as u32 - 1);
    }
    Ok((names, indices))
}
