//! One run, whoever makes its steps: a built-in method, a log, or a user's method or step rule.

use super::called::{self, Answers, CalledMethod, CalledRule};
use super::follow::Log;
use super::grid::Run;
use super::spec::Spec;
use super::supplied::OwnMethod;
use crate::linalg::wide::Wide;
use crate::solver::{Solver, StepRule};
use crate::theory::study::{Study, built_in, study, study_in, supervised};
use crate::theory::{Instance, Options, Outcome, Tracer, start, timing};

/// What a run measures, or why it cannot be made.
pub fn of(spec: &Spec, run: Run, instance: &Instance, tracer: Option<&mut dyn Tracer>) -> Result<Outcome, String> {
    with_options(spec, run, instance, &spec.options_for(run), tracer)
}

/// The same, with the run's method and step rule, but other options.
pub fn with_options(
    spec: &Spec,
    run: Run,
    instance: &Instance,
    options: &Options,
    tracer: Option<&mut dyn Tracer>,
) -> Result<Outcome, String> {
    let problem = &instance.problem;
    if let Some(method) = spec.logged(run.point) {
        let log = Log::new(spec, run, method, problem, x0(instance, options)?)?;
        let outcome =
            Study { instance, options, tracer }.with_solver::<f64, _>(|| supervised(log.play(), problem, options));
        log.fault().map_or(outcome, Err)
    } else if let Some((name, own)) = spec.own_method(run.point) {
        let (x0, answers) = (x0(instance, options)?, &Answers::new(format!("the method `{name}`"), instance));
        let &OwnMethod { ref begin, zero_below, promise } = &own.function;
        // The method returns points and never asks for a length, so the spec's `step` must not cost it a certificate.
        let options = &options.with(|it| (it.declared_promise, it.step) = (promise, StepRule::default()));
        let method = || CalledMethod { iterates: begin(problem, &x0, run.seed), problem, zero_below, answers };
        Study { instance, options, tracer }.with_solver::<f64, _>(|| supervised(method(), problem, options))
    } else if let Some(solver) = with_own_rule(spec, run, instance, options)? {
        Study { instance, options, tracer }.with_solver::<f64, _>(solver)
    } else {
        study(instance, options, tracer)
    }
}

/// A run of a built-in method and step rule, with so many decimal digits.
pub fn in_digits(
    digits: u32,
    instance: &Instance,
    options: &Options,
    tracer: Option<&mut dyn Tracer>,
) -> Result<Outcome, String> {
    Wide::with_digits(digits, || study_in::<Wide>(instance, options, tracer))
}

/// The method's own seconds up to each of the `wanted` iterations. A log has none.
pub fn seconds(spec: &Spec, run: Run, instance: &Instance, wanted: &[u64]) -> Result<Vec<f64>, String> {
    let (problem, options) = (&instance.problem, &spec.options_for(run));
    if let Some((_, own)) = spec.own_method(run.point) {
        return Ok(called::seconds((own.function.begin)(problem, &x0(instance, options)?, run.seed), wanted));
    }
    let solver = with_own_rule(spec, run, instance, options)?.map_or_else(|| built_in(problem, options), |make| make());
    timing::seconds(instance, options, solver, wanted)
}

/// If the run has a user's step rule, a function that gives its solver as it is at the start.
fn with_own_rule(
    spec: &Spec,
    run: Run,
    instance: &Instance,
    options: &Options,
) -> Result<Option<impl Fn() -> Solver>, String> {
    let Some((name, own)) = spec.own_step(run.point) else { return Ok(None) };
    let (x0, answers) = (x0(instance, options)?, Answers::new(format!("the step rule `{name}`"), instance));
    Ok(Some(move || {
        let rule = (own.function.begin)(&instance.problem, &x0, run.seed);
        built_in(&instance.problem, options).with_rule(CalledRule { rule, answers: answers.clone() })
    }))
}

fn x0(instance: &Instance, options: &Options) -> Result<Vec<f64>, String> {
    start::draw(instance, options).map(|x| instance.problem.bounds.point(&x))
}
