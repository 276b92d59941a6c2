//! networkx's adjacency lists: a line for each vertex, with its label and then those of its neighbours.

use super::networkx::LoneTuple;
use super::vertices::Labels;
use super::{networkx, vertices};
use crate::data::Graph;
use crate::text::{Row, Separator, lines};
use crate::{Notes, Parsed, limits};

/// Whether a text is an adjacency list. networkx begins one with three comments, of which the second is the time. In a
/// handwritten one, a colon follows each vertex.
pub fn is(text: &str) -> bool {
    let has_colon =
        |row: Row| row.text.split_whitespace().next().is_some_and(|head| head.len() > 1 && head.ends_with(':'));
    text.starts_with('#') && text.lines().nth(1).is_some_and(|line| line.starts_with("# GMT "))
        || lines(text).nth(1).is_some() && lines(text).all(has_colon) && !text.contains([',', ';', '\t'])
}

pub fn read(text: &str, notes: &mut Notes) -> Parsed<Graph> {
    let plain = networkx::plain(text, LoneTuple::Vertex)?;
    if plain.as_ref().is_some_and(|plain| plain.has_attributes) {
        bail!("this is a multiline adjacency list, which is not read; save the graph as an edge list");
    }
    let is_comment =
        |row: &Row| row.text.starts_with('#') && (row.line <= 3 || !row.text[1..].starts_with(char::is_alphanumeric));
    let rows = || lines(plain.as_ref().map_or(text, |plain| &plain.text.lines)).filter(|row| !is_comment(row));
    let splits = |separator: &Separator| rows().any(|row| separator.splits(row.text));
    let separator =
        [Separator::Tab, Separator::Semicolon, Separator::Comma].into_iter().find(splits).unwrap_or(Separator::Spaces);
    limits::entries(rows().map(|row| separator.cells(row.text).count() as u64).sum(), "edges")?;
    let (mut listed, mut heads) = (Vec::new(), Vec::new());
    for row in rows() {
        let mut cells = separator.cells(row.text).filter(|cell| !cell.is_empty());
        let Some(head) = cells.next() else { continue };
        let head = head.strip_suffix(':').unwrap_or(head);
        heads.push((row.line, head));
        listed.extend(cells.map(|neighbour| (row.line, [head, neighbour])));
    }
    // A vertex that begins two lines suggests labels with spaces, of which only the first word was read.
    let mut seen = std::collections::HashSet::new();
    if let Some(&(line, _)) = heads.iter().find(|(_, head)| !seen.insert(*head)) {
        bail!(line, "a vertex begins two lines of the adjacency list; join them, and quote labels with spaces");
    }
    if heads.is_empty() {
        bail!("the file holds no data; check that it was saved in full");
    }
    notes.format("an adjacency list");
    vertices::graph(&listed, &heads, Labels::Any, notes)
}
