//! DIMACS `.clq` and `.col` files: `p edge vertices edges`, then a line `e i j` for each edge.

use crate::data::Graph;
use crate::text::{Row, is_digits, lines, number, numbered};
use crate::{Notes, Parsed, counted, limits};

/// The lines that are no comments, each with its first letter in lower case.
fn statements(text: &str) -> impl Iterator<Item = (u8, Row<'_>)> {
    let lettered = lines(text).map(|row| (row.text.as_bytes()[0].to_ascii_lowercase(), row));
    lettered.filter(|(letter, _)| !b"c#%".contains(letter))
}

pub fn states_a_problem(text: &str) -> bool {
    let is_problem = |row: Row| {
        row.words("").is_ok_and(|[p, kind, n, _]| p.eq_ignore_ascii_case("p") && !is_digits(kind) && is_digits(n))
    };
    statements(text).take(20).any(|(_, row)| is_problem(row))
}

/// Whether a text is a DIMACS graph. A file with only `e i j` lines counts too, since as an edge list it would have a
/// vertex named e.
pub fn is(text: &str) -> bool {
    let is_edge = |row: Row| row.words("").is_ok_and(|[e, i, j]| e == "e" && is_digits(i) && is_digits(j));
    let top = || statements(text).take(20).map(|(_, row)| row);
    states_a_problem(text) || top().next().is_some() && top().all(is_edge)
}

/// Refuses a size that cannot be read, from the first lines of a file.
pub fn inspect(head: &str) -> Parsed<()> {
    let is_first =
        statements(head).next().is_some_and(|(_, row)| row.text.starts_with("p edge") || row.text.starts_with("p col"));
    if is_first && states_a_problem(head) { problem(head).map(drop) } else { Ok(()) }
}

/// The numbers of vertices and edges that the first statement gives, and its line.
pub fn problem(text: &str) -> Parsed<(usize, usize, usize)> {
    let problem = statements(text).next().map_or(Row { line: 1, text: "" }, |(_, row)| row);
    let ([_, _, n, promised], line) = (problem.words("p edge vertices edges")?, problem.line);
    let n = limits::variables(number::whole(n, line)?, "vertices").map_err(|fault| fault.on(line))?;
    let promised = limits::entries(number::whole(promised, line)?, "edges").map_err(|fault| fault.on(line))?;
    if n == 0 {
        bail!(line, "the graph has no vertices; correct their number");
    }
    Ok((n, promised, line))
}

pub fn read(text: &str, notes: &mut Notes) -> Parsed<Graph> {
    let (n, promised, problem_line) = problem(text)?;
    limits::entries(statements(text).filter(|(letter, _)| *letter == b'e').count() as u64, "edges")?;
    notes.format("a DIMACS graph");
    let (mut edges, mut vertex_weights, mut edge_weights) = (Vec::new(), 0, 0);
    for (letter, row) in statements(text).skip(1) {
        match letter {
            b'e' => {
                let weighted = row.text.split_whitespace().nth(3).is_some();
                let [_, i, j] =
                    if weighted { row.words("e i j").map(|[e, i, j, _]| [e, i, j])? } else { row.words("e i j")? };
                edge_weights += usize::from(weighted);
                edges.push((number::index(i, n, "vertex", row.line)?, number::index(j, n, "vertex", row.line)?));
            }
            b'n' => vertex_weights += 1,
            // How the graph was generated: its dimension, coordinates and parameters.
            b'd' | b'v' | b'x' => {}
            _ => return Err(row.remark("does not fit here; write `e i j`, or begin a comment with c")),
        }
    }
    let listed = edges.len();
    let mismatch = format!("the header counts {promised} edges, but the file lists {listed}");
    // Some published files count each edge in both directions and list it once.
    if listed < promised && 2 * listed != promised {
        bail!(problem_line, "{mismatch}; get the whole file if it was cut short, or correct the count");
    }
    for (count, weight) in [(vertex_weights, "vertex weight"), (edge_weights, "edge weight")] {
        if count > 0 {
            notes.skip(&counted(count, weight), remark!("ignored {}", counted(count, weight)));
        }
    }
    let graph = Graph::simple(numbered(1, n), edges, notes);
    if listed != promised && graph.edges.len() != promised {
        notes.notice(remark!(problem_line, "{mismatch}; check that it is complete"));
    }
    Ok(graph)
}
