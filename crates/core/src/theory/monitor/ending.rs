//! What may be said of a run once it has ended.

use super::judge::overruling;
use super::measure::Measurable;
use super::thresholds::Thresholds;
use super::{Monitor, Seen};
use crate::linalg::double::Double;
use crate::linalg::real::{Real, widen};
use crate::problem::evaluation::Evaluated;
use crate::solver::Status;
use crate::theory::Check;
use crate::theory::certificate::{Position, Premises, Trend, certify};
use crate::theory::options::Author;
use crate::theory::outcome::{AtLeast, Evidence, Outcome};
use crate::theory::radius::Radius;
use crate::theory::solution::Solution;
use crate::theory::solution::locate::{NOT_FINITE, certain};
use crate::theory::verdict::{Finding, Verdict};

/// How a run ended, as far as its measurements are concerned.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    /// It went as far as it needed to, or as rounding allowed.
    Complete,
    /// It was cut off on its way to the x* that it was measured against.
    CutOff,
    /// It was cut off where f is not convex, and might have gone on to another x*.
    CutOffAtGuess,
    /// f returned NaN or an infinity.
    NotFinite,
}

impl Ending {
    /// Whether the run tends to the x* that it was measured against.
    fn knows_limit(self) -> bool {
        matches!(self, Self::Complete | Self::CutOff)
    }
}

impl Monitor<'_> {
    /// Whether a user's method ended where convexity would certify a method that descends. Its M then counts as
    /// measured, and not as a lower bound.
    fn has_own_method_settled(&self) -> bool {
        let Some(Seen { k, best_atoms, measure: Some(_), .. }) = &self.last else { return false };
        let descending = Premises { trend: Some(Trend::Descent), trapping_level: None, ..self.premises };
        let last = Position { is_run_valid: true, ..self.position(*k, best_atoms) };
        self.setting.options.built_in().is_none() && certify(&descending, &last).is_some()
    }

    /// Whether a run that was cut off at x tends to the x* that it was measured against. Where f is not convex, that x*
    /// was found by a descent from x, and is only a guess unless x is in its basin.
    fn is_limit_known(&self, x: &[f64]) -> bool {
        let in_basin = || {
            let (solution, measure) = self.solution.zip(self.last.as_ref()?.measure)?;
            Some(self.record.validity.is_valid() && self.setting.basin()?.contains(solution, x, measure.excess.hi))
        };
        let has_arrived = self.record.certified_at.is_some() || self.converged.is_some();
        has_arrived || self.setting.instance.has_one_limit() || in_basin() == Some(true)
    }

    /// Whether the face that the run was measured against may bear no relation to that of its limit. A presumed face
    /// contains the true one only if f is convex.
    fn is_face_a_guess(&self, ending: Ending) -> bool {
        let is_presumed = self.solution.is_some_and(|it| it.doubt.is_some()) && !self.setting.instance.has_one_limit();
        is_presumed || !ending.knows_limit()
    }

    /// A lower bound on the iteration from which the support is that of x*, unless that is final or does not exist.
    /// `m_at_least` is the same for M.
    fn support_at_least(&self, iterations: u64, ending: Ending, m_at_least: Option<u64>) -> Option<u64> {
        let record = &self.record;
        let is_unreached = m_at_least.is_some() || record.support.is_some_and(|it| it.complete_from > iterations);
        if self.solution.is_none() || self.is_face_a_guess(ending) {
            // The true limit may have a support that the run must end with, even if the guess has none.
            return (is_unreached && self.setting.problem().bounds.listed().is_some()).then_some(0);
        }
        let support = record.support.filter(|support| !support.is_final)?;
        // As for M, a user's method has settled where a method that descends would get a certificate.
        let has_settled = ending == Ending::Complete || record.excess.hi < support.level;
        let is_open = is_unreached || record.certified_at.is_some() || !has_settled;
        // A presumed face may be too large, and the run may rightly leave a part of it unused.
        is_open.then(|| if self.setting.solution().is_ok() { support.complete_from } else { record.clean_from })
    }

    /// Lower bounds on the values that are not final. If the face is a guess, the only bound is 0.
    fn at_least(&self, iterations: u64, ending: Ending) -> AtLeast {
        let (is_guess, is_cut_off) = (self.is_face_a_guess(ending), ending != Ending::Complete);
        let (record, bound) = (&self.record, |k: u64| if is_guess { 0 } else { k });
        let is_m_open =
            (is_cut_off && !self.has_own_method_settled()) || self.solution.is_none() || record.clean_from > iterations;
        let is_confined = record.confined_at.is_some();
        // With a certificate that needs no curvature, k_r is never given.
        let has_entry =
            self.setting.radius.lo > 0.0 && (self.premises.can_confine() || !self.premises.can_use_convexity());
        let is_outside = record.ball.entered_hi > iterations || record.certified_at.is_some();
        let has_entry = (has_entry || is_guess) && self.setting.lipschitz().is_ok();
        let identified_at = (is_m_open && record.certified_at.is_none()).then(|| bound(record.clean_from));
        AtLeast {
            iterations: is_cut_off.then_some(iterations + 1),
            identified_at,
            support_identified_at: self.support_at_least(iterations, ending, identified_at),
            radius_entered_at: (has_entry && !is_confined && (is_cut_off || is_outside))
                .then(|| bound(record.ball.entered_lo)),
            q: match &record.thresholds {
                Some(Ok(Thresholds { theorem, .. })) => (!(theorem.is_final && is_confined)).then(|| bound(theorem.lo)),
                Some(Err(finding)) if is_guess && finding.verdict == Verdict::Inconclusive => Some(0),
                _ => None,
            },
        }
    }

    /// The last iterate, with f and the gap there.
    fn last_iterate(&self, iterate: &mut impl Measurable) -> (Vec<f64>, f64, f64) {
        let ((objective, gap), x, problem) = (iterate.value_and_gap(), iterate.point(), self.setting.problem());
        if self.setting.instance.is_planted() || problem.standard_quadratic().is_some_and(|f| f.formed.is_none()) {
            return (x, objective, gap);
        }
        // The sums that the steps updated may have lost most of their digits, so both are computed again in 31.
        let last = Evaluated::<Double>::at(problem, widen(&x));
        (x, last.at.value.approx(), problem.gap(&last.y, &last.at).0)
    }

    /// Withdraws the certificate of a run that was not valid to its end, and tells how the run ended at x.
    fn conclude(&mut self, status: Status, x: &[f64]) -> Ending {
        if status == Status::NotFinite || !self.record.validity.is_valid() {
            (self.record.certified_at, self.record.confined_at) = (None, None);
            self.record.support.iter_mut().for_each(|support| support.is_final = false);
        }
        match status {
            Status::NotFinite => Ending::NotFinite,
            Status::IterationLimit if self.is_limit_known(x) => Ending::CutOff,
            Status::IterationLimit => Ending::CutOffAtGuess,
            _ => Ending::Complete,
        }
    }

    fn findings(&self, ending: Ending, declared: Option<&str>) -> Vec<(Check, Finding)> {
        let (setting, record) = (self.setting, &self.record);
        let origin = record.origin.filter(|_| setting.is_local);
        let local = origin.map(|origin| format!("with the L of a level set, from k = {}", origin.k));
        let findings = setting.options.checks.iter().zip(&self.judges).map(|(&check, judging)| match judging {
            // A step that refutes a declared constant is a surer reason than a doubt about x*.
            Err(Finding { verdict: Verdict::Inconclusive, .. })
                if ending != Ending::NotFinite
                    && let Some(why) = record.validity.contradicted() =>
            {
                Finding::not_applicable(why).resting_on(declared)
            }
            Err(finding) => finding.clone(),
            Ok(_) if ending == Ending::NotFinite => Finding::inconclusive(NOT_FINITE),
            Ok(judge) => match overruling(check, record).unwrap_or_else(|| judge.finding(setting, record)) {
                // The numbers are left out, since they may be about another x* than the run's limit.
                Finding { verdict: Verdict::Inconclusive, note, cause, .. } if !ending.knows_limit() => {
                    Finding { cause, ..Finding::inconclusive(note) }
                }
                finding => {
                    finding.resting_on(local.as_deref().filter(|_| check.needs_lipschitz())).resting_on(declared)
                }
            },
        });
        setting.options.checks.iter().copied().zip(findings).collect()
    }

    /// Ends the run at its last iterate.
    pub fn finish(mut self, iterate: &mut impl Measurable, status: Status, iterations: u64) -> Outcome {
        let (setting, problem) = (self.setting, self.setting.problem());
        let on_face = self.solution.and_then(|solution| iterate.on_face(solution));
        let (x, objective, gap) = self.last_iterate(iterate);
        if status == Status::Stationary && self.convergence.accepts_end(&x, objective, gap) {
            self.converged.get_or_insert((iterations, self.costs));
        }
        let status = match status {
            _ if !(problem.function.is_sound() && (objective + gap).is_finite()) => Status::NotFinite,
            Status::IterationLimit if setting.options.built_in().is_none() && self.is_converged => Status::Converged,
            status => status,
        };
        let ending = self.conclude(status, &x);

        // x* if its face is proved, and the same if L is a true bound too, so that r* means something.
        let proved = certain(setting.located).ok();
        let with_radius =
            proved.filter(|_| setting.lipschitz().is_ok() && self.record.validity.contradiction.is_none());
        let has_reached = |k: u64| Some(k).filter(|&k| k <= iterations && ending != Ending::NotFinite);
        let identified_at = self.solution.and(has_reached(self.record.clean_from));
        let entered_at = with_radius.and(has_reached(self.record.ball.entered_hi));
        self.record.settled =
            identified_at.is_some() && entered_at.or(self.record.certified_at).is_some() && self.converged.is_some();
        self.record.reason = self.reason(status, identified_at);

        let (record, declared) = (&self.record, setting.declared());
        let thresholds = record.thresholds.as_ref().and_then(|thresholds| thresholds.as_ref().ok());
        // A log does not tell what its steps took.
        let is_counted = setting.options.author != Author::Log;
        Outcome {
            status: if status == Status::IterationLimit && record.settled { Status::Converged } else { status },
            iterations,
            converged_at: self.converged.map(|(k, _)| k),
            x,
            objective,
            gap,
            support_size: iterate.support_size(),
            drop_steps: self.drop_steps,
            lipschitz: setting.guarantee.lipschitz,
            delta_min: proved.and_then(Solution::known_delta).filter(|delta| delta.is_finite()),
            r_star: with_radius.and_then(|s| Some(Radius::Paper.at(s.known_delta()?, setting.nominal))),
            face_size: proved.and_then(|s| s.face_size),
            identified_at,
            // k_r is withheld unless it is proved, since a reader would take it for final beside a certified M.
            radius_entered_at: entered_at.filter(|_| record.certified_at.is_some() == record.confined_at.is_some()),
            // So is the iteration from which the support is that of x*.
            support_identified_at: record
                .support
                .filter(|support| record.certified_at.is_some() == support.is_final)
                .and_then(|support| has_reached(support.complete_from)),
            evidence: match (record.certified_at, identified_at) {
                (Some(_), _) => Evidence::Certified,
                (None, Some(_)) => Evidence::Observed,
                (None, None) => Evidence::None,
            },
            stray_steps: with_radius.map(|_| record.ball.stray_steps),
            failure_ratio: with_radius.and(record.ball.failure_ratio),
            route: thresholds.map(|t| t.route),
            theta: thresholds.and_then(|t| t.theta),
            epsilon_bar: thresholds.map(|t| t.theorem.epsilon),
            q: thresholds.filter(|t| t.theorem.is_final && record.confined_at.is_some()).map(|t| t.theorem.q),
            minimum: self.solution.map(|s| s.minimum),
            solution: self.solution.map(|s| s.point.y.clone()),
            reason: record.reason.clone(),
            at_least: self.at_least(iterations, ending),
            findings: self.findings(ending, declared.as_deref()),
            declared,
            costs: Some(self.costs).filter(|_| is_counted),
            costs_to_converge: self.converged.map(|(_, costs)| costs).filter(|_| is_counted),
            suboptimality: on_face.map(|[_, excess]| excess).or(self.suboptimality).filter(|_| ending.knows_limit()),
            strong_convexity: problem.constants().convexity.max(0.0),
            face_curvature: proved.map(|s| s.curvature).filter(|curvature| curvature.is_finite()),
            confined_at: record.confined_at,
            epsilon_hat: thresholds.and_then(|t| t.estimate).map(|estimate| estimate.epsilon),
        }
    }
}
