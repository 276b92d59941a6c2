//! The stages of a solve on a polytope that is known by its oracle.
//!
//! 1. Accelerated projected gradient steps, if the polytope has a projection.
//! 2. Blended pairwise steps with corrections (`solver/correction.rs`), if the projected steps are slow. A correction
//!    is a Newton step, so it does not depend on the units of the data. A user's oracle may be dear, and is called
//!    only once for each correction (`decomposition.rs`).
//!
//! Newton's method on the face adds digits after each. Huge costs, whose rounding errors would hide the other costs,
//! are cut down before all of this (`problem/costs.rs`).

use std::cell::Cell;

use super::accelerated::Accelerated;
use super::accuracy::estimated_target;
use super::gate::{End, Gate};
use super::steps::{StopWhen, exact_steps};
use super::{Finish, Progress, Request, by_constraints, decomposition};
use crate::linalg::gamma;
use crate::linalg::spectrum::DENSE_LIMIT;
use crate::polytope::constraints::Constrained;
use crate::polytope::{Atom, Combination};
use crate::problem::Problem;
use crate::problem::iterate::{BestAtoms, Direction, GeneralIterate, Iterate};
use crate::problem::on_face::FaceMinimum;
use crate::solver::algorithm::{Algorithm, Next, State};
use crate::solver::method::Blended;
use crate::solver::{Solver, Status};

/// The projected steps before the first offer to the gate. Their number doubles after each offer.
const FIRST_STEPS: u64 = 400;
/// Up to this many coordinates on the face, a factorisation costs little.
const SMALL_FACE: usize = 150;
/// Corrections add one atom at a time. They take over once there have been so many projected steps for each atom.
const STEPS_PER_ATOM: u64 = 10;

/// Blended pairwise steps, with a correction whenever they have cost about as much as one, or the multipliers of the
/// atoms in use are equal. The field is the iteration at which the next correction is due.
struct Corrected(u64);

impl Algorithm for Corrected {
    fn next(&mut self, x: &impl State) -> Next {
        let are_equal = x.slope(Direction::Pair { from: x.away(), to: x.best_in_use() }) <= 2.0 * x.noise();
        if x.iteration() < self.0 && !are_equal {
            return Blended.next(x);
        }
        self.0 = x.iteration() + if are_equal { 1 } else { 4 + x.iteration() / 50 };
        Next::Correct(x.toward())
    }
}

/// Takes corrected steps from the weights `start` until rounding stops them, and offers their end.
fn correct(gate: &mut Gate, request: &Request, start: &Combination) {
    let (problem, before, stopped) = (gate.problem, gate.iterations, Cell::new(None));
    let mut solver = Solver::new(Corrected(0), exact_steps(problem), request.limit);
    let (mut iterate, mut least_gap, mut seen_at) = (GeneralIterate::<f64>::new(problem, start), f64::INFINITY, 0);
    // The steps also end when they have long gone on without a better gap.
    let mut until = StopWhen(|k, iterate: &GeneralIterate<f64>, &BestAtoms { gap, .. }: &BestAtoms<f64>| {
        stopped.set((request.watch)(&Progress { iterations: before + k, objective: iterate.value(), gap }));
        if gap < least_gap {
            (least_gap, seen_at) = (gap, k);
        }
        stopped.get().is_some() || k > 2 * seen_at + 2_000
    });
    let mut status = solver.run(&mut iterate, &mut until);
    if status == Status::Stationary && stopped.get().is_none() {
        // The bound on rounding is a worst case, and the real error is far less: go on below it for a while.
        iterate.scale_noise(1e-3);
        solver.limit = solver.iterations + 20;
        status = if solver.run(&mut iterate, &mut until) == Status::NotFinite { Status::NotFinite } else { status };
    }
    (gate.end, gate.iterations) = (End::of(stopped.get().unwrap_or(status)), before + solver.iterations);
    offer_with_face(gate, &iterate.point());
}

/// Offers y, and then the minimiser on its face.
fn offer_with_face(gate: &mut Gate, y: &[f64]) {
    gate.offer(y);
    offer_on_face(gate, y);
}

/// Offers the minimiser on the face of y, unless the gate is satisfied and the face is large.
fn offer_on_face(gate: &mut Gate, y: &[f64]) {
    let limit = match gate.end {
        End::Stopped(_) => return,
        _ if gate.is_satisfied() => SMALL_FACE,
        _ => DENSE_LIMIT,
    };
    if let Some(minimum) = FaceMinimum::near(gate.problem, y, limit) {
        gate.offer_precise(&minimum.point, |_, _| None);
    }
}

/// Whether all the weight is on vertices. A polytope that cannot decompose a point gives the point itself as an atom.
fn is_on_vertices(x: &Combination) -> bool {
    x.atoms.iter().all(|atom| atom.is_vertex)
}

/// Projected steps, until the gate is satisfied or they have cost more than corrections would.
fn project(gate: &mut Gate, request: &Request, mut steps: Accelerated) {
    let (problem, before) = (gate.problem, gate.iterations);
    // The steps go well below the target, so that x is accurate too, and its face is the solution's.
    let wanted =
        |value: f64| request.tolerance.map_or_else(|| 1e-3 * estimated_target(problem, value), |gap| gap / 2.0);
    for count in std::iter::successors(Some(FIRST_STEPS), |count| Some(2 * count)) {
        let status = steps.run(problem, count, request, wanted);
        gate.end = End::of(status).in_doubles();
        gate.iterations = before + steps.iterations;
        offer_with_face(gate, &steps.point.y);
        let atoms = || gate.best_weights().filter(is_on_vertices).map(|x| x.atoms.len() as u64);
        let is_last = status != Status::IterationLimit || steps.iterations >= request.limit / 100;
        if gate.is_satisfied() || is_last || atoms().is_none_or(|atoms| STEPS_PER_ATOM * atoms <= steps.iterations) {
            return;
        }
    }
}

/// Projected steps where there is a projection, and then corrections.
fn descend_from(gate: &mut Gate, request: &Request, start: Combination) {
    let (problem, y, mut weights) = (gate.problem, gate.problem.bounds.point(&start), Some(start));
    if let Some(steps) = Accelerated::new(problem, &y) {
        project(gate, request, steps);
        if gate.is_satisfied() {
            return;
        }
        weights = gate.best_weights();
    }
    if !problem.polytope.is_declared() {
        return correct(
            gate,
            request,
            &weights.filter(is_on_vertices).unwrap_or_else(|| problem.polytope.barycenter()),
        );
    }
    // A point that is not known to be in the polytope must be no part of the answer, but its gradient gives a vertex.
    let is_inside = |x: &Combination| problem.fault_at(&problem.bounds.point(x)).is_none();
    let toward = |x: &Combination| {
        let gradient = problem.function.gradient_at(&problem.bounds.point(x));
        Combination::mixing([(Atom::vertex(problem.polytope.best_vertex(&gradient)), 1.0)])
    };
    let start = weights.filter(is_inside).map(|x| if is_on_vertices(&x) { x } else { toward(&x) }).filter(is_inside);
    decomposition::descend(gate, request, start.unwrap_or_else(|| problem.polytope.barycenter()));
    if let Some(y) = gate.best_weights().map(|x| problem.bounds.point(&x)) {
        offer_on_face(gate, &y);
    }
}

/// Bounds and rows have a faster method, which leaves to the others only what it could not finish.
fn solve_by_constraints(
    problem: &Problem,
    polytope: &Constrained,
    request: &Request,
    last: Option<Vec<f64>>,
) -> Finish {
    let mut gate = Gate::new(problem, request.tolerance);
    by_constraints::descend(&mut gate, request, polytope, request.start.map(|x| problem.bounds.point(x)).or(last));
    if !gate.is_satisfied() && gate.end != End::Settled {
        let start = gate.best_weights().unwrap_or_else(|| problem.centre());
        descend_from(&mut gate, request, start);
    }
    gate.finish()
}

/// Minimises f, first with its huge costs cut if it has any. On a path, `last` is the answer to the problem before.
pub fn solve(problem: &Problem, request: &Request, last: Option<Vec<f64>>) -> Finish {
    if let Some(polytope) = problem.polytope.constraints() {
        return solve_by_constraints(problem, polytope, request, last);
    }
    let start = request.start.cloned().or_else(|| Some(problem.polytope.decompose(&last?)));
    let (start, mut gate) = (start.unwrap_or_else(|| problem.centre()), Gate::new(problem, request.tolerance));
    if let Some((vertex, costs)) = problem.huge_costs_from(&problem.bounds.point(&start))
        && let Some(cut) = problem.with_costs_cut(costs)
    {
        let mut inner = Gate::new(&cut, request.tolerance);
        descend_from(&mut inner, request, Combination::mixing([(Atom::vertex(vertex), 1.0)]));
        (gate.end, gate.iterations) = (inner.end, inner.iterations);
        offer_with_face(&mut gate, &inner.finish().x);
    }
    if !gate.is_satisfied() {
        descend_from(&mut gate, request, start);
    }
    gate.finish()
}

/// The stationary point that a descent reaches, as nearly as doubles can find it.
pub fn descend(problem: &Problem, start: Option<&Combination>) -> Vec<f64> {
    let request = Request { start, limit: 1_000_000, ..Request::default() };
    if problem.polytope.needs_gradients() {
        // The weights of a first answer would be lost, and the oracle asked for its vertices again.
        return solve(problem, &Request { tolerance: Some(0.0), ..request }, None).x;
    }
    let first = solve(problem, &request, None);
    // A constant in f can make the target loose, and the face may then not yet be the solution's. So a second solve
    // takes the gap down to its rounding error.
    let scale = problem.sizes_near(&first.x).of_multipliers(problem.bounds, &first.x);
    let tolerance = Some(8.0 * gamma(problem.dimension()) * scale).filter(|least| first.gap > *least);
    if tolerance.is_none() || first.status != Status::Converged {
        return first.x;
    }
    solve(problem, &Request { start: None, tolerance, ..request }, Some(first.x)).x
}
