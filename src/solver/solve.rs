//! The fast path to an answer: exact away steps, and direct solves on the face that they settle on.

use std::ops::ControlFlow;

use super::step::Stepper;
use super::{Method, Observer, Solver, Status, StepRule};
use crate::linalg::kernel::dot;
use crate::linalg::spectrum::DENSE_LIMIT;
use crate::linalg::symmetric::row;
use crate::linalg::{argmin, norm_1};
use crate::problem::face::{Face, FaceSystem};
use crate::problem::function::Function;
use crate::problem::oracle::{General, Oracle, SimplexQuadratic, Survey};
use crate::problem::quadratic::Quadratic;
use crate::problem::{Combination, Domain, Problem};

/// The most steps that one solve takes.
pub const ITERATION_LIMIT: u64 = 10_000_000;

/// Where a solve ended.
#[derive(Clone, Debug)]
pub struct Finish {
    pub x: Combination,
    pub objective: f64,
    pub gap: f64,
    pub iterations: u64,
    pub status: Status,
}

/// The gap at which a solve ends: 1e-9, or less in proportion where the gradient is small.
pub fn default_tolerance(problem: &Problem) -> f64 {
    1e-9 * problem.precision().0.min(1.0)
}

/// Solves from `start`, or else from a vertex: the best one, for a quadratic on the simplex.
pub fn solve(problem: &Problem, start: Option<&Combination>, tolerance: f64, limit: u64) -> Finish {
    let vertex = |index| problem.domain.vertex(problem.dimension(), index);
    let first = start.cloned().unwrap_or_else(|| vertex(0));
    let Some(f) = problem.standard_quadratic() else {
        return alternate(problem, &mut General::<f64>::new(problem, &first), tolerance, limit);
    };
    let mut oracle = SimplexQuadratic::new(f, &first.weights);
    if start.is_none() {
        oracle.restart(&vertex(oracle.best_vertex() as u64));
    }
    alternate(problem, &mut oracle, tolerance, limit)
}

/// Stops the steps at the tolerance, or when a direct solve is worth its cost.
struct Pause {
    tolerance: f64,
    /// Whether there is a direct solve at all, and the work of a step.
    direct: bool,
    step_work: f64,
    /// The iteration from which steps have paid for the next solve.
    paid_from: u64,
    last_growth: u64,
    support: usize,
    dimension: usize,
}

/// The cost of a direct solve on k coordinates, in the multiply-adds of a step's pass.
fn solve_work(k: usize) -> f64 {
    let k = k as f64;
    k * k * (k / 24.0 + 16.0)
}

impl<O: Oracle> Observer<O> for Pause {
    #[inline]
    fn iterate(&mut self, k: u64, oracle: &O, survey: &Survey<f64>) -> ControlFlow<()> {
        // The cube may use more corners than it has dimensions.
        let support = oracle.support_size().min(self.dimension);
        if support > std::mem::replace(&mut self.support, support) {
            self.last_growth = k;
        }
        let paid =
            k.saturating_sub(self.paid_from) as f64 * self.step_work / (solve_work(support) + 8.0 * self.step_work);
        let due = self.direct && support <= DENSE_LIMIT && paid >= if k - self.last_growth > 8 { 1.0 } else { 4.0 };
        if due || survey.gap <= self.tolerance { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

fn alternate<O: Oracle<R = f64>>(problem: &Problem, oracle: &mut O, tolerance: f64, limit: u64) -> Finish {
    let (n, quadratic) = (problem.dimension(), problem.function.quadratic());
    let stepper = match &problem.function {
        Function::Custom(_) => Stepper::new(StepRule::Exact, problem.constants().lipschitz),
        _ => Stepper::exact(),
    };
    let (mut solver, step_work) = (Solver::new(Method::Away, stepper, limit), n as f64 + 500.0);
    let direct = quadratic.is_some();
    let mut pause =
        Pause { tolerance: tolerance / 2.0, direct, step_work, paid_from: 0, last_growth: 0, support: 0, dimension: n };
    loop {
        let before = solver.iterations;
        let mut status = solver.run(oracle, &mut pause);
        // The work done so far also pays for one last solve, which takes the gap down to rounding.
        let cheap = solve_work(oracle.support_size().min(n)) < (solver.iterations + 200) as f64 * step_work / 2.0;
        let (gap, mut x) = (oracle.survey().gap, oracle.combination());
        if let Some(f) = quadratic.filter(|_| gap > tolerance || (cheap && gap > 0.0)) {
            let mut spent = 0.0;
            x = jump(problem, f, oracle, x, gap > tolerance, &mut spent);
            pause.paid_from = solver.iterations + (spent / step_work) as u64 / 2;
        }
        let (objective, gap) = oracle.value_and_gap();
        if status == Status::NotFinite || !(objective + gap).is_finite() || !problem.function.is_sound() {
            status = Status::NotFinite;
        } else if gap <= tolerance {
            status = Status::Converged;
        } else if solver.iterations >= solver.limit {
            status = if solver.caution == 1.0 { Status::IterationLimit } else { Status::Stationary };
        } else if solver.iterations > before {
            continue;
        } else if solver.caution == 1.0 {
            // The bound on rounding is a worst case, and the real error is far less: go on below it for a while.
            (solver.caution, solver.limit) = (1e-3, limit.min(2 * solver.iterations + 100));
            continue;
        } else {
            status = Status::Stationary;
        }
        return Finish { x, objective, gap, iterations: solver.iterations, status };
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
    let (domain, Survey { gap, noise, .. }, value) = (problem.domain, oracle.survey(), oracle.value());
    let y = domain.point(problem.dimension(), &x);
    for retreat in [Retreat::Clip, Retreat::Stop] {
        let Some(minimum) = face_minimum(f, domain, y.clone(), retreat, work) else { break };
        let candidate = domain.decompose(&minimum);
        oracle.restart(&candidate);
        let (new_value, new_gap) = oracle.value_and_gap();
        let level = new_value <= value + noise + 64.0 * f64::EPSILON * value.abs();
        if (new_gap < gap && level) || (new_value < value && unfinished) {
            return candidate;
        }
    }
    // Corners of the cube pile up unless the point is written afresh.
    let x = if x.corners.len() > 2 * y.len() + 2 { domain.decompose(&y) } else { x };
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
fn face_minimum(f: &Quadratic, domain: Domain, mut y: Vec<f64>, retreat: Retreat, work: &mut f64) -> Option<Vec<f64>> {
    const ROUNDS: usize = 12;
    for _ in 0..ROUNDS {
        let face = Face::of(domain, &y);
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
        let bound = |a: usize| match (&face.signs, domain) {
            (Some(signs), _) => (signs[a] * z[a] < 0.0).then_some(0.0),
            (None, Domain::Cube { radius }) => Some(radius.copysign(z[a])),
            (None, _) => None,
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
        let outside = !matches!(domain, Domain::Cube { .. }) && size > domain.radius();
        if face.signs.is_some() || outside {
            y.iter_mut().for_each(|y| *y *= domain.radius() / size);
        }
        if first > 1.0 && (face.signs.is_some() || !outside) {
            break;
        }
    }
    Some(y)
}
