//! Vectors and matrices of a spec: written inline, or read from a file beside it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use ndarray::Array2;
use sha2::{Digest, Sha256};

use super::overrides;
use crate::experiment::document::{Entry, Table};
use crate::experiment::keys::{Section, reader_keys};
use crate::experiment::supplied::Supplied;
use crate::experiment::{Result, sha256};
use crate::input::labels::{self, Matching};
use crate::input::{self, InputError, Labelled, Loaded, Matrix, Overrides, Place, Vector};

/// Reads data, and keeps track of where it came from.
#[derive(Default)]
pub struct Loader {
    /// The folder that paths are relative to.
    pub(super) base: PathBuf,
    pub supplied: Supplied,
    /// Whether this is the last data set, which may take the supplied data where earlier ones must copy them.
    pub is_last: bool,
    /// The lists of names that the variables go by, such as the labels of Q's columns and of its rows.
    pub(super) variables: Vec<Vec<String>>,
    /// The number of variables, once the data have told it.
    pub(super) dimension: Option<usize>,
    /// The path of this data set's file, for each key that is swept over files.
    pub chosen: BTreeMap<&'static str, String>,
    /// For each file, the line that says how it was read.
    pub read: Vec<String>,
    pub notices: Vec<String>,
    /// The SHA-256 of each file, by the path that the spec gives.
    pub inputs: BTreeMap<String, String>,
    /// What each data key stands for: a path, a value, or the hash of an inline matrix.
    pub resolved: BTreeMap<String, String>,
}

/// Whether a value is a path, or a table with one.
pub fn is_path(entry: &Entry) -> bool {
    entry.value.is_string() || entry.value.is_table()
}

impl Loader {
    pub fn new(base: &Path, supplied: Supplied) -> Self {
        Self { base: base.to_owned(), supplied, ..Self::default() }
    }

    /// Reads the file of an entry, which is a path or a table with one. For the family's main file, `problem` is given
    /// too, since its keys may say how that file is read.
    pub(super) fn file<T>(
        &mut self,
        entry: &Entry,
        problem: Option<&Table>,
        read: impl FnOnce(Place, &Overrides) -> std::result::Result<Loaded<T>, InputError>,
    ) -> Result<T> {
        let inline = entry.value.is_table().then(|| entry.table(Section::File)).transpose()?;
        refuse_reader_keys(
            problem.filter(|_| inline.is_some()),
            &format!("`{}` is a table; move it there", entry.key),
        )?;
        let keys = inline.as_ref().or(problem);
        let mut overrides = keys.map(overrides::read).transpose()?.unwrap_or_default();
        overrides.target = problem.map_or(Ok(None), |problem| problem.read("target", overrides::selector))?;
        let named = inline.as_ref().map_or(Ok(entry), |inline| inline.require("path", "\"path/to/file\""))?;
        let written = &self.chosen.get(entry.key).cloned().unwrap_or(named.string()?);
        let (path, held) = (self.base.join(written), &mut self.supplied.held);
        let loaded = match if self.is_last { held.remove(written) } else { held.get(written).cloned() } {
            Some((hash, held)) => {
                let loaded = read(Place::Memory(written.trim_matches(['<', '>']), held), &overrides)?;
                Loaded { sha256: hash.unwrap_or_default(), ..loaded }
            }
            None if path.exists() => read(Place::File(&path), &overrides)?,
            None => {
                let path = path.display();
                return Err(named.error(format!("there is no file {path}; a path in a spec is relative to the spec")));
            }
        };
        // Each data set of a sweep reads the files that are not swept again, but they are reported once.
        if !self.read.contains(&loaded.line) {
            self.read.push(loaded.line);
            self.notices.extend(loaded.notices);
        }
        self.inputs.insert(written.to_owned(), loaded.sha256);
        self.resolved.insert(entry.key.to_owned(), written.to_owned());
        let ending = input::named_format(&path).map(|format| ("ending", format));
        let how = keys.into_iter().flat_map(overrides::resolved).chain(ending);
        self.resolved.extend(how.map(|(key, value)| (format!("{}.{key}", entry.key), value)));
        Ok(loaded.value)
    }

    /// How the entries that have these `labels` belong to the variables.
    pub(super) fn matching(&mut self, entry: &Entry, labels: Option<&[String]>, what: &str) -> Result<Matching> {
        let Some(labels) = labels else { return Ok(Matching::InOrder) };
        let what = format!("the {what} of `{}`", entry.key);
        let matching =
            labels::matching(labels, &self.variables).map_err(|why| entry.error(format!("in {what}, {why}")))?;
        self.notices.extend(matching.notice(&what));
        Ok(matching)
    }

    fn note_inline(&mut self, entry: &Entry, values: &[f64]) {
        let hash = values.iter().fold(Sha256::new(), |hash, value| hash.chain_update(value.to_le_bytes())).finalize();
        self.resolved.insert(entry.key.to_owned(), format!("{} numbers inline, SHA-256 {hash:x}", values.len()));
    }

    /// Notes a value that stands in the spec, by a text that tells it from any other.
    pub(super) fn note_written(&mut self, entry: &Entry, text: &str) {
        self.resolved.insert(entry.key.to_owned(), format!("inline, SHA-256 {}", sha256(text)));
    }

    fn numbers(entry: &Entry, wanted: &str) -> Result<Vec<f64>> {
        if !entry.value.is_array() {
            return Err(entry.expected(wanted));
        }
        entry.items().iter().map(Entry::number).collect()
    }

    /// A vector, inline or from a file, in the order in which it is given.
    pub fn vector(&mut self, entry: &Entry) -> Result<Vector> {
        if is_path(entry) {
            return self.file(entry, None, |place, overrides| input::vector(place, entry.key, overrides));
        }
        let values = Self::numbers(entry, "a list of numbers, or a path")?;
        self.note_inline(entry, &values);
        Ok(Vector { values, labels: None })
    }

    /// A vector with an entry for each variable. If it has labels, they put the entries in the variables' order.
    pub fn in_order_of_variables(&mut self, entry: &Entry) -> Result<Vec<f64>> {
        let Vector { mut values, labels } = self.vector(entry)?;
        self.matching(entry, labels.as_deref(), "entries")?.arrange(&mut values);
        Ok(values)
    }

    pub(super) fn matrix(&mut self, entry: &Entry, problem: Option<&Table>) -> Result<Labelled> {
        const WANTED: &str = "a list of rows such as [[2, 1], [1, 4]], or a path";
        if is_path(entry) {
            return self.file(entry, problem, |place, overrides| input::matrix(place, overrides));
        }
        refuse_reader_keys(problem, &format!("`{}` is no file; remove it", entry.key))?;
        let (rows, mut values, mut width) = (entry.items(), Vec::new(), None);
        for (number, row) in (1..).zip(&rows) {
            let numbers = Self::numbers(row, WANTED)?;
            let (found, first) = (numbers.len(), *width.get_or_insert(numbers.len()));
            if found != first {
                let fault = format!("row {number} of `{}` has {found} entries and row 1 has {first}", entry.key);
                return Err(row.error(format!("{fault}; make them equal")));
            }
            values.extend(numbers);
        }
        self.note_inline(entry, &values);
        let matrix =
            Array2::from_shape_vec((rows.len(), width.unwrap_or(0)), values).ok().filter(|matrix| !matrix.is_empty());
        matrix.map(|matrix| Matrix::Dense(matrix).into()).ok_or_else(|| entry.expected(WANTED))
    }
}

/// Refuses any key of `problem` that says how a file is read. `why` completes "… has no effect here, since …".
fn refuse_reader_keys(problem: Option<&Table>, why: &str) -> Result<()> {
    let given = reader_keys().find_map(|key| problem?.get(key.name));
    given.map_or(Ok(()), |entry| Err(entry.error(format!("`{}` has no effect here, since {why}", entry.key))))
}
