//! The keys of `[problem]` that are data, for each family.

use super::constraints;
use super::loader::{Loader, is_path};
use crate::experiment::document::{Entry, Table};
use crate::experiment::{Result, limits};
use crate::family::{Atoms, Data, Family, Source, symmetric};
use crate::input::{Labelled, Matrix, Values};
use crate::memory;
use crate::objective::quadratic::Quadratic;

impl Loader {
    fn quadratic(&mut self, problem: &Table) -> Result<Data> {
        let entry = match (problem.get("Q"), problem.get("data")) {
            (Some(_), Some(data)) => return Err(data.error("`data` is another name for `Q`; keep one of them")),
            (None, Some(data)) => data,
            _ => problem.require("Q", "[[2, 1], [1, 4]]")?,
        };
        let Labelled { matrix, rows, columns } = self.matrix(entry, Some(problem))?;
        self.variables = columns.into_iter().chain(rows).collect();
        let (n, columns) = matrix.size();
        if n != columns {
            return Err(entry.error(format!("Q has {n} rows and {columns} columns; it must be square")));
        }
        let (q, asymmetry) = symmetric(matrix);
        if asymmetry > 0.0 {
            self.notices.push(format!("Q is not symmetric (by up to {asymmetry:e}); its symmetric part is used"));
        }
        let c = problem.read("c", |entry| self.in_order_of_variables(entry))?.unwrap_or_else(|| vec![0.0; n]);
        if c.len() != n {
            return Err(problem.error("c", format!("`c` has {} entries; give it {n}, one for each row of Q", c.len())));
        }
        let (constant, lipschitz) = (self.scalar(problem, "constant")?.unwrap_or(0.0), self.scalar(problem, "L")?);
        if let Some(entry) = problem.get("L").filter(|_| lipschitz < Some(0.0)) {
            return Err(entry.expected("a number that is not negative"));
        }
        Ok(Data {
            source: Source::Quadratic(Quadratic { constant, ..Quadratic::new(q, c) }),
            names: self.variables.first().cloned(),
            lipschitz,
            ..Data::default()
        })
    }

    /// One number, inline or from a file.
    fn scalar(&mut self, problem: &Table, key: &str) -> Result<Option<f64>> {
        problem.read(key, |entry| {
            let is_file = entry.value.is_table() || entry.as_text().is_some_and(|path| self.base.join(path).is_file());
            let values = if is_file { self.vector(entry)?.values } else { vec![entry.number()?] };
            let [value] = values[..] else { return Err(entry.expected("one number")) };
            self.resolved.insert(key.to_owned(), format!("{value:?}"));
            Ok(value)
        })
    }

    fn atoms(&mut self, entry: &Entry, family: Family) -> Result<Atoms> {
        let atoms = if entry.value.is_integer() && family.can_be_drawn() {
            let count = entry.size(1)?;
            self.resolved.insert("atoms".into(), count.to_string());
            Atoms::Random(count)
        } else {
            let Labelled { matrix, columns, .. } = self.matrix(entry, None)?;
            let bytes = 8.0 * matrix.size().0 as f64 * matrix.size().1 as f64;
            if bytes > limits::INSTANCE_BYTES {
                return Err(entry.error(format!("the atoms would need {}; use fewer", memory::size(bytes))));
            }
            memory::require(bytes)
                .map_err(|shortage| entry.error(format!("the atoms would need {shortage}; use fewer")))?;
            let mut atoms = match matrix {
                Matrix::Dense(atoms) => atoms,
                Matrix::Sparse(atoms) => atoms.to_dense(),
            };
            self.matching(entry, columns.as_deref(), "columns")?.arrange_columns(&mut atoms);
            Atoms::Given(atoms)
        };
        let count = atoms.count();
        if count > limits::ATOMS {
            let need = memory::size(16.0 * count as f64 * count as f64);
            return Err(entry.error(format!("{count} atoms would need {need}; the limit is {}", limits::ATOMS)));
        }
        Ok(atoms)
    }

    /// The assets, the graph, the samples or the points that `data` names.
    fn application(&mut self, problem: &Table, family: Family) -> Result<Data> {
        let values = problem.read("values", Entry::choice)?.unwrap_or(Values::Prices);
        // "column 2" keeps the number 2 apart from a column whose name is 2.
        let numbered = |entry: &Entry| format!("column {}", entry.number().unwrap_or(0.0));
        let target = problem.get("target").map(|entry| entry.string().unwrap_or_else(|_| numbered(entry)));
        self.resolved.extend(target.map(|target| ("target".into(), target)));
        let has_values = matches!(family, Family::Portfolio | Family::LogPortfolio);
        self.resolved.extend(has_values.then(|| ("values".into(), values.to_string())));
        let entry = problem.require("data", "\"path/to/file\"")?;
        let data = self.file(entry, Some(problem), |place, overrides| Data::read(family, place, values, overrides))?;
        let file = self.resolved.get("data").map_or("data", |written| written.trim_matches(['<', '>']));
        let data = data.map_err(|why| entry.error(format!("{file}: {why}")))?;
        // The names are copied only if another file may have labels to match with them.
        if ["x0", "atoms"].iter().chain(&constraints::KEYS).any(|key| problem.get(key).is_some_and(is_path)) {
            self.variables.extend(data.names.clone());
        }
        Ok(data)
    }

    /// All the data but x₀.
    pub fn load(&mut self, problem: &Table, family: Family) -> Result<Data> {
        self.variables.clear();
        let mut data = match family {
            _ if let Some(data) = &self.supplied.data => {
                self.variables.extend(data.names.clone());
                data.clone()
            }
            Family::Own => {
                let name = problem.require("family", "\"mine\"")?.text()?;
                self.resolved.insert("family".into(), name.into());
                Data { source: Source::Own(self.supplied.functions.families[name].function.clone()), ..Data::default() }
            }
            _ if family.can_be_drawn() && !problem.has("data") => Data::default(),
            Family::Quadratic => self.quadratic(problem)?,
            _ => self.application(problem, family)?,
        };
        data.atoms = problem.read("atoms", |entry| self.atoms(entry, family))?.or(data.atoms);
        self.dimension = data.dimension();
        let written = constraints::read(self, problem, data.names.as_deref().unwrap_or_default())?;
        data.written = written.map_or(data.written, Into::into);
        Ok(data)
    }
}
