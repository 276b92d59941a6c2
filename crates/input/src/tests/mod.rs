//! Every reader is tested through a file on disk, as a user reaches it.

mod assets;
mod damage;
mod graphs;
mod market;
mod npy;
mod public_data;
mod samples;
mod tables;
mod text;

use std::fmt::Debug;
use std::io::Write;
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;
use ndarray::Array2;

use super::overrides::Format;
use super::{Graph, Header, Index, Labelled, Loaded, Matrix, Outcome, Overrides, Selector};

fn guessed() -> Overrides {
    Overrides::default()
}

fn named(name: &str) -> Selector {
    Selector::Name(name.into())
}

fn text(path: &Path) -> Outcome<String> {
    super::text(path, 1 << 20)
}

fn matrix(path: &Path) -> Outcome<Labelled> {
    super::matrix(path, &guessed())
}

fn vector(path: &Path) -> Outcome<Vec<f64>> {
    super::vector(path, "c", &guessed()).map(|loaded| loaded.map(|vector| vector.values))
}

fn graph(path: &Path) -> Outcome<Graph> {
    super::graph(path, &guessed())
}

/// Reads `content` from a file named `data`.
fn read<T>(reader: impl FnOnce(&Path) -> Outcome<T>, content: impl AsRef<[u8]>) -> Outcome<T> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("data");
    std::fs::write(&path, content).unwrap();
    reader(&path)
}

#[track_caller]
fn accepted<T>(reader: impl FnOnce(&Path) -> Outcome<T>, content: impl AsRef<[u8]>) -> Loaded<T> {
    match read(reader, &content) {
        Ok(loaded) => loaded,
        Err(error) => panic!("{:?} was refused: {error}", String::from_utf8_lossy(content.as_ref())),
    }
}

#[track_caller]
fn assert_refused<T: Debug>(reader: impl FnOnce(&Path) -> Outcome<T>, content: impl AsRef<[u8]>, expected: &str) {
    let message = read(reader, content).expect_err(expected).to_string();
    assert!(message.contains(expected), "{message:?} lacks {expected:?}");
    assert!(message.contains("; "), "{message:?} gives no fix");
}

#[track_caller]
fn assert_notice<T>(loaded: &Loaded<T>, expected: &str) {
    assert!(loaded.notices.iter().any(|notice| notice.contains(expected)), "{:?} lack {expected:?}", loaded.notices);
}

fn entries(labelled: &Labelled) -> Array2<f64> {
    match &labelled.matrix {
        Matrix::Dense(dense) => {
            assert!(dense.is_standard_layout());
            dense.clone()
        }
        Matrix::Sparse(sparse) => sparse.to_dense(),
    }
}

#[track_caller]
fn numbers(content: impl AsRef<[u8]>) -> Array2<f64> {
    entries(&accepted(matrix, content).value)
}

fn gzip(content: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(content.as_ref()).unwrap();
    encoder.finish().unwrap()
}
