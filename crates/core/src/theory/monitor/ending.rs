//! What may be said of a run once it has ended.

use super::Monitor;
use super::judge::qualify;
use super::measure::{Measurable, Measure};
use super::thresholds::Thresholds;
use crate::linalg::double::Double;
use crate::linalg::real::{Real, widen};
use crate::problem::evaluation::Iterate;
use crate::solver::Status;
use crate::theory::options::{Author, Promise};
use crate::theory::outcome::{AtLeast, Evidence, Outcome};
use crate::theory::setting::radius;
use crate::theory::solution::locate::{NOT_FINITE, certain};
use crate::theory::verdict::{Finding, Verdict};

impl Monitor<'_> {
    /// Whether a user's method ended on the face, where a built-in one would stay. Its M then counts as measured.
    fn has_own_method_settled(&self) -> bool {
        let is_clear = |(k, survey, now): &(u64, _, Option<Measure>)| {
            now.is_some_and(|now| now.stray == 0 && self.is_clear(*k, &now, survey))
        };
        self.setting.options.built_in().is_none() && self.last.as_ref().is_some_and(is_clear)
    }

    /// Whether the run tends to the x* that it was measured against. Where that was found from the end of a run that
    /// was cut off, it is a guess, unless the last iterate x is in a basin.
    fn is_limit_known(&self, x: &[f64]) -> bool {
        let in_basin = || {
            let (solution, measure) = self.solution.zip(self.last.as_ref()?.2)?;
            Some(self.record.validity.is_valid() && self.setting.basin()?.contains(solution, x, measure.excess.hi))
        };
        let has_arrived = self.record.certified_at.is_some() || self.converged_at.is_some();
        has_arrived || self.setting.instance.has_one_limit() || in_basin() == Some(true)
    }

    /// What is known of the values that are not final. Against a limit that is a `guess`, they may be anything.
    fn at_least(&self, iterations: u64, is_cut_off: bool, is_guess: bool) -> AtLeast {
        let (record, bound) = (&self.record, |k: u64| if is_guess { 0 } else { k });
        let is_m_open =
            (is_cut_off && !self.has_own_method_settled()) || self.solution.is_none() || record.clean_from > iterations;
        let is_confined = record.confined_at.is_some();
        // With a certificate that needs no curvature, k_r is never given.
        let has_entry = self.setting.radius.lo > 0.0
            && (self.trapping_level > 0.0 || self.convex.is_none() || self.promise == Promise::Nothing);
        let is_outside = record.ball.entered_hi > iterations || record.certified_at.is_some();
        let has_entry = (has_entry || is_guess) && self.setting.lipschitz().is_ok();
        AtLeast {
            iterations: is_cut_off.then_some(iterations + 1),
            identified_at: (is_m_open && record.certified_at.is_none()).then(|| bound(record.clean_from)),
            radius_entered_at: (has_entry && !is_confined && (is_cut_off || is_outside))
                .then(|| bound(record.ball.entered_lo)),
            q: match &record.thresholds {
                Some(Ok(Thresholds { theorem, .. })) => (!(theorem.is_final && is_confined)).then(|| bound(theorem.lo)),
                Some(Err(finding)) if is_guess && finding.verdict == Verdict::Inconclusive => Some(0),
                _ => None,
            },
        }
    }

    /// Ends the run, whose last iterate is the oracle's.
    pub fn finish(mut self, oracle: &mut impl Measurable, status: Status, iterations: u64) -> Outcome {
        let (setting, problem) = (self.setting, self.setting.problem());
        let is_own = setting.options.built_in().is_none();
        let status =
            if is_own && status == Status::IterationLimit && self.is_converged { Status::Converged } else { status };
        let suboptimality = self
            .solution
            .and_then(|solution| oracle.on_face(solution))
            .map(|[_, excess]| excess)
            .or(self.suboptimality);
        let ((mut objective, mut gap), x) = (oracle.value_and_gap(), oracle.point());
        if !setting.instance.is_planted() && problem.standard_quadratic().is_none_or(|f| f.formed.is_some()) {
            // The steps' own sums may have lost most of their digits.
            let last = Iterate::<Double>::at(problem, widen(&x));
            (objective, gap) = (last.at.value.approx(), problem.gap(&last.y, &last.at).0);
        }
        let sound = status != Status::NotFinite && problem.function.is_sound() && (objective + gap).is_finite();
        if status == Status::Stationary && self.convergence.accepts_end(&x, objective, gap) {
            self.converged_at.get_or_insert(iterations);
            self.costs_to_converge.get_or_insert(self.costs);
        }
        let record = &mut self.record;
        record.certified_at = record.certified_at.filter(|_| sound && record.validity.is_valid());
        record.confined_at = record.certified_at.and(record.confined_at);
        let is_cut_off = !sound || status == Status::IterationLimit;
        let is_guess = is_cut_off && !(sound && self.is_limit_known(&x));
        // A presumed face bounds M from below only if f is convex.
        let is_face_a_guess = self.solution.is_some_and(|it| it.doubt.is_some()) && !setting.instance.has_one_limit();
        let (at_least, record) = (self.at_least(iterations, is_cut_off, is_guess || is_face_a_guess), &mut self.record);
        let identified = self.solution.is_some() && sound && record.clean_from <= iterations;
        // An L that is no bound gives no radius.
        let known = certain(setting.located).ok();
        let measured = known.filter(|_| problem.constants().are_trusted() && record.validity.contradiction.is_none());
        let entered = measured.is_some() && sound && record.ball.entered_hi <= iterations;
        record.settled = identified && (entered || record.certified_at.is_some()) && self.converged_at.is_some();
        self.record.reason = self.reason(if sound { status } else { Status::NotFinite }, identified);
        let record = &self.record;

        let judged = self.judges.iter().map(|(place, judge)| {
            let finding = match qualify(setting.options.checks[*place], judge.as_ref(), setting, record) {
                _ if !sound => Finding::inconclusive(NOT_FINITE),
                // Its numbers are about another x*, for all that is known.
                Finding { verdict: Verdict::Inconclusive, note, cause, .. } if is_guess => {
                    Finding { cause, ..Finding::inconclusive(note) }
                }
                finding => finding,
            };
            (*place, finding)
        });
        let mut findings: Vec<(usize, Finding)> = judged.chain(self.excused).collect();
        findings.sort_by_key(|(place, _)| *place);
        // A log does not tell what its steps took.
        let is_counted = setting.options.author != Author::Log;
        let thresholds = record.thresholds.as_ref().and_then(|thresholds| thresholds.as_ref().ok());
        Outcome {
            status: match status {
                _ if !sound => Status::NotFinite,
                Status::IterationLimit if record.settled => Status::Converged,
                status => status,
            },
            iterations,
            converged_at: self.converged_at,
            x,
            objective,
            gap,
            support_size: oracle.support_size(),
            drop_steps: self.drop_steps,
            lipschitz: setting.guarantee.lipschitz,
            delta_min: known.map(|s| s.delta).filter(|delta| delta.is_finite()),
            r_star: measured.map(|s| radius(s.delta, setting.nominal, 1.0)),
            face_size: known.and_then(|s| s.face_size),
            identified_at: identified.then_some(record.clean_from),
            // Beside a certified M it would be taken for final.
            radius_entered_at: (entered && record.certified_at.is_some() == record.confined_at.is_some())
                .then_some(record.ball.entered_hi),
            evidence: match record.certified_at {
                Some(_) => Evidence::Certified,
                None if identified => Evidence::Observed,
                None => Evidence::None,
            },
            stray_steps: measured.map(|_| record.ball.stray_steps),
            failure_ratio: measured.and(record.ball.failure_ratio),
            route: thresholds.map(|t| t.route),
            theta: thresholds.and_then(|t| t.theta),
            epsilon_bar: thresholds.map(|t| t.theorem.epsilon),
            q: thresholds.filter(|t| t.theorem.is_final && record.confined_at.is_some()).map(|t| t.theorem.q),
            minimum: self.solution.map(|s| s.minimum),
            solution: self.solution.map(|s| s.point.y.clone()),
            reason: record.reason.clone(),
            at_least,
            declared: setting.declared(),
            costs: Some(self.costs).filter(|_| is_counted),
            costs_to_converge: self.costs_to_converge.filter(|_| is_counted),
            suboptimality: suboptimality.filter(|_| sound && !is_guess),
            strong_convexity: problem.constants().convexity.max(0.0),
            face_curvature: known.map(|s| s.curvature).filter(|curvature| curvature.is_finite()),
            findings: findings.into_iter().map(|(place, finding)| (setting.options.checks[place], finding)).collect(),
        }
    }
}
