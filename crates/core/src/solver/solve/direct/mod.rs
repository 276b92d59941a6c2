//! A convex quadratic on the simplex or the cube, for a support too large to be found one coordinate at a time.
//!
//! This is the primal–dual active-set method of Hintermüller, Ito and Kunisch (2002). Each round solves on a face,
//! fixes every coordinate that left its bounds, and frees every one whose multiplier is negative. That mostly ends in a
//! few rounds. Where it does not, an interior-point method gives it a better face to start from.
//!
//! It is kept apart from the primal methods of `solver/active_set.rs` and `regression/pivoting.rs`. They stay feasible,
//! and so need a round for each coordinate that leaves, and they cannot use a sparse factorisation.

mod interior;
mod system;

use interior::Interior;
use system::Equations;
pub use system::System;

use std::cell::OnceCell;

use super::{Candidate, Progress, Request};
use crate::linalg::UNIT;
use crate::linalg::kernel::lanes::greater;
use crate::linalg::kernel::{axpy, dot, sum};
use crate::objective::quadratic::Quadratic;
use crate::problem::Problem;

/// The most rounds from one face, and the most steps of the interior-point method.
const ROUNDS: usize = 30;
const STEPS: usize = 80;

/// Where a coordinate is held: on its lower bound, nowhere, or on its upper bound.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Low,
    Free,
    High,
}

/// How the rounds from one face ended.
enum Rounds {
    Solved(Vec<f64>),
    /// The coordinates in the wrong place did not get fewer, or the watcher stopped the rounds.
    Stalled,
    /// Q is not positive definite on some face, or the face is too large.
    NotFactorised,
}

/// Minimise f with each coordinate within the `limits`. If there is no upper limit, Σx = 1 too.
struct Program<'a> {
    f: &'a Quadratic,
    limits: [f64; 2],
    /// Is shown a point and its gradient before each factorisation, and says whether to go on.
    go_on: &'a dyn Fn(&[f64], &[f64]) -> bool,
}

impl Program<'_> {
    fn has_fixed_sum(&self) -> bool {
        self.limits[1].is_infinite()
    }

    fn gradient(&self, x: &[f64]) -> Vec<f64> {
        let mut g = self.f.c.clone();
        self.f.q.add_product(x, &mut g);
        g
    }

    /// The place of a coordinate with this value.
    fn place(&self, x: f64) -> Place {
        match self.limits {
            [lo, _] if x <= lo => Place::Low,
            [_, hi] if x >= hi => Place::High,
            _ => Place::Free,
        }
    }

    /// The multiplier of the sum. At the minimiser on a face it is the slope of any free coordinate.
    fn multiplier(&self, places: &[Place], g: &[f64]) -> f64 {
        places.iter().position(|place| *place == Place::Free).filter(|_| self.has_fixed_sum()).map_or(0.0, |j| g[j])
    }

    /// Moves x, which has the gradient g, to the minimiser on the affine hull of the face. Then fixes each free
    /// coordinate that has left its bounds, frees each fixed one whose multiplier is negative, and counts both.
    fn exchange(&self, equations: &mut Equations, places: &mut [Place], x: &mut [f64], g: &[f64]) -> (usize, Vec<f64>) {
        let multiplier = self.multiplier(places, g);
        let mut step: Vec<f64> = g.iter().map(|g| multiplier - g).collect();
        equations.step(&mut step, 1.0 - sum(x));
        axpy(1.0, &step, x);
        let g = self.gradient(x);
        let multiplier = self.multiplier(places, &g);
        // The free coordinates should all have the same slope, so their spread measures the rounding of any slope.
        let miss = |(place, g): (&Place, &f64)| if *place == Place::Free { (g - multiplier).abs() } else { 0.0 };
        let noise = 2.0 * places.iter().zip(&g).map(miss).fold(0.0, greater) + 4.0 * UNIT * multiplier.abs();
        let mut count = 0;
        for (j, place) in places.iter_mut().enumerate() {
            let new = match *place {
                Place::Free => self.place(x[j]),
                Place::Low if g[j] - multiplier < -noise => Place::Free,
                Place::High if g[j] > noise => Place::Free,
                same => same,
            };
            count += usize::from(std::mem::replace(place, new) != new);
        }
        (count, g)
    }

    /// Solves on a face and exchanges coordinates, for as long as those in the wrong place get fewer.
    fn rounds(&self, system: &mut System, mut places: Vec<Place>, mut x: Vec<f64>) -> Rounds {
        let (mut fewest, mut slow_rounds) = (usize::MAX, 0);
        for _ in 0..ROUNDS {
            let fixed = x.iter_mut().zip(&places).filter(|(_, place)| **place != Place::Free);
            fixed.for_each(|(x, place)| *x = self.limits[usize::from(*place == Place::High)]);
            let g = self.gradient(&x);
            if !(self.go_on)(&x, &g) {
                break;
            }
            let Some(mut equations) = system.on_face(self, &places) else { return Rounds::NotFactorised };
            let (mut misplaced, g) = self.exchange(&mut equations, &mut places, &mut x, &g);
            if misplaced == 0 {
                // A face that looks right is solved on again, which takes off the ridge and most of the rounding.
                misplaced = self.exchange(&mut equations, &mut places, &mut x, &g).0;
            }
            // A round is slow unless it leaves a quarter fewer misplaced coordinates than the best round so far.
            slow_rounds += usize::from(misplaced > fewest - fewest / 4 || misplaced == fewest);
            fewest = fewest.min(misplaced);
            match misplaced {
                _ if !sum(&x).is_finite() => break,
                0 => return Rounds::Solved(x),
                _ if slow_rounds > if misplaced < 8 { 4 } else { 1 } => break,
                _ => {}
            }
        }
        Rounds::Stalled
    }

    /// Takes interior-point steps, and starts the rounds from their face whenever that has nearly stopped changing.
    fn via_interior(&self, system: &mut System) -> Option<Vec<f64>> {
        let (mut interior, n) = (Interior::new(self), self.f.c.len());
        let (mut last, mut tries) = (vec![Place::Free; n], 0);
        for _ in 0..STEPS {
            let places = interior.advance(system).filter(|_| tries < 3)?;
            let changed = places.iter().zip(&last).filter(|(new, old)| new != old).count();
            if interior.is_near() && changed <= n / 500 {
                if let Rounds::Solved(x) = self.rounds(system, places.clone(), interior.point.x.clone()) {
                    return Some(x);
                }
                tries += 1;
            }
            last = places;
        }
        None
    }
}

/// The minimiser of the problem's quadratic, from the guess `start`. `None` if it is not found, as when Q is not
/// convex. The `system` may be kept for another problem with the same Q.
pub fn minimise(
    problem: &Problem,
    request: &Request,
    start: &Candidate,
    system: &mut Option<System>,
) -> Option<Vec<f64>> {
    let (f, y, progress) = (problem.function.quadratic()?, &start.y, OnceCell::new());
    // Later points may be infeasible, so the watcher is always told of the first, whose gradient is at hand.
    let measure = |x: &[f64], g: &[f64]| Progress {
        iterations: start.iterations,
        objective: (dot(g, x) + dot(&f.c, x)) / 2.0 + f.constant,
        gap: dot(g, x) - problem.polytope.least(g),
    };
    let go_on = |x: &[f64], g: &[f64]| (request.watch)(progress.get_or_init(|| measure(x, g))).is_none();
    let limits = if problem.is_on_simplex() { [0.0, f64::INFINITY] } else { problem.polytope.limits(0) };
    let program = Program { f, limits, go_on: &go_on };
    let system = system.get_or_insert_with(|| System::new(&program));
    let places: Vec<Place> = y.iter().map(|&y| program.place(y)).collect();
    // With a small support, away steps cost less than dense factorisations of all of Q.
    let is_large = 8 * places.iter().filter(|place| **place == Place::Free).count() > y.len();
    match program.rounds(system, places, y.clone()) {
        Rounds::Solved(x) => Some(x),
        Rounds::Stalled if is_large || matches!(system, System::Sparse(_)) => program.via_interior(system),
        Rounds::Stalled | Rounds::NotFactorised => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::distance_1;
    use crate::linalg::sparse::Sparse;
    use crate::linalg::symmetric::Symmetric;

    const N: usize = 60;

    /// The tridiagonal Q with this diagonal and −1 beside it.
    fn band(diagonal: f64) -> Sparse {
        let beside = (1..N as u32).flat_map(|i| [(i, i - 1, -1.0), (i - 1, i, -1.0)]);
        Sparse::from_entries((N, N), beside.chain((0..N as u32).map(|i| (i, i, diagonal))).collect())
    }

    #[test]
    fn the_rounds_and_the_interior_steps_each_find_a_planted_minimiser() {
        // x* and ∇f(x*) repeat every three coordinates, and meet the optimality conditions strictly.
        let cases = [
            ([0.0, f64::INFINITY], [0.04, 0.0, 0.01], [1.0, 1.5, 1.0]),
            ([-2.0, 2.0], [-2.0, 0.5, 2.0], [1.0, 0.0, -1.0]),
        ];
        for (limits, solution, gradient) in cases {
            for q in [Symmetric::Sparse(band(3.0)), Symmetric::Dense(band(3.0).to_dense())] {
                let solution = solution.repeat(N / 3);
                let c = q.times(&solution).iter().zip(gradient.iter().cycle()).map(|(image, g)| g - image).collect();
                let program = Program { f: &Quadratic::new(q, c), limits, go_on: &|_, _| true };
                let mut system = System::new(&program);
                let by_interior = program.via_interior(&mut system).unwrap();
                let Rounds::Solved(by_rounds) = program.rounds(&mut system, vec![Place::Free; N], vec![0.0; N]) else {
                    panic!("the rounds do not end within {limits:?}");
                };
                assert!(distance_1(&by_interior, &solution) < 1e-12 && distance_1(&by_rounds, &solution) < 1e-12);
            }
        }
    }

    #[test]
    fn an_indefinite_matrix_is_not_factorised() {
        for q in [Symmetric::Sparse(band(1.0)), Symmetric::Dense(band(1.0).to_dense())] {
            let program = Program { f: &Quadratic::new(q, vec![0.0; N]), limits: [-1.0, 1.0], go_on: &|_, _| true };
            let end = program.rounds(&mut System::new(&program), vec![Place::Free; N], vec![0.0; N]);
            assert!(matches!(end, Rounds::NotFactorised));
        }
    }
}
