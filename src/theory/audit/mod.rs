//! The checks on another solver's iterates, whose steps are inferred.

use super::law::describe;
use super::monitor::Monitor;
use super::setting::Setting;
use super::{Instance, Options, Outcome};
use crate::linalg::{UNIT, argmin, gamma};
use crate::problem::oracle::{Direction, General, Oracle, Survey};
use crate::problem::{Combination, Domain};
use crate::solver::step::Search;
use crate::solver::{Method, Observer, Status, Step, StepRule};

/// What an audit found.
pub struct Audit {
    /// The steps that were inferred, up to the first that is not valid.
    pub steps: Vec<Step>,
    /// That step's number k (from x_k), and why.
    pub flaw: Option<(u64, String)>,
    pub outcome: Outcome,
    /// The L that the iterates' short steps use, where the problem gave none and it is not ours.
    pub inferred: Option<f64>,
}

/// Audits iterates on the simplex, each of the problem's dimension. The error says why the first is no start.
pub fn audit(instance: &Instance, options: &Options, iterates: &[&[f64]]) -> Result<Audit, String> {
    let implied = |step: &Step| step.slope / (step.length * step.norm);
    let mut audit = follow(instance, options, iterates)?;
    // Any upper bound is a valid L. If the failed step was short for a larger one, and so are others, that is theirs.
    let open = options.step == StepRule::Short && instance.problem.given_lipschitz.is_none();
    let failed =
        audit.flaw.as_ref().and_then(|flaw| audit.steps.get(flaw.0 as usize)).filter(|step| open && !step.maximal);
    if let Some(theirs) = failed.map(implied).filter(|l| l.is_finite() && *l > audit.outcome.lipschitz) {
        let again = follow(&instance.with_lipschitz(theirs), options, iterates)?;
        if again.steps.iter().filter(|step| !step.maximal && (implied(step) / theirs - 1.0).abs() < 1e-6).count() >= 3 {
            audit = Audit { inferred: Some(theirs), ..again };
        }
    }
    audit.steps.truncate(audit.flaw.as_ref().map_or(usize::MAX, |flaw| flaw.0 as usize));
    Ok(audit)
}

/// Infers steps until one fails. The failed one is kept, if its kind and length are known.
fn follow(instance: &Instance, options: &Options, mut iterates: &[&[f64]]) -> Result<Audit, String> {
    let problem = &instance.problem;
    // Solvers often log their last point twice.
    while let [.., a, b] = iterates
        && a == b
    {
        iterates = &iterates[..iterates.len() - 1];
    }
    let start = weights(&Domain::Simplex.admit(iterates.first().ok_or("there is no iterate")?)?);
    let feasible = iterates.iter().map_while(|x| Domain::Simplex.admit(x).ok());
    let located = instance.limit(|| feasible.last().map_or_else(|| start.clone(), |x| weights(&x)));
    let setting = Setting::new(instance, options, &located, &start);
    let mut monitor = Monitor::new(&setting, None);
    let (mut oracle, mut steps) = (General::<f64>::new(problem, &start), Vec::new());
    loop {
        let k = steps.len() as u64;
        // The other solver may have updated its gradient k times without ever recomputing it.
        let survey = oracle.survey();
        let survey = Survey { noise: survey.noise + 8.0 * gamma(steps.len()) * problem.precision().0, ..survey };
        let _ = monitor.iterate(k, &oracle, &survey);
        let Some(next) = iterates.get(steps.len() + 1).filter(|_| monitor.record.law.flaw.is_none()) else { break };
        match infer(&mut oracle, &survey, next, &setting) {
            Ok(step) => {
                Observer::<General<f64>>::step(&mut monitor, k, &step);
                steps.push(step);
                oracle.restart(&weights(next));
            }
            Err(why) => {
                monitor.record.law.reject(k, why);
                break;
            }
        }
    }
    let flaw = monitor.record.law.flaw.clone().filter(|_| problem.constants().are_trusted());
    let outcome = monitor.finish(&mut oracle, Status::IterationLimit, steps.len() as u64);
    Ok(Audit { steps, flaw, outcome, inferred: None })
}

/// A row scaled to sum 1, which removes the drift of the other solver's sum and keeps every step's line.
fn weights(row: &[f64]) -> Combination {
    let total: f64 = row.iter().sum();
    Combination::of(row.iter().map(|x| x / total).collect())
}

fn vector(direction: Direction, x: &[f64]) -> Vec<f64> {
    let unit = |i: usize, at: usize| f64::from(i == at);
    let entry = |i: usize| match direction {
        Direction::Toward(to) => unit(i, to) - x[i],
        Direction::Away(from) => x[i] - unit(i, from),
        Direction::Pair { from, to } => unit(i, to) - unit(i, from),
    };
    (0..x.len()).map(entry).collect()
}

/// The step from the oracle's iterate to `next`, or why it is none that the method could take.
fn infer(oracle: &mut General<f64>, survey: &Survey<f64>, next: &[f64], setting: &Setting) -> Result<Step, String> {
    let (x, n, method) = (oracle.weights.clone(), next.len(), setting.options.method);
    let tolerance = 4.0 * gamma(n + 4);
    if let Some(j) = next.iter().position(|&value| value < -tolerance) {
        return Err(format!("weight {} becomes {:e}: the step is longer than its cap", j + 1, next[j]));
    }
    if let Some(j) =
        (0..n).find(|&j| next[j] < 0.0 || (next[j] > 0.0 && next[j] <= tolerance && x[j] > 1024.0 * tolerance))
    {
        return Err(format!(
            "it leaves {:e} in place of weight {}; a drop step must write an exact zero",
            next[j],
            j + 1
        ));
    }
    Domain::Simplex.admit(next).map_err(|why| format!("at the next iterate {why}"))?;
    let next = weights(next).weights;
    let change: Vec<f64> = next.iter().zip(&x).map(|(next, x)| next - x).collect();
    let (to, from) = (argmin(0..n, |i| -change[i]).unwrap_or(0), argmin(0..n, |i| change[i]).unwrap_or(0));

    // With two atoms in the support several kinds share a line, so the expected one is tried first.
    let expected = method.choose(oracle, survey);
    let steepest = oracle.slope(expected);
    let fit = |direction: Direction| {
        let d = vector(direction, &x);
        let lead = argmin(0..n, |i| -d[i].abs()).filter(|&i| d[i] != 0.0)?;
        let (alpha, doubt) = (change[lead] / d[lead], tolerance / d[lead].abs());
        let misfit = (0..n).map(|i| (change[i] - alpha * d[i]).abs()).fold(0.0, f64::max);
        (misfit <= 2.0 * tolerance * (1.0 + alpha) && alpha >= -doubt).then_some((direction, alpha.max(0.0), doubt))
    };
    let kinds = [expected, Direction::Toward(to), Direction::Away(from), Direction::Pair { from, to }];
    let (direction, alpha, doubt) =
        kinds.into_iter().find_map(fit).ok_or("the move is along no toward, away or pairwise direction")?;

    let (slope, leaving) = match direction {
        Direction::Toward(i) => (-oracle.multiplier(i), None),
        Direction::Away(j) => (oracle.multiplier(j), Some(j)),
        Direction::Pair { from, to } => (oracle.multiplier(from) - oracle.multiplier(to), Some(from)),
    };
    let allowed = match direction {
        Direction::Toward(_) => method != Method::Pairwise,
        Direction::Away(_) => method == Method::Away,
        Direction::Pair { .. } => matches!(method, Method::Pairwise | Method::BlendedPairwise),
    };
    if !allowed || slope + 4.0 * survey.noise < steepest {
        let (taken, right) = (describe(direction), describe(expected));
        return Err(format!(
            "it is the {taken} (slope {slope:e}), where `{method}` takes the {right} (slope {steepest:e})"
        ));
    }
    let line = oracle.aim(direction);
    let maximal = leaving.map_or(next.iter().filter(|x| **x > 0.0).count() == 1, |j| next[j] == 0.0);
    let search = Search { oracle, line, slope, noise: survey.noise };
    let step =
        Step::along(direction, &search, if maximal { line.cap } else { alpha.min(line.cap * (1.0 - 2.0 * UNIT)) });
    // α is only known to `doubt`, and the other solver's curvature to the noise.
    let unsure = doubt * (slope.abs() + step.length * setting.guarantee.lipschitz * line.norm);
    Ok(Step { error: step.error + unsure + 2.0 * step.length * step.length * survey.noise, ..step })
}
