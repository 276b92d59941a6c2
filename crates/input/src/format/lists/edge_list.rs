//! Edge lists, in which each row has the numbers or names of an edge's two ends.

use std::collections::HashSet;

use super::ends::Ends;
use super::networkx::LoneTuple;
use super::vertices::{Labels, Listed};
use super::{ends, networkx, vertices};
use crate::data::Graph;
use crate::text::{Cell, Layout, Mark, Origin, Row, Rows, Separator, Table, Text, rows};
use crate::{Header, Notes, Overrides, Parsed, Remark, limits};

/// An edge list, and whether its header or its attributes say that it is one.
pub struct EdgeList {
    pub graph: Graph,
    pub is_declared: bool,
}

pub fn read(text: &Text, overrides: &Overrides, notes: &mut Notes) -> Parsed<EdgeList> {
    let plain = if text.origin == Origin::Typed { networkx::plain(&text.lines, LoneTuple::Edge)? } else { None };
    let (text, has_attributes) = plain.as_ref().map_or((text, false), |plain| (&plain.text, plain.has_attributes));
    // networkx writes neither a header nor comments.
    let overrides =
        &Overrides { header: overrides.header.or(has_attributes.then_some(Header::Absent)), ..overrides.clone() };
    let mut rows = rows::split(text, overrides, notes)?;
    limits::entries(rows.data.len() as u64, "edges")?;
    if overrides.header.is_none() {
        skip_sizes(&mut rows, notes);
    }
    let table = table(rows, has_attributes, overrides, notes)?;
    let Ends { layout, ends, is_named } = ends::find(&table, overrides, notes)?;
    let is_stated = is_named || overrides.format.is_some();

    let mut listed = Vec::with_capacity(layout.body.len());
    for &row in layout.body {
        let cells = table.full_row(row)?;
        // Files that were joined repeat their header.
        if layout.header.as_ref() != Some(&cells) {
            listed.push(edge(&layout, row, &cells, ends, is_stated)?);
        }
    }
    if listed.is_empty() {
        bail!("there is a header but no edge; check that the file is complete");
    }
    if has_attributes && table.width() > 2 && !is_named {
        return Err(more_than_an_edge(layout.body[0]));
    }
    if !is_stated && !has_attributes {
        ends::refuse_unlikely(&layout, ends, &listed)?;
    }
    if layout.header.is_none() && overrides.header.is_none() && text.origin != Origin::Array {
        check_first_row(&mut listed, layout.body[0], notes)?;
    }
    if has_attributes || table.width() > 2 {
        notes.leave_out(if has_attributes { "the attributes" } else { "the other columns" });
    }
    if table.width() > ends[0].max(ends[1]) + 1 {
        notes.notice(remark!("weights and other columns were ignored: every row is an edge, even of weight 0"));
    }
    let labels = if has_attributes || overrides.format.is_some() { Labels::Any } else { Labels::Plausible };
    Ok(EdgeList { graph: vertices::graph(&listed, &[], labels, notes)?, is_declared: is_named || has_attributes })
}

/// The table of edges. It includes the edges from a vertex such as #ai, whose lines look like comments.
fn table<'a>(mut rows: Rows<'a>, has_attributes: bool, overrides: &Overrides, notes: &mut Notes) -> Parsed<Table<'a>> {
    let is_tag = |text: &str| text.starts_with(['#', '%']) && text[1..].starts_with(char::is_alphanumeric);
    let has_second_tag = |row: &Row| row.text.split([' ', '\t', ',', ';']).nth(1).is_some_and(is_tag);
    let is_guessed = overrides.comments.is_none() && rows.comments.iter().any(|row| is_tag(row.text));
    if is_guessed && rows.data.is_empty() && (has_attributes || rows.comments.iter().any(has_second_tag)) {
        (rows.data, rows.comments) = rows.comments.iter().partition(|row| is_tag(row.text));
    }
    let mut table = Table::new(rows)?;
    if table.width() < 2 {
        let row = table.rows[table.rows.len() - 1];
        return Err(row.remark("is not an edge; write its two ends"));
    }
    if is_guessed {
        let labels: HashSet<&str> = table.rows.iter().flat_map(|&row| table.cells(row)).collect();
        if has_attributes || labels.iter().any(|label| is_tag(label)) {
            table = table.restored(Table::may_be_row)?;
        }
        // An edge that was commented out begins with a vertex or a number.
        let is_doubtful = |&&row: &&Row<'a>| {
            let (first, second) = (&table.cell(row, 0)[1..], table.cell(row, 1));
            !labels.contains(first)
                && !Mark::Point.is_number(first)
                && labels.contains(second)
                && !Mark::Point.is_number(second)
        };
        if let Some(row) =
            table.comments.iter().filter(|&&row| table.may_be_row(row) && is_tag(table.cell(row, 0))).find(is_doubtful)
        {
            let fix = "set `comments` to true if it is a comment, or to false if it is an edge";
            return Err(row.remark(&format!("may be a comment or an edge; {fix}")));
        }
    }
    table.note_comments(notes);
    Ok(table)
}

/// Skips a first line `vertices edges` above longer rows, as the Gset graphs have it.
fn skip_sizes(rows: &mut Rows, notes: &mut Notes) {
    let [first, second, ..] = rows.data[..] else { return };
    let Ok([n, m]) = first.words("") else { return };
    if n.parse::<u64>().is_ok() && m.parse() == Ok(rows.data.len() - 1) && second.words::<3>("").is_ok() {
        note_sizes(first, notes);
        rows.data.remove(0);
    }
}

fn note_sizes(first: Row, notes: &mut Notes) {
    notes.skip("the line of sizes", first.remark("was read as the numbers of vertices and edges"));
}

fn more_than_an_edge(row: Row) -> Remark {
    let fix = "write two ends and a weight at most, quote names with spaces, or name the two ends with `columns`";
    row.remark(&format!("is more than an edge; {fix}"))
}

fn edge<'a>(
    layout: &Layout<'_, 'a>,
    row: Row,
    cells: &[&'a str],
    ends: [usize; 2],
    is_stated: bool,
) -> Parsed<Listed<'a>> {
    if let Some(&column) = ends.iter().find(|&&column| cells[column].is_empty()) {
        return Err(layout.fault(row, column, "an end of the edge is missing; fill it in, or delete the row"));
    }
    // Unnamed further columns may be a list of neighbours, or the rest of a name with a space.
    let is_word = |cell: &&str| Mark::Point.read(cell) == Cell::Text;
    let has_words = layout.table.separator == Separator::Spaces && cells[ends[1] + 1..].iter().any(is_word);
    if layout.header.is_none() && !is_stated && (has_words || cells.len() > 4) {
        return Err(more_than_an_edge(row));
    }
    Ok((row.line, ends.map(|column| cells[column])))
}

/// Tests a first row that may not be an edge: it may give the numbers of vertices and edges, or be a header with
/// unknown names.
fn check_first_row(listed: &mut Vec<Listed>, first: Row, notes: &mut Notes) -> Parsed<()> {
    let ([a, b], rest) = (listed[0].1, &listed[1..]);
    let others = || rest.iter().flat_map(|(_, ends)| *ends);
    match (a.parse::<usize>(), b.parse::<usize>()) {
        (Ok(n), Ok(m)) if m == rest.len() && m > 1 && others().all(|end| end.parse().is_ok_and(|v: usize| v <= n)) => {
            // A line of sizes has no weight.
            if m <= n && first.text.split([' ', '\t', ',', ';']).filter(|cell| !cell.is_empty()).count() > 2 {
                return Ok(());
            }
            if m <= n {
                let fix = "set `header` to true if it counts them, or to false if it is an edge";
                return Err(first.remark(&format!("may be an edge, or the numbers of vertices and edges; {fix}")));
            }
            note_sizes(first, notes);
            listed.remove(0);
        }
        (Err(_), Err(_)) if !rest.is_empty() && !others().any(|end| end == a || end == b) => {
            notes.notice(first.remark("was read as an edge; set `header` to true if it is none"));
        }
        _ => {}
    }
    Ok(())
}
