//! The multipliers of the constraints at a point, and the bound on the Frank–Wolfe gap that they prove.

use super::constrained::Constrained;
use super::cursor::Cursor;
use crate::linalg::double::Double;
use crate::linalg::real::{Real, approx, narrow};
use crate::linalg::{gamma, norm_1};
use crate::polytope::Polytope;

/// A reduced cost below this share of its terms is left in the bound, since it adds less than any target.
const NEGLIGIBLE: f64 = 1e-14;

/// The multipliers at an answer x, for which ∇f(x) + Aᵀ`rows` − `lower` + `upper` = 0.
///
/// Only those of equalities can be negative. Where constraints are dependent, these are one choice of many.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Multipliers {
    /// One for each row, in the order in which the rows were added.
    pub rows: Vec<f64>,
    /// One for the lower bound of each variable.
    pub lower: Vec<f64>,
    /// One for the upper bound of each variable.
    pub upper: Vec<f64>,
    /// The rows of inequalities that x meets with equality, from 0.
    pub tight: Vec<usize>,
}

impl Constrained {
    /// The reduced costs of the best basis for a gradient, which is sought from y. They are the same linear function as
    /// the gradient, even if that search fails.
    fn prices(&self, y: &[f64], gradient: Vec<Double>) -> Vec<Double> {
        let is_finite = norm_1(&approx(&gradient)).is_finite();
        // From y, each free entry would cost a pivot. With one row, a sort makes them all at once.
        let sorted = (is_finite && self.system.m() == 1).then(|| self.best_vertex(&approx(&gradient)));
        let mut cursor = Cursor::at(&self.system, sorted.as_deref().unwrap_or(y));
        if is_finite {
            _ = cursor.descend(&gradient, NEGLIGIBLE);
        }
        cursor.reduced(gradient, 3)
    }

    /// The gap at y, and an upper bound on it for any gradient within the `errors`.
    ///
    /// With the reduced costs d, gᵀ(y − v) = Σ dᵢ(xᵢ − vᵢ) over the n + m variables, and each vᵢ is within its range.
    pub fn gap<R: Real>(&self, y: &[R], gradient: &[R], errors: &[f64]) -> (f64, f64) {
        let (system, rounded) = (&self.system, approx(y));
        let precise = |values: &[R]| -> Vec<Double> { values.iter().map(|&value| narrow(value)).collect() };
        let (prices, x) = (self.prices(&rounded, precise(gradient)), system.with_activities(&precise(y)));
        let (prices, rounding) = (approx(&prices), Double::gamma(6 * system.m() + 2 * system.n + 4));
        let (mut gap, mut bound) = (0.0, 0.0);
        for (v, (&price, range)) in prices.iter().zip(&self.ranges).enumerate() {
            let [back, forth] = range.map(|end| (x[v] - Double::of(end)).approx());
            let (error, offset) = match v.checked_sub(system.n) {
                Some(i) => (0.0, rounding * system.terms(i, &rounded)),
                None => {
                    let terms: f64 = system.columns.row(v).map(|(i, a)| (a * prices[system.n + i]).abs()).sum();
                    (errors[v] + rounding * (gradient[v].approx().abs() + terms), 0.0)
                }
            };
            let term = |price: f64| (price * back).max(price * forth);
            gap += term(price);
            // A row that y misses by rounding has a negative term, which is not counted.
            bound += term(price + error).max(term(price - error)).max(0.0) + price.abs() * offset;
        }
        let is_finite = norm_1(&prices).is_finite();
        if is_finite { (gap.max(0.0), bound * (1.0 + gamma(prices.len() + 4))) } else { (f64::NAN, f64::NAN) }
    }

    /// The multipliers for a gradient at y. A constraint that is not tight there has none.
    pub fn multipliers(&self, y: &[f64], gradient: &[f64]) -> Multipliers {
        let (system, held) = (&self.system, self.system.held_at(y));
        let prices = approx(&self.prices(y, gradient.iter().copied().map(Double::of).collect()));
        let at_end = |v: usize, end: usize| {
            let pressing = prices[v] * [1.0, -1.0][end];
            if held[v] == Some(system.bounds[v][end]) && pressing > 0.0 { pressing } else { 0.0 }
        };
        let (entries, rows) = (0..system.n, system.n..held.len());
        Multipliers {
            rows: rows.clone().map(|v| at_end(v, 1) - at_end(v, 0)).collect(),
            lower: entries.clone().map(|j| at_end(j, 0)).collect(),
            upper: entries.map(|j| at_end(j, 1)).collect(),
            tight: rows.filter(|&v| held[v].is_some() && !system.is_fixed(v)).map(|v| v - system.n).collect(),
        }
    }
}
