//! Bounds and rows as a user states them, and the words for what is wrong with them.

use super::basis::Rates;
use super::simplex_method::Failure;
use super::system::System;
use crate::linalg::sparse::Sparse;

/// A bound of this size is none, as in most solvers and files.
const NO_BOUND: f64 = 1e20;
/// The limit on the lesser of the numbers of rows and of variables, which bounds the size of a basis's dense inverse.
const BASIS_LIMIT: usize = 2_000;
/// How many constraints, or entries of a direction, a message names.
const NAMED: usize = 8;

/// A polytope of bounds and linear rows, for [`Problem::on_constraints`](crate::Problem::on_constraints).
///
/// A bound may be infinite, and by default there is none. The set must be bounded and not empty.
#[derive(Clone, Debug)]
pub struct Constraints {
    lower: Vec<f64>,
    upper: Vec<f64>,
    entries: Vec<(usize, usize, f64)>,
    rows: Vec<Row>,
    /// What messages call the variables. By default they count from 1.
    #[doc(hidden)]
    pub names: Option<Vec<String>>,
}

#[derive(Clone, Debug)]
pub struct Row {
    /// What messages call it.
    pub name: String,
    pub is_equality: bool,
    pub bound: f64,
}

impl Constraints {
    /// No constraint yet, on n variables.
    pub fn new(n: usize) -> Self {
        Self::between(vec![f64::NEG_INFINITY; n], vec![f64::INFINITY; n])
    }

    /// The box `lower` ≤ x ≤ `upper`.
    pub fn between(lower: Vec<f64>, upper: Vec<f64>) -> Self {
        Self { lower, upper, entries: Vec::new(), rows: Vec::new(), names: None }
    }

    /// Adds Σ aⱼxⱼ ≤ `bound`, for the pairs (j, aⱼ). Variables count from 0, and those that are left out have aⱼ = 0.
    #[must_use]
    pub fn at_most(self, row: impl IntoIterator<Item = (usize, f64)>, bound: f64) -> Self {
        let name = format!("row {}", self.rows.len() + 1);
        self.with_row(Row { name, is_equality: false, bound }, row)
    }

    /// Adds Σ aⱼxⱼ = `value`, in the same way.
    #[must_use]
    pub fn equal_to(self, row: impl IntoIterator<Item = (usize, f64)>, value: f64) -> Self {
        let name = format!("row {}", self.rows.len() + 1);
        self.with_row(Row { name, is_equality: true, bound: value }, row)
    }

    #[doc(hidden)]
    pub fn with_row(mut self, row: Row, entries: impl IntoIterator<Item = (usize, f64)>) -> Self {
        let i = self.rows.len();
        self.entries.extend(entries.into_iter().filter(|entry| entry.1 != 0.0).map(|(j, a)| (i, j, a)));
        self.rows.push(row);
        self
    }

    pub(super) fn row(&self, i: usize) -> &Row {
        &self.rows[i]
    }

    pub(super) fn variable(&self, j: usize) -> String {
        let name = self.names.as_ref().and_then(|names| names.get(j));
        name.map_or_else(|| format!("variable {}", j + 1), |name| format!("`{name:.40}`"))
    }

    /// The system, unless a number or a size is wrong. It takes the entries, and leaves the names.
    pub(super) fn system(&mut self) -> Result<System, String> {
        let (n, m, entries) = (self.lower.len(), self.rows.len(), std::mem::take(&mut self.entries));
        if self.upper.len() != n {
            return Err(format!(
                "`lower` has {n} entries and `upper` has {}; give both one for each variable",
                self.upper.len()
            ));
        }
        if n.min(m) > BASIS_LIMIT {
            return Err(format!("there are {m} rows on {n} variables; one of the two may be at most {BASIS_LIMIT}"));
        }
        if let Some(&(i, j, a)) =
            entries.iter().find(|entry| entry.1 >= n || !(1e-100..NO_BOUND).contains(&entry.2.abs()))
        {
            let fix = if j < n { "give a size from 1e-100 to 1e20".into() } else { format!("there are {n} variables") };
            return Err(format!("{} has {a:e} for {}; {fix}", self.rows[i].name, self.variable(j)));
        }
        let of_rows =
            self.rows.iter().map(|row| [if row.is_equality { row.bound } else { f64::NEG_INFINITY }, row.bound]);
        let widened = |end: f64| if end.abs() >= NO_BOUND { end * f64::INFINITY } else { end + 0.0 };
        let given = self.lower.iter().zip(&self.upper).map(|(&lo, &hi)| [lo, hi]).chain(of_rows);
        let bounds: Vec<[f64; 2]> = given.map(|ends| ends.map(widened)).collect();
        let is_interval = |[lo, hi]: [f64; 2]| lo <= hi && lo < f64::INFINITY && hi > f64::NEG_INFINITY;
        if let Some(v) = bounds.iter().position(|ends| !is_interval(*ends)) {
            let [lo, hi] = bounds[v];
            return Err(match v.checked_sub(n) {
                Some(i) => format!("{} has the bound {hi}, which no point meets; give a finite one", self.rows[i].name),
                None => {
                    format!("the set is empty: no value of {} is from {lo} to {hi}; mend its bounds", self.variable(v))
                }
            });
        }
        let entries = entries.into_iter().map(|(i, j, a)| (i as u32, j as u32, a)).collect();
        Ok(System::new(Sparse::from_entries((m, n), entries), bounds))
    }

    /// Why the constraints describe no polytope.
    pub(super) fn explain(&self, failure: &Failure) -> String {
        let n = self.lower.len();
        match failure {
            Failure::Empty(blamed) => {
                let rows = listed(blamed.iter().filter_map(|part| Some(self.rows[part.0.checked_sub(n)?].name.clone())));
                let side = |(sign, word): (f64, &str)| {
                    let names: Vec<_> = blamed.iter().filter(|it| it.0 < n && it.1 == sign).map(|it| self.variable(it.0)).collect();
                    let plural = if names.len() > 1 { "s" } else { "" };
                    (!names.is_empty()).then(|| format!(", and the {word} bound{plural} of {}", listed(names.into_iter())))
                };
                let bounds: String = [(-1.0, "lower"), (1.0, "upper")].into_iter().filter_map(side).collect();
                format!("the set is empty: no point meets {rows}{bounds}; loosen one of them")
            }
            Failure::Unbounded(rates) => {
                let direction = listed(self.direction(rates).into_iter().map(|(j, rate)| format!("{rate} in {}", self.variable(j))));
                format!("the set is unbounded, along the direction with {direction}; give `lower` and `upper`, or a row that ends it")
            }
            Failure::Cycled => "rounding keeps the simplex method from a vertex; rescale the rows, or remove those that are nearly parallel".into(),
        }
    }

    /// The entries of y along a direction, ascending, scaled so that the largest is 1, and rounded to six digits.
    fn direction(&self, rates: &Rates) -> Rates {
        let mut rates: Rates = rates.iter().copied().filter(|part| part.0 < self.lower.len()).collect();
        let largest = rates.iter().fold(0.0, |most: f64, part| most.max(part.1.abs()));
        rates.iter_mut().for_each(|part| part.1 = format!("{:.5e}", part.1 / largest).parse().unwrap_or(0.0));
        rates.retain(|part| part.1.abs() > 1e-11);
        rates.sort_unstable_by_key(|part| part.0);
        rates
    }
}

fn listed(items: impl Iterator<Item = String>) -> String {
    let mut items: Vec<String> = items.collect();
    if items.len() > NAMED + 1 {
        let more = items.drain(NAMED..).count();
        items.push(format!("{more} more"));
    }
    match items.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}
