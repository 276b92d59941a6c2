//! Finite bounds for every variable, from the given ones and the rows. A set that has none is unbounded.

use super::cursor::Cursor;
use super::simplex_method::{FINE, Failure};
use super::system::System;
use crate::linalg::double::Double;
use crate::linalg::real::Real;

/// A bound that is derived is moved outward by this share of its terms, which is far more than their rounding. So it is
/// never tight, and changes no vertex.
const MARGIN: f64 = 1e-9;

/// Tightens each entry's range by what each row leaves of it, given the ranges of the others.
fn propagate(system: &System, ranges: &mut [[f64; 2]]) {
    for i in 0..system.m() {
        for (bound, sign) in system.bounds[system.n + i].into_iter().zip([-1.0, 1.0]).filter(|it| it.0.is_finite()) {
            // The row is Σ aⱼyⱼ ≤ bound, once it is multiplied by the sign.
            let row = || system.rows.row(i).map(|(j, a)| (j, sign * a));
            let least: Vec<f64> = row().map(|(j, a)| a * ranges[j][usize::from(a < 0.0)]).collect();
            let finite = || least.iter().filter(|term| term.is_finite());
            let terms = bound.abs() + finite().map(|term| term.abs()).sum::<f64>();
            let (room, unbounded) =
                (sign * bound - finite().sum::<f64>() + MARGIN * terms, least.len() - finite().count());
            for ((j, a), own) in row().zip(&least).filter(|(_, own)| unbounded == usize::from(!own.is_finite())) {
                let end = (room + if own.is_finite() { *own } else { 0.0 }) / a;
                ranges[j] =
                    if a > 0.0 { [ranges[j][0], ranges[j][1].min(end)] } else { [ranges[j][0].max(end), ranges[j][1]] };
            }
        }
    }
}

/// The ranges of the n + m variables, from a feasible cursor. Each end that the rows do not give at once takes a linear
/// program.
pub fn ranges(mut cursor: Cursor) -> Result<Vec<[f64; 2]>, Failure> {
    let system = cursor.system.clone();
    let mut ranges = system.bounds.clone();
    (0..3).for_each(|_| propagate(&system, &mut ranges));
    for (end, sign) in [(0, 1.0), (1, -1.0)] {
        for (j, range) in ranges[..system.n].iter_mut().enumerate() {
            if range[end].is_infinite() {
                let costs: Vec<Double> = (0..system.n).map(|l| Double::of(if l == j { sign } else { 0.0 })).collect();
                cursor.descend(&costs, FINE)?;
                range[end] = cursor.x[j] - sign * MARGIN * system.sizes(&cursor.x[..system.n])[j];
            }
        }
    }
    // Rounding may have left the set empty by a hair.
    (0..system.n).for_each(|j| {
        ranges[j] = [
            ranges[j][0].min(cursor.x[j]).max(system.bounds[j][0]),
            ranges[j][1].max(cursor.x[j]).min(system.bounds[j][1]),
        ]
    });
    for i in 0..system.m() {
        let sum = |upper: bool| {
            let terms = system.rows.row(i).map(|(j, a)| a * ranges[j][usize::from(upper == (a > 0.0))]);
            terms.map(|term| term + if upper { MARGIN } else { -MARGIN } * term.abs()).sum::<f64>()
        };
        let [lo, hi] = system.bounds[system.n + i];
        ranges[system.n + i] = [sum(false).clamp(lo, hi), sum(true).clamp(lo, hi)];
    }
    Ok(ranges)
}
