//! The values of the keys at one point of the grid.

use std::fmt::{self, Display};
use std::str::FromStr;

use crate::family::{Family, Recipe};
use crate::polytope::Shape;
use crate::solver::{Method, StepRule};
use crate::theory::{Options, Start};

/// The value of a key that names either one of our `T`s or a user's own.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Named<T> {
    BuiltIn(T),
    /// The name of a user's function, or for a method that of a `[[method]]` table.
    Own(String),
}

/// The values of the keys `method` and `step`.
pub type MethodName = Named<Method>;
pub type StepName = Named<StepRule>;

impl<T: Copy> Named<T> {
    pub fn built_in(&self) -> Option<T> {
        if let Self::BuiltIn(ours) = self { Some(*ours) } else { None }
    }
}

impl<T: FromStr> From<&str> for Named<T> {
    fn from(name: &str) -> Self {
        name.parse().map_or_else(|_| Self::Own(name.into()), Self::BuiltIn)
    }
}

impl<T: Display> Display for Named<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::BuiltIn(ours) => ours.fmt(f),
            Self::Own(name) => name.fmt(f),
        }
    }
}

/// A point of the grid: all that makes a run, but for its seed.
#[derive(Clone, Debug)]
pub struct GridPoint {
    pub recipe: Recipe,
    /// The number of its problem, which the points with the same recipe share.
    pub problem: usize,
    /// The number of its data set, and that set's cell for each key that is swept over files.
    pub set: usize,
    pub files: Vec<(&'static str, String)>,
    /// Whether its instance depends on the seed. Otherwise only the start does.
    pub is_drawn: bool,
    pub method: MethodName,
    pub step: StepName,
    // The other keys of `[solver]`. A whole `Options` would make each point about a quarter larger.
    pub offset: f64,
    pub lazy: bool,
    pub start: Start,
    pub distance: Option<f64>,
    pub max_iterations: u64,
    pub tolerance: f64,
}

impl GridPoint {
    /// The defaults of a family in n dimensions.
    pub fn new(family: Family, n: usize) -> Self {
        let Options { method, step, offset, lazy, start, distance, max_iterations, tolerance, .. } = Options::default();
        let (method, step) = (Named::BuiltIn(method), Named::BuiltIn(step));
        // On a regular graph the barycenter is already stationary.
        let start = if family == Family::Clique { Start::Random } else { start };
        let (recipe, problem, set, files) = (Recipe::new(family, n), 0, 0, Vec::new());
        let is_drawn = family.can_be_drawn();
        Self {
            recipe,
            problem,
            set,
            files,
            is_drawn,
            method,
            step,
            offset,
            lazy,
            start,
            distance,
            max_iterations,
            tolerance,
        }
    }

    /// The cell of a key that is swept over files. It is empty if the key is not.
    pub fn file(&self, key: &str) -> String {
        self.files.iter().find(|file| file.0 == key).map(|file| file.1.clone()).unwrap_or_default()
    }

    /// Whether the domain is the simplex with n = 3, which a figure can draw.
    pub fn is_triangle(&self) -> bool {
        self.recipe.n == 3 && self.recipe.shape == Shape::Simplex && self.recipe.written.is_none()
    }

    pub fn is_on_hull(&self) -> bool {
        self.recipe.shape == Shape::Hull
    }

    pub fn is_frank_wolfe(&self) -> bool {
        self.method.built_in().and_then(Method::frank_wolfe).is_some()
    }
}
