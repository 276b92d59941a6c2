//! A seeded search for the instance on which a check or a claim is tightest.
//!
//! Each climb starts from a few coordinates of one of the spec's instances, and keeps any change to Q, c or x₀ that
//! does not raise the slack. Sizes are tried from the smallest up. Threads change nothing but the time.

mod candidate;
mod solvers;

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU64, Ordering};

use candidate::{Candidate, Source};
use rayon::iter::{IntoParallelIterator, ParallelIterator};
use solvers::{Runner, Solvers};

use super::certificate::Certificate;
use super::claim::{Claim, OTHER};
use super::counterpart::Counterparts;
use super::grid::Run;
use super::point::GridPoint;
use super::record::M_MINUS_Q;
use super::spec::Spec;
use super::{Error, Result, export, suggest};
use crate::family::Family;
use crate::linalg::random::Stream;
use crate::problem::Problem;
use crate::stop;
use crate::theory::{Check, Finding, Instance, Options, Outcome, Verdict};

/// The sizes that are searched, as far as the spec's n allows.
const SIZES: [usize; 7] = [2, 3, 4, 5, 6, 8, 12];
/// The largest n on a polytope from which no coordinate can be left out.
const WHOLE_LIMIT: usize = 36;
/// The runs in one climb.
const CLIMB: u64 = 500;
/// The least number of the spec's instances that the climbs start from.
const SOURCES: usize = 8;
/// The precision in which a violation must recur.
pub const DIGITS: u32 = 60;

/// The columns that are filled only where q is followed.
const OF_Q: [&str; 6] = ["q", "q_at_least", M_MINUS_Q, "epsilon_bar", "theta", "route"];

enum Target<'a> {
    Check(Check),
    Claim(&'a Claim),
}

/// A candidate with its run.
#[derive(Clone)]
pub struct Trial<'a> {
    candidate: Candidate,
    solvers: Solvers<'a>,
    pub outcome: Outcome,
    pub finding: Finding,
    /// Whether the violation recurs, in high precision if the solvers allow that.
    pub confirmed: bool,
}

impl Trial<'_> {
    pub fn is_precise(&self) -> bool {
        self.solvers.take_any_precision()
    }

    /// The problem, and x₀ unless the spec's `start` gives it.
    #[cfg_attr(not(feature = "python"), allow(dead_code))]
    pub fn instance(&self) -> (Problem, Option<&Vec<f64>>) {
        (self.candidate.problem(), self.solvers.own.solver.options.x0.as_ref())
    }

    pub fn size(&self) -> usize {
        self.candidate.size()
    }

    /// The certificate of the run, and then that of any run that a claim sets it against; or why one has none.
    pub fn certificates(&self, title: &str) -> Vec<std::result::Result<Certificate, String>> {
        // A search cuts its runs short, and M may become final only later.
        let (instance, limit) = (Instance::new(self.candidate.problem()), Options::default().max_iterations);
        let options = self.solvers.all().map(|runner| runner.solver.options.with(|it| it.max_iterations = limit));
        options.map(|options| Certificate::of(&instance, &options, title)).collect()
    }

    /// Lower is better. A run with no slack at least meets the assumptions.
    fn score(&self) -> f64 {
        match self.finding.verdict {
            _ if self.confirmed => f64::NEG_INFINITY,
            // A violation that is only rounding is no progress.
            Verdict::Violated => f64::INFINITY,
            Verdict::NotApplicable => self.finding.slack.unwrap_or(f64::INFINITY),
            _ => self.finding.slack.unwrap_or(f64::MAX),
        }
    }
}

pub struct Search<'a> {
    spec: &'a Spec,
    target: Target<'a>,
    seed: u64,
    sources: Vec<(Source, Solvers<'a>)>,
    /// Whether the spec's instances are strongly convex, so that a counterexample must be too.
    convex: bool,
    /// Whether runs take the spec's `start`. Otherwise x₀ is searched too.
    pub keeps_start: bool,
    /// The runs so far, by verdict.
    tally: [AtomicU64; 4],
}

impl<'a> Search<'a> {
    pub fn new(spec: &'a Spec, name: &str, seed: u64) -> Result<Self> {
        let target = match (name.parse(), spec.claims.iter().find(|claim| claim.name == name)) {
            (Ok(check), _) => Target::Check(check),
            (_, Some(claim)) if export::is_portable(claim) => Target::Claim(claim),
            (_, Some(_)) => {
                let fix = "use `n`, `method`, `step`, `start` and measured columns such as `delta_min`, and in \
                           `against` only `method`, `step`, `start` and `lazy`";
                return Err(Error(format!(
                    "claim `{name}` names a key of the generator, which a searched instance lacks; {fix}"
                )));
            }
            _ => {
                let known = <Check as strum::VariantNames>::VARIANTS
                    .iter()
                    .copied()
                    .chain(spec.claims.iter().map(|claim| &*claim.name));
                return Err(Error(format!(
                    "no check or claim is named `{name}`; {}",
                    suggest(name, &known.collect::<Vec<_>>())
                )));
            }
        };
        let checks = match target {
            Target::Check(check) => vec![check],
            // Only this check has an effect on the columns: it has q followed to its end.
            Target::Claim(claim) if claim.columns().any(|c| OF_Q.contains(&c.strip_prefix(OTHER).unwrap_or(c))) => {
                vec![Check::NonconvexBound]
            }
            Target::Claim(_) => Vec::new(),
        };
        // Where a claim's `when` rules out some of the grid, the sources come from the rest.
        let may_apply = |point: &&GridPoint| {
            let Target::Claim(claim) = target else { return true };
            let keys = spec.grid.columns.iter().filter(|swept| swept.name != "n");
            let cells = keys.map(|swept| (swept.name.to_owned(), spec.cell(swept, point))).collect();
            claim.may_apply(&cells)
        };
        let counterparts = if let Target::Claim(claim) = target { Some(Counterparts::new(spec, claim)) } else { None };
        let other = |point: &GridPoint| Some(&spec.grid.points[counterparts.as_ref()?.of(point)?]);
        let is_built_in =
            |point: &&GridPoint| [*point].into_iter().chain(other(point)).all(|it| spec.logged(it).is_none());
        let points: Vec<&GridPoint> = spec.grid.points.iter().filter(is_built_in).collect();
        if points.is_empty() {
            return Err(Error("`falsify` makes new runs, which a [[method]] cannot; add a built-in `method`".into()));
        }
        let points: Vec<&GridPoint> = points.into_iter().filter(may_apply).collect();
        if points.is_empty() {
            return Err(Error(format!(
                "the `when` of claim `{name}` is false for every method, step and start of the spec; add one that meets it"
            )));
        }
        // Each solver and start of the spec is tried, and a spread of its problems.
        let mut seen = BTreeSet::new();
        let kinds =
            points.iter().filter(|p| seen.insert((p.method.to_string(), p.step.to_string(), p.start as u8, p.lazy)));
        let mut chosen: Vec<&GridPoint> = kinds.copied().collect();
        let rest = SOURCES.saturating_sub(chosen.len());
        chosen.extend((1..=rest).map(|at| {
            points[if points.len() <= SOURCES { (at - 1) % points.len() } else { at * (points.len() - 1) / rest }]
        }));
        let mut convex = true;
        let source = |(at, point): (usize, &'a GridPoint)| {
            let run = Run { point, seed: spec.seeds[at % spec.seeds.len()] };
            let built =
                point.recipe.admit(spec.data(point)).and_then(|()| point.recipe.build(spec.data(point), run.seed));
            let problem = built.map_err(Error)?.problem;
            let unfit = || Error(format!("`falsify` searches Q and c, and family `{}` is not quadratic", spec.family));
            let f = problem.function.quadratic().ok_or_else(unfit)?.clone();
            if spec.family == Family::Own && (!problem.is_on_simplex() || problem.hull.is_some()) {
                return Err(Error("`falsify` searches a family of your own only on the simplex".into()));
            }
            if problem.bounds.is_by_oracle() && f.c.len() > WHOLE_LIMIT {
                let (polytope, n) = (&problem.polytope, f.c.len());
                return Err(Error(format!(
                    "on the {polytope} `falsify` keeps every variable; make n at most {WHOLE_LIMIT}, not {n}"
                )));
            }
            convex &= problem.constants().convexity > 0.0;
            let runner = |point| Runner::new(spec, Run { point, ..run }, &checks);
            let solvers = Solvers { own: runner(point), other: other(point).map(runner) };
            Ok((Source { f, domain: point.recipe.feasible(), regular: point.recipe.regular }, solvers))
        };
        let sources = chosen.into_iter().enumerate().map(source).collect::<Result<_>>()?;
        let names_start = matches!(target, Target::Claim(claim) if claim.columns().any(|column| column == "start"));
        let keeps_start = !spec.has_x0() && (spec.given.contains("start") || names_start);
        Ok(Self { spec, target, seed, sources, convex, keeps_start, tally: Default::default() })
    }

    /// How many of the runs so far had this verdict.
    pub fn count(&self, verdict: Verdict) -> u64 {
        self.tally[verdict as usize].load(Ordering::Relaxed)
    }

    /// Whether a run may call a user's method or step rule. The search then stays on the calling thread.
    pub fn calls_functions(&self) -> bool {
        self.sources.iter().any(|(_, solvers)| solvers.calls_functions())
    }

    /// The run, in high precision if that `is_precise` and possible, with its finding.
    fn judge(&self, instance: &Instance, solvers: &Solvers, is_precise: bool) -> Option<(Outcome, Finding)> {
        let outcome = solvers.own.outcome(self.spec, instance, is_precise)?;
        let Target::Claim(claim) = self.target else {
            let finding = outcome.findings[0].1.clone();
            return Some((outcome, finding));
        };
        let cells_of = |runner: &Runner| Some(runner.cells(&runner.outcome(self.spec, instance, is_precise)?));
        let other = if let Some(runner) = &solvers.other { Some(cells_of(runner)?) } else { None };
        let (cells, tighten) = (solvers.own.cells(&outcome), self.spec.options.tighten);
        let mut finding = claim.judge(&cells, other.as_ref(), tighten);
        // A bound on the M of a user's method is never said to hold, and the search still needs a slack to climb.
        if solvers.calls_functions() && finding.verdict == Verdict::Inconclusive {
            finding.slack = claim.slack_so_far(&cells, other.as_ref(), tighten).filter(|slack| *slack >= 1.0);
        }
        Some((outcome, finding))
    }

    fn try_out(&self, candidate: Candidate, solvers: &Solvers<'a>) -> Option<Trial<'a>> {
        // One method may spend a step on a weight of 1e-15 that the other clears in passing. That would refute most
        // comparisons, and convince nobody.
        let candidate = if solvers.other.is_some() { candidate.without_traces() } else { candidate };
        let solvers = solvers.started_at(Some(&candidate.x0).filter(|_| !self.keeps_start));
        let instance = Instance::new(candidate.problem());
        instance.problem.validate().ok().filter(|()| !self.convex || instance.problem.constants().convexity > 0.0)?;
        // A user's function may divide by L, and is not shown a problem for which that fails.
        if solvers.calls_functions() && (candidate.size() < 2 || instance.problem.constants().lipschitz < 1e-100) {
            return None;
        }
        let (outcome, finding) = self.judge(&instance, &solvers, false)?;
        self.tally[finding.verdict as usize].fetch_add(1, Ordering::Relaxed);
        let recurs = || self.judge(&instance, &solvers, true).is_some_and(|(_, it)| it.verdict == Verdict::Violated);
        let confirmed = finding.verdict == Verdict::Violated && recurs();
        Some(Trial { candidate, solvers, outcome, finding, confirmed })
    }

    /// Climbs for `runs` runs, or until a violation is confirmed.
    fn climb(&self, mut best: Trial<'a>, runs: u64, stream: &mut Stream) -> Trial<'a> {
        for _ in 1..runs {
            if best.confirmed {
                break;
            }
            stop::poll();
            let next = self.try_out(best.candidate.mutate(&best.outcome.x, stream), &best.solvers);
            best = next.filter(|next| next.score() <= best.score()).unwrap_or(best);
        }
        best
    }

    /// The tightest trial within about `budget` runs. `done` hears of the runs as they are made.
    pub fn run(&self, budget: u64, done: impl Fn(u64) + Sync) -> Option<Trial<'a>> {
        let largest = self.sources.iter().map(|(source, _)| source.f.c.len()).max()?;
        let sizes: Vec<usize> = SIZES.into_iter().filter(|&n| n <= largest.max(2)).collect();
        let share = (budget / sizes.len() as u64).max(1);
        let mut best: Option<Trial> = None;
        for n in sizes {
            let climbs = share.div_ceil(CLIMB);
            let attempt = |at: u64| {
                let mut stream = Stream::new(&format!("falsify/{n}/{at}"), self.seed);
                let (source, solvers) = &self.sources[at as usize % self.sources.len()];
                let first = self.try_out(Candidate::sample(source, n, &mut stream), solvers);
                done(share / climbs);
                Some(self.climb(first?, share / climbs, &mut stream))
            };
            // Batches of a fixed size keep the result the same for any number of threads.
            for first in (0..climbs).step_by(16) {
                let (numbers, mut is_refuted) = (first..climbs.min(first + 16), false);
                let batch: Vec<Trial> = match self.calls_functions() {
                    false => numbers.into_par_iter().filter_map(attempt).collect(),
                    // One at a time, the climbs after the first counterexample can be left out.
                    true => Vec::from_iter(numbers.filter_map(|at| {
                        (!is_refuted).then(|| attempt(at)).flatten().inspect(|trial| is_refuted = trial.confirmed)
                    })),
                };
                best = best
                    .into_iter()
                    .chain(batch)
                    .reduce(|best, next| if next.score() < best.score() { next } else { best });
                if let Some(found) = best.take_if(|best| best.confirmed) {
                    return Some(self.shrink(found));
                }
            }
        }
        best.filter(|best| {
            best.score().is_finite() && self.count(Verdict::Holds) + self.count(Verdict::Inconclusive) > 0
        })
    }

    /// Removes coordinates, and then digits, for as long as the violation survives.
    fn shrink(&self, mut found: Trial<'a>) -> Trial<'a> {
        let mut stream = Stream::new("falsify/shrink", self.seed);
        while found.candidate.can_shrink() {
            let mut smaller =
                (0..found.size()).filter_map(|i| self.try_out(found.candidate.without(i), &found.solvers));
            let Some(smaller) =
                smaller.find_map(|trial| Some(self.climb(trial, CLIMB, &mut stream)).filter(|trial| trial.confirmed))
            else {
                break;
            };
            found = smaller;
        }
        let rounded = (1..12).find_map(|digits| {
            self.try_out(found.candidate.rounded(digits), &found.solvers).filter(|trial| trial.confirmed)
        });
        rounded.unwrap_or(found)
    }

    /// The trial as a spec that can be run.
    pub fn export(&self, trial: &Trial, title: &str) -> Result<String> {
        let claims = if let Target::Claim(claim) = self.target { std::slice::from_ref(claim) } else { &[] };
        let Solvers { own, other } = &trial.solvers;
        let solvers = [own, other.as_ref().unwrap_or(own)].map(|runner| &runner.solver);
        export::spec_text(title, &trial.candidate.problem(), None, solvers, claims).map_err(Error)
    }
}
