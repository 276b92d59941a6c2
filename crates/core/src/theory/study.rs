//! One run from start to verdicts.

use std::sync::Arc;

use super::monitor::measure::Measurable;
use super::monitor::snapshot::Tracer;
use super::monitor::{Monitor, Phase};
use super::options::Author;
use super::setting::Setting;
use super::solution::Solution;
use super::solution::locate::{Located, locate};
use super::{Instance, Options, Outcome, check, start};
use crate::linalg::{UNIT, gamma};
use crate::objective::function::Function;
use crate::objective::quadratic::Quadratic;
use crate::polytope::{Combination, Link};
use crate::problem::Problem;
use crate::problem::oracle::{General, SimplexQuadratic};
use crate::solver::algorithm::Algorithm;
use crate::solver::step::Stepper;
use crate::solver::step::own::Rule;
use crate::solver::{Method, Solver, Status, UntilGap};

/// Runs the pure algorithm and judges it. The error says why there is no such run.
pub fn study(instance: &Instance, options: &Options, tracer: Option<&mut dyn Tracer>) -> Result<Outcome, String> {
    let problem = &instance.problem;
    let projects = || problem.domain.is_some() || problem.polytope.project(&vec![0.0; problem.dimension()]).is_some();
    if options.method == Method::ProjectedGradient && !projects() {
        return Err("projected gradient needs `project`".into());
    }
    let Some(f) = fast_quadratic(instance, options) else {
        let (general, solver) = (|x: &_| General::new(problem, x), || built_in(problem, options));
        return conduct(instance, options, tracer, general, solver, on_few_features);
    };
    conduct(
        instance,
        options,
        tracer,
        |x| SimplexQuadratic::on(f, problem.bounds, &x.weights),
        || built_in(problem, options),
        |oracle, setting, mut monitor, solver| {
            let solution = trapping(setting);
            if solution.is_some() {
                monitor.phase = Phase::Approach;
            }
            let status = solver.run(oracle, &mut monitor);
            let Some(solution) =
                solution.filter(|_| monitor.record.confined_at.is_some() && status != Status::NotFinite)
            else {
                return monitor.finish(oracle, status, solver.iterations);
            };
            // The run cannot leave the face now. There it is cheaper, and can go far below the precision of x.
            monitor.phase = Phase::Face;
            let mut face = oracle.anchored(&solution.weights, &solution.multipliers, solution.value);
            if status == Status::Stationary {
                // It has ended, and only q may be open.
                solver.limit = solver.iterations;
                solver.run(&mut face, &mut monitor);
                return monitor.finish(oracle, status, solver.iterations);
            }
            let status = solver.run(&mut face, &mut monitor);
            monitor.finish(&mut face, status, solver.iterations)
        },
    )
}

/// x*, if a run can be proved to stay on its face.
fn trapping<'a>(setting: &Setting<'a>) -> Option<&'a Solution> {
    setting.solution().ok().filter(|solution| solution.growth > 0.0 && setting.options.is_frank_wolfe())
}

/// Runs to the end. Once a regression cannot leave its face of the ℓ1 ball, only that face's features are read.
fn on_few_features(oracle: &mut General<f64>, setting: &Setting, mut monitor: Monitor, solver: &mut Solver) -> Outcome {
    let problem = setting.problem();
    let is_regression = matches!(&problem.function, Function::Model(f) if f.is_nonnegative());
    if let Some(solution) = trapping(setting).filter(|solution| is_regression && is_on_surface(problem, solution)) {
        monitor.phase = Phase::Approach;
        let status = solver.run(oracle, &mut monitor);
        if monitor.record.confined_at.is_none() || status == Status::NotFinite {
            return monitor.finish(oracle, status, solver.iterations);
        }
        monitor.phase = Phase::Face;
        oracle.face = Some((0..problem.dimension()).filter(|&j| solution.is_on_face(problem, j)).collect());
    }
    to_the_end(oracle, setting, monitor, solver)
}

/// Whether the domain is the ℓ1 ball, and holds x* back. Inside it the weights of a point are not unique.
fn is_on_surface(problem: &Problem, solution: &Solution) -> bool {
    problem.bounds.link == Link::Norm && solution.off_face_size != Some(0.0)
}

/// The quadratic, if the fast oracle serves for it.
pub(super) fn fast_quadratic<'a>(instance: &'a Instance, options: &Options) -> Option<&'a Quadratic> {
    let problem = &instance.problem;
    let suits_ball = || {
        problem.bounds.link == Link::Norm
            && options.is_frank_wolfe()
            && instance.has_one_limit()
            && instance.home().as_ref().is_ok_and(|solution| is_on_surface(problem, solution))
    };
    problem.function.quadratic().filter(|_| (problem.is_on_simplex() || suits_ball()) && !is_lopsided(instance))
}

/// Whether the terms of the gradient at x* are far below the one bound that the fast oracle has for all points.
fn is_lopsided(instance: &Instance) -> bool {
    let problem = &instance.problem;
    let terms = |solution: &Solution| problem.sizes().of_multipliers(problem.bounds, &solution.point.y);
    let is_found = !instance.is_planted() && instance.has_one_limit();
    is_found && instance.home().as_ref().is_ok_and(|solution| problem.precision().0 > 256.0 * terms(solution))
}

fn stepper(problem: &Problem, options: &Options) -> Stepper {
    Stepper::new(options.step, problem.constants().lipschitz).with_offset(options.offset)
}

pub(super) fn built_in(problem: &Problem, options: &Options) -> Solver {
    let method = options.method.start(options.step, options.offset, options.lazy, problem.bounds.radius);
    Solver::new(method, stepper(problem, options), options.max_iterations)
}

fn to_the_end<O: Measurable, A: Algorithm>(
    oracle: &mut O,
    _: &Setting,
    mut monitor: Monitor,
    solver: &mut Solver<A>,
) -> Outcome {
    let status = solver.run(oracle, &mut monitor);
    monitor.finish(oracle, status, solver.iterations)
}

/// The same with the general oracle, in the number type `R`.
pub fn study_in<R: crate::linalg::real::Real>(
    instance: &Instance,
    options: &Options,
    tracer: Option<&mut dyn Tracer>,
) -> Result<Outcome, String> {
    let problem = &instance.problem;
    conduct(instance, options, tracer, |x| General::<R>::new(problem, x), || built_in(problem, options), to_the_end)
}

/// The same for a user's step rule, of which `options.lengths` tells. `begin` gives it as it is at the start of a run.
pub fn study_rule(
    instance: &Instance,
    options: &Options,
    tracer: Option<&mut dyn Tracer>,
    begin: impl Fn() -> Arc<dyn Rule>,
) -> Result<Outcome, String> {
    let problem = &instance.problem;
    let solver = || built_in(problem, options).with_rule(Some(begin()));
    conduct(instance, options, tracer, |x| General::<f64>::new(problem, x), solver, to_the_end)
}

/// The same for a user's method. `begin` gives it as it is at the start of a run.
pub fn study_own<A: Algorithm>(
    instance: &Instance,
    options: &Options,
    author: Author,
    tracer: Option<&mut dyn Tracer>,
    begin: impl Fn() -> A,
) -> Result<Outcome, String> {
    let (problem, options) = (&instance.problem, &Options { author, ..options.clone() });
    let solver = || Solver::own(begin(), stepper(problem, options), options.max_iterations);
    conduct(instance, options, tracer, |x| General::<f64>::new(problem, x), solver, to_the_end)
}

/// Finds x₀ and x*, and hands `run` all that it needs. Where x* depends on the run, the run is made twice.
fn conduct<O: Measurable, A: Algorithm>(
    instance: &Instance,
    options: &Options,
    tracer: Option<&mut dyn Tracer>,
    oracle_at: impl Fn(&Combination) -> O,
    solver: impl Fn() -> Solver<A>,
    run: impl FnOnce(&mut O, &Setting, Monitor, &mut Solver<A>) -> Outcome,
) -> Result<Outcome, String> {
    let (problem, start) = (&instance.problem, start::draw(instance, options)?);
    let located = instance.limit(|| find_limit(problem, options, oracle_at(&start), solver()));
    let setting = Setting::new(instance, options, &located, &start);
    let monitor = Monitor::new(&setting, check::judges(&setting), tracer.map(|tracer| tracer as &mut dyn Tracer));
    let mut solver = solver();
    let outcome = run(&mut oracle_at(&start), &setting, monitor, &mut solver);
    solver.fault.map_or(Ok(outcome), Err)
}

/// The stationary point that a run tends to, where that depends on the run.
fn find_limit<A: Algorithm>(
    problem: &Problem,
    options: &Options,
    mut oracle: impl Measurable,
    mut solver: Solver<A>,
) -> Located {
    if options.author == Author::Log {
        solver.run(&mut oracle, &mut UntilGap(f64::NEG_INFINITY));
        return locate(problem, Some(&oracle.combination()));
    }
    // A run goes on past a loose tolerance, and may then end elsewhere.
    let (tolerance, scale) = (options.tolerance.min(Options::default().tolerance), problem.precision().0);
    for gap in [tolerance * scale, 0.0] {
        let status = solver.run(&mut oracle, &mut UntilGap(gap));
        let (located, value) = (locate(problem, Some(&oracle.combination())), oracle.value_and_gap().0);
        // Beside a saddle the gap is small, and the search for x* may slide off it where the run does not.
        let margin = UNIT.sqrt() * scale + 4.0 * gamma(problem.dimension()) * value.abs();
        let has_slid = located.as_ref().is_ok_and(|solution| value - solution.minimum > margin);
        if !has_slid || (status == Status::IterationLimit && gap > 0.0) {
            return located;
        }
    }
    Err("the limit is not certain: the run stays at a stationary point near which f can still fall")
}
