//! The grid: the product of all lists, with every point checked before any work starts.

use std::collections::{BTreeSet, HashMap};

use strum::VariantNames;

use super::conflict::{attach_polytope, conflict, unfit_step};
use super::sets::{DataSet, Files};
use crate::experiment::Result;
use crate::experiment::document::{Entry, Table};
use crate::experiment::grid::Grid;
use crate::experiment::key_column::KeyColumn;
use crate::experiment::keys::{DefaultShown, KEYS, Key, SWEPT_KEYS, Section};
use crate::experiment::logged::LoggedMethod;
use crate::experiment::point::{GridPoint, Named};
use crate::experiment::supplied::Functions;
use crate::family::{Family, Recipe};
use crate::solver::{Method, StepRule};

/// A key that the spec gives and that could be swept, with its one or more values.
struct Given<'a> {
    column: KeyColumn,
    entry: Entry<'a>,
    values: Vec<Entry<'a>>,
}

/// The keys of `[problem]` and `[solver]`, from which the grid is made.
pub struct Sweep<'a> {
    family: Family,
    /// Without the keys of a user's own family, which are only in `given`.
    pub problem: Table<'a>,
    pub solver: Table<'a>,
    pub files: Files<'a>,
    /// In the spec's order.
    given: Vec<Given<'a>>,
}

impl<'a> Sweep<'a> {
    /// Tests each value alone. Paths are relative to `base`.
    pub fn new(top: &Table<'a>, family: Family, base: &std::path::Path, names: &OwnNames) -> Result<Self> {
        let problem = match top.get("problem").and_then(Entry::any_table) {
            // A user's own family may give any other key a meaning of its own.
            Some(table) if family == Family::Own => table.restricted_to(&["family", "n", "x0"]),
            _ => top.table(Section::Problem)?,
        };
        let (solver, files) = (top.table(Section::Solver)?, Files::new(&problem, base)?);
        let mut entries = Vec::new();
        for table in top.entries().iter().filter(|table| ["problem", "solver"].contains(&table.key)) {
            let section = if table.key == "problem" { Section::Problem } else { Section::Solver };
            entries.extend(table.pairs().into_iter().flatten().map(|entry| (section, entry)));
        }
        // With dotted keys, the text may mix the two tables.
        entries.sort_by_key(|(_, entry)| entry.offset());
        let mut given = Vec::new();
        for (section, entry) in entries {
            let key = section.key(entry.key).filter(|_| section == Section::Solver || problem.has(entry.key));
            key.map_or(Ok(()), |key| admit_family(key, family, &entry))?;
            if key.is_none_or(Key::is_swept) {
                let column = key.map_or_else(|| KeyColumn::own(&entry), |key| Ok(KeyColumn::of(key)))?;
                given.push(Given { values: values(&column, &entry, family, names)?, column, entry });
            }
        }
        Ok(Self { family, problem, solver, files, given })
    }

    /// The number of points. It is a float, since it may be beyond any integer type.
    pub fn size(&self) -> f64 {
        self.files.count() as f64 * self.given.iter().map(|key| key.values.len() as f64).product::<f64>()
    }

    /// The longest list's first value, which is the place to blame for a grid that is too large.
    pub fn longest(&self) -> Option<&Entry<'a>> {
        self.given.iter().max_by_key(|key| key.values.len()).map(|key| &key.values[0])
    }

    /// Makes the points, and tests that the keys of each fit together. The last list varies fastest, and the files
    /// slowest.
    pub fn expand(&self, sets: &[DataSet]) -> Result<Grid> {
        if self.family != Family::Own && sets.iter().any(|set| set.data.is_drawn()) {
            self.problem.require("n", "100")?;
        }
        let (mut points, mut problems) = (Vec::new(), HashMap::new());
        for mut index in 0..self.size() as usize {
            let mut chosen: Vec<(&KeyColumn, &Entry)> = Vec::new();
            for Given { column, values, .. } in self.given.iter().rev() {
                chosen.push((column, &values[index % values.len()]));
                index /= values.len();
            }
            let chosen_for = |key: &str| chosen.iter().map(|pair| pair.1).find(|value| value.key == key);
            let (set, given_n) = (&sets[index], chosen_for("n").map(|value| value.size(1)).transpose()?);
            let defaults = GridPoint::new(self.family, set.data.dimension().or(given_n).unwrap_or(Recipe::ANY_N));
            let mut point =
                GridPoint { set: index, files: set.cells.clone(), is_drawn: set.data.is_drawn(), ..defaults };
            chosen.iter().try_for_each(|(column, value)| column.set(&mut point, value))?;
            let count = problems.len();
            point.problem = *problems.entry(point.problem_identity()).or_insert(count);
            let unwritten = attach_polytope(&mut point, set);
            if let Some((key, why)) = unwritten.or_else(|| (point.problem == count).then(|| conflict(&point, set))?) {
                let why = set.cells.iter().fold(why, |why, (key, file)| format!("{why} (with `{key}` = {file})"));
                // A key that was left out has a default that follows from n.
                let blamed = chosen_for(key).or(self.problem.get(key)).or(chosen_for("n"));
                return Err(blamed.map_or_else(|| self.problem.error(key, &why), |value| value.error(&why)));
            }
            unfit_step(&point).map_or(Ok(()), |why| Err(self.solver.error("step", why)))?;
            points.push(point);
        }
        self.refuse_unused(&points)?;
        let lists = self.given.iter().filter(|key| key.entry.value.is_array()).map(|key| key.entry.key);
        let axes = self.files.keys().map(|key| key.name).chain(lists).map(str::to_owned).collect();
        Ok(Grid { points, problems: problems.len(), axes, columns: self.columns() })
    }

    /// The entry that the spec has for one of our keys.
    fn entry(&self, key: &Key) -> Option<&Entry<'a>> {
        (if key.section == Section::Problem { &self.problem } else { &self.solver }).get(key.name)
    }

    /// The key columns of `runs.csv`: ours in the order of their table, then the files, and then a user's own.
    fn columns(&self) -> Vec<KeyColumn> {
        let is_shown = |key: &&Key| key.default_shown == DefaultShown::Everywhere || self.entry(key).is_some();
        let ours = SWEPT_KEYS.iter().filter(is_shown).chain(self.files.keys()).map(KeyColumn::of);
        ours.chain(self.given.iter().map(|key| key.column.clone()).filter(KeyColumn::is_own)).collect()
    }

    /// Refuses a key that has no effect at any point, since the user must have meant something else.
    fn refuse_unused(&self, points: &[GridPoint]) -> Result<()> {
        for (entry, need) in KEYS.iter().filter_map(|key| key.need.and_then(|need| Some((self.entry(key)?, need)))) {
            if !points.iter().any(need.is_met) {
                let (key, need) = (entry.key, need.wording);
                return Err(entry.error(format!("`{key}` has no effect without {need}; add that, or remove it")));
            }
        }
        if self.problem.has("x0") && points.iter().any(|point| point.start != points[0].start) {
            let message = "`x0` fixes the start, so `start` cannot be swept; remove one of them";
            return Err(self.solver.error("start", message));
        }
        Ok(())
    }
}

/// Refuses a key of other families. Every family takes `n`, which must then agree with its data.
fn admit_family(key: &Key, family: Family, entry: &Entry) -> Result<()> {
    if key.families.contains(&family) || key.name == "n" {
        return Ok(());
    }
    let takers = key.families.iter().map(Family::to_string).filter(|name| Family::built_in().contains(&name.as_str()));
    let takers = takers.collect::<Vec<_>>().join("`, `");
    Err(entry.error(format!("family `{family}` has no `{}`; remove it, or use `{takers}`", key.name)))
}

/// The names that `method` and `step` may have beside the built-in ones.
pub struct OwnNames<'a> {
    pub logged: &'a [LoggedMethod],
    pub functions: &'a Functions,
}

impl OwnNames<'_> {
    /// Refuses a `value` that has given the point a method or a step rule that does not exist.
    fn admit(&self, point: &GridPoint, value: &Entry) -> Result<()> {
        let methods = self.logged.iter().map(|method| &method.name).chain(self.functions.methods.keys());
        let (name, built_in, own): (_, _, Vec<&String>) = match (&point.method, &point.step) {
            (Named::Own(name), _) => (name, Method::VARIANTS, methods.collect()),
            (_, Named::Own(name)) => (name, StepRule::VARIANTS, self.functions.steps.keys().collect()),
            _ => return Ok(()),
        };
        let known: Vec<&str> = built_in.iter().copied().chain(own.iter().map(|name| name.as_str())).collect();
        if own.contains(&name) { Ok(()) } else { Err(value.unknown(&format!("`{}`", value.key), name, &known)) }
    }
}

/// The values of a key, if there is at least one, each is valid, and none is repeated.
fn values<'a>(column: &KeyColumn, entry: &Entry<'a>, family: Family, names: &OwnNames) -> Result<Vec<Entry<'a>>> {
    let (key, values) = (entry.key, entry.items());
    if values.is_empty() {
        return Err(entry.error(format!("the list for `{key}` is empty; give it a value, or remove the key")));
    }
    let (mut seen, mut scratch) = (BTreeSet::new(), GridPoint::new(family, 1));
    for value in &values {
        column.set(&mut scratch, value)?;
        names.admit(&scratch, value)?;
        if !seen.insert(column.show(&scratch)) {
            return Err(value.error(format!("`{key}` has this value twice; remove one")));
        }
    }
    Ok(values)
}
