//! Slopes at x̂ in exact arithmetic, from the user's own data.
//!
//! For a quadratic the stationarity equations of the basis are solved. For another loss a slope is zero if its move
//! changes the scores as some combination of the basis does.

use super::enclosure::Enclosure;
use crate::linalg::dyadic::{Dyadic, EXACT_LIMIT, Elimination, dot};
use crate::linalg::symmetric::{Symmetric, row};
use crate::objective::function::Defined;
use crate::objective::loss::Loss;
use crate::problem::Problem;
use crate::problem::slopes::Move;

/// The most products of long integers that are spent.
const WORK: usize = 50_000_000;

/// A vector v, as f sees it. Up to one positive factor, uᵀHv is u's `left` times v's `right`, and f's slope along v
/// at the origin is `linear`.
struct Seen {
    left: Vec<Dyadic>,
    right: Vec<Dyadic>,
    linear: Dyadic,
}

/// Adds `t` times some entries to a vector.
fn add(sum: &mut [Dyadic], t: &Dyadic, entries: impl Iterator<Item = (usize, f64)>) {
    entries.filter(|entry| entry.1 != 0.0).for_each(|(i, value)| sum[i] = &sum[i] + &(t * &Dyadic::of(value)));
}

fn exactly(values: &[f64]) -> Vec<Dyadic> {
    values.iter().copied().map(Dyadic::of).collect()
}

/// From the nonzero entries of v. `None` if f's data are not all there.
fn see(problem: &Problem, entries: &[(usize, Dyadic)]) -> Option<Seen> {
    let mut own = entries.to_vec();
    if let Some(atoms) = &problem.hull {
        let mut point = vec![Dyadic::default(); atoms.ncols()];
        entries.iter().for_each(|(a, t)| add(&mut point, t, row(atoms, *a).iter().copied().enumerate()));
        own = point.into_iter().enumerate().collect();
    }
    let linear = |c: &[f64]| own.iter().map(|(j, t)| t * &Dyadic::of(c[*j])).sum::<Dyadic>();
    match problem.defined() {
        Defined::Quadratic(f) if f.formed.is_none() => {
            let (mut left, mut right) = (vec![Dyadic::default(); f.c.len()], vec![Dyadic::default(); f.c.len()]);
            for (j, t) in &own {
                left[*j] = t.clone();
                match &*f.q {
                    Symmetric::Dense(q) => add(&mut right, t, row(q, *j).iter().copied().enumerate()),
                    Symmetric::Sparse(q) => add(&mut right, t, q.row(*j)),
                    Symmetric::LowRank { .. } | Symmetric::Gram(_) => return None,
                }
            }
            Some(Seen { left, right, linear: linear(&f.c) })
        }
        Defined::Model(f) if f.ridge == 0.0 && f.weight == 1.0 && f.c.iter().all(|c| *c == 0.0) => {
            let mut image = vec![Dyadic::default(); f.b.len()];
            own.iter().for_each(|(j, t)| add(&mut image, t, f.a.columns().row(*j)));
            let tilt = &(&Dyadic::of(f.tilt) * &Dyadic::of(f.divisor)) * &image.iter().cloned().sum();
            let seen = scores(image, &f.b);
            Some(Seen { linear: &seen.linear + &tilt, ..seen })
        }
        _ => None,
    }
}

/// A change of a model's scores. The factor is m times the divisor, which clears every fraction.
fn scores(change: Vec<Dyadic>, offsets: &[f64]) -> Seen {
    let left: Vec<Dyadic> = change.iter().map(|entry| entry * &Dyadic::of(change.len() as f64)).collect();
    Seen { linear: dot(&left, &exactly(offsets)), left, right: change }
}

/// Whether the slope of every one of the moves is exactly zero at x̂. `None` stands for the slack of the ℓ1 ball.
/// The answer is `None` if that cannot be worked out.
pub fn are_level(problem: &Problem, enclosure: &Enclosure, moves: &[Option<Move>]) -> Option<bool> {
    let (Enclosure { point, pivot, basis, .. }, k) = (enclosure, enclosure.basis.moves.len());
    let (length, model) = match problem.defined() {
        Defined::Model(f) => (f.b.len(), Some(f)),
        Defined::Quadratic(f) => (f.c.len(), None),
        Defined::Custom(_) => return None,
    };
    let is_quadratic = model.is_none_or(|f| f.loss == Loss::Squared);
    if k > EXACT_LIMIT || length * (k * k / 2 + moves.len() * if is_quadratic { 3 } else { k + 3 }) > WORK {
        return None;
    }
    let part = |way: Move, amount: f64| (way.coordinate, Dyadic::of(way.sign * amount));
    let along = |way: Option<Move>| {
        see(problem, &way.map(|way| part(way, 1.0)).into_iter().chain(pivot.map(|p| part(p, -1.0))).collect::<Vec<_>>())
    };
    let mut columns: Vec<Seen> = basis.moves.iter().map(|&way| along(Some(way))).collect::<Option<_>>()?;
    columns.extend(model.and_then(|f| Some(scores(exactly(f.signs.as_ref()?), &f.b))));
    let lower = (0..columns.len()).map(|a| columns[..=a].iter().map(|b| dot(&columns[a].left, &b.right)).collect());
    let elimination = Elimination::new(lower.collect())?;
    let determinant = elimination.determinant()?;

    if !is_quadratic {
        let is_spanned = |seen: Seen| {
            let known: Vec<Dyadic> = columns.iter().map(|column| dot(&column.left, &seen.right)).collect();
            dot(&elimination.solve(&determinant, known.clone()), &known) == &determinant * &dot(&seen.left, &seen.right)
        };
        // Any other slope may still vanish, by a coincidence that cannot be tested.
        return moves.iter().all(|&way| along(way).is_some_and(is_spanned)).then_some(true);
    }
    // The point at which the basis is zero, and the pivot has all the weight that the others leave.
    let mut y = point.y.clone();
    enclosure.extents().for_each(|(way, _)| y[way.coordinate] = Default::default());
    let fixed = y.into_iter().map(Dyadic::of_double).enumerate();
    let mut base: Vec<(usize, Dyadic)> = fixed.filter(|(_, y)| y.sign().is_ne()).collect();
    if let Some(pivot) = pivot {
        let taken: Dyadic = base.iter().map(|(_, y)| if y.sign().is_lt() { -y } else { y.clone() }).sum();
        base.push((pivot.coordinate, &(&Dyadic::of(problem.bounds.radius) - &taken) * &Dyadic::of(pivot.sign)));
    }
    let base = see(problem, &base)?.right;
    let slopes = columns.iter().map(|column| -&(&dot(&column.left, &base) + &column.linear)).collect();
    // All that follows is multiplied by the determinant.
    let mut minimiser: Vec<Dyadic> = base.iter().map(|entry| entry * &determinant).collect();
    for (t, column) in elimination.solve(&determinant, slopes).iter().zip(&columns) {
        minimiser.iter_mut().zip(&column.right).for_each(|(sum, entry)| *sum = &*sum + &(t * entry));
    }
    let is_level = |seen: Seen| (&dot(&seen.left, &minimiser) + &(&determinant * &seen.linear)).sign().is_eq();
    moves.iter().try_fold(true, |all, &way| Some(all && is_level(along(way)?)))
}
