//! Polytopes whose vertices lie on a grid, as those of flows, and of caps with a budget and disjoint sectors, do.

use dashu_int::IBig;

use super::exact::{gcd, over_one_denominator, quotient};
use super::system::System;
use super::written::Written;
use crate::linalg::UNIT;

/// Heller and Tompkins's condition: every entry is ±1, no column has more than two, and some rows can be negated so
/// that two in one column have opposite signs.
fn is_totally_unimodular(system: &System) -> bool {
    let are_units = system.rows.values().iter().all(|entry| entry.abs() == 1.0);
    if !are_units || (0..system.n).any(|j| system.columns.row(j).len() > 2) {
        return false;
    }
    let mut signs = vec![0.0; system.m()];
    for root in 0..signs.len() {
        let mut waiting = if signs[root] == 0.0 { vec![(root, 1.0)] } else { Vec::new() };
        while let Some((i, sign)) = waiting.pop() {
            match std::mem::replace(&mut signs[i], sign) {
                0.0 => {
                    for (j, own) in system.rows.row(i) {
                        let others = system.columns.row(j).filter(|other| other.0 != i);
                        waiting.extend(others.map(|(other, entry)| (other, -sign * own * entry)));
                    }
                }
                before if before != sign => return false,
                _ => {}
            }
        }
    }
    true
}

/// A lower bound on every slack that is not zero at a vertex, or 0 if none is known. With a totally unimodular A, each
/// variable is there a whole multiple of the greatest number that divides all the bounds.
pub fn least_slack(system: &System) -> f64 {
    if !is_totally_unimodular(system) {
        return 0.0;
    }
    let bounds = system.bounds.iter().flatten().filter(|bound| bound.is_finite() && **bound != 0.0);
    let (numerators, denominator) = over_one_denominator(bounds.map(|&bound| Written::of(bound).ratio()).collect());
    let step = numerators.iter().fold(IBig::ZERO, |step, numerator| gcd(&step, numerator));
    quotient(&step, &denominator) * (1.0 - 4.0 * UNIT)
}

#[cfg(test)]
mod tests {
    use ndarray::{Array2, array};

    use super::*;
    use crate::linalg::sparse::Sparse;

    #[test]
    fn sectors_have_a_grid_and_an_odd_cycle_has_none() {
        let slack = |rows: Array2<f64>| {
            let bounds = [[0.0, 0.4]; 3].into_iter().chain(vec![[0.0, 1.0]; rows.nrows()]).collect();
            least_slack(&System::new(Sparse::from_dense(&rows), bounds))
        };
        assert!((slack(array![[1.0, 1.0, 1.0], [1.0, 1.0, 0.0], [0.0, 0.0, 1.0]]) - 0.2).abs() < 1e-15);
        assert_eq!(slack(array![[1.0, 1.0, 0.0], [0.0, 1.0, 1.0], [1.0, 0.0, 1.0]]), 0.0);
        assert_eq!(slack(array![[1.0, 2.0, 1.0]]), 0.0);
    }
}
