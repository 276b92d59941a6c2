//! Bounds and rows in one form.
//!
//! Row i gets a variable of its own, its *activity* rᵢ = aᵢᵀy, with the number n + i. Every constraint is then a bound
//! on one of the n + m variables, and they are tied together by the equations Ay − r = 0.

use std::sync::OnceLock;

use super::written::Written;
use crate::linalg::double::Double;
use crate::linalg::real::Real;
use crate::linalg::sparse::Sparse;

/// The share of its terms by which a row may miss its bound, and still count as met or as tight.
pub const ROW_ROUNDING: f64 = 1e-11;

/// For each variable, the bound that holds it on a face, if one does.
pub type Held = Vec<Option<f64>>;

pub struct System {
    pub n: usize,
    /// A and its transpose.
    pub rows: Sparse,
    pub columns: Sparse,
    /// The least and the greatest value of each variable. Either may be infinite.
    pub bounds: Vec<[f64; 2]>,
    /// A unit for each variable, in which the entries of A are near 1. Sizes are compared in these units, so that a
    /// user's own units decide no pivot.
    pub units: Vec<f64>,
    precise: OnceLock<Precise>,
}

/// The entries of A, row after row, and the finite bounds, as their user wrote them.
pub struct Precise {
    pub entries: Vec<Double>,
    pub bounds: Vec<[Double; 2]>,
}

impl System {
    pub fn new(rows: Sparse, bounds: Vec<[f64; 2]>) -> Self {
        let (n, columns) = (rows.shape().1, rows.transpose());
        Self { n, units: units(&rows, &columns, &bounds), rows, columns, bounds, precise: OnceLock::new() }
    }

    /// The number of rows.
    pub fn m(&self) -> usize {
        self.bounds.len() - self.n
    }

    pub fn is_fixed(&self, variable: usize) -> bool {
        self.bounds[variable][0] == self.bounds[variable][1]
    }

    pub fn precise(&self) -> &Precise {
        let precise = |value: f64| if value.is_finite() { Written::of(value).precise() } else { Double::zero() };
        self.precise.get_or_init(|| Precise {
            entries: self.rows.values().iter().copied().map(precise).collect(),
            bounds: self.bounds.iter().map(|ends| ends.map(precise)).collect(),
        })
    }

    /// y, followed by the activities of the rows.
    pub fn with_activities<R: Real>(&self, y: &[R]) -> Vec<R> {
        y.iter().copied().chain((0..self.m()).map(|i| self.rows.row_dot(i, y))).collect()
    }

    /// Σ |aᵢⱼ|·|sⱼ|.
    pub fn terms(&self, i: usize, s: &[f64]) -> f64 {
        self.rows.row(i).map(|(j, a)| (a * s[j]).abs()).sum()
    }

    /// For each variable, the size to which its rounding error at y is proportional. An entry that should be zero may
    /// be what rounding has left of larger ones, so a small share of the whole point counts too.
    pub fn sizes(&self, y: &[f64]) -> Vec<f64> {
        let floor = 1e-3 * (0..self.n).fold(0.0, |most: f64, j| most.max(y[j].abs() / self.units[j]));
        let own = |v: usize| if v < self.n { y[v].abs() } else { self.terms(v - self.n, y) };
        (0..self.bounds.len()).map(|v| own(v) + floor * self.units[v]).collect()
    }

    /// The constraints that are tight at y: a bound if y is on it or beyond, and a row if it is so within rounding.
    pub fn held_at(&self, y: &[f64]) -> Held {
        let (x, sizes) = (self.with_activities(y), self.sizes(y));
        let held = |v: usize| {
            let ([lo, hi], margin) = (self.bounds[v], if v < self.n { 0.0 } else { ROW_ROUNDING * sizes[v] });
            let nearer = if x[v] - lo <= hi - x[v] { lo } else { hi };
            (x[v] <= lo + margin || x[v] >= hi - margin).then_some(nearer)
        };
        (0..x.len()).map(held).collect()
    }

    /// The first row that y misses by more than this share of its terms, with its activity.
    pub fn missed_row(&self, y: &[f64], share: f64) -> Option<(usize, f64)> {
        let (x, sizes) = (self.with_activities(y), self.sizes(y));
        let meets =
            |v: usize| (self.bounds[v][0] - share * sizes[v]..=self.bounds[v][1] + share * sizes[v]).contains(&x[v]);
        (self.n..x.len()).find(|&v| !meets(v)).map(|v| (v - self.n, x[v]))
    }

    /// 1 if a variable can only rise from this bound of its own, −1 if it can only fall, and 0 if it is fixed.
    pub fn inward(&self, variable: usize, bound: f64) -> f64 {
        f64::from(bound < self.bounds[variable][1]) - f64::from(bound > self.bounds[variable][0])
    }
}

/// Divides each row, and then each column, by the geometric mean of its least and greatest entry, a few times over. A
/// variable that is in no row takes the width of its bounds.
fn units(rows: &Sparse, columns: &Sparse, bounds: &[[f64; 2]]) -> Vec<f64> {
    fn middle(sizes: impl Iterator<Item = f64>) -> Option<f64> {
        let (least, most) = sizes.fold((f64::INFINITY, 0.0f64), |(least, most), it| (least.min(it), most.max(it)));
        // One tiny entry says little of the others.
        (most > 0.0).then(|| most * (least / most).max(1e-6).sqrt())
    }
    let ((m, n), mut units) = (rows.shape(), vec![1.0; bounds.len()]);
    for _ in 0..4 {
        for i in 0..m {
            units[n + i] = middle(rows.row(i).map(|(j, a)| a.abs() * units[j])).unwrap_or(1.0);
        }
        for j in 0..n {
            let width = Some(bounds[j][1] - bounds[j][0]).filter(|width| width.is_normal()).unwrap_or(1.0);
            units[j] = middle(columns.row(j).map(|(i, a)| a.abs() / units[n + i])).map_or(width, f64::recip);
        }
    }
    units
}
