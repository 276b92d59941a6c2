//! Exact away steps, with direct solves on the faces that they settle on.

use std::ops::ControlFlow;

use super::accuracy::target;
use super::{Progress, Request, Stepped};
use crate::linalg::kernel::dot;
use crate::linalg::spectrum::DENSE_LIMIT;
use crate::linalg::symmetric::{Symmetric, row};
use crate::linalg::{argmin, norm_1};
use crate::objective::quadratic::Quadratic;
use crate::polytope::Combination;
use crate::problem::Problem;
use crate::problem::face::{Face, FaceSystem};
use crate::problem::oracle::{General, Oracle, SimplexQuadratic, Survey};
use crate::solver::method::FrankWolfe;
use crate::solver::step::Stepper;
use crate::solver::{Observer, Solver, Status};

/// After so many direct solves, or so many steps where there are none, Newton's method is the better way.
const JUMPS: u64 = 12;
const STEPS: u64 = 300;
/// The most faces that one jump solves on.
const ROUNDS: usize = 12;

/// From this size on, a support is better found by exchanging many coordinates at once.
pub const LARGE: usize = 150;

/// How long the steps go on.
#[derive(Clone, Copy, PartialEq)]
pub enum Budget {
    /// As `UntilSlow`, or until the support is large and the steps have cost as much as a solve on it.
    UntilLarge,
    UntilSlow,
    Whole,
}

pub fn take(problem: &Problem, request: &Request, budget: Budget) -> Stepped {
    let low = || problem.polytope.vertex(problem.low_vertex() as u64);
    let start = request.start.cloned().unwrap_or_else(low);
    match problem.standard_quadratic() {
        Some(f) => alternate(problem, &mut SimplexQuadratic::new(f, &start.weights), request, budget),
        None => alternate(problem, &mut General::<f64>::new(problem, &start), request, budget),
    }
}

/// The exact line search. Only on a black box does it need L.
pub fn exact_steps(problem: &Problem) -> Stepper {
    Stepper::exact(problem.steps_are_black_box().then(|| problem.constants().lipschitz))
}

/// Stops the steps at the tolerance, when a direct solve is worth its cost, or when the watcher says so.
struct Pause<'a> {
    request: &'a Request<'a>,
    stopped: Option<Status>,
    tolerance: f64,
    /// Whether there is a direct solve at all, and the work of a step.
    direct: bool,
    step_work: f64,
    /// What it takes to order a sparse Q, if that is to be done for a large support.
    ordering_work: Option<f64>,
    /// The iteration from which steps have paid for the next solve.
    paid_from: u64,
    last_growth: u64,
    support: usize,
    dimension: usize,
}

/// The cost of a direct solve on k coordinates, in the multiply-adds of a step's pass.
fn solve_work(k: usize) -> f64 {
    let k = k as f64;
    k * k * (k / 64.0 + 8.0)
}

impl<O: Oracle> Observer<O> for Pause<'_> {
    #[inline]
    fn iterate(&mut self, k: u64, oracle: &O, survey: &Survey<f64>) -> ControlFlow<()> {
        // There may be more atoms in use than dimensions.
        let support = oracle.support_size().min(self.dimension);
        if support > std::mem::replace(&mut self.support, support) {
            self.last_growth = k;
        }
        let paid =
            k.saturating_sub(self.paid_from) as f64 * self.step_work / (solve_work(support) + 8.0 * self.step_work);
        let due = self.direct && support <= DENSE_LIMIT && paid >= if k - self.last_growth > 8 { 1.0 } else { 4.0 };
        let due = due || self.ordering_work.is_some_and(|work| support > LARGE && k as f64 * self.step_work > work);
        if k % if self.direct { 256 } else { 8 } == 7 {
            self.stopped =
                (self.request.watch)(&Progress { iterations: k, objective: oracle.value(), gap: survey.gap });
        }
        if due || survey.gap <= self.tolerance || self.stopped.is_some() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}

fn alternate<O: Oracle<R = f64>>(problem: &Problem, oracle: &mut O, request: &Request, budget: Budget) -> Stepped {
    let (n, quadratic) = (problem.dimension(), problem.function.quadratic());
    let (direct, step_work, mut jumps) = (quadratic.is_some(), n as f64 + 500.0, 0);
    let limit = if direct || budget == Budget::Whole { request.limit } else { STEPS };
    let (mut solver, mut has_full_noise) = (Solver::new(FrankWolfe::Away, exact_steps(problem), limit), true);
    // The target depends on f near its minimum, and is set once the steps have come that far.
    let mut tolerance = request.tolerance.unwrap_or(1e-9 * problem.precision().0.min(1.0));
    let (paid_from, last_growth, support) = Default::default();
    let ordering_work = match quadratic.map(|f| &*f.q) {
        Some(Symmetric::Sparse(q)) if budget == Budget::UntilLarge => Some(50.0 * q.values().len() as f64),
        _ => None,
    };
    let mut pause = Pause {
        request,
        stopped: None,
        tolerance,
        direct,
        step_work,
        ordering_work,
        paid_from,
        last_growth,
        support,
        dimension: n,
    };
    loop {
        let before = solver.iterations;
        pause.tolerance = tolerance / 2.0;
        let mut status = solver.run(oracle, &mut pause);
        // The work done so far also pays for one last solve, which takes the gap down to rounding.
        let cheap = solve_work(oracle.support_size().min(n)) < (solver.iterations + 200) as f64 * step_work / 2.0;
        let (gap, mut y) = (oracle.survey().gap, None);
        if budget == Budget::UntilLarge && oracle.support_size() > LARGE && gap > tolerance && pause.stopped.is_none() {
            return Stepped {
                y: oracle.point(),
                iterations: solver.iterations,
                status: Status::IterationLimit,
                measured: None,
            };
        }
        if let Some(f) = quadratic.filter(|_| pause.stopped.is_none() && (gap > tolerance || (cheap && gap > 0.0))) {
            let (x, mut spent) = (oracle.combination(), 0.0);
            y = Some(problem.bounds.point(&jump(problem, f, oracle, x, gap > tolerance, &mut spent)));
            pause.paid_from = solver.iterations + (spent / step_work) as u64 / 2;
            jumps += 1;
        }
        let (objective, gap) = oracle.value_and_gap();
        if gap <= tolerance && request.tolerance.is_none() {
            tolerance = tolerance.min(target(problem, objective));
        }
        let is_small = oracle.support_size().min(n) <= DENSE_LIMIT;
        if status == Status::NotFinite || !(objective + gap).is_finite() || !problem.function.is_sound() {
            status = Status::NotFinite;
        } else if gap <= tolerance {
            status = Status::Converged;
        } else if let Some(stopped) = pause.stopped {
            status = stopped;
        } else if budget != Budget::Whole && is_small && (jumps >= JUMPS || solver.iterations == before) {
            status = Status::IterationLimit;
        } else if solver.iterations >= solver.limit {
            status = if has_full_noise { Status::IterationLimit } else { Status::Stationary };
        } else if solver.iterations > before {
            continue;
        } else if has_full_noise {
            // The bound on rounding is a worst case, and the real error is far less: go on below it for a while.
            oracle.scale_noise(1e-3);
            (has_full_noise, solver.limit) = (false, limit.min(2 * solver.iterations + 100));
            continue;
        } else {
            status = Status::Stationary;
        }
        return Stepped {
            y: y.unwrap_or_else(|| oracle.point()),
            iterations: solver.iterations,
            status,
            measured: None,
        };
    }
}

/// Moves the oracle from x to the minimiser on its face, and returns where it then is. The jump is kept if the gap
/// confirms it, or if the solve is `unfinished` and it lowers f.
fn jump<O: Oracle<R = f64>>(
    problem: &Problem,
    f: &Quadratic,
    oracle: &mut O,
    x: Combination,
    unfinished: bool,
    work: &mut f64,
) -> Combination {
    let (bounds, Survey { gap, noise, .. }, value) = (problem.bounds, oracle.survey(), oracle.value());
    let y = bounds.point(&x);
    for retreat in [Retreat::Clip, Retreat::Stop] {
        let Some(minimum) = face_minimum(problem, f, y.clone(), retreat, work) else { break };
        let candidate = problem.polytope.decompose(&minimum);
        oracle.restart(&candidate);
        let (new_value, new_gap) = oracle.value_and_gap();
        let level = new_value <= value + noise + 64.0 * f64::EPSILON * value.abs();
        if (new_gap < gap && level) || (new_value < value && unfinished) {
            return candidate;
        }
    }
    // Atoms that are not listed pile up unless the point is written afresh.
    let x = if x.atoms.len() > 2 * y.len() + 2 { problem.polytope.decompose(&y) } else { x };
    oracle.restart(&x);
    x
}

/// What to do when a face's own minimiser is not feasible.
#[derive(Clone, Copy, PartialEq)]
enum Retreat {
    /// Fix every coordinate that leaves its bounds. Quick, but it may raise f.
    Clip,
    /// Stop at the first bound on the way there, which never does.
    Stop,
}

/// The minimiser on the face of y, or on a smaller face if that one's is not feasible.
fn face_minimum(
    problem: &Problem,
    f: &Quadratic,
    mut y: Vec<f64>,
    retreat: Retreat,
    work: &mut f64,
) -> Option<Vec<f64>> {
    let bounds = problem.bounds;
    for _ in 0..ROUNDS {
        let face = Face::of(bounds, &y);
        if face.dimension() == 0 || face.free.len() > DENSE_LIMIT {
            break;
        }
        *work += solve_work(face.free.len());
        let (hessian, mut image) = (face.hessian(&f.q), vec![0.0; y.len()]);
        if let Some(signs) = &face.signs {
            // y is zero off the face, so the rows already gathered are enough.
            let sizes: Vec<f64> = face.free.iter().map(|&i| y[i].abs()).collect();
            face.free.iter().enumerate().for_each(|(a, &i)| image[i] = signs[a] * dot(row(&hessian, a), &sizes));
        } else {
            f.q.add_product(&y, &mut image);
        }
        // On a singular face a faint ridge sends the step along the flat directions, as far as the next bound.
        let ridge = 1e-12 * f.magnitude.largest * face.free.len() as f64;
        let system = FaceSystem::new(hessian, &face, 0.0).or_else(|| FaceSystem::new(face.hessian(&f.q), &face, ridge));
        let z = system?.step(|i| image[i] + f.c[i]);
        // The bound that each coordinate heads for, and the share of the step that reaches it.
        let limit = |a: usize| problem.polytope.limits(face.free[a])[usize::from(z[a].is_sign_positive())];
        let bound = |a: usize| match &face.signs {
            Some(signs) => (signs[a] * z[a] < 0.0).then_some(0.0),
            None => bounds.is_separable().then(|| limit(a)),
        };
        let shares: Vec<f64> =
            (0..z.len()).map(|a| bound(a).map_or(f64::INFINITY, |b| (b - y[face.free[a]]) / z[a])).collect();
        let first = shares[argmin(0..z.len(), |a| shares[a])?];
        let share = if retreat == Retreat::Stop { first.min(1.0) } else { 1.0 };
        for (a, &i) in face.free.iter().enumerate() {
            y[i] = bound(a).filter(|_| shares[a] <= share).unwrap_or(y[i] + share * z[a]);
        }
        let size = norm_1(&y);
        if !size.is_finite() {
            return None;
        }
        let outside = !bounds.is_separable() && size > bounds.radius;
        if face.signs.is_some() || outside {
            y.iter_mut().for_each(|y| *y *= bounds.radius / size);
        }
        if first > 1.0 && (face.signs.is_some() || !outside) {
            break;
        }
    }
    Some(y)
}
