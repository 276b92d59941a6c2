//! What a Rust user calls.

use std::sync::Arc;

use ndarray::Array2;

use crate::answer::{Answer, default_starts, is_convex};
use crate::linalg::symmetric::{Symmetric, symmetrise};
use crate::objective::Objective;
use crate::objective::quadratic::Quadratic;
use crate::objective::user::UserObjective;
use crate::polytope::constraints::{Constrained, Constraints};
use crate::polytope::{self, Domain, Polytope};
use crate::problem::{Problem, hull};
use crate::solver::algorithm::Algorithm;
use crate::solver::solve::Request;
use crate::solver::step::line_search::{Guarantee, LineSearch};
use crate::theory::study::{Study, built_in, study, supervised};
use crate::theory::{Author, Instance, Lengths, Options, Outcome};

/// Input that cannot be used. The message says why.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

fn require(condition: bool, otherwise: &str) -> Result<(), Error> {
    if condition { Ok(()) } else { Err(Error(otherwise.into())) }
}

impl Problem {
    /// Your own objective, on the simplex.
    pub fn new(objective: impl Objective) -> Result<Self, Error> {
        UserObjective::admit(&objective).map_err(|why| Error(why.into()))?;
        Self::assemble(UserObjective::new(objective).into(), Domain::Simplex).validated()
    }

    /// ½xᵀQx + cᵀx on the simplex. Only the symmetric part of Q matters.
    pub fn quadratic(mut q: Array2<f64>, c: Vec<f64>) -> Result<Self, Error> {
        require(q.is_square() && q.nrows() == c.len(), "Q must be square, with a row for each entry of c")?;
        require(q.iter().chain(&c).all(|v| v.is_finite()), "Q and c must be finite")?;
        if !q.is_standard_layout() {
            q = q.as_standard_layout().into_owned();
        }
        symmetrise(&mut q);
        Self::assemble(Quadratic::new(Symmetric::Dense(q), c).into(), Domain::Simplex).validated()
    }

    /// The same function on another domain.
    ///
    /// ```
    /// # use awaystep_core as awaystep;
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

    /// The same function on a polytope of bounds and rows. An empty or an unbounded set is an error that says why.
    ///
    /// ```
    /// # use awaystep_core as awaystep;
    /// use awaystep::{Constraints, Problem, ndarray::Array2};
    ///
    /// // The projection of (1, 1, 0) on the box [0, 1]³, with x₁ + x₂ + x₃ = 1 and x₁ ≤ x₂ − ½.
    /// let constraints = Constraints::between(vec![0.0; 3], vec![1.0; 3])
    ///     .equal_to([(0, 1.0), (1, 1.0), (2, 1.0)], 1.0)
    ///     .at_most([(0, 1.0), (1, -1.0)], -0.5);
    /// let answer = Problem::quadratic(Array2::eye(3), vec![-1.0, -1.0, 0.0])?.on_constraints(constraints)?.solve();
    /// let multipliers = answer.multipliers.unwrap();
    /// assert_eq!((answer.x, multipliers.rows, multipliers.tight), (vec![0.25, 0.75, 0.0], vec![0.5, 0.25], vec![1]));
    /// # Ok::<(), awaystep::Error>(())
    /// ```
    pub fn on_constraints(self, constraints: Constraints) -> Result<Self, Error> {
        require(self.hull.is_none(), "the problem is already on a hull")?;
        let polytope = Constrained::new(constraints).map_err(Error)?;
        require(polytope.dimension() == self.dimension(), "the constraints must have bounds for each variable")?;
        Self::over(self.as_written(), Arc::new(polytope)).validated()
    }

    /// The same function on a product of simplices, which are consecutive blocks with these sizes.
    pub fn on_blocks(self, sizes: &[usize]) -> Result<Self, Error> {
        require(self.hull.is_none(), "the problem is already on a hull")?;
        let total = sizes.iter().try_fold(0usize, |sum, &size| sum.checked_add(size).filter(|_| size > 0));
        require(total == Some(self.dimension()), "the sizes must be positive, and add up to the number of variables")?;
        Self::over(self.as_written(), Arc::new(polytope::SimplexProduct::of_sizes(sizes))).validated()
    }

    /// The same function on your own polytope.
    pub fn on_polytope(self, polytope: impl Polytope) -> Result<Self, Error> {
        require(self.hull.is_none(), "the problem is already on a hull")?;
        let polytope = polytope::UserPolytope::new(polytope, self.dimension(), self.gradient_for_oracle())
            .map_err(|why| Error(why.into()))?;
        Self::over(self.as_written(), Arc::new(polytope)).validated()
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

    /// The quadratic with Q rounded in its last bits, so that Theorem 5.3 can be decided on the simplex at any n.
    ///
    /// It is another problem: each entry of Q moves by up to 2(n + 1)·2⁻⁵² times the largest. A singular Q that was
    /// convex may become indefinite.
    ///
    /// ```
    /// # use awaystep_core as awaystep;
    /// use awaystep::{Check, Options, Problem, Verdict, ndarray::Array2};
    ///
    /// let q = Array2::from_shape_fn((20, 20), |(i, j)| ((i * j + i + j) as f64).sin());
    /// let outcome = Problem::quadratic(q, vec![0.0; 20])?.regular()?.check(&Options::default())?;
    /// assert_eq!(outcome.finding(Check::NonconvexBound).unwrap().verdict, Verdict::Holds);
    /// # Ok::<(), awaystep::Error>(())
    /// ```
    pub fn regular(self) -> Result<Self, Error> {
        let rounded = self.as_written().quadratic().cloned().and_then(Quadratic::made_regular);
        let rounded = rounded.filter(|_| self.domain == Some(Domain::Simplex));
        let f = rounded.ok_or_else(|| Error("only a quadratic on the simplex can be made regular".into()))?;
        Self::assemble(f.into(), Domain::Simplex).validated()
    }

    fn validated(self) -> Result<Self, Error> {
        self.validate().map(|()| self).map_err(Error)
    }

    /// Minimises f as fast as we can. The answer has converged once f − min f is proved below 1e-9 of f's range.
    ///
    /// Away steps find a face, and Newton's method finishes on it. Q is tested for convexity, which costs one
    /// factorisation. Where f is not convex the answer is [`local`](Answer::local): for a quadratic, the best of
    /// many starts. It is local too where f near the answer [contradicts](Answer::contradiction) a declared constant.
    pub fn solve(&self) -> Answer {
        let (request, local) = (Request::default(), !is_convex(self));
        let starts = if local { default_starts(self) } else { 0 };
        let others = (0..starts).map(|number| Answer::of_start(self, &request, number));
        Answer { local, ..others.fold(Answer::of(self, &request), Answer::better) }.tested(self)
    }

    /// Runs the pure algorithm until M is final, and tests the paper's results on that run.
    pub fn check(&self, options: &Options) -> Result<Outcome, Error> {
        self.unless_contradicted(study(&self.instance(options)?, options, None))
    }

    /// Measures M for your own method, in place of `options.method`.
    ///
    /// Without a [promise](Algorithm::promise), the method runs until it stops, the iterations run out, or it has met
    /// the tolerance on the face. It may do anything after that, so M is [observed](crate::Evidence::Observed). With a
    /// promise it runs until M is final, as a built-in method does. Where f is not convex a clone is run first, to find
    /// the limit. A move that leaves the polytope is an error.
    pub fn check_method(&self, method: impl Algorithm + Clone, options: &Options) -> Result<Outcome, Error> {
        let options = &Options { author: Author::User, declared_promise: method.promise(), ..options.clone() };
        let run = Study { instance: &self.instance(options)?, options, tracer: None };
        self.unless_contradicted(run.with_solver::<f64, _>(|| supervised(method.clone(), self, options)))
    }

    /// Runs `options.method` with your own step rule, in place of `options.step`.
    ///
    /// The method must be one that steps along directions. The paper's checks and a certified M need the rule's
    /// [guarantee](LineSearch::guarantee). Where f is not convex a clone is run first, to find the limit. A length
    /// outside the line's range is an error.
    pub fn check_step_rule(
        &self,
        rule: impl LineSearch + Clone + 'static,
        options: &Options,
    ) -> Result<Outcome, Error> {
        require(options.is_frank_wolfe(), "a step rule of your own needs a `method` that steps along directions")?;
        let guarantee = rule.guarantee().map(Guarantee::validated).transpose().map_err(|why| Error(why.into()))?;
        let options = &Options { lengths: guarantee.map_or(Lengths::Unknown, Lengths::Declared), ..options.clone() };
        let run = Study { instance: &self.instance(options)?, options, tracer: None };
        self.unless_contradicted(run.with_solver::<f64, _>(|| built_in(self, options).with_rule(rule.clone())))
    }

    /// A run is an error if the vertices that it met are farther apart than a user's polytope declares.
    fn unless_contradicted(&self, outcome: Result<Outcome, String>) -> Result<Outcome, Error> {
        self.polytope.contradiction().map_or(outcome, Err).map_err(Error)
    }

    fn instance(&self, options: &Options) -> Result<Instance, Error> {
        let positive = |value: f64| value.is_finite() && value > 0.0;
        require(
            positive(options.tighten) && options.distance.is_none_or(positive),
            "`tighten` and `distance` must be positive",
        )?;
        require(positive(options.tolerance), "`tolerance` must be positive")?;
        require(positive(options.offset), "`offset` must be positive")?;
        require(options.enumerate <= Options::ENUMERATE_LIMIT, "`enumerate` must be at most 20")?;
        // Computed here, the constants are kept for the next call.
        self.constants();
        Ok(Instance::new(self.clone()))
    }
}
