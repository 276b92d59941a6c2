//! Graphs written as lists of labels.

pub mod adjacency_list;
pub mod edge_list;
mod ends;
mod networkx;
mod vertices;
