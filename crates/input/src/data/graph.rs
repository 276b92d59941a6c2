//! An undirected graph.

use super::Labelled;
use crate::text::numbered;
use crate::{Notes, Parsed, counted};

/// A simple undirected graph with at least one vertex.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Graph {
    /// The file's own label of each vertex.
    pub names: Vec<String>,
    /// Pairs i < j, sorted and unique.
    pub edges: Vec<(u32, u32)>,
}

impl Graph {
    /// Forgets the direction and repetition of edges, and drops loops.
    pub fn simple(names: Vec<String>, mut edges: Vec<(u32, u32)>, notes: &mut Notes) -> Self {
        edges.iter_mut().for_each(|(i, j)| (*i, *j) = (*i.min(j), *i.max(j)));
        edges.sort_unstable();
        edges.dedup();
        let with_loops = edges.len();
        edges.retain(|(i, j)| i != j);
        if edges.len() < with_loops {
            let loops = counted(with_loops - edges.len(), "edge");
            notes.skip(&counted(with_loops - edges.len(), "loop"), remark!("ignored {loops} from a vertex to itself"));
        }
        Self { names, edges }
    }

    pub fn from_adjacency(adjacency: Labelled, notes: &mut Notes) -> Parsed<Self> {
        let (rows, columns) = adjacency.matrix.size();
        if rows != columns {
            bail!("a {rows} x {columns} matrix is no adjacency matrix; give a square one, or an edge list");
        }
        let sparse = adjacency.matrix.into_sparse()?;
        if sparse.values().iter().any(|&value| value != 1.0) {
            notes.skip("the weights", remark!("weights were ignored: every nonzero entry is an edge"));
        }
        if sparse.entries().any(|(i, j, _)| sparse.get(j as usize, i as usize) == 0.0) {
            notes.notice(remark!("the matrix is not symmetric: an entry in either direction is an edge"));
        }
        let edges = sparse.entries().map(|(i, j, _)| (i, j)).collect();
        Ok(Self::simple(adjacency.columns.or(adjacency.rows).unwrap_or_else(|| numbered(1, rows)), edges, notes))
    }
}
