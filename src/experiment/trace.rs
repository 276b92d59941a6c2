//! A run's history, thinned to a bounded size, as figures need it.

use serde::{Deserialize, Serialize};

/// The state at one iteration. Every number is finite.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sample {
    /// The iteration.
    pub k: u64,
    /// |J_k|, where x* is known.
    pub stray: Option<usize>,
    /// ‖x_k − x*‖₁, where x* is known.
    pub distance: Option<f64>,
    /// The Frank–Wolfe gap.
    pub gap: f64,
}

/// The iterations `from..=to` during which a coordinate was nonzero.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Spell {
    /// The coordinate, from 0.
    pub index: usize,
    /// The first iteration at which it was nonzero.
    pub from: u64,
    /// The last one.
    pub to: u64,
}

/// What the `simplex` figure needs of a run on the simplex with n = 3.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Triangle {
    /// The first iterates, from x₀.
    pub path: Vec<[f64; 3]>,
    /// x*, where it is known.
    pub solution: Option<[f64; 3]>,
    /// `values[i][j]` is f(i/m, j/m, 1 − (i + j)/m) for i + j ≤ m, with m = `values.len()` − 1.
    pub values: Vec<Vec<f64>>,
}

/// The history of one run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Trace {
    /// A few hundred iterations in order, among them the first and the last.
    pub samples: Vec<Sample>,
    /// The coordinates that `spells` covers, ascending: all of them, or a selection for a large n.
    pub coordinates: Vec<usize>,
    /// Those of `coordinates` that lie in the face I.
    pub face: Vec<usize>,
    /// When each of `coordinates` was nonzero.
    pub spells: Vec<Spell>,
    /// Present for n = 3 on the simplex.
    pub triangle: Option<Triangle>,
}
