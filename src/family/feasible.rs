//! The feasible set of a recipe: one that its name and sizes describe, or one that a spec writes out.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use super::{Family, Recipe};
use crate::objective::function::Function;
use crate::polytope::constraints::{Constrained, Constraints, Row};
use crate::polytope::{Domain, Geometry, Shape, SimplexProduct};
use crate::problem::Problem;

#[derive(Clone)]
pub enum Feasible {
    Named(Domain),
    Written(Arc<dyn Geometry>),
}

impl Feasible {
    pub fn polytope(&self, n: usize) -> Arc<dyn Geometry> {
        match self {
            Self::Named(domain) => domain.polytope(n),
            Self::Written(polytope) => polytope.clone(),
        }
    }

    pub fn problem(&self, function: Function) -> Problem {
        match self {
            Self::Named(domain) => Problem::assemble(function, *domain),
            Self::Written(polytope) => Problem::over(function, polytope.clone()),
        }
    }

    pub fn is_simplex(&self) -> bool {
        matches!(self, Self::Named(Domain::Simplex))
    }
}

impl PartialEq for Feasible {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Named(a), Self::Named(b)) => a == b,
            (Self::Written(a), Self::Written(b)) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }
}

impl fmt::Debug for Feasible {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.polytope(1).name())
    }
}

/// A number for each variable: a bound, or a row of a matrix.
#[derive(Clone)]
pub enum PerVariable {
    Same(f64),
    /// Some of the variables with their numbers, and how many variables there must be.
    Listed(Vec<(usize, f64)>, usize),
}

/// The rows of `A_ub` or of `A_eq`, each with its bound.
#[derive(Clone, Default)]
pub struct Rows {
    pub rows: Vec<(PerVariable, f64)>,
    pub names: Option<Vec<String>>,
}

/// The key to blame, and the message.
pub type Blame = (&'static str, String);

/// What a spec writes out of its polytope. A number that stands for every variable fits any n.
#[derive(Default)]
pub struct Written {
    pub lower: Option<PerVariable>,
    pub upper: Option<PerVariable>,
    pub inequalities: Rows,
    pub equalities: Rows,
    pub block_sizes: Option<Vec<usize>>,
    /// The polytopes so far, by n and by whether they have the rows. Each takes some linear programs to make.
    pub made: Mutex<BTreeMap<(usize, bool), Arc<dyn Geometry>>>,
}

impl PerVariable {
    fn entries(&self, key: &'static str, n: usize) -> Result<Vec<(usize, f64)>, Blame> {
        match self {
            Self::Same(value) => Ok((0..n).map(|j| (j, *value)).collect()),
            Self::Listed(entries, count) if *count == n => Ok(entries.clone()),
            Self::Listed(_, count) => {
                let what = if key.starts_with('A') { "columns" } else { "entries" };
                Err((key, format!("`{key}` has {count} {what}; give it {n}, one for each variable")))
            }
        }
    }
}

impl Written {
    fn has_constraints(&self) -> bool {
        self.lower.is_some()
            || self.upper.is_some()
            || !self.inequalities.rows.is_empty()
            || !self.equalities.rows.is_empty()
    }

    /// The polytope of a recipe, unless its `domain` alone describes it. `names` are those of the variables.
    pub fn feasible(&self, recipe: &Recipe, names: Option<&Vec<String>>) -> Result<Option<Feasible>, Blame> {
        let (n, is_portfolio) = (recipe.n, recipe.family == Family::Portfolio);
        let has_rows = match (recipe.shape, &self.block_sizes) {
            (Shape::SimplexProduct, Some(sizes)) => return blocks(recipe, sizes).map(Some),
            (Shape::Box, _) => false,
            (Shape::Constraints, _) => true,
            _ if is_portfolio && self.has_constraints() => true,
            _ => return Ok(None),
        };
        let mut made = self.made.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(polytope) = made.get(&(n, has_rows)) {
            return Ok(Some(Feasible::Written(polytope.clone())));
        }
        let mut constraints = self.bounds(n, is_portfolio)?;
        for (key, rows) in [("A_ub", &self.inequalities), ("A_eq", &self.equalities)].into_iter().filter(|_| has_rows) {
            for (i, (entries, bound)) in rows.rows.iter().enumerate() {
                let own = rows.names.as_ref().map_or((i + 1).to_string(), |names| format!("`{:.40}`", names[i]));
                let row = Row { name: format!("row {own} of `{key}`"), is_equality: key == "A_eq", bound: *bound };
                constraints = constraints.with_row(row, entries.entries(key, n)?);
            }
        }
        if is_portfolio {
            let budget = Row { name: "the budget, Σx = 1".into(), is_equality: true, bound: 1.0 };
            constraints = constraints.with_row(budget, (0..n).map(|j| (j, 1.0)));
        }
        constraints.names = names.cloned();
        let blamed = [("A_ub", !self.inequalities.rows.is_empty()), ("A_eq", !self.equalities.rows.is_empty())];
        let are_left_out = !has_rows && blamed.iter().any(|key| key.1);
        let hint = if are_left_out { ". A `box` has no rows; for those, set `domain = \"constraints\"`" } else { "" };
        let blamed = blamed
            .into_iter()
            .filter(|_| has_rows)
            .chain([("upper", self.upper.is_some()), ("lower", self.lower.is_some())]);
        let key = blamed.into_iter().find(|key| key.1).map_or("domain", |key| key.0);
        let polytope = Arc::new(Constrained::new(constraints).map_err(|why| (key, why + hint))?);
        Ok(Some(Feasible::Written(made.entry((n, has_rows)).or_insert(polytope).clone())))
    }

    fn bounds(&self, n: usize, is_portfolio: bool) -> Result<Constraints, Blame> {
        let of = |key, given: &Option<PerVariable>, default: f64| {
            let (mut bounds, entries) = (vec![default; n], given.as_ref().map(|it| it.entries(key, n)).transpose()?);
            entries.into_iter().flatten().for_each(|(j, bound)| bounds[j] = bound);
            Ok(bounds)
        };
        let mut lower = of("lower", &self.lower, f64::NEG_INFINITY)?;
        if is_portfolio && lower.iter().any(|bound| (-1e19..0.0).contains(bound)) {
            let fix = "for short positions, pose a `quadratic` with `domain = \"constraints\"`";
            return Err(("lower", format!("a `portfolio` is long only, so `lower` cannot be negative; {fix}")));
        }
        lower.iter_mut().filter(|bound| is_portfolio && **bound < 0.0).for_each(|bound| *bound = 0.0);
        Ok(Constraints::between(lower, of("upper", &self.upper, f64::INFINITY)?))
    }
}

fn blocks(recipe: &Recipe, sizes: &[usize]) -> Result<Feasible, Blame> {
    let total = sizes.iter().fold(0usize, |sum, &size| sum.saturating_add(size));
    match () {
        () if recipe.blocks > 0 => Err(("blocks", "`block_sizes` gives the blocks; remove `blocks`".into())),
        () if total != recipe.n => Err((
            "block_sizes",
            format!("`block_sizes` adds up to {total}; make that {}, the number of variables", recipe.n),
        )),
        () => Ok(Feasible::Written(Arc::new(SimplexProduct::of_sizes(sizes)))),
    }
}
