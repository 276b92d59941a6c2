//! The checks on another solver's iterates, whose steps are inferred.

mod infer;
mod log;

use infer::{Invalid, ObservedMove};
pub use log::Log;
use strum::VariantNames;

use super::monitor::Monitor;
use super::setting::Setting;
use super::solution::locate::{Located, locate};
use super::{Instance, Options, Outcome, check};
use crate::linalg::{gamma, norm_2};
use crate::problem::hull;
use crate::problem::iterate::{BestAtoms, GeneralIterate, Iterate};
use crate::solver::{Method, Observer, Status, Step, StepRule};

/// What an audit found.
pub struct Audit {
    /// The steps that were inferred, up to the first that is not valid.
    pub steps: Vec<Step>,
    /// That step's number k (from x_k), and why.
    pub flaw: Option<(u64, String)>,
    /// M is measured on the whole log, valid or not.
    pub outcome: Outcome,
    /// The L that the log's short steps use, where the problem gave none and it is not ours. On a hull it may be f's
    /// own constant, for steps that use ‖Ad‖².
    pub inferred: Option<(f64, Norm)>,
    /// Another method or rule, by which every step is valid.
    pub follows: Option<(Method, StepRule)>,
    /// The step that is not valid, if it is only too short.
    pub short: Option<Step>,
}

/// The space in which a short step measures its direction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Norm {
    Weights,
    Hull,
}

/// Whether the options describe steps that an audit can infer: along a method's own direction, with a guarantee.
pub fn can_infer(options: &Options) -> bool {
    options.has_guaranteed_steps() && !options.lazy
}

/// Audits a log whose iterates have the problem's dimension.
pub fn audit(instance: &Instance, options: &Options, log: &Log) -> Audit {
    let located = &instance.limit(|| locate(&instance.problem, log.iterates.last().map(|last| &last.x)));
    let audit = follow_with_their_lipschitz(instance, options, log, located);
    if audit.flaw.is_none() || log.infeasible.is_some() {
        return audit;
    }
    let methods = Method::VARIANTS.iter().filter_map(|name| Some((name.parse().ok()?, options.step)));
    let rules = StepRule::VARIANTS.iter().filter_map(|name| Some((options.method, name.parse().ok()?)));
    let follows =
        methods.chain(rules).filter(|other| *other != (options.method, options.step)).find(|&(method, step)| {
            let options = Options { method, step, checks: Vec::new(), ..options.clone() };
            can_infer(&options) && follow_with_their_lipschitz(instance, &options, log, located).flaw.is_none()
        });
    Audit { follows, ..audit }
}

/// Follows the log with our L, or with the other solver's. Any upper bound is a valid L, so if the step that failed is
/// the short step for a larger L, and at least two others are too, that L is taken for the other solver's.
fn follow_with_their_lipschitz(instance: &Instance, options: &Options, log: &Log, located: &Located) -> Audit {
    let (problem, audit) = (&instance.problem, follow(instance, options, log, located));
    let is_open = options.step == StepRule::Short && problem.given_lipschitz.is_none();
    let Some(failed) = audit.short.filter(|_| is_open) else { return audit };
    let norms = [(Norm::Weights, None)].into_iter().chain(problem.hull.as_ref().map(|atoms| (Norm::Hull, Some(atoms))));
    let (ours, flaw_at) = (audit.outcome.lipschitz, audit.steps.len());
    let retry = |(norm, atoms): (Norm, Option<_>)| {
        let implied = |k: usize, step: &Step| {
            let Some(atoms) = atoms else { return step.slope / (step.length * step.norm) };
            let [x, next] = [k, k + 1].map(|k| &log.iterates[k].x.weights);
            let moved =
                norm_2(&hull::combine(atoms, &x.iter().zip(next).map(|(x, next)| next - x).collect::<Vec<_>>()));
            step.slope * step.length / (moved * moved)
        };
        // ‖Ad‖² is at most the stretch times ‖d‖², so such steps are no shorter than ᾱ for this L of the weights.
        let theirs = implied(flaw_at, &failed);
        let lipschitz = Some(theirs * atoms.map_or(1.0, |atoms| hull::stretch(atoms).hi));
        let larger = instance.with_lipschitz(lipschitz.filter(|l| l.is_finite() && *l > ours)?);
        let again = follow(&larger, options, log, located);
        let agrees = |&(k, step): &(usize, &Step)| !step.maximal && (implied(k, step) / theirs - 1.0).abs() < 1e-6;
        let is_theirs = again.steps.iter().enumerate().filter(agrees).count() >= 3;
        is_theirs.then_some(Audit { inferred: Some((theirs, norm)), ..again })
    };
    norms.filter_map(retry).fold(audit, |best, next| if next.steps.len() > best.steps.len() { next } else { best })
}

/// Infers steps until one fails, and from there only measures the iterates.
fn follow(instance: &Instance, options: &Options, log: &Log, located: &Located) -> Audit {
    let (problem, start) = (&instance.problem, &log.iterates[0].x);
    let setting = &Setting::new(instance, options, located, start);
    let mut monitor = Monitor::new(setting, check::judges(setting), None);
    let (mut iterate, mut steps, mut short) = (GeneralIterate::<f64>::new(problem, start), Vec::new(), None);
    for (k, from) in log.iterates.iter().enumerate() {
        iterate.restart(&from.x);
        // The other solver may have updated its gradient at each row without ever recomputing it.
        let (best_atoms, drift) = (iterate.best_atoms(), 8.0 * gamma(from.row) + 4.0 * from.forgiven);
        let best_atoms = &BestAtoms { noise: best_atoms.noise + drift * problem.written_scale(), ..best_atoms };
        let _ = monitor.see_iterate(k as u64, &iterate, best_atoms);
        let Some(to) = log.iterates.get(k + 1).filter(|_| monitor.record.validity.flaw.is_none()) else { continue };
        match (ObservedMove { setting, best_atoms, from, to }).infer(&mut iterate) {
            Ok(step) => {
                Observer::<GeneralIterate<f64>>::step(&mut monitor, k as u64, &step);
                steps.push(step);
            }
            Err(Invalid { why, short: step }) => {
                monitor.record.validity.reject(k as u64, why);
                short = step.map(|step| *step);
            }
        }
    }
    let last = log.iterates.len() as u64 - 1;
    log.infeasible
        .as_ref()
        .inspect(|(_, why)| monitor.record.validity.reject(last, format!("at the next iterate {why}")));
    let flaw = monitor.record.validity.flaw.clone().filter(|_| problem.constants().are_trusted());
    steps.truncate(flaw.as_ref().map_or(usize::MAX, |flaw| flaw.0 as usize));
    let outcome = monitor.finish(&mut iterate, Status::IterationLimit, last);
    Audit { steps, flaw, outcome, inferred: None, follows: None, short }
}
