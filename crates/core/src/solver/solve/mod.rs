//! The fast path to an answer. A method in doubles finds the face, and Newton's method finishes on it if need be. Each
//! such way offers its point to the one `Gate`, and hands on to the next unless that is satisfied.

mod accelerated;
mod accuracy;
mod approach;
pub mod by_oracle;
mod direct;
mod gate;
mod newton;
mod regression;
mod steps;

use accuracy::Measured;
pub use approach::Warm;
use approach::approach;
use gate::{End, Gate};
pub use gate::{Finish, LowerBound};
use newton::Newton;
use steps::Budget;

use super::Status;
use crate::linalg::double::Double;
use crate::linalg::spectrum::DENSE_LIMIT;
use crate::linalg::{UNIT, support_size};
use crate::objective::loss::Loss;
use crate::polytope::Combination;
use crate::problem::Problem;
use crate::problem::evaluation::Iterate;
use crate::stop;

/// Up to this many coordinates in use, Newton's method costs little more than a look at the answer.
const SMALL_FACE: usize = 300;
/// The most away steps from a point on which Newton's method has settled, and that is not proved good.
const LAST_STEPS: u64 = 2_000;

/// How far a solve has come.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    pub iterations: u64,
    pub objective: f64,
    pub gap: f64,
}

/// What is asked of a solve.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    /// Without one it is the centre, or a low vertex of the simplex.
    pub start: Option<&'a Combination>,
    /// The bound on f − f* to reach, in place of a share of f's scale.
    pub tolerance: Option<f64>,
    /// Whether to leave a saddle point.
    pub escape: bool,
    /// The most away steps.
    pub limit: u64,
    /// Is told of the progress every few milliseconds, and may give a reason to stop.
    pub watch: &'a (dyn Fn(&Progress) -> Option<Status> + Sync),
}

/// Where the steps ended.
pub struct Candidate {
    pub y: Vec<f64>,
    pub iterations: u64,
    pub status: Status,
    /// What the last pass over a regression's data proved of y.
    pub measured: Option<Measured>,
}

impl Candidate {
    fn new(y: Vec<f64>, iterations: u64, status: Status) -> Self {
        Self { y, iterations, status, measured: None }
    }
}

/// The watch that gives no reason to stop.
pub fn poll(progress: &Progress) -> Option<Status> {
    stop::poll_at(progress.iterations);
    None
}

impl Default for Request<'_> {
    fn default() -> Self {
        Self { start: None, tolerance: None, escape: false, limit: 10_000_000, watch: &poll }
    }
}

/// A model's other columns, where most are empty, as a sparse file's often are. In a ball the empty ones get zero.
fn without_empty_columns(problem: &Problem, y: &[f64]) -> Option<(Problem, Vec<usize>)> {
    let f = problem.model().filter(|_| problem.bounds.is_separable() || problem.bounds.has_slack())?;
    let kept: Vec<usize> =
        (0..f.c.len()).filter(|&j| f.a.norms()[j].count > 0 || f.c[j] != 0.0 || y[j] != 0.0).collect();
    let is_worth_it = (1..f.c.len() / 2).contains(&kept.len());
    is_worth_it.then(|| problem.restricted(&kept))?.map(|smaller| (smaller, kept))
}

/// Minimises f until the answer is proved good, or can be made no better.
pub fn solve(problem: &Problem, request: &Request, lower_bound: LowerBound, warm: &mut Warm) -> Finish {
    let finish = if problem.bounds.is_by_oracle() {
        let start = warm.start(problem).map(|y| problem.polytope.decompose(&y));
        by_oracle::solve(problem, &Request { start: request.start.or(start.as_ref()), ..*request })
    } else {
        finish(problem, request, lower_bound, approach(problem, request, warm))
    };
    warm.keep(problem, &finish);
    finish
}

/// Goes on from the first steps, unless their end is proved good.
fn finish(problem: &Problem, request: &Request, lower_bound: LowerBound, candidate: Candidate) -> Finish {
    let mut gate = Gate::new(problem, request.tolerance);
    (gate.end, gate.iterations) = (End::of(candidate.status).in_doubles(), candidate.iterations);
    // A small gap does not tell a saddle from a minimum.
    if !request.escape && candidate.status == Status::Converged {
        gate.offer_in_doubles(&candidate.y, candidate.measured);
        if gate.is_satisfied() {
            return gate.finish();
        }
    }
    if let Some((smaller, kept)) = without_empty_columns(problem, &candidate.y) {
        let candidate = Candidate { y: kept.iter().map(|&j| candidate.y[j]).collect(), measured: None, ..candidate };
        let (finish, mut x) = (finish(&smaller, request, lower_bound, candidate), vec![0.0; problem.dimension()]);
        kept.into_iter().zip(&finish.x).for_each(|(j, &value)| x[j] = value);
        return Finish { x, ..finish };
    }
    if matches!(gate.end, End::Stopped(_)) || (is_newton_expensive(problem, &candidate) && !request.escape) {
        gate.offer(&candidate.y);
        // Newton's method cannot take so large a face, and the steps have had all their iterations.
        let is_spent = support_size(&candidate.y) > DENSE_LIMIT && candidate.iterations >= request.limit;
        if gate.is_satisfied() || is_spent {
            return gate.finish();
        }
    }
    let mut newton = Newton::new(problem, request, if request.tolerance.is_some() { 0.0 } else { 1e-3 });
    let (point, end) = newton.minimise(&candidate.y);
    (gate.end, gate.iterations) = (end, gate.iterations + newton.iterations);
    gate.offer_precise(&point, lower_bound);
    if !gate.is_satisfied() {
        // Away steps can always go on, unless rounding stops them too.
        let (start, has_settled) = (gate.best_weights(), gate.end == End::Settled);
        let limit = if has_settled { request.limit.min(LAST_STEPS) } else { request.limit };
        let last = steps::take(problem, &Request { start: start.as_ref(), limit, ..*request }, Budget::Whole);
        gate.end = match End::of(last.status) {
            End::Unsettled if has_settled || last.status == Status::Converged => End::Settled,
            end => end,
        };
        gate.iterations += last.iterations;
        gate.offer(&last.y);
    }
    gate.finish()
}

/// Whether Newton's method would cost much more than a look at the point that the steps have reached.
fn is_newton_expensive(problem: &Problem, candidate: &Candidate) -> bool {
    // Where the classes are separated whole, only Newton's method gives f the digits of so small a number.
    let is_positive = |y: &[f64]| problem.function.objective().value(y) > accuracy::RELATIVE_TOLERANCE;
    let is_logistic = problem.model().is_some_and(|f| f.loss == Loss::Softplus);
    let is_large = support_size(&candidate.y) > SMALL_FACE;
    (is_logistic && problem.bounds.has_slack() && is_positive(&candidate.y))
        || (is_large && (problem.is_on_simplex() || candidate.status == Status::Converged))
}

/// The stationary point that a descent reaches, in twice the digits of a double.
pub fn refine(problem: &Problem, start: Option<&Combination>) -> Iterate<Double> {
    let request = &Request { start, limit: 1_000_000, ..Request::default() };
    let Candidate { y, status, .. } = approach(problem, request, &mut Warm::new(1));
    if status == Status::Converged && problem.standard_quadratic().is_some() && support_size(&y) > 4 * SMALL_FACE {
        // On so large a face one direct solve in doubles costs less than Newton's several.
        let (start, tolerance) = (problem.polytope.decompose(&y), Some(8.0 * UNIT * problem.precision().0));
        return Iterate::near(
            problem,
            &steps::take(problem, &Request { start: Some(&start), tolerance, ..*request }, Budget::Whole).y,
        );
    }
    Newton::new(problem, request, 0.0).minimise(&y).0
}
