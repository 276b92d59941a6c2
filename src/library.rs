//! What a Rust user calls.

use ndarray::Array2;

use crate::linalg::symmetric::{Symmetric, symmetrise};
use crate::problem::function::Function;
use crate::problem::objective::{Custom, Objective};
use crate::problem::quadratic::Quadratic;
use crate::problem::{Combination, Domain, Problem, hull};
use crate::solver::Status;
use crate::solver::solve::{ITERATION_LIMIT, default_tolerance, solve};
use crate::theory::study::study;
use crate::theory::{Instance, Options, Outcome};

/// Input that cannot be used. The message says why.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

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
    /// The Frank–Wolfe gap at x. For a convex f it bounds f(x) − min f.
    pub gap: f64,
    /// The Frank–Wolfe steps taken.
    pub iterations: u64,
    /// How the solve ended.
    pub status: Status,
}

fn require(condition: bool, otherwise: &str) -> Result<(), Error> {
    if condition { Ok(()) } else { Err(Error(otherwise.into())) }
}

impl Problem {
    /// Your own objective, on the simplex.
    pub fn new(objective: impl Objective) -> Result<Self, Error> {
        let lipschitz = objective.lipschitz();
        require(lipschitz.is_finite() && lipschitz >= 0.0, "`lipschitz` must be finite and not negative")?;
        let convexity = objective.strong_convexity();
        require(convexity.is_none_or(|mu| mu > 0.0 && mu <= lipschitz), "`strong_convexity` must lie in (0, L]")?;
        Self::assemble(Function::Custom(Custom::new(objective)), Domain::Simplex).validated()
    }

    /// ½xᵀQx + cᵀx on the simplex. Only the symmetric part of Q matters.
    pub fn quadratic(mut q: Array2<f64>, c: Vec<f64>) -> Result<Self, Error> {
        require(q.is_square() && q.nrows() == c.len(), "Q must be square, with a row for each entry of c")?;
        require(q.iter().chain(&c).all(|v| v.is_finite()), "Q and c must be finite")?;
        if !q.is_standard_layout() {
            q = q.as_standard_layout().into_owned();
        }
        symmetrise(&mut q);
        Self::assemble(Function::Quadratic(Quadratic::new(Symmetric::Dense(q), c)), Domain::Simplex).validated()
    }

    /// The same function on another domain.
    ///
    /// ```
    /// use awaystep::{Domain, Problem, ndarray::Array2};
    ///
    /// let problem = Problem::quadratic(Array2::eye(2), vec![-3.0, 0.5])?.on(Domain::Cube { radius: 1.0 })?;
    /// assert_eq!(problem.solve().x, [1.0, -0.5]);
    /// # Ok::<(), awaystep::Error>(())
    /// ```
    pub fn on(self, domain: Domain) -> Result<Self, Error> {
        require(self.hull.is_none(), "the problem is already on a hull")?;
        Self::assemble(self.as_written(), domain).validated()
    }

    /// The same function on the convex hull of `atoms`, one a row. Points are then given by their weights.
    pub fn on_hull(self, atoms: &Array2<f64>) -> Result<Self, Error> {
        require(self.hull.is_none(), "the problem is already on a hull")?;
        require(
            atoms.nrows() > 0 && atoms.ncols() == self.dimension(),
            "each atom must have an entry for each variable",
        )?;
        require(atoms.iter().all(|v| v.is_finite()), "the atoms must be finite")?;
        hull::on_weights(self.as_written(), atoms.as_standard_layout().into_owned()).validated()
    }

    fn validated(self) -> Result<Self, Error> {
        self.validate().map(|()| self).map_err(Error)
    }

    /// Minimises f as fast as we can, to a gap of 1e-9, or less where the gradient is small.
    ///
    /// It takes exact away steps, and for a quadratic solves directly on the face that they identify. Where f is not
    /// convex the answer is a stationary point.
    pub fn solve(&self) -> Answer {
        self.solve_from(None, default_tolerance(self))
    }

    pub(crate) fn solve_from(&self, start: Option<&Combination>, tolerance: f64) -> Answer {
        let finish = solve(self, start, tolerance, ITERATION_LIMIT);
        let x = self.domain.point(self.dimension(), &finish.x);
        let support = (0..x.len()).filter(|&i| x[i] != 0.0).collect();
        Answer {
            x,
            support,
            objective: finish.objective,
            gap: finish.gap,
            iterations: finish.iterations,
            status: finish.status,
        }
    }

    /// Runs the pure algorithm until M is final, and tests the paper's results on that run.
    pub fn check(&self, options: &Options) -> Result<Outcome, Error> {
        let positive = |value: f64| value.is_finite() && value > 0.0;
        require(
            positive(options.tighten) && options.distance.is_none_or(positive),
            "`tighten` and `distance` must be positive",
        )?;
        require(positive(options.tolerance), "`tolerance` must be positive")?;
        require(options.enumerate <= Options::ENUMERATE_LIMIT, "`enumerate` must be at most 20")?;
        // Computed here, the constants are kept for the next call.
        self.constants();
        study(&Instance::new(self.clone()), options, None).map_err(Error)
    }
}
