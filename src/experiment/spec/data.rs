//! The keys of `[problem]` that are data: written inline, or read from a file beside the spec.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use ndarray::Array2;
use sha2::{Digest, Sha256};

use super::document::{Entry, Table};
use crate::experiment::{Result, limits};
use crate::family::{Atoms, Data, Family, Source, symmetric};
use crate::input::{self, InputError, Labelled, Loaded, Matrix, Values};
use crate::problem::quadratic::Quadratic;

/// Reads data, and keeps track of where it came from.
pub struct Loader<'a> {
    pub base: &'a Path,
    pub notices: Vec<String>,
    /// The SHA-256 of each file, by the path that the spec gives.
    pub inputs: BTreeMap<String, String>,
    /// What each data key stands for: a path, a value, or the hash of an inline matrix.
    pub resolved: BTreeMap<String, String>,
}

impl Loader<'_> {
    fn file<T>(
        &mut self,
        entry: &Entry,
        read: impl FnOnce(&Path) -> std::result::Result<Loaded<T>, InputError>,
    ) -> Result<T> {
        let written = entry.text()?;
        let path: PathBuf = self.base.join(written);
        if !path.exists() {
            return Err(
                entry.error(format!("there is no file {}; a path in a spec is relative to the spec", path.display()))
            );
        }
        let loaded = read(&path)?;
        self.notices.extend(loaded.notices);
        self.inputs.insert(written.to_owned(), loaded.sha256);
        self.resolved.insert(entry.key.to_owned(), written.to_owned());
        Ok(loaded.value)
    }

    fn note_inline(&mut self, entry: &Entry, values: &[f64]) {
        let hash = values.iter().fold(Sha256::new(), |hash, value| hash.chain_update(value.to_le_bytes())).finalize();
        self.resolved.insert(entry.key.to_owned(), format!("{} numbers inline, SHA-256 {hash:x}", values.len()));
    }

    fn numbers(entry: &Entry, wanted: &str) -> Result<Vec<f64>> {
        if !entry.value.is_array() {
            return Err(entry.expected(wanted));
        }
        entry.items().iter().map(Entry::number).collect()
    }

    pub fn vector(&mut self, entry: &Entry) -> Result<Vec<f64>> {
        if entry.value.is_str() {
            return self.file(entry, input::vector);
        }
        Self::numbers(entry, "a list of numbers, or a path").inspect(|values| self.note_inline(entry, values))
    }

    fn matrix(&mut self, entry: &Entry) -> Result<Labelled> {
        const WANTED: &str = "a list of rows such as [[2, 1], [1, 4]], or a path";
        if entry.value.is_str() {
            return self.file(entry, input::matrix);
        }
        let (rows, mut values, mut width) = (entry.items(), Vec::new(), None);
        for (i, row) in rows.iter().enumerate() {
            let numbers = Self::numbers(row, WANTED)?;
            let (found, first) = (numbers.len(), *width.get_or_insert(numbers.len()));
            if found != first {
                let key = entry.key;
                return Err(row.error(format!(
                    "row {} of `{key}` has {found} entries and row 1 has {first}; make them equal",
                    i + 1
                )));
            }
            values.extend(numbers);
        }
        self.note_inline(entry, &values);
        let matrix =
            Array2::from_shape_vec((rows.len(), width.unwrap_or(0)), values).ok().filter(|matrix| !matrix.is_empty());
        matrix
            .map(|matrix| Labelled { matrix: Matrix::Dense(matrix), names: None })
            .ok_or_else(|| entry.expected(WANTED))
    }

    fn quadratic(&mut self, problem: &Table) -> Result<Data> {
        let entry = match (problem.get("Q"), problem.get("data")) {
            (Some(_), Some(data)) => return Err(data.error("`data` is another name for `Q`; keep one of them")),
            (None, Some(data)) => data,
            _ => problem.require("Q", "[[2, 1], [1, 4]]")?,
        };
        let Labelled { matrix, names } = self.matrix(entry)?;
        let (n, columns) = matrix.size();
        if n != columns {
            return Err(entry.error(format!("Q has {n} rows and {columns} columns; it must be square")));
        }
        let (q, asymmetry) = symmetric(matrix);
        if asymmetry > 0.0 {
            self.notices.push(format!("Q is not symmetric (by up to {asymmetry:e}); its symmetric part is used"));
        }
        let c = problem.read("c", |entry| self.vector(entry))?.unwrap_or_else(|| vec![0.0; n]);
        if c.len() != n {
            return Err(problem.error("c", format!("`c` has {} entries; give it {n}, one for each row of Q", c.len())));
        }
        let (constant, lipschitz) = (self.scalar(problem, "constant")?.unwrap_or(0.0), self.scalar(problem, "L")?);
        if let Some(entry) = problem.get("L").filter(|_| lipschitz < Some(0.0)) {
            return Err(entry.expected("a number that is not negative"));
        }
        Ok(Data {
            source: Source::Quadratic(Quadratic { constant, ..Quadratic::new(q, c) }),
            names,
            lipschitz,
            atoms: None,
        })
    }

    fn scalar(&mut self, problem: &Table, key: &str) -> Result<Option<f64>> {
        problem.read(key, |entry| {
            let values = if entry.value.is_str() && self.base.join(entry.text()?).is_file() {
                self.vector(entry)?
            } else {
                vec![entry.number()?]
            };
            let [value] = values[..] else { return Err(entry.expected("one number")) };
            self.resolved.insert(key.to_owned(), format!("{value:?}"));
            Ok(value)
        })
    }

    fn atoms(&mut self, entry: &Entry, family: Family) -> Result<Atoms> {
        let atoms = if entry.value.is_integer() && family.is_seeded() {
            let count = entry.size(1)?;
            self.resolved.insert("atoms".into(), count.to_string());
            Atoms::Random(count)
        } else {
            let matrix = self.matrix(entry)?.matrix;
            let bytes = 8.0 * matrix.size().0 as f64 * matrix.size().1 as f64;
            if bytes > limits::INSTANCE_BYTES {
                return Err(entry.error(format!("the atoms would need {}; use fewer", limits::memory(bytes))));
            }
            Atoms::Given(match matrix {
                Matrix::Dense(atoms) => atoms,
                Matrix::Sparse(atoms) => atoms.to_dense(),
            })
        };
        let count = atoms.count();
        if count > limits::ATOMS {
            let need = limits::memory(16.0 * count as f64 * count as f64);
            return Err(entry.error(format!("{count} atoms would need {need}; the limit is {}", limits::ATOMS)));
        }
        Ok(atoms)
    }

    /// All the data but x₀.
    pub fn load(&mut self, problem: &Table, family: Family) -> Result<Data> {
        let mut data = match family {
            _ if family.is_seeded() => Data::default(),
            Family::Quadratic => self.quadratic(problem)?,
            _ => {
                let values = problem.read("values", Entry::choice)?.unwrap_or(Values::Prices);
                let target = problem.read("target", Entry::text)?;
                self.resolved.extend(target.map(|target| ("target".into(), target.into())));
                self.resolved.extend((family == Family::Portfolio).then(|| ("values".into(), values.to_string())));
                self.file(problem.require("data", "\"path/to/file\"")?, |path| {
                    Data::read(family, path, values, target)
                })?
            }
        };
        data.atoms = problem.read("atoms", |entry| self.atoms(entry, family))?;
        Ok(data)
    }
}
