//! The observer that measures a run, feeds the checks, and proves when M is final.

pub mod ball;
mod convergence;
pub mod departures;
mod ending;
pub mod judge;
pub mod measure;
mod rate;
mod reason;
pub mod record;
pub mod snapshot;
mod support;
#[cfg(test)]
mod tests;
pub mod thresholds;
pub mod validity;

use std::ops::ControlFlow;

use convergence::Convergence;
use departures::Tally;
use judge::{BestWeights, Judging, Transition};
use measure::{Measurable, Measure};
use record::{Origin, Record};
use snapshot::{Snapshot, Tracer};

use super::certificate::{Certificate, Position, Premises, certify, keeps_support};
use super::setting::Setting;
use super::solution::Solution;
use super::solution::levels::LOCAL_LEVEL;
use crate::linalg::interval::Interval;
use crate::problem::iterate::BestAtoms;
use crate::solver::costs::Costs;
use crate::solver::{Observer, Proposer, Solver, Step};
use crate::theory::Outcome;
use crate::theory::options::Author;

/// Which part of the run is being watched.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    /// All of it.
    Whole,
    /// Up to the certificate, after which the run moves to the face.
    Approach,
    /// The rest, on the face alone. M and k_r are final, and h is carried on by the decrease of each step.
    Face,
}

/// What is kept of an iterate until the step from it has been judged.
#[derive(Clone, Copy)]
struct Seen {
    k: u64,
    best_atoms: BestAtoms<f64>,
    best_weights: BestWeights,
    measure: Option<Measure>,
}

pub struct Monitor<'a> {
    setting: &'a Setting<'a>,
    solution: Option<&'a Solution>,
    pub phase: Phase,
    pub record: Record,
    /// For each check that was asked for, its judge, or its finding if an assumption failed before the run.
    judges: Vec<Judging>,
    tracer: Option<&'a mut dyn Tracer>,
    convergence: Convergence<'a>,
    premises: Premises,
    tally: Tally,
    /// How far an error of 1 in the multipliers moves the edge of the radius.
    radius_margin: f64,
    /// The last iterate, and the step from it once that is taken.
    last: Option<Seen>,
    step: Option<Step>,
    /// The first iteration that met the tolerance, and the costs up to there.
    converged: Option<(u64, Costs)>,
    /// Whether the last iterate met the tolerance.
    is_converged: bool,
    drop_steps: u64,
    costs: Costs,
    /// h, at the last iterate that was measured in full.
    suboptimality: Option<f64>,
}

impl<'a> Monitor<'a> {
    pub fn new(setting: &'a Setting<'a>, judges: Vec<Judging>, tracer: Option<&'a mut dyn Tracer>) -> Self {
        let solution = setting.located.as_ref().ok();
        Self {
            setting,
            solution,
            phase: Phase::Whole,
            record: Record::new(setting),
            judges,
            tracer,
            convergence: Convergence::new(setting),
            premises: setting.premises(),
            tally: Tally::default(),
            radius_margin: solution
                .map_or(0.0, |s| 3.0 / (setting.weight_lipschitz + s.known_delta().unwrap_or(0.0) / 2.0)),
            last: None,
            step: None,
            converged: None,
            is_converged: false,
            drop_steps: 0,
            costs: Costs::of_gradients(1),
            suboptimality: None,
        }
    }

    /// Runs the solver to its end, and judges the run.
    pub fn watch(mut self, iterate: &mut impl Measurable, solver: &mut Solver<impl Proposer>) -> Outcome {
        let status = solver.run(iterate, &mut self);
        self.finish(iterate, status, solver.iterations)
    }

    /// Ends the approach of a run that is confined to its face.
    pub fn move_to_face(&mut self) {
        self.phase = Phase::Face;
        // The steps on the face take the computed x* for stationary. Their decreases therefore miss the true slopes
        // there, times a distance that is at most twice the greatest that h still allows.
        if let Some(solution) = self.solution {
            let slopes = solution.multiplier_error + self.setting.weight_lipschitz * solution.error;
            let missed = 2.0 * slopes * (2.0 * self.record.excess.hi / solution.growth).sqrt();
            self.record.excess = self.record.excess + Interval::within(0.0, missed);
        }
    }

    /// Measures x_k, and hands the step that led to it to the checks.
    // Inlined into the loop, the measure is copied bit by bit by Rust 1.95, which makes a small step a quarter slower.
    #[inline(never)]
    fn examine(&mut self, k: u64, iterate: &impl Measurable, best_atoms: &BestAtoms<f64>) -> Option<Measure> {
        let measure = self.solution.map(|solution| {
            let mut measure = iterate.measure(solution, best_atoms.noise, &mut self.tally);
            // A step is chosen from noisy multipliers, so Theorem 3.1 needs this much more room.
            measure.distance.hi += self.radius_margin * best_atoms.noise;
            measure
        });
        let record = &mut self.record;
        if let (Some(Seen { k: from, best_atoms, best_weights, measure: before }), Some(step)) =
            (&self.last, &self.step)
        {
            let short_decrease = record.validity.see(*from, best_atoms, step);
            let measures = before.as_ref().zip(measure.as_ref());
            let (best_weights, origin) = (*best_weights, record.origin.unwrap_or(Origin { k, support_size: 0 }));
            let transition = Transition { k: *from, origin, best_atoms, best_weights, step, short_decrease, measures };
            if record.origin.is_some() {
                measures.inspect(|(before, after)| record.ball.cross(*from, before, after));
                self.judges.iter_mut().flatten().for_each(|judge| judge.see(&transition));
            } else {
                let judges = self.judges.iter_mut().zip(&self.setting.options.checks);
                let without = judges.filter(|(_, check)| !check.needs_lipschitz());
                without.flat_map(|(judge, _)| judge).for_each(|judge| judge.see(&transition));
            }
        }
        let now = measure?;
        if record.origin.is_none() && now.excess.hi <= LOCAL_LEVEL {
            record.origin = Some(Origin { k, support_size: iterate.support_size() as u64 });
            record.validity.enter_level_set(self.setting);
        }
        if self.setting.options.declared_promise.is_some() && record.refutes_certificate(&now, self.setting) {
            record
                .validity
                .reject(k - 1, "it leaves the face or the radius, which the method's promise rules out".into());
        }
        if now.is_undecided {
            let why = "it starts from a vertex at which the constraints are dependent only within rounding";
            record.validity.reject(k, why.into());
        }
        record.see(k, &now);
        if record.confined_at.is_none() {
            let certificate = certify(&self.premises, &self.position(k, best_atoms));
            self.record.confined_at = (certificate == Some(Certificate::Confined)).then_some(k);
            self.record.certified_at = self.record.certified_at.or(certificate.map(|_| k));
        }
        measure
    }

    /// Shows x_k to the tracer. Most runs have none, so this stays out of the loop.
    #[inline(never)]
    fn trace(
        &mut self,
        k: u64,
        iterate: &impl Measurable,
        best_atoms: &BestAtoms<f64>,
        measure: Option<&Measure>,
        is_converged: bool,
    ) {
        let Some(tracer) = &mut self.tracer else { return };
        let on_face = self.solution.and_then(|solution| iterate.on_face(solution));
        let renumbered = |step: Step| Step { direction: step.direction.map(|it| iterate.in_whole_problem(it)), ..step };
        tracer.see(&Snapshot {
            k,
            gap: best_atoms.gap.max(0.0),
            noise: best_atoms.noise,
            support_size: iterate.support_size(),
            distance: measure
                .map(|m| (m.distance.hi - m.distance_error - self.radius_margin * best_atoms.noise).max(0.0))
                .or(on_face.map(|[distance, _]| distance)),
            suboptimality: measure.map(|m| m.suboptimality).or(on_face.map(|[_, excess]| excess)),
            costs: self.costs,
            is_converged,
            off_face_count: self.solution.map(|_| measure.map_or(0, |m| m.off_face_count)),
            step: self.step.map(renumbered).as_ref(),
            x: &|| iterate.brief_combination(),
            at: iterate,
            solution: self.solution,
        });
    }

    /// Where x_k stands, once the record has seen it.
    #[inline]
    fn position(&self, k: u64, best_atoms: &BestAtoms<f64>) -> Position {
        Position {
            k,
            is_run_valid: self.record.validity.is_valid(),
            is_on_face: self.record.clean_from <= k,
            is_inside_radius: self.record.ball.entered_hi <= k,
            excess: self.record.excess.hi,
            gap: best_atoms.gap,
            noise: best_atoms.noise,
        }
    }

    /// Compares S_k with the support of x*, and proves that it stays so once M is final.
    #[inline]
    fn follow_support(&mut self, k: u64, size: usize, best_atoms: &BestAtoms<f64>) {
        let (Some(mut support), Some(solution)) = (self.record.support, self.solution) else { return };
        let was_final = support.is_final;
        support.see(k, self.record.clean_from <= k, size);
        if was_final && !support.is_final && self.setting.options.declared_promise.is_some() {
            let why = "it drops a vertex of the support of x*, which the method's promise rules out";
            self.record.validity.reject(k - 1, why.into());
        }
        if !support.is_final && support.complete_from <= k && self.record.certified_at.is_some() {
            let x = self.position(k, best_atoms);
            let x = Position { excess: x.excess.min(excess_on_face(solution, best_atoms)), ..x };
            support.is_final = keeps_support(&self.premises, &x, support.level);
        }
        self.record.support = Some(support);
    }

    /// Whether the run, or this phase of it, has shown all that it can.
    #[inline]
    fn is_done(&mut self, k: u64, best_atoms: &BestAtoms<f64>) -> bool {
        let (record, setting, converged) = (&self.record, self.setting, self.is_converged);
        let is_valid = record.validity.is_valid();
        // A user's method never ends as `Stationary`, and might wait for a certificate until the iterations ran out.
        let has_stalled = setting.options.declared_promise.is_some() && best_atoms.gap <= 2.0 * best_atoms.noise;
        let has_support = has_stalled || !record.support.is_some_and(|support| support.is_awaited());
        match record.confined_at {
            // The checks on single steps first get one step inside the radius, and T ≥ |S₀|.
            Some(at) if self.phase == Phase::Approach => {
                k > at && (converged || (k >= setting.start_size && setting.radius.lo.is_finite()))
            }
            Some(at) => self.close_descents(best_atoms) && converged && has_support && k > at,
            None if setting.options.author == Author::Log => false,
            None if has_stalled && converged && record.clean_from <= k => true,
            None if is_valid && self.premises.can_confine() => false,
            None if is_valid && self.premises.can_use_convexity() => {
                converged && has_support && record.certified_at.is_some_and(|at| k > at)
            }
            // No certificate can come, so the run ends once it looks settled.
            None => {
                let entered = if setting.radius.lo > 0.0 { record.ball.entered_hi } else { 0 };
                converged && (!is_valid || record.clean_from.max(entered) <= k)
            }
        }
    }

    /// Marks each q as final whose ε is at least h, and tells whether all are.
    #[inline]
    fn close_descents(&mut self, best_atoms: &BestAtoms<f64>) -> bool {
        let (Some(Ok(thresholds)), Some(solution)) = (&mut self.record.thresholds, self.solution) else { return true };
        let excess = excess_on_face(solution, best_atoms);
        thresholds.descents().for_each(|descent| descent.is_final |= excess <= descent.epsilon);
        thresholds.descents().all(|descent| descent.is_final)
    }
}

/// The lemma "Excess on the face": there h ≤ (gap + away slope)²/(8u). Unlike a measured h, this bound keeps falling
/// below the precision of x.
#[inline]
fn excess_on_face(solution: &Solution, best_atoms: &BestAtoms<f64>) -> f64 {
    let spread = best_atoms.gap + best_atoms.away_slope + 2.0 * best_atoms.noise;
    spread * spread / (8.0 * solution.growth)
}

impl<O: Measurable> Observer<O> for Monitor<'_> {
    #[inline]
    fn see_iterate(&mut self, k: u64, iterate: &O, best_atoms: &BestAtoms<f64>) -> ControlFlow<()> {
        // The first iterate on the face is the last of the approach.
        let repeated = self.last.as_ref().is_some_and(|last| last.k == k);
        let measure = if self.phase == Phase::Face { None } else { self.examine(k, iterate, best_atoms) };
        if let Some(Ok(thresholds)) = &mut self.record.thresholds {
            thresholds.see_support(k, iterate.support_size() as u64);
        }
        if self.record.support.is_some() {
            self.follow_support(k, iterate.support_size(), best_atoms);
        }
        let converged = self.convergence.is_met(iterate, best_atoms, measure.as_ref());
        if self.tracer.is_some() && !repeated {
            self.trace(k, iterate, best_atoms, measure.as_ref(), converged);
        }
        let best_weights =
            BestWeights { toward: iterate.weight(best_atoms.toward), away: iterate.weight(best_atoms.away) };
        (self.last, self.step) = (Some(Seen { k, best_atoms: *best_atoms, best_weights, measure }), None);
        self.is_converged = converged;
        if let Some(measure) = &measure {
            self.suboptimality = Some(measure.suboptimality);
        }
        if converged {
            self.converged.get_or_insert((k, self.costs));
        }
        if self.is_done(k, best_atoms) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    #[inline]
    fn step(&mut self, k: u64, step: &Step) {
        self.costs = self.costs + step.costs;
        self.drop_steps += u64::from(step.is_drop());
        if let Some(Ok(thresholds)) = &mut self.record.thresholds {
            thresholds.descents().for_each(|descent| descent.see(k, step));
        }
        if self.phase == Phase::Face {
            self.record.see_excess(k + 1, self.record.excess - Interval::within(step.decrease, step.error));
        }
        self.step = Some(*step);
    }
}
