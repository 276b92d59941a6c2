//! −xᵀ(A + ½I)x, whose local minimisers on the simplex are the maximal cliques (Bomze, 1997).

use super::Source;
use crate::input::Graph;
use crate::linalg::sparse::Sparse;
use crate::linalg::symmetric::Symmetric;
use crate::problem::quadratic::Quadratic;

pub fn source(Graph { names, edges }: Graph) -> (Source, Vec<String>) {
    let n = names.len();
    let entries =
        edges.iter().flat_map(|&(i, j)| [(i, j, -2.0), (j, i, -2.0)]).chain((0..n as u32).map(|i| (i, i, -1.0)));
    let q = Sparse::from_entries((n, n), entries.collect());
    // From a quarter full, dense storage is about as small and much faster.
    let q = if 4 * q.values().len() > n * n { Symmetric::Dense(q.to_dense()) } else { Symmetric::Sparse(q) };
    (Source::Quadratic(Quadratic::new(q, vec![0.0; n])), names)
}
