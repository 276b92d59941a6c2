//! Readers, one file per format.
//!
//! A format is told by its content, never by the file's name. `docs/formats.md` lists what is tolerated and refused.

mod assets;
mod dates;
mod decode;
mod dense;
mod dimacs;
mod edge_list;
mod error;
mod graph;
mod header;
mod layout;
mod libsvm;
mod limits;
mod market;
mod matrix;
mod npy;
mod number;
mod or_library;
mod prices;
mod rows;
mod sample_table;
mod samples;
mod source;
mod table;
#[cfg(test)]
mod tests;
mod vertices;

use std::path::Path;

pub use assets::{Assets, Values};
pub use error::{InputError, counted};
pub use graph::Graph;
pub use matrix::{Labelled, Matrix};
pub use samples::{Response, Samples};
pub use source::Loaded;

use source::load;

/// Reads a text file in any tolerated encoding, with `\n` for every line end.
pub fn text(path: &Path) -> Result<Loaded<String>, InputError> {
    load(path, decode::text)
}

/// Reads a matrix of any shape from a table, a Matrix Market file or a `.npy` file.
pub fn matrix(path: &Path) -> Result<Loaded<Labelled>, InputError> {
    load(path, matrix::read)
}

/// Reads one row or one column in any format of [`matrix()`].
pub fn vector(path: &Path) -> Result<Loaded<Vec<f64>>, InputError> {
    load(path, matrix::read_vector)
}

/// Reads the moments of returns from a table of `values`, or from an OR-Library `port` file.
pub fn assets(path: &Path, values: Values) -> Result<Loaded<Assets>, InputError> {
    load(path, |bytes, notices| assets::read(bytes, values, notices))
}

/// Reads an undirected graph from a DIMACS file, an edge list or an adjacency matrix.
pub fn graph(path: &Path) -> Result<Loaded<Graph>, InputError> {
    load(path, graph::read)
}

/// Reads samples from a LIBSVM file, or from a table with the column `target` (by default `"target"`).
pub fn samples(path: &Path, target: Option<&str>, response: Response) -> Result<Loaded<Samples>, InputError> {
    load(path, |bytes, notices| samples::read(bytes, target, response, notices))
}
