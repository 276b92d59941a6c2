//! Proofs that a slope is exactly zero, which no enclosure can give.

use std::collections::HashSet;

use super::enclosure::Enclosure;
use super::exact;
use crate::linalg::symmetric::{Symmetric, row};
use crate::objective::function::Defined;
use crate::objective::loss::Loss;
use crate::problem::Problem;
use crate::problem::slopes::Move;

/// Whether all the moves have the slope zero at x̂, or `None` if that is not known. The slack's move is `None`.
pub fn are_level(problem: &Problem, enclosure: &Enclosure, moves: &[Option<Move>]) -> Option<bool> {
    if moves.is_empty() || fits_exactly(problem, enclosure) {
        return Some(true);
    }
    let mut known: HashSet<_> = enclosure.extents().filter_map(|(way, _)| data(problem, way)).collect();
    if enclosure.pivot.is_none() {
        // With no pivot to pay, a level move is level backwards too, and so is one that has no data.
        let backwards = enclosure.extents().filter_map(|(way, _)| data(problem, Move { sign: -way.sign, ..way }));
        known.extend(backwards.chain([Vec::new()]));
    }
    let is_twin = |way: Move| data(problem, way).is_some_and(|data| known.contains(&data));
    let others: Vec<Option<Move>> = moves.iter().copied().filter(|way| !way.is_some_and(is_twin)).collect();
    if others.is_empty() { Some(true) } else { exact::are_level(problem, enclosure, &others) }
}

/// Where the basis can move every score, least squares leaves no residual, and the gradient vanishes.
fn fits_exactly(problem: &Problem, enclosure: &Enclosure) -> bool {
    let Defined::Model(f) = problem.defined() else { return false };
    let rank = enclosure.basis.moves.len() + usize::from(f.signs.is_some());
    f.loss == Loss::Squared && f.is_nonnegative() && f.ridge == 0.0 && rank == f.b.len()
}

/// All that a move's own slope depends on. Twins have the same.
fn data(problem: &Problem, Move { coordinate: j, sign }: Move) -> Option<Vec<(usize, u64)>> {
    let signed = |entries: &mut dyn Iterator<Item = (usize, f64)>, c: f64| {
        let entries = entries.chain([(usize::MAX, c)]).filter(|entry| entry.1 != 0.0);
        Some(entries.map(|(i, value)| (i, (sign * value).to_bits())).collect())
    };
    match (&problem.hull, problem.defined()) {
        (Some(atoms), _) => signed(&mut row(atoms, j).iter().copied().enumerate(), 0.0),
        (_, Defined::Model(f)) if f.ridge == 0.0 => signed(&mut f.a.columns().row(j), f.c[j]),
        (_, Defined::Quadratic(f)) => match &*f.q {
            Symmetric::Dense(q) => signed(&mut row(q, j).iter().copied().enumerate(), f.c[j]),
            Symmetric::Sparse(q) => signed(&mut q.row(j), f.c[j]),
            Symmetric::LowRank { .. } | Symmetric::Gram(_) => None,
        },
        _ => None,
    }
}
