//! The answer of a solve: from one start where f is convex, and otherwise the best of many.

use crate::linalg::random::Stream;
use crate::objective::constants::Convexity;
use crate::polytope::Combination;
use crate::polytope::constraints::Multipliers;
use crate::problem::Problem;
use crate::solver::Status;
use crate::solver::solve::{Finish, Request, WarmStart, solve};
use crate::theory::solution::locate::lower_bound;
use crate::theory::start;

/// The result of [`Problem::solve`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// The solution; for a hull, the weights of its atoms.
    pub x: Vec<f64>,
    /// The indices of its nonzero entries, from 0.
    pub support: Vec<usize>,
    /// f(x).
    pub objective: f64,
    /// The Frank–Wolfe gap at x. On badly scaled data the rounding of x alone can make it large.
    pub gap: f64,
    /// A bound on f(x) − min f, unless the answer is `local`. It may be far below the gap.
    pub error_bound: f64,
    /// Whether f may not be convex, so that another point may be better.
    pub local: bool,
    /// The away steps and Newton steps taken.
    pub iterations: u64,
    /// How the solve ended.
    pub status: Status,
    /// What contradicts a constant that was declared, if anything near the answer does. The answer is then `local`.
    pub contradiction: Option<String>,
    /// On a polytope of [`Constraints`](crate::Constraints), their multipliers at x.
    pub multipliers: Option<Multipliers>,
}

impl Answer {
    /// The end of one descent. It counts as local until f is known to be convex.
    #[doc(hidden)]
    pub fn of(problem: &Problem, request: &Request) -> Self {
        Self::along(problem, request, &mut WarmStart::new(1))
    }

    /// The same for the next problem of a path.
    #[doc(hidden)]
    pub fn along(problem: &Problem, request: &Request, warm: &mut WarmStart) -> Self {
        let Finish { x, objective, gap, bound, iterations, status } = solve(problem, request, lower_bound, warm);
        let support = (0..x.len()).filter(|&i| x[i] != 0.0).collect();
        let (error_bound, contradiction, multipliers) = (bound, None, None);
        Self { x, support, objective, gap, error_bound, local: true, iterations, status, contradiction, multipliers }
    }

    /// The same answer, once the constants that a user declared have been tested around it, with its multipliers.
    #[doc(hidden)]
    pub fn tested(self, problem: &Problem) -> Self {
        let contradiction = problem.contradiction_near(&self.x, if self.local { f64::NEG_INFINITY } else { 0.0 });
        let multipliers =
            problem.polytope.constraints().map(|it| it.multipliers(&self.x, &problem.function.gradient_at(&self.x)));
        Self { local: self.local || contradiction.is_some(), contradiction, multipliers, ..self }
    }

    /// The end of the descent with this number in a search for the best local minimiser.
    #[doc(hidden)]
    pub fn of_start(problem: &Problem, request: &Request, number: u64) -> Self {
        let start =
            Some(spread_start(problem, number)).filter(|x| problem.fault_at(&problem.bounds.point(x)).is_none());
        Self::of(problem, &Request { start: start.as_ref(), leaves_saddles: true, ..*request })
    }

    /// The lower of two. Within their errors it is the first, so that the order of the starts decides.
    #[doc(hidden)]
    pub fn better(self, other: Self) -> Self {
        let error = |answer: &Self| if answer.status == Status::Converged { answer.error_bound } else { 0.0 };
        let margin = error(&self) + error(&other) + 4.0 * f64::EPSILON * self.objective.abs();
        let is_level = other.objective <= self.objective + margin;
        let is_finished = other.status == Status::Converged && self.status != Status::Converged;
        if other.objective < self.objective - margin || (is_level && is_finished) { other } else { self }
    }
}

/// Whether a stationary point is taken for a global minimiser. A Q within rounding of a convex one counts as such.
pub fn is_convex(problem: &Problem) -> bool {
    problem.convexity() <= Convexity::Nearly
}

/// How many further starts a nonconvex f gets by default: for a quadratic 100, and fewer above n = 2,000. An
/// oracle that takes only gradients, and has no projection, offers three vertices to mix, and so few starts that differ.
pub fn default_starts(problem: &Problem) -> u64 {
    problem.function.quadratic().map_or(0, |_| {
        let (polytope, n) = (&problem.polytope, problem.dimension());
        let most = if polytope.needs_gradients() && polytope.project(&vec![0.0; n]).is_none() { 12 } else { 100 };
        (200_000 / n as u64).clamp(4, most)
    })
}

/// The barycenter, and then by turns a vertex, a point among a few atoms, and one among them all.
fn spread_start(problem: &Problem, number: u64) -> Combination {
    let (polytope, mut stream) = (&problem.polytope, Stream::new("solve/1", number));
    let are_few = problem.bounds.listed().is_some_and(|count| count <= 33);
    let mut vertex = |index: u64| {
        if are_few && number % 3 == 1 { polytope.vertex(index) } else { polytope.random_vertex(&mut stream) }
    };
    match number % 3 {
        _ if number == 0 => polytope.barycenter(),
        0 => start::random(problem, number),
        1 => vertex(number / 3),
        _ => (2..3 + number / 3 % 8).fold(vertex(0), |x, count| x.toward(&vertex(0), 1.0 / count as f64)),
    }
}
