//! Undirected graphs, whatever their format.

use super::error::{Notices, Parsed, Remark, counted};
use super::matrix::{Labelled, Matrix};
use super::rows::{self, numbered};
use super::{decode, dense, dimacs, edge_list, market, npy};
use crate::linalg::sparse::Sparse;

/// A simple undirected graph with at least one vertex.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Graph {
    /// The file's own label of each vertex.
    pub names: Vec<String>,
    /// Pairs i < j, sorted and unique.
    pub edges: Vec<(u32, u32)>,
}

pub(super) fn read(bytes: Vec<u8>, notices: &mut Notices) -> Parsed<Graph> {
    if npy::is(&bytes) {
        return Graph::from_adjacency(Labelled { matrix: npy::read(&bytes)?, names: None }, notices);
    }
    let text = decode::text(bytes, notices)?;
    if market::is(&text) {
        Graph::from_adjacency(Labelled { matrix: market::read(&text, notices)?, names: None }, notices)
    } else if dimacs::is(&text) {
        dimacs::read(&text, notices)
    } else if let Some(adjacency) = adjacency_table(&text) {
        notices.push(Remark::new("this square table was read as an adjacency matrix"));
        Graph::from_adjacency(adjacency, notices)
    } else {
        edge_list::read(&text, notices)
    }
}

/// Read as a list of edges, an adjacency matrix would be a graph on the vertices 0 and 1.
fn adjacency_table(text: &str) -> Option<Labelled> {
    // A square table has about as many rows as a row has cells, so a long list is not parsed twice.
    let (count, longest) = rows::lines(text).fold((0, 0), |(n, longest), row| (n + 1, row.text.len().max(longest)));
    if count > longest + 50 {
        return None;
    }
    let table = dense::read(text, &mut Notices::new()).ok()?;
    let Matrix::Dense(a) = &table.matrix else { return None };
    let is_binary = || a.iter().all(|&value| value == 0.0 || value == 1.0);
    let (is_symmetric, is_hollow) = (a == a.t(), a.diag().iter().all(|&value| value == 0.0));
    // A list of weighted edges has up to four columns, and may be square by chance.
    let is_weighted = if a.ncols() > 4 { is_symmetric || is_hollow } else { is_symmetric && is_hollow };
    (a.is_square() && a.ncols() > 2 && (is_weighted || is_binary())).then_some(table)
}

impl Graph {
    /// Forgets the direction and repetition of edges, and drops loops.
    pub(super) fn simple(names: Vec<String>, mut edges: Vec<(u32, u32)>, notices: &mut Notices) -> Self {
        edges.iter_mut().for_each(|(i, j)| (*i, *j) = (*i.min(j), *i.max(j)));
        edges.sort_unstable();
        edges.dedup();
        let with_loops = edges.len();
        edges.retain(|(i, j)| i != j);
        if edges.len() < with_loops {
            let loops = counted(with_loops - edges.len(), "edge");
            notices.push(Remark::new(format!("ignored {loops} from a vertex to itself")));
        }
        Self { names, edges }
    }

    fn from_adjacency(adjacency: Labelled, notices: &mut Notices) -> Parsed<Self> {
        let (rows, columns) = adjacency.matrix.size();
        if rows != columns {
            let text =
                format!("a {rows} x {columns} matrix is no adjacency matrix; give a square one, or an edge list");
            return Err(Remark::new(text));
        }
        let sparse = match adjacency.matrix {
            Matrix::Dense(dense) => Sparse::from_dense(&dense),
            Matrix::Sparse(sparse) => sparse,
        };
        if sparse.values().iter().any(|&value| value != 1.0) {
            notices.push(Remark::new("weights were ignored: every nonzero entry is an edge"));
        }
        if sparse.entries().any(|(i, j, _)| sparse.get(j as usize, i as usize) == 0.0) {
            notices.push(Remark::new("the matrix is not symmetric: an entry in either direction is an edge"));
        }
        let edges = sparse.entries().map(|(i, j, _)| (i, j)).collect();
        Ok(Self::simple(adjacency.names.unwrap_or_else(|| numbered(1, rows)), edges, notices))
    }
}
