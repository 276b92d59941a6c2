//! The solver of a searched run, with that of any run that a claim sets it against.

use super::DIGITS;
use crate::experiment::export::{SOLVER_COLUMNS, Solver};
use crate::experiment::grid::Run;
use crate::experiment::outcome;
use crate::experiment::record::{Cells, Record};
use crate::experiment::spec::Spec;
use crate::theory::study::study_in;
use crate::theory::{Check, Instance, Outcome};

/// The most steps in one run.
const STEPS: u64 = 3_000;

/// The solver of one of the spec's runs.
#[derive(Clone)]
pub struct Runner<'a> {
    run: Run<'a>,
    pub solver: Solver,
    /// Whether its method or its step rule is a user's function.
    pub is_own: bool,
}

#[derive(Clone)]
pub struct Solvers<'a> {
    pub own: Runner<'a>,
    pub other: Option<Runner<'a>>,
}

impl<'a> Runner<'a> {
    pub fn new(spec: &Spec, run: Run<'a>, checks: &[Check]) -> Self {
        let mut options = spec.options_for(run);
        (options.checks, options.max_iterations) = (checks.to_vec(), options.max_iterations.min(STEPS));
        let is_own = spec.own_method(run.point).is_some() || spec.own_step(run.point).is_some();
        Self { run, solver: Solver::new(spec, run.point, options), is_own }
    }

    fn takes_any_precision(&self) -> bool {
        !self.is_own && self.solver.options.takes_any_precision()
    }

    /// The run on an instance, in high precision if that `is_precise` and possible.
    pub fn outcome(&self, spec: &Spec, instance: &Instance, is_precise: bool) -> Option<Outcome> {
        let options = &self.solver.options;
        let outcome = match is_precise && self.takes_any_precision() {
            true => outcome::in_digits(DIGITS, instance, options, None),
            false if is_precise && !self.is_own => study_in::<f64>(instance, options, None),
            false => outcome::with_options(spec, self.run, instance, options, None),
        };
        outcome.ok()
    }

    /// The cells that the run would have in `runs.csv`, as far as a claim that can be exported uses them.
    pub fn cells(&self, outcome: &Outcome) -> Cells {
        let keys = SOLVER_COLUMNS.map(|key| (key.to_owned(), self.solver.cell(key)));
        Record::measured(outcome)
            .cells
            .into_iter()
            .chain(keys)
            .chain([("n".into(), outcome.x.len().to_string())])
            .collect()
    }
}

impl<'a> Solvers<'a> {
    pub fn all(&self) -> impl Iterator<Item = &Runner<'a>> {
        [&self.own].into_iter().chain(&self.other)
    }

    pub fn calls_functions(&self) -> bool {
        self.all().any(|runner| runner.is_own)
    }

    pub fn take_any_precision(&self) -> bool {
        self.all().all(Runner::takes_any_precision)
    }

    /// The same solvers from this x₀, or with none from the spec's start.
    pub fn started_at(&self, x0: Option<&Vec<f64>>) -> Self {
        let mut started = self.clone();
        [&mut started.own].into_iter().chain(&mut started.other).for_each(|it| it.solver.options.x0 = x0.cloned());
        started
    }
}
