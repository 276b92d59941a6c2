//! The keys that write out a polytope: bounds, rows and the sizes of blocks.

use std::collections::HashMap;

use super::loader::{Loader, is_path};
use crate::experiment::document::{Entry, Table, Value};
use crate::experiment::{Result, suggest};
use crate::family::{PerVariable, Rows, Written};
use crate::input::labels::{self, Matching};
use crate::input::{self, Labelled, Matrix, Vector};
use crate::linalg::sparse::Sparse;

pub const KEYS: [&str; 7] = ["lower", "upper", "A_ub", "b_ub", "A_eq", "b_eq", "block_sizes"];

/// Reads those keys, for variables that may have names.
struct Reader<'a> {
    loader: &'a mut Loader,
    names: &'a [String],
    places: HashMap<&'a str, usize>,
}

/// A number that may be infinite.
fn bound(entry: &Entry) -> Result<f64> {
    match entry.value {
        Value::Float(float) if float.is_infinite() => Ok(float),
        _ => entry.number().map_err(|_| entry.expected("a number or inf")),
    }
}

/// The entries of a table that gives values by name, and not a file by its `path`.
fn by_name<'a>(entry: &Entry<'a>) -> Option<Vec<Entry<'a>>> {
    let names_file = |table: &Table| table.get("path").is_some_and(|path| path.value.is_string());
    Some(entry.any_table().filter(|table| !names_file(table))?.entries().to_vec())
}

/// The numbers of a key that takes bounds, with their labels.
enum Bounds {
    One(f64),
    Many(Vector),
}

impl Reader<'_> {
    fn place(&self, name: &str, entry: &Entry) -> Result<usize> {
        self.places.get(name).copied().ok_or_else(|| match self.names {
            [] => {
                entry.error(format!("`{name:.40}` names no variable, since the variables have no names; give a list"))
            }
            names => entry
                .error(format!("`{name:.40}` names no variable; {}", suggest(name, &names[..names.len().min(2_000)]))),
        })
    }

    /// The variable of each of `count` entries, and the number of variables. Entries whose labels are all names of
    /// variables may leave some out.
    fn places_of(
        &mut self,
        entry: &Entry,
        labels: Option<&[String]>,
        count: usize,
        must_name: bool,
    ) -> Result<(Vec<usize>, usize)> {
        let are_names = |labels: &&[String]| labels.iter().all(|label| self.places.contains_key(label.as_str()));
        let is_partial = count != self.names.len() && !self.names.is_empty();
        if let Some(labels) = labels.filter(|labels| must_name || is_partial || are_names(labels)) {
            let mut is_taken = vec![false; self.names.len()];
            let place = |label: &String| match self.place(label, entry)? {
                place if std::mem::replace(&mut is_taken[place], true) => {
                    Err(entry.error(format!("`{}` names `{label:.40}` twice; remove one", entry.key)))
                }
                place => Ok(place),
            };
            return Ok((labels.iter().map(place).collect::<Result<_>>()?, self.names.len()));
        }
        let mut places: Vec<usize> = (0..count).collect();
        if let Matching::ByName(order) = self.loader.matching(entry, labels, "entries")? {
            order.into_iter().enumerate().for_each(|(variable, place)| places[place] = variable);
        }
        Ok((places, count))
    }

    fn bounds(&mut self, entry: &Entry) -> Result<Bounds> {
        let vector = if let Some(pairs) = by_name(entry) {
            let labels = Some(pairs.iter().map(|pair| pair.key.to_owned()).collect());
            Vector { values: pairs.iter().map(bound).collect::<Result<_>>()?, labels }
        } else if is_path(entry) {
            return self
                .loader
                .file(entry, None, |place, keys| input::bounds(place, entry.key, keys))
                .map(Bounds::Many);
        } else {
            Vector { values: entry.items().iter().map(bound).collect::<Result<_>>()?, labels: None }
        };
        self.loader.note_written(entry, &format!("{:?}{:?}", vector.values, vector.labels));
        Ok(if entry.value.is_array() || entry.value.is_table() {
            Bounds::Many(vector)
        } else {
            Bounds::One(vector.values[0])
        })
    }

    fn per_variable(&mut self, entry: &Entry) -> Result<PerVariable> {
        match self.bounds(entry)? {
            Bounds::One(value) => Ok(PerVariable::Same(value)),
            Bounds::Many(Vector { values, labels }) => {
                let (places, n) = self.places_of(entry, labels.as_deref(), values.len(), by_name(entry).is_some())?;
                Ok(PerVariable::Listed(places.into_iter().zip(values).collect(), n))
            }
        }
    }

    /// A row of a table of rows: the names of the variables that it sums, or a table of their coefficients.
    fn named_row(&self, row: &Entry) -> Result<Vec<(usize, f64)>> {
        let entries: Vec<(usize, f64)> = match row.any_table() {
            Some(table) => {
                table.entries().iter().map(|it| Ok((self.place(it.key, it)?, it.number()?))).collect::<Result<_>>()?
            }
            None => {
                let name = |item: &Entry| item.as_text().map_or_else(|| item.written(), str::to_owned);
                row.items().iter().map(|item| Ok((self.place(&name(item), item)?, 1.0))).collect::<Result<_>>()?
            }
        };
        let mut places: Vec<usize> = entries.iter().map(|entry| entry.0).collect();
        places.sort_unstable();
        match places.windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => {
                Err(row.error(format!("`{:.40}` names `{:.40}` twice; remove one", row.key, self.names[pair[0]])))
            }
            None => Ok(entries),
        }
    }

    /// The rows of a matrix, with their names if they have any.
    fn matrix(&mut self, entry: &Entry) -> Result<(Vec<PerVariable>, Option<Vec<String>>)> {
        if let Some(named) = by_name(entry) {
            let rows: Vec<_> = named.iter().map(|row| self.named_row(row)).collect::<Result<_>>()?;
            let names: Vec<String> = named.iter().map(|row| row.key.to_owned()).collect();
            self.loader.note_written(entry, &format!("{rows:?}{names:?}"));
            return Ok((rows.into_iter().map(|row| PerVariable::Listed(row, self.names.len())).collect(), Some(names)));
        }
        let is_one_row = !is_path(entry) && entry.items().first().is_some_and(|first| !first.value.is_array());
        if is_one_row {
            entry.items().iter().try_for_each(|item| item.number().map(drop))?;
            return Ok((vec![self.per_variable(entry)?], None));
        }
        let Labelled { matrix, mut rows, mut columns } = self.loader.matrix(entry, None)?;
        let mut matrix = match matrix {
            Matrix::Dense(dense) => Sparse::from_dense(&dense),
            Matrix::Sparse(sparse) => sparse,
        };
        // A vector is one row. Only a problem with one variable has a matrix of one column.
        if matrix.shape().1 == 1
            && self.loader.dimension != Some(1)
            && !columns.iter().flatten().any(|it| self.places.contains_key(it.as_str()))
        {
            (matrix, rows, columns) = (matrix.transpose(), None, rows);
        }
        let (places, n) = self.places_of(entry, columns.as_deref(), matrix.shape().1, false)?;
        let row = |i: usize| PerVariable::Listed(matrix.row(i).map(|(j, a)| (places[j], a)).collect(), n);
        Ok(((0..matrix.shape().0).map(row).collect(), rows))
    }

    /// A matrix and its right-hand side. If both have labels, those match them.
    fn rows(&mut self, problem: &Table, [left, right]: [&str; 2]) -> Result<Rows> {
        if !problem.has(left) && !problem.has(right) {
            return Ok(Rows::default());
        }
        let (rows, mut names) = self.matrix(problem.require(left, "[[1, 1, 0], [0, 1, 2]]")?)?;
        let entry = problem.require(right, "[1, 2]")?;
        let values = match self.bounds(entry)? {
            Bounds::One(value) => vec![value; rows.len()],
            Bounds::Many(Vector { values, .. }) if values.len() != rows.len() => {
                let (found, count) = (values.len(), rows.len());
                return Err(entry
                    .error(format!("`{right}` has {found} entries; give it {count}, one for each row of `{left}`")));
            }
            Bounds::Many(Vector { mut values, labels: Some(labels) }) => {
                let matching = labels::matching(&labels, names.as_slice()).map_err(|why| {
                    entry.error(format!(
                        "in `{right}`, {}",
                        why.replace("variables'", "rows'").replace("variable", &format!("row of `{left}`"))
                    ))
                })?;
                matching.arrange(&mut values);
                names = names.or((matching == Matching::ByPosition).then_some(labels));
                values
            }
            Bounds::Many(vector) => vector.values,
        };
        Ok(Rows { rows: rows.into_iter().zip(values).collect(), names })
    }
}

/// What `[problem]` writes out of its polytope, if it has any of the keys.
pub fn read(loader: &mut Loader, problem: &Table, names: &[String]) -> Result<Option<Written>> {
    if !KEYS.iter().any(|key| problem.has(key)) {
        return Ok(None);
    }
    let block_sizes = problem.read_list("block_sizes", |item| item.size(1))?;
    problem.get("block_sizes").inspect(|entry| loader.note_written(entry, &format!("{block_sizes:?}")));
    let mut reader = Reader { loader, names, places: names.iter().map(String::as_str).zip(0..).collect() };
    Ok(Some(Written {
        lower: problem.read("lower", |entry| reader.per_variable(entry))?,
        upper: problem.read("upper", |entry| reader.per_variable(entry))?,
        inequalities: reader.rows(problem, ["A_ub", "b_ub"])?,
        equalities: reader.rows(problem, ["A_eq", "b_eq"])?,
        block_sizes,
        ..Written::default()
    }))
}
