//! What the targets in `fuzz/` and the property tests ask of the readers: a well-formed value, or an error with a fix.

use std::io::Cursor;

use super::data::matrix::Matrix;
use super::error::Parsed;
use super::format::npy;
use super::iterates::plain_rows;
use super::notes::Notes;
use super::overrides::Format;
use super::source::{self, Content, DATA};
use super::{DateFormat, Header, Index, Overrides, Response, Selector, Values};

/// First bytes.
pub const GUESS: u8 = 31;
const METIS: u8 = 14;

/// The file's name and the overrides that a first byte stands for. Most bytes leave everything to be guessed.
fn settings(byte: u8) -> (&'static str, Overrides) {
    let (none, second) = (Overrides::default(), Selector::Number(2));
    let overrides = match byte % 32 {
        0 => Overrides { header: Some(Header::Absent), ..none },
        1 => Overrides { header: Some(Header::Present), ..none },
        2 => Overrides { header: Some(Header::Line(2)), ..none },
        3 => Overrides { index: Some(Index::Absent), comments: Some(false), ..none },
        4 => Overrides { index: Some(Index::Column(second)), ..none },
        5 => Overrides { columns: Some(vec![second, Selector::Number(-1)]), ..none },
        6 => Overrides { drop: vec![Selector::Number(1)], ..none },
        7 | 8 => Overrides { target: Some(second), ..none },
        9 => Overrides { date_format: Some(DateFormat::Pattern("%d%m%y".into())), ..none },
        10 => Overrides { date_format: Some(DateFormat::DayFirst), ..none },
        11 => Overrides { variable: Some("Q".into()), ..none },
        12 => Overrides { format: Some(Format::EdgeList), ..none },
        13 => Overrides { format: Some(Format::Adjacency), ..none },
        METIS => Overrides { format: Some(Format::Metis), ..none },
        15 => Overrides { format: Some(Format::OrLibrary), ..none },
        16 => Overrides { format: Some(Format::Libsvm), ..none },
        17 => Overrides { format: Some(Format::Dimacs), ..none },
        _ => none,
    };
    (["x", "x.csv", "x", "x", "x.graph", "x.mtx", "x.edges", "x.adjlist"][usize::from(byte / 32)], overrides)
}

fn check<T>(
    bytes: &[u8],
    read: impl FnOnce(Content, &Overrides, &mut Notes) -> Parsed<T>,
    is_well_formed: impl FnOnce(T) -> bool,
) {
    let Some((&first, file)) = bytes.split_first() else { return };
    let ((name, overrides), mut notes) = (settings(first), Notes::default());
    let content = (DATA.inspect)(file, Some(file.len() as u64))
        .and_then(|()| source::content(file.to_vec(), name, &overrides, &mut notes));
    match content.and_then(|content| read(content, &overrides, &mut notes)) {
        Ok(value) => assert!(is_well_formed(value) && !notes.line().starts_with([',', ' ']), "{}", notes.line()),
        Err(fault) => assert!(fault.to_string().contains("; "), "{fault} gives no fix"),
    }
}

fn are_finite<'a>(mut values: impl Iterator<Item = &'a f64>) -> bool {
    values.all(|value| value.is_finite())
}

/// Some bytes after another first one.
fn with_first(first: u8, bytes: &[u8]) -> Vec<u8> {
    [&[first], bytes.get(1..).unwrap_or_default()].concat()
}

pub fn table(bytes: &[u8]) {
    matrix(bytes);
    vector(bytes);
}

pub fn market(bytes: &[u8]) {
    matrix(&with_first(GUESS, bytes));
}

pub fn array(bytes: &[u8]) {
    matrix(bytes);
    samples(bytes);
}

/// A streamed log. The first byte gives its width.
pub fn log(bytes: &[u8]) {
    let Some((first, file)) = bytes.split_first() else { return };
    let width = usize::from(first % 4).max(1);
    if let Ok(rows) = npy::rows(Cursor::new(file), file.len() as u64, width) {
        rows.for_each(|row| assert_eq!(row.map(|row| row.len()).ok(), Some(width)));
    }
    if let Err(fault) = plain_rows(file, width).collect::<Parsed<Vec<_>>>() {
        assert!(fault.to_string().contains("; "), "{fault} gives no fix");
    }
}

pub fn metis(bytes: &[u8]) {
    graph(&with_first(METIS, bytes));
    graph(bytes);
}

fn matrix(bytes: &[u8]) {
    check(bytes, super::matrix::read, |labelled| {
        let (rows, columns) = labelled.matrix.size();
        let fits = |labels: &Option<Vec<String>>, count| labels.as_ref().is_none_or(|labels| labels.len() == count);
        let is_finite = match &labelled.matrix {
            Matrix::Dense(dense) => dense.is_standard_layout() && are_finite(dense.iter()),
            Matrix::Sparse(sparse) => are_finite(sparse.values().iter()),
        };
        is_finite && rows * columns > 0 && fits(&labelled.rows, rows) && fits(&labelled.columns, columns)
    });
}

fn vector(bytes: &[u8]) {
    let read =
        |content, overrides: &Overrides, notes: &mut Notes| super::matrix::read_vector(content, "c", overrides, notes);
    check(bytes, read, |vector| !vector.values.is_empty() && are_finite(vector.values.iter()));
}

pub fn graph(bytes: &[u8]) {
    check(bytes, super::graph::read, |graph| {
        let is_edge = |&(i, j): &(u32, u32)| i < j && (j as usize) < graph.names.len();
        !graph.names.is_empty() && graph.edges.is_sorted_by(|a, b| a < b) && graph.edges.iter().all(is_edge)
    });
}

pub fn assets(bytes: &[u8]) {
    for values in [Values::Prices, Values::Returns] {
        let read =
            |content, overrides: &Overrides, notes: &mut Notes| super::assets::read(content, values, overrides, notes);
        check(bytes, read, |a| {
            a.covariance == a.covariance.t() && a.mean.len() == a.names.len() && !a.names.is_empty()
        });
    }
}

pub fn samples(bytes: &[u8]) {
    for response in [Response::Real, Response::Binary] {
        let read = |content, overrides: &Overrides, notes: &mut Notes| {
            super::samples::read(content, response, overrides, notes)
        };
        check(bytes, read, |s| {
            s.features.shape() == (s.targets.len(), s.names.len())
                && are_finite(s.targets.iter().chain(s.features.values()))
        });
    }
}
