//! Proofs that a slope is exactly zero, which no enclosure can give. The cheaper ones are tried first.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::exact;
use crate::linalg::dyadic::Dyadic;
use crate::linalg::symmetric::row;
use crate::polytope::directions::FaceDirection;
use crate::problem::Problem;

/// Whether f has the slope zero along all the `ties` at x̂, the minimiser along the `basis` from an exact `point`. The
/// answer is `None` if that cannot be decided.
pub fn are_level(
    problem: &Problem,
    basis: &[FaceDirection],
    point: impl FnOnce() -> (Vec<(usize, Dyadic)>, Dyadic),
    ties: &[FaceDirection],
) -> Option<bool> {
    if ties.is_empty() || exact::fits_exactly(problem, basis.len()) {
        return Some(true);
    }
    // The slope is zero along each direction of the basis, either way, and along one whose data cancel.
    let mut duplicates = Duplicates { problem, classes: HashMap::new(), of_coordinate: HashMap::new() };
    let reversed = basis.iter().map(|z| z.iter().map(|&(j, entry)| (j, -entry)).collect::<FaceDirection>());
    let mut level: HashSet<_> = basis.iter().cloned().chain(reversed).filter_map(|z| duplicates.merged(&z)).collect();
    level.insert(BTreeMap::new());
    let others: Vec<&FaceDirection> =
        ties.iter().filter(|z| !duplicates.merged(z).is_some_and(|merged| level.contains(&merged))).collect();
    if others.is_empty() { Some(true) } else { exact::are_level(problem, basis, &point(), &others) }
}

/// Coordinates whose data are equal up to a sign, as two equal columns are. So are their entries of the gradient.
struct Duplicates<'a> {
    problem: &'a Problem,
    /// A number for each set of data, taken with a positive first entry.
    classes: HashMap<Vec<(usize, u64)>, usize>,
    of_coordinate: HashMap<usize, (usize, f64)>,
}

impl Duplicates<'_> {
    /// The number of a coordinate's data, and the sign that the coordinate has them with, which is 0 if it has none.
    fn class(&mut self, j: usize) -> Option<(usize, f64)> {
        if !self.of_coordinate.contains_key(&j) {
            let mut data = match &self.problem.hull {
                Some(atoms) => row(atoms, j).iter().copied().enumerate().collect(),
                None => self.problem.defined_in::<f64>().coordinate_data(j)?,
            };
            data.retain(|entry| entry.1 != 0.0);
            let (sign, next) = (data.first().map_or(0.0, |entry| entry.1.signum()), self.classes.len());
            let bits = data.into_iter().map(|(i, value)| (i, (sign * value).to_bits())).collect();
            self.of_coordinate.insert(j, (*self.classes.entry(bits).or_insert(next), sign));
        }
        self.of_coordinate.get(&j).copied()
    }

    /// A direction with the entries of duplicates added up. Directions that agree in this have the same slope.
    fn merged(&mut self, direction: &FaceDirection) -> Option<BTreeMap<usize, Dyadic>> {
        let mut sums = BTreeMap::<usize, Dyadic>::new();
        for &(j, entry) in direction {
            let (class, sign) = self.class(j)?;
            let sum = sums.entry(class).or_default();
            *sum = &*sum + &Dyadic::of(sign * entry);
        }
        sums.retain(|_, sum| sum.sign().is_ne());
        Some(sums)
    }
}
