//! The stages of a solve on a polytope of bounds and rows.
//!
//! 1. Cheap steps come near the face, where the polytope allows: steps on pairs of entries for a quadratic with one
//!    equality (`pairs.rs`), and projected steps for any other large problem with at most one row.
//! 2. Newton's method takes each step to the minimiser of f's quadratic model on the whole polytope, by an active-set
//!    method. For a quadratic the first step ends at the answer, and the next ones add digits.

use std::cell::{Cell, RefCell};

use super::accelerated::Accelerated;
use super::accuracy::estimated_target;
use super::gate::{End, Gate};
use super::{Progress, Request, pairs};
use crate::linalg::double::Double;
use crate::linalg::kernel::{axpy, dot};
use crate::linalg::real::{Real, approx, widen};
use crate::linalg::{gamma, max_abs};
use crate::objective::line::Ray;
use crate::polytope::constraints::quadratic::{self, Descent, LocalModel};
use crate::polytope::constraints::{Constrained, Cursor};
use crate::problem::Problem;
use crate::problem::evaluation::Evaluated;
use crate::solver::Status;

/// Up to this many variables, the active-set method needs no better start.
const SMALL: usize = 200;
const PROJECTED_STEPS: u64 = 400;
const NEWTON_STEPS: usize = 200;

/// The first stage, from y.
fn approach(gate: &mut Gate, request: &Request, polytope: &Constrained, y: Vec<f64>) -> Vec<f64> {
    let problem = gate.problem;
    if polytope.system.m() > 1 || y.len() <= SMALL {
        return y;
    }
    let (y, iterations, status) = match pairs::descend(problem, polytope, request, &y) {
        Some(end) => (end.y, end.iterations, end.status),
        None => {
            let Some(mut steps) = Accelerated::new(problem, &y) else { return y };
            let status = steps.run(problem, PROJECTED_STEPS, request, |value| 1e3 * estimated_target(problem, value));
            (steps.point.y, steps.iterations, status)
        }
    };
    (gate.end, gate.iterations) = (End::of(status).in_doubles(), gate.iterations + iterations);
    y
}

/// The minimiser of the quadratic model at y, where f has a gradient with these errors.
fn minimise_model(
    problem: &Problem,
    cursor: &mut Cursor,
    y: &[f64],
    [gradient, errors, sizes]: [Vec<f64>; 3],
    go_on: impl Fn(u64) -> bool,
) -> Descent {
    let function = &problem.function;
    if let Some(f) = function.quadratic() {
        let add_column = &|j: usize, t: f64, out: &mut [f64]| f.q.add_column(j, t, out);
        return quadratic::minimise(cursor, LocalModel { gradient, errors, sizes: &sizes, add_column }, go_on);
    }
    // Any other Hessian is computed a column at a time, when that is first needed.
    let (from, columns) = (&function.imaged(y.to_vec()), RefCell::new(vec![None; y.len()]));
    let (fit, bounds) = (&function.fit(from, 0.0), &cursor.system.clone().bounds);
    let (own_gradient, all) = (&function.gradient_from(from, fit), (0..y.len()).collect::<Vec<_>>());
    let given = function.given_hessian(y, &all);
    let column = |j: usize| -> Vec<f64> {
        if let Some(lower) = &given {
            return all.iter().map(|&l| lower[j.max(l)][j.min(l)]).collect();
        }
        // A difference of gradients is taken toward the farther bound, over a length that suits the entry.
        let ([lo, hi], mut along) = (problem.polytope.limits(j), vec![0.0; y.len()]);
        let room = (y[j] - bounds[j][0]).min(bounds[j][1] - y[j]);
        let length = max_abs(y).max(1e-3 * (hi - lo)).min(hi - lo).min(if room > 0.0 && !problem.has_lipschitz() {
            1e3 * room
        } else {
            f64::INFINITY
        });
        along[j] = length.max(1e-150).copysign((hi - y[j]) - (y[j] - lo));
        let (step, along, probe) = (along[j], &function.imaged(along), Default::default());
        let ray = Ray { from, gradient: own_gradient, fit, along, ends: None, end: None, probe };
        function
            .computed_in()
            .hessian_times(&ray)
            .iter()
            .map(|it| if it.is_finite() { it / step } else { 0.0 })
            .collect()
    };
    let add_column =
        &|j: usize, t: f64, out: &mut [f64]| axpy(t, columns.borrow_mut()[j].get_or_insert_with(|| column(j)), out);
    quadratic::minimise(cursor, LocalModel { gradient, errors, sizes: &sizes, add_column }, go_on)
}

/// The point between `from` and `to` at which f has fallen by a share of what its slope promises.
fn backtrack(problem: &Problem, from: &Evaluated<Double>, to: Vec<Double>) -> Option<Evaluated<Double>> {
    let step: Vec<Double> = to.iter().zip(&from.y).map(|(&to, &y)| to - y).collect();
    let slope = Double::dot(&from.at.gradient, &step).approx().min(0.0);
    // The rows are met only within rounding, and a step that meets them better may raise f by that much.
    let terms: f64 = from.y.iter().zip(&from.at.gradient).map(|(y, g)| (y.approx() * g.approx()).abs()).sum();
    let error = 2.0 * from.at.value_error + gamma(8) * terms;
    std::iter::successors(Some(1.0), |t| Some(t * if *t > 0.1 { 0.5 } else { 0.1 })).take(30).find_map(|t: f64| {
        let part = |(&y, &d): (&Double, &Double)| y + Double::of(t) * d;
        let next =
            Evaluated::at(problem, if t == 1.0 { to.clone() } else { from.y.iter().zip(&step).map(part).collect() });
        Some(next).filter(|next| (next.at.value - from.at.value).approx() <= 1e-4 * t * slope + error)
    })
}

/// Newton's method from y, until the gate is satisfied or no step gains more than rounding error.
fn newton(gate: &mut Gate, request: &Request, polytope: &Constrained, mut y: Vec<f64>) {
    let (problem, stopped) = (gate.problem, Cell::new(None));
    let step = |gate: &mut Gate, y: &[Double], objective: f64, model: [Vec<f64>; 3]| {
        let (rounded, before) = (approx(y), gate.iterations);
        let go_on = |steps: u64| {
            if steps.is_multiple_of(16) {
                stopped.set((request.watch)(&Progress { iterations: before + steps, objective, gap: f64::INFINITY }));
            }
            stopped.get().is_none() && before + steps < request.limit
        };
        let mut cursor = Cursor::at(&polytope.system, &rounded);
        let Descent { shift, steps, is_finished } = minimise_model(problem, &mut cursor, &rounded, model, go_on);
        (gate.end, gate.iterations) = (stopped.get().map_or(End::Unsettled, End::Stopped), before + steps);
        let moved: Vec<Double> = y.iter().zip(shift).map(|(&y, shift)| y + Double::of(shift)).collect();
        // A rate too small to stop a step may still have taken its variable past a bound.
        (if cursor.restore().is_ok() { cursor.point_near(&moved) } else { y.to_vec() }, is_finished)
    };
    if problem.function.quadratic().is_some() {
        // The first step needs no more than doubles, and no line search.
        let (from, sizes) = (problem.function.imaged(y.clone()), problem.sizes());
        let [length, _] = sizes.at(&y);
        let errors = sizes.roots.iter().zip(&sizes.offsets).map(|(root, offset)| gamma(4) * (root * length + offset));
        let model = [problem.function.gradient(&from), errors.collect(), sizes.roots.clone()];
        y = approx(&step(gate, &widen(&y), problem.function.value(&from), model).0);
    }
    let (mut point, mut last_gain, mut idle) = (Evaluated::<Double>::at(problem, widen(&y)), f64::INFINITY, 0);
    for _ in 0..NEWTON_STEPS {
        gate.offer_precise(&point, |_, _| None);
        let (at, gradient) = (&point.at, approx(&point.at.gradient));
        if gate.is_satisfied() || !dot(&gradient, &gradient).is_finite() {
            return;
        }
        let (to, is_finished) =
            step(gate, &point.y, at.value.approx(), [gradient, at.errors.clone(), at.sizes.clone()]);
        let Some(next) = backtrack(problem, &point, to) else { return };
        // A gain that f cannot confirm counts only while it keeps falling fast.
        let gain = Double::total((0..y.len()).map(|j| at.gradient[j] * (point.y[j] - next.y[j]))).approx().abs();
        idle += usize::from(gain <= at.value_error + 1e-18 * at.value.approx().abs() && gain >= last_gain / 4.0);
        if idle > 1 || next.y == point.y || !is_finished {
            let is_settled = is_finished && problem.polytope.contains(&approx(&next.y));
            gate.end = if is_settled { End::Settled } else { gate.end };
            return gate.offer_precise(&next, |_, _| None);
        }
        (point, last_gain) = (next, gain);
    }
}

/// Runs both stages. They start from `start`, or else from a point with few entries in use. A user's f may be too steep
/// there, and starts from the centre.
pub fn descend(gate: &mut Gate, request: &Request, polytope: &Constrained, start: Option<Vec<f64>>) {
    let problem = gate.problem;
    let y = start.unwrap_or_else(|| match problem.has_lipschitz() && !problem.is_black_box() {
        true => approx(&polytope.cursor().point_near(&widen(&polytope.cursor().x[..problem.dimension()]))),
        false => problem.bounds.point(&problem.centre()),
    });
    let y = approach(gate, request, polytope, y);
    match gate.end {
        End::Stopped(status) if status != Status::NotFinite => gate.offer(&y),
        _ => newton(gate, request, polytope, y),
    }
}
