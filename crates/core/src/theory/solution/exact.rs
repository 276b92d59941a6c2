//! Slopes at x̂ in exact arithmetic, from the user's own data.
//!
//! For a quadratic the stationarity equations of the basis are solved. For another loss a slope is zero if its
//! direction changes the scores as some combination of the basis does.

use crate::linalg::dyadic::{Dyadic, EXACT_LIMIT, Elimination, dot};
use crate::linalg::symmetric::{Symmetric, row};
use crate::objective::function::Function;
use crate::objective::loss::Loss;
use crate::objective::model::Model;
use crate::polytope::directions::FaceDirection;
use crate::problem::Problem;

/// The most products of long integers that are spent.
const WORK: usize = 50_000_000;

/// A vector v, multiplied by the data of f. Up to one positive factor, uᵀHv is u's `left` times v's `right`, and f's
/// slope along v at the origin is `linear`.
struct ExactImage {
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
fn exact_image(problem: &Problem, entries: &[(usize, Dyadic)]) -> Option<ExactImage> {
    let mut own = entries.to_vec();
    if let Some(atoms) = &problem.hull {
        let mut point = vec![Dyadic::default(); atoms.ncols()];
        entries.iter().for_each(|(a, t)| add(&mut point, t, row(atoms, *a).iter().copied().enumerate()));
        own = point.into_iter().enumerate().collect();
    }
    let linear = |c: &[f64]| own.iter().map(|(j, t)| t * &Dyadic::of(c[*j])).sum::<Dyadic>();
    if let Function::Ball(f) = &problem.function {
        let (points, mut centre) = (f.points(), vec![Dyadic::default(); f.points().ncols()]);
        own.iter().for_each(|(i, t)| add(&mut centre, t, row(points, *i).iter().copied().enumerate()));
        let squares = own.iter().map(|(i, t)| t * &dot(&exactly(row(points, *i)), &exactly(row(points, *i))));
        let left = centre.iter().map(|entry| entry + entry).collect();
        return Some(ExactImage { left, right: centre, linear: -&squares.sum::<Dyadic>() });
    }
    match (problem.model(), problem.inner.as_ref().unwrap_or(&problem.function).quadratic()) {
        (None, Some(f)) if f.formed.is_none() => {
            let (mut left, mut right) = (vec![Dyadic::default(); f.c.len()], vec![Dyadic::default(); f.c.len()]);
            for (j, t) in &own {
                left[*j] = t.clone();
                match &*f.q {
                    Symmetric::Dense(q) => add(&mut right, t, row(q, *j).iter().copied().enumerate()),
                    Symmetric::Sparse(q) => add(&mut right, t, q.row(*j)),
                    Symmetric::LowRank { .. } | Symmetric::Gram(_) => return None,
                }
            }
            Some(ExactImage { left, right, linear: linear(&f.c) })
        }
        (Some(f), _) if f.ridge == 0.0 && f.weight == 1.0 && f.c.iter().all(|c| *c == 0.0) => {
            let mut image = vec![Dyadic::default(); f.b.len()];
            own.iter().for_each(|(j, t)| add(&mut image, t, f.a.columns().row(*j)));
            let tilt = &(&Dyadic::of(f.tilt) * &Dyadic::of(f.divisor)) * &image.iter().cloned().sum();
            let v = scores(image, &f.b);
            Some(ExactImage { linear: &v.linear + &tilt, ..v })
        }
        _ => None,
    }
}

/// A change of a model's scores. The factor is m times the divisor, which clears every fraction.
fn scores(change: Vec<Dyadic>, offsets: &[f64]) -> ExactImage {
    let left: Vec<Dyadic> = change.iter().map(|entry| entry * &Dyadic::of(change.len() as f64)).collect();
    ExactImage { linear: dot(&left, &exactly(offsets)), left, right: change }
}

/// Whether f is least squares, and a basis of k directions can move every score. It then leaves no residual, so the
/// whole gradient vanishes.
pub fn fits_exactly(problem: &Problem, k: usize) -> bool {
    let is_square = |f: &&Model| k + usize::from(f.signs.is_some()) == f.b.len();
    problem.model().filter(is_square).is_some_and(|f| f.loss == Loss::Squared && f.is_nonnegative() && f.ridge == 0.0)
}

/// Whether the slope along each of the `ties` is exactly zero at the minimiser along the `basis` from a `point`,
/// which has a common `denominator`. The answer is `None` if that cannot be worked out.
pub fn are_level(
    problem: &Problem,
    basis: &[FaceDirection],
    (point, denominator): &(Vec<(usize, Dyadic)>, Dyadic),
    ties: &[&FaceDirection],
) -> Option<bool> {
    let (k, model) = (basis.len(), problem.model());
    let length = match problem.inner.as_ref().unwrap_or(&problem.function) {
        Function::Ball(f) => f.points().ncols(),
        f => model.map_or(f.dimension(), |f| f.b.len()),
    };
    let is_quadratic = model.is_none_or(|f| f.loss == Loss::Squared);
    if k > EXACT_LIMIT || length * (k * k / 2 + ties.len() * if is_quadratic { 3 } else { k + 3 }) > WORK {
        return None;
    }
    let along =
        |z: &FaceDirection| exact_image(problem, &z.iter().map(|&(j, z)| (j, Dyadic::of(z))).collect::<Vec<_>>());
    let mut columns: Vec<ExactImage> = basis.iter().map(along).collect::<Option<_>>()?;
    columns.extend(model.and_then(|f| Some(scores(exactly(f.signs.as_ref()?), &f.b))));
    let lower = (0..columns.len()).map(|a| columns[..=a].iter().map(|b| dot(&columns[a].left, &b.right)).collect());
    let elimination = Elimination::new(lower.collect())?;
    let determinant = elimination.determinant()?;

    if !is_quadratic {
        let is_spanned = |v: ExactImage| {
            let known: Vec<Dyadic> = columns.iter().map(|column| dot(&column.left, &v.right)).collect();
            dot(&elimination.solve(&determinant, known.clone()), &known) == &determinant * &dot(&v.left, &v.right)
        };
        // Any other slope may still vanish, by a coincidence that cannot be tested.
        return ties.iter().all(|z| along(z).is_some_and(is_spanned)).then_some(true);
    }
    let base = exact_image(problem, point)?.right;
    // The slopes are multiplied by the denominator, and all that follows them by the determinant too.
    let slopes = columns.iter().map(|column| -&(&dot(&column.left, &base) + &(denominator * &column.linear))).collect();
    let mut minimiser: Vec<Dyadic> = base.iter().map(|entry| entry * &determinant).collect();
    for (t, column) in elimination.solve(&determinant, slopes).iter().zip(&columns) {
        minimiser.iter_mut().zip(&column.right).for_each(|(sum, entry)| *sum = &*sum + &(t * entry));
    }
    let factor = &determinant * denominator;
    let is_level = |v: ExactImage| (&dot(&v.left, &minimiser) + &(&factor * &v.linear)).sign().is_eq();
    ties.iter().try_fold(true, |all, z| Some(all && is_level(along(z)?)))
}
