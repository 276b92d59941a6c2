//! The observer that measures a run, feeds the checks, and proves when M is final.

pub mod ball;
mod convergence;
mod ending;
pub mod judge;
pub mod measure;
mod reason;
pub mod record;
pub mod snapshot;
pub mod thresholds;
pub mod validity;

use std::ops::ControlFlow;

use ball::Ball;
use convergence::Convergence;
use judge::{Judge, Transition};
use measure::{Measurable, Measure};
use record::Record;
use snapshot::{Snapshot, Tracer};
use thresholds::Thresholds;
use validity::Validity;

use super::setting::{Assumed, Setting};
use super::solution::Solution;
use super::verdict::Finding;
use crate::linalg::interval::Interval;
use crate::problem::oracle::Survey;
use crate::solver::costs::Costs;
use crate::solver::step::open_loop;
use crate::solver::{Observer, Step};
use crate::theory::options::{Author, Promise};

/// Which part of the run is being watched.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    /// All of it.
    Whole,
    /// Up to the certificate, after which the run moves to the face.
    Approach,
    /// The rest, on the face alone. Only q and the gap are still open.
    Face,
}

pub struct Monitor<'a> {
    setting: &'a Setting<'a>,
    solution: Option<&'a Solution>,
    pub phase: Phase,
    pub record: Record,
    /// The checks that apply, each with its place among those asked for; and the findings of the others.
    judges: Vec<(usize, Box<dyn Judge>)>,
    excused: Vec<(usize, Finding)>,
    tracer: Option<&'a mut dyn Tracer>,
    convergence: Convergence<'a>,
    /// The h below which an iterate on the face can never leave the radius.
    trapping_level: f64,
    /// For a convex f, the least that δ can be, and the true L of the weights.
    convex: Option<(f64, f64)>,
    /// How far an error of 1 in the multipliers moves the edge of the radius.
    radius_margin: f64,
    last: Option<(u64, Survey<f64>, Option<Measure>)>,
    step: Option<Step>,
    converged_at: Option<u64>,
    /// Whether the last iterate met the tolerance.
    is_converged: bool,
    promise: Promise,
    drop_steps: u64,
    /// So far, and when the tolerance was first met.
    costs: Costs,
    costs_to_converge: Option<Costs>,
    /// h, at the last iterate that was measured in full.
    suboptimality: Option<f64>,
}

impl<'a> Monitor<'a> {
    pub fn new(
        setting: &'a Setting<'a>,
        checks: Vec<Assumed<Box<dyn Judge>>>,
        tracer: Option<&'a mut dyn Tracer>,
    ) -> Self {
        let (options, solution) = (setting.options, setting.located.as_ref().ok());
        let (mut judges, mut excused) = (Vec::new(), Vec::new());
        for (place, judge) in checks.into_iter().enumerate() {
            match judge {
                Ok(judge) => judges.push((place, judge)),
                Err(finding) => excused.push((place, finding)),
            }
        }
        let needs_q = options.checks.iter().any(|check| check.uses_q());
        let record = Record {
            clean_from: 0,
            most_stray: 0,
            certified_at: None,
            confined_at: None,
            first_excess: Interval::default(),
            settled: false,
            reason: None,
            ball: Ball::new(setting.radius, options.tighten),
            validity: Validity::new(setting),
            thresholds: needs_q.then(|| Thresholds::new(setting)),
        };
        let (r, problem, certain) = (setting.radius.lo, setting.problem(), setting.solution().ok());
        let promise = options.promise();
        let lipschitz = problem.constants().ceiling * problem.polytope.squared_diameter() / 2.0;
        Self {
            setting,
            solution,
            phase: Phase::Whole,
            record,
            judges,
            excused,
            tracer,
            convergence: Convergence::new(setting),
            trapping_level: certain
                .filter(|s| s.growth > 0.0 && matches!(promise, Promise::Rule | Promise::Descent))
                .map_or(0.0, |s| if r.is_finite() { s.growth * r * r / 2.0 } else { r }),
            convex: certain.filter(|_| setting.instance.has_one_limit()).map(|s| (s.delta_range().lo, lipschitz)),
            radius_margin: solution.map_or(0.0, |s| 3.0 / (setting.weight_lipschitz + s.delta / 2.0)),
            last: None,
            step: None,
            converged_at: None,
            is_converged: false,
            promise,
            drop_steps: 0,
            costs: Costs::of_gradients(1),
            costs_to_converge: None,
            suboptimality: None,
        }
    }

    /// Measures x_k, and hands the step that led to it to the checks.
    #[inline]
    fn examine(&mut self, k: u64, oracle: &impl Measurable, survey: &Survey<f64>) -> Option<Measure> {
        let measure = self.solution.map(|solution| {
            let measure = oracle.measure(solution, survey.noise);
            // A step is chosen from noisy multipliers, so Theorem 3.1 needs this much more room.
            Measure {
                distance: Interval { hi: measure.distance.hi + self.radius_margin * survey.noise, ..measure.distance },
                ..measure
            }
        });
        let record = &mut self.record;
        if let (Some((from, survey, before)), Some(step)) = (&self.last, &self.step) {
            record.validity.see(*from, survey, step);
            let measures = before.as_ref().zip(measure.as_ref());
            measures.inspect(|(before, after)| record.ball.cross(*from, before, after));
            let transition = Transition { k: *from, survey, step, measures };
            self.judges.iter_mut().for_each(|(_, judge)| judge.see(&transition));
        }
        let now = measure?;
        record.ball.see(k, &now);
        if k == 0 {
            record.first_excess = now.excess;
        }
        if now.stray > 0 {
            record.most_stray = record.most_stray.max(now.stray);
            (record.clean_from, record.certified_at, record.confined_at) = (k + 1, None, None);
        } else if record.confined_at.is_none() && record.validity.is_valid() {
            if now.excess.hi < self.trapping_level && record.ball.entered_hi <= k {
                record.confined_at = Some(k);
            }
            let is_confined = record.confined_at.is_some();
            if is_confined || (self.promise != Promise::Nothing && self.is_clear(k, &now, survey)) {
                self.record.certified_at.get_or_insert(k);
            }
        }
        measure
    }

    /// Whether f is convex, and h stays so low that no vertex off the face can look good: ω(h) < δ.
    #[inline]
    fn is_clear(&self, k: u64, now: &Measure, survey: &Survey<f64>) -> bool {
        self.convex.is_some_and(|(delta, lipschitz)| {
            let mut h = now.excess.hi.min(survey.gap + survey.noise).max(0.0);
            if self.promise == Promise::OpenLoop {
                // Such steps can raise h, but not above L·α_k. One that reaches its cap is longer by rounding alone.
                h = h.max(lipschitz * open_loop::nominal::<f64>(k, self.setting.options.offset) * (1.0 + 1e-6));
            }
            let fall = if h <= lipschitz { 2.0 * (lipschitz * h).sqrt() } else { h + lipschitz };
            fall + 4.0 * survey.noise < delta
        })
    }

    /// Whether q is final. On the face, h ≤ (gap + away slope)²/(8u).
    #[inline]
    fn close_descents(&mut self, survey: &Survey<f64>) -> bool {
        let (Some(Ok(thresholds)), Some(solution)) = (&mut self.record.thresholds, self.solution) else { return true };
        let spread = survey.gap + survey.away_slope + 2.0 * survey.noise;
        let most = 8.0 * solution.growth;
        thresholds.descents().for_each(|descent| descent.is_final |= spread * spread <= most * descent.epsilon);
        thresholds.descents().all(|descent| descent.is_final)
    }
}

impl<O: Measurable> Observer<O> for Monitor<'_> {
    #[inline]
    fn iterate(&mut self, k: u64, oracle: &O, survey: &Survey<f64>) -> ControlFlow<()> {
        // The first iterate on the face is the last of the approach.
        let repeated = self.last.as_ref().is_some_and(|last| last.0 == k);
        let measure = if self.phase == Phase::Face { None } else { self.examine(k, oracle, survey) };
        if let Some(Ok(thresholds)) = &mut self.record.thresholds {
            thresholds.theorem.see_support(k, oracle.support_size() as u64);
        }
        let converged = self.convergence.is_met(oracle, survey, measure.as_ref());
        if let Some(tracer) = self.tracer.as_mut().filter(|_| !repeated) {
            let on_face = self.solution.and_then(|solution| oracle.on_face(solution));
            tracer.see(&Snapshot {
                k,
                gap: survey.gap.max(0.0),
                support_size: oracle.support_size(),
                distance: measure
                    .map(|m| (m.distance.hi - m.distance_error - self.radius_margin * survey.noise).max(0.0))
                    .or(on_face.map(|[distance, _]| distance)),
                suboptimality: measure.map(|m| m.suboptimality).or(on_face.map(|[_, excess]| excess)),
                costs: self.costs,
                is_converged: converged,
                stray: self.solution.map(|_| measure.map_or(0, |m| m.stray)),
                step: self.step.as_ref(),
                x: &|| oracle.combination(),
                solution: self.solution,
            });
        }
        (self.last, self.step) = (Some((k, *survey, measure)), None);
        self.is_converged = converged;
        if let Some(measure) = &measure {
            self.suboptimality = Some(measure.suboptimality);
        }
        if converged {
            self.converged_at.get_or_insert(k);
            self.costs_to_converge.get_or_insert(self.costs);
        }
        let done = match self.record.confined_at {
            // The checks on single steps first get one step inside the radius, and T ≥ |S₀|.
            Some(at) if self.phase == Phase::Approach => {
                k > at && (converged || (k >= self.setting.start_size && self.setting.radius.lo.is_finite()))
            }
            Some(at) => self.close_descents(survey) && converged && k > at,
            None if self.setting.options.author == Author::Log => false,
            None if self.trapping_level > 0.0 && self.record.validity.is_valid() => false,
            None if self.convex.is_some() && self.promise != Promise::Nothing && self.record.validity.is_valid() => {
                converged && self.record.certified_at.is_some_and(|at| k > at)
            }
            // No certificate can come: stop once the run looks settled.
            None => {
                let entered = if self.setting.radius.lo > 0.0 { self.record.ball.entered_hi } else { 0 };
                converged && (!self.record.validity.is_valid() || self.record.clean_from.max(entered) <= k)
            }
        };
        if done { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    #[inline]
    fn step(&mut self, k: u64, step: &Step) {
        self.costs = self.costs + step.costs;
        self.drop_steps += u64::from(step.is_drop());
        if let Some(Ok(thresholds)) = &mut self.record.thresholds {
            thresholds.descents().for_each(|descent| descent.see(k, step));
        }
        self.step = Some(*step);
    }
}
