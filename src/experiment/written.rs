//! A polytope of bounds and rows in the form of a spec's keys, for those who write a problem out.

use crate::linalg::sparse::Sparse;
use crate::polytope::constraints::Constrained;

/// `lower` and `upper`.
pub fn bounds(polytope: &Constrained) -> [(&'static str, Vec<f64>); 2] {
    let bounds = &polytope.system.bounds[..polytope.system.n];
    [("lower", 0), ("upper", 1)].map(|(key, end)| (key, bounds.iter().map(|ends| ends[end]).collect()))
}

/// For `ub` and for `eq`, if there are such rows: that ending of their keys, their matrix and their right-hand side.
pub fn rows(polytope: &Constrained) -> impl Iterator<Item = (&'static str, Sparse, Vec<f64>)> {
    [("ub", false), ("eq", true)].into_iter().filter_map(|(ending, is_equality)| {
        let system = &polytope.system;
        let rows: Vec<usize> = (0..system.m()).filter(|&i| polytope.row(i).is_equality == is_equality).collect();
        let entries =
            (0..).zip(&rows).flat_map(|(place, &i)| system.rows.row(i).map(move |(j, a)| (place, j as u32, a)));
        let matrix = Sparse::from_entries((rows.len(), system.n), entries.collect());
        (!rows.is_empty()).then(|| (ending, matrix, rows.iter().map(|&i| polytope.row(i).bound).collect()))
    })
}
