//! A certified run, with all that an independent checker needs to prove its M again in exact arithmetic.
//!
//! The checker believes none of it. `docs/theory/checker.md` says what is proved, and so what must be recorded here.

mod recorder;
mod scope;
mod verdicts;

pub use recorder::Entry;
use recorder::Recorder;
use scope::{MOST_STEPS, TOLERANCE};
pub use scope::{admit, admit_size};
use verdicts::provable_verdicts;

use super::{Check, Evidence, Instance, Options, Outcome, Tracer, Verdict, start};
use crate::linalg::max_abs;
use crate::objective::constants::{Convexity, Origin};
use crate::objective::quadratic::Quadratic;
use crate::problem::Problem;
use crate::solver::{Method, StepRule};

/// Why the checker's problem, which is Q and c as doubles, is not exactly the one that the run was judged on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounded {
    /// x* was planted with a zero multiplier off its support, or on a segment of solutions.
    PlantedTie,
    /// Q and c were summed from a user's data.
    Summed,
}

/// What a certificate states of a run, and the hints that go with it.
pub struct Transcript {
    pub f: Quadratic,
    pub x0: Vec<f64>,
    pub method: Method,
    pub step: StepRule,
    /// The L of f that the steps use, which is not the larger one that their rule guarantees.
    pub lipschitz: f64,
    pub tighten: f64,
    pub face: Vec<usize>,
    /// δ and r*, unless the face is the whole simplex.
    pub delta_and_radius: Option<(f64, f64)>,
    pub identified_at: u64,
    pub verdicts: Vec<(Check, Verdict)>,
    pub solution: Vec<f64>,
    pub curvature: Curvature,
    pub steps: Vec<Entry>,
    pub rounded: Option<Rounded>,
    /// The steps that the whole run took.
    pub iterations: u64,
    /// Whether rounding may have put a step beyond the checker's tolerance, as it does beside a huge cost.
    pub is_noisy: bool,
}

/// Bounds on the curvature of Q as it is written out, which is rounded if it was generated or summed.
#[derive(Clone, Copy, Debug)]
pub struct Curvature {
    /// Along the simplex.
    pub least: f64,
    pub greatest: f64,
    /// μ_F, or 0.
    pub of_face: f64,
}

impl Curvature {
    fn of(problem: &Problem, f: &Quadratic, outcome: &Outcome) -> Self {
        let (constants, n) = (problem.constants(), f.c.len());
        let of_generator = if constants.origin == Origin::Constructed { n as f64 * constants.inexact } else { 0.0 };
        let rounding = of_generator + if f.has_exact_entries() { 0.0 } else { f.spectral_error(n) };
        let is_convex = problem.convexity() == Convexity::Proved;
        Self {
            least: if is_convex { constants.convexity.max(0.0) } else { constants.convexity } - rounding,
            greatest: constants.proved_lipschitz + rounding,
            // A vertex has no direction, so every positive number bounds its curvature.
            of_face: outcome.face_curvature.map_or(1.0, |curvature| (curvature - rounding).max(0.0)),
        }
    }
}

impl Transcript {
    /// Has `study` make the run, with the checks that a certificate covers in place of those of `options`.
    pub fn of(
        instance: &Instance,
        options: &Options,
        study: impl FnOnce(&Instance, &Options, Option<&mut dyn Tracer>) -> Result<Outcome, String>,
    ) -> Result<Self, String> {
        let (problem, f) = (&instance.problem, admit(&instance.problem, options)?);
        let checks = match options.method {
            Method::Away => vec![Check::Radius, Check::EntryBound, Check::NonconvexBound],
            _ => vec![Check::PairwiseRadius, Check::PairwiseEntryBound],
        };
        // The checker has no use for a θ from every face.
        let (options, mut recorder) =
            (&options.with(|it| (it.checks, it.enumerate) = (checks, 0)), Recorder::new(problem));
        let outcome = study(instance, options, Some(&mut recorder))?;
        let (Evidence::Certified, Some(identified_at), Some(solution)) =
            (outcome.evidence, outcome.identified_at, outcome.solution.clone())
        else {
            return Err(format!("its M is not certified: {}", outcome.reason.unwrap_or_default()));
        };
        let r_star =
            outcome.r_star.ok_or("the given L is not proved to be an upper bound; raise it, or leave it out")?;

        let Recorder { mut steps, face, is_planted_segment, .. } = recorder;
        let curvature = Curvature::of(problem, &f, &outcome);
        // The verdicts on a planted segment measure the distance to that segment, which the rounded Q does not have.
        let (verdicts, length) = match is_planted_segment {
            true => (Vec::new(), steps.len()),
            false => provable_verdicts(instance, options, &outcome, curvature.least, &steps),
        };
        steps.truncate(length);
        if steps.len() > MOST_STEPS {
            return Err(format!("its proof needs more than the {MOST_STEPS} steps that a certificate may have"));
        }
        let has_tie = is_planted_segment || face.iter().any(|&i| solution[i] == 0.0);
        let rounded = (instance.is_planted() && has_tie).then_some(Rounded::PlantedTie);
        // The steps use f less any common level, and so does the checker's tolerance.
        let levelled = problem.standard_quadratic().unwrap_or(&f);
        let size = levelled.magnitude.largest + max_abs(face.iter().map(|&i| &levelled.c[i]));
        let allowed = (TOLERANCE * size).min(outcome.delta_min.unwrap_or(f64::INFINITY) / 8.0);
        Ok(Self {
            rounded: rounded.or(f.formed.map(|_| Rounded::Summed)),
            f,
            x0: start::draw(instance, options)?.weights,
            method: options.method,
            step: options.step,
            lipschitz: problem.constants().lipschitz,
            tighten: options.tighten,
            face,
            delta_and_radius: outcome.delta_min.map(|delta| (delta, r_star)),
            identified_at,
            verdicts,
            solution,
            curvature,
            is_noisy: steps.iter().any(|step| step.error > allowed),
            steps,
            iterations: outcome.iterations,
        })
    }
}
