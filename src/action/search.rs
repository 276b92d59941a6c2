//! Which starts a solve takes, and what is then known of its answer.

use std::time::{Duration, Instant};

use rayon::iter::{IntoParallelRefIterator, ParallelIterator};

use crate::answer::{Answer, default_starts, is_convex};
use crate::experiment::grid::Run;
use crate::experiment::point::Point;
use crate::experiment::pool::Pool;
use crate::experiment::spec::Spec;
use crate::experiment::{Error, Result, runner};
use crate::family::clique::{self, Found, Neighbours};
use crate::family::{Family, Fitted, Source};
use crate::memory;
use crate::objective::function::Defined;
use crate::polytope::Combination;
use crate::problem::Problem;
use crate::problem::convexity::Convexity;
use crate::solver::Status;
use crate::solver::solve::{Progress, Request, Warm};
use crate::theory::{Instance, Start, start};

/// Solves one problem of a spec, or those of a path in turn.
pub struct Search<'a> {
    spec: &'a Spec,
    request: Request<'a>,
    threads: usize,
    /// By the user's word, or by the test on an earlier problem with the same Q.
    is_convex: bool,
    warm: Warm,
    /// Time that the next answer is still to be charged with.
    owed: Duration,
}

pub struct Searched<'a> {
    pub point: &'a Point,
    pub problem: Problem,
    pub answer: Answer,
    pub fitted: Option<Fitted>,
    /// How many descents were made, and whether f is known not to be convex.
    pub starts: usize,
    pub is_nonconvex: bool,
    /// All the time since the data were read, and the part of it that the test of convexity took.
    pub time: Duration,
    pub testing: Duration,
}

impl<'a> Search<'a> {
    /// For so many problems.
    pub fn new(spec: &'a Spec, request: Request<'a>, threads: usize, is_convex: bool, count: usize) -> Self {
        Self { spec, request, threads, is_convex, warm: Warm::new(count), owed: spec.preparing }
    }

    /// Why to stop, if there is a reason, with this as the best so far.
    pub fn stop(&self, &Answer { iterations, objective, gap, .. }: &Answer) -> Option<Status> {
        (self.request.watch)(&Progress { iterations, objective, gap })
    }

    /// The start that the spec fixes for a seed. One of a named kind matters only where f may have several local
    /// minimisers.
    fn given_start(&self, point: &Point, instance: &Instance, seed: u64) -> Result<Option<Combination>> {
        let spec = self.spec;
        let is_named = spec.given.contains("start")
            && matches!(spec.family, Family::Nonconvex | Family::Quadratic | Family::Objective);
        let options = spec.options_for(Run { point, seed });
        (spec.options.x0.is_some() || is_named).then(|| start::draw(instance, &options).map_err(Error)).transpose()
    }

    /// The numbers of the further starts, if the user gave them. In a seeded family the seeds number the instances.
    fn given_seeds(&self) -> Option<&'a [u64]> {
        (self.spec.given.contains("seeds") && !self.spec.family.is_seeded()).then_some(&self.spec.seeds)
    }

    /// The best of the `first` answer and of more descents, for an f that may not be convex.
    fn descents(
        &self,
        point: &Point,
        instance: &Instance,
        request: &Request,
        first: Answer,
    ) -> Result<(Answer, usize)> {
        let problem = &instance.problem;
        let spread = |number| Ok(Answer::of_start(problem, request, number));
        let Some(start) = request.start else { return self.best_of(first, &self.numbers(problem), spread) };
        let from = |start: Option<&Combination>| Answer::of(problem, &Request { start, escape: true, ..*request });
        let (first, seeds) = (from(Some(start)).better(first), self.given_seeds().unwrap_or_default());
        let options = self.spec.options_for(Run { point, seed: 0 });
        if options.x0.is_some() || options.start == Start::Barycenter {
            return self.best_of(first, seeds, spread);
        }
        // A start of this kind is drawn from the seed, and the first seed has had its turn.
        let drawn = |seed| Ok(from(self.given_start(point, instance, seed)?.as_ref()));
        self.best_of(first, seeds.get(1..).unwrap_or_default(), drawn)
    }

    fn numbers(&self, problem: &Problem) -> Vec<u64> {
        self.given_seeds().map_or_else(|| (0..default_starts(problem)).collect(), <[u64]>::to_vec)
    }

    pub fn run(&mut self, point: &'a Point) -> Result<Searched<'a>> {
        let (began, data) = (Instant::now(), self.spec.data(point));
        let instance = point.recipe.build_to_solve(data, self.spec.seeds[0]).map_err(Error)?;
        let (given, problem) = (self.given_start(point, &instance, self.spec.seeds[0])?, &instance.problem);
        let ((answer, starts), testing, is_nonconvex) = if let Source::Clique { graph, .. } = &data.source {
            (self.clique(problem, graph, given)?, Duration::ZERO, true)
        } else {
            let request = Request { start: given.as_ref(), ..self.request };
            let mut first = Answer::along(problem, &request, &mut self.warm);
            let (testing, is_free) = (Instant::now(), matches!(problem.defined(), Defined::Model(_)));
            let is_tested = !self.is_convex && (is_free || self.stop(&first).is_none());
            self.is_convex |= is_tested && is_convex(problem);
            let testing = testing.elapsed();
            first.local = !self.is_convex;
            let best =
                if is_tested && first.local { self.descents(point, &instance, &request, first)? } else { (first, 1) };
            (best, testing, is_tested && problem.convexity() == Convexity::Refuted)
        };
        let problem = instance.problem;
        let answer = answer.tested(&problem);
        let fitted = data.regression().map(|regression| regression.fitted(&point.recipe, &problem, &answer.x));
        let time = began.elapsed() + std::mem::take(&mut self.owed);
        Ok(Searched { point, problem, answer, fitted, starts, is_nonconvex, time, testing })
    }

    /// The first of the best, whatever the threads. A search that was cut short says so in its status.
    fn best_of(
        &self,
        first: Answer,
        numbers: &[u64],
        descend: impl Fn(u64) -> Result<Answer> + Sync,
    ) -> Result<(Answer, usize)> {
        let threads = || runner::threads_within(self.spec, self.threads, memory::available());
        // One thread is the caller's own, as a user's functions need.
        let (pool, mut best, mut starts) = ((self.threads > 1).then(|| Pool::new(threads())).transpose()?, first, 1);
        for batch in numbers.chunks(4 * self.threads) {
            if self.stop(&best).is_some() {
                break;
            }
            let answers: Vec<Answer> = match &pool {
                Some(pool) => pool.install(|| batch.par_iter().copied().map(&descend).collect::<Result<_>>())?,
                None => batch.iter().copied().map(&descend).collect::<Result<_>>()?,
            };
            (best, starts) = (answers.into_iter().fold(best, Answer::better), starts + batch.len());
        }
        best.status = self.stop(&best).filter(|_| starts <= numbers.len()).unwrap_or(best.status);
        Ok((best, starts))
    }

    fn clique(&self, problem: &Problem, graph: &Neighbours, given: Option<Combination>) -> Result<(Answer, usize)> {
        let n = problem.dimension();
        // Equal weights on a maximal clique are a local minimiser, so this descent only evaluates them.
        let at_clique_of = |x: &[f64], iterations: u64| {
            let (clique, mut weights) = (graph.round(x), vec![0.0; n]);
            clique.iter().for_each(|&vertex| weights[vertex] = 1.0 / clique.len() as f64);
            let mut answer =
                Answer::of(problem, &Request { start: Some(&Combination::of(weights.clone())), ..Request::default() });
            (answer.x, answer.support, answer.iterations) = (weights, clique, iterations);
            answer
        };
        let descend = |start: &Combination| {
            let end = Answer::of(problem, &Request { start: Some(start), escape: true, ..self.request });
            at_clique_of(&end.x, end.iterations)
        };
        let from_seed = |seed| Ok(descend(&start::random(problem, seed)));
        if let Some(start) = given {
            return self.best_of(descend(&start), self.given_seeds().unwrap_or_default(), from_seed);
        }
        let (Found { clique, is_largest }, mut x) = (clique::search(graph), vec![0.0; n]);
        clique.into_iter().for_each(|vertex| x[vertex] = 1.0);
        let mut found = at_clique_of(&x, 0);
        found.local = !is_largest;
        if is_largest {
            return Ok((found, 1));
        }
        self.best_of(found, &self.numbers(problem), from_seed)
    }
}
