//! A certified run, with all that an independent checker needs to prove its M again in exact arithmetic.
//!
//! The checker believes none of it. `docs/theory/checker.md` says what is proved, and so what must be recorded here.

use super::{Author, Check, Evidence, Instance, Lengths, Options, Outcome, Route, Snapshot, Tracer, Verdict, start};
use crate::linalg::max_abs;
use crate::objective::constants::{Convexity, Origin};
use crate::objective::quadratic::Quadratic;
use crate::problem::Problem;
use crate::problem::iterate::Direction;
use crate::solver::{Method, Step, StepRule};

/// The checker's limits.
const MOST_VARIABLES: usize = 1_000;
const MOST_STEPS: usize = 1_000_000;

/// The checker lets a slope be off by this share of the size of its terms.
const TOLERANCE: f64 = 1e-9;
/// The checker has each iterate to about 16 digits, so it cannot confirm a decrease of f below this share of L.
const LEAST_DECREASE: f64 = 1e-26;

/// A step, given by the weight that it leaves on the vertex that it moves. From the lengths α the checker would find
/// other iterates, since each away step multiplies the earlier rounding errors by 1 + α.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    /// The vertex that loses weight, and the one that gains it. `None` stands for the iterate itself.
    pub from: Option<usize>,
    pub to: Option<usize>,
    /// The new weight of `from`, or of `to` in a toward step.
    pub weight: f64,
    /// The adaptive rule's estimate of L.
    pub estimate: Option<f64>,
    /// A lower bound on the decrease of f.
    decrease: f64,
    /// How far rounding may put a slope off, beyond the share of the step's own slope that the checker allows.
    error: f64,
}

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

/// The quadratic of a run that a certificate can cover, or else why none can.
pub fn admit(problem: &Problem, options: &Options) -> Result<Quadratic, String> {
    let (n, method) = (problem.dimension(), options.method);
    if !problem.is_on_simplex() || problem.hull.is_some() {
        let polytope = if problem.hull.is_some() { "hull".into() } else { problem.polytope.to_string() };
        return Err(format!("a certificate covers only the simplex, and the domain is `{polytope}`"));
    }
    let Some(f) = problem.as_written().quadratic().cloned() else {
        return Err("a certificate covers only a quadratic that is given by Q and c, and this objective is not".into());
    };
    let methods = "a certificate covers only the methods `away`, `pairwise` and `blended-pairwise`";
    let rules = "a certificate covers only the step rules `short`, `exact`, `armijo` and `adaptive`";
    Err(match method {
        _ if n > MOST_VARIABLES => format!("a certificate covers only n up to {MOST_VARIABLES}, and n is {n}"),
        _ if options.author != Author::BuiltIn => format!("{methods}, and not a method of your own"),
        Method::Away | Method::Pairwise | Method::BlendedPairwise => match options.step {
            _ if options.lazy => "a certificate does not cover lazy steps".into(),
            _ if options.lengths != Lengths::BuiltIn => format!("{rules}, and not a rule of your own"),
            StepRule::Short | StepRule::Exact | StepRule::Armijo | StepRule::Adaptive => return Ok(f),
            step => format!("{rules}, and not `{step}`"),
        },
        _ => format!("{methods}, and not `{method}`"),
    })
}

/// Keeps the first steps of a run, and what the run knew of x*.
#[derive(Default)]
struct Recorder {
    steps: Vec<Entry>,
    face: Vec<usize>,
    is_planted_segment: bool,
    /// The rounding error of a multiplier at the last iterate.
    noise: f64,
}

impl Tracer for Recorder {
    fn see(&mut self, snapshot: &Snapshot) {
        if let Some(solution) = snapshot.solution.filter(|_| snapshot.k == 0) {
            self.face = (0..solution.multipliers.len()).filter(|&i| solution.multipliers[i] == 0.0).collect();
            self.is_planted_segment = solution.flat.is_some();
        }
        let noise = std::mem::replace(&mut self.noise, snapshot.noise);
        // One step beyond the limit shows that the run is too long.
        let Some(step @ &Step { direction: Some(direction), .. }) =
            snapshot.step.filter(|_| self.steps.len() <= MOST_STEPS)
        else {
            return;
        };
        let ((from, to), x) = (direction.ends(), snapshot.at.point());
        let weight = match direction {
            Direction::Toward(_) if step.maximal => 1.0,
            // A weight of 1 would say that every other vertex has left the support.
            Direction::Toward(to) => x[to].min(1f64.next_down()),
            Direction::Away(from) | Direction::Pair { from, .. } => x[from],
        };
        // A tie takes a vertex whose slope is within twice the noise of the best, and both slopes have that error too.
        let (decrease, error) = (step.decrease - step.error, 4.0 * noise - TOLERANCE * step.slope);
        self.steps.push(Entry { from, to, weight, estimate: step.estimate, decrease, error });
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
            (&options.with(|it| (it.checks, it.enumerate) = (checks, 0)), Recorder::default());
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
            false => provable_verdicts(instance, options, &outcome, curvature, &steps),
        };
        steps.truncate(length);
        if steps.len() > MOST_STEPS {
            return Err(format!("its proof needs more than the {MOST_STEPS} steps that a certificate may have"));
        }
        let has_tie = is_planted_segment || face.iter().any(|&i| solution[i] == 0.0);
        let rounded = (instance.is_planted() && has_tie).then_some(Rounded::PlantedTie);
        // The steps use f less any common level, and so does the checker's tolerance.
        let levelled = problem.standard_quadratic().unwrap_or(&f);
        let size = levelled.magnitude.largest + max_abs(&Vec::from_iter(face.iter().map(|&i| levelled.c[i])));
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

/// The verdicts that the checker can prove too, and how many steps it needs for them and for M.
fn provable_verdicts(
    instance: &Instance,
    options: &Options,
    outcome: &Outcome,
    curvature: Curvature,
    steps: &[Entry],
) -> (Vec<(Check, Verdict)>, usize) {
    // A few steps past the run's own certificate leave room for the checker's slightly weaker constants.
    let mut length = outcome.confined_at.map_or(steps.len(), |k| (k + k / 64 + 1) as usize);
    let mut verdicts = Vec::new();
    for &(check, ref finding) in &outcome.findings {
        let needed = match (check, finding.verdict) {
            (_, Verdict::Inconclusive | Verdict::NotApplicable) => None,
            (Check::NonconvexBound, verdict) => threshold(instance, outcome, curvature, verdict)
                .and_then(|epsilon| steps_for_q(options, outcome, steps, epsilon, verdict)),
            // A step that fails at the very edge of the radius is inside for some of the L that the checker allows.
            (Check::Radius | Check::PairwiseRadius, _) if finding.slack.is_some_and(|it| (it - 1.0).abs() < 1e-6) => {
                None
            }
            // To break a bound on M, k_r must be final.
            (Check::EntryBound | Check::PairwiseEntryBound, Verdict::Violated) => outcome.confined_at.map(|_| 0),
            _ => Some(0),
        };
        if let Some(needed) = needed {
            verdicts.push((check, finding.verdict));
            length = length.max(needed);
        }
    }
    (verdicts, length)
}

/// The ε with which the checker counts q: ε̄ if f is strongly convex, and ε̂ if Q is regular. The second can only show
/// that Theorem 5.3 holds.
fn threshold(instance: &Instance, outcome: &Outcome, curvature: Curvature, verdict: Verdict) -> Option<f64> {
    if outcome.route == Some(Route::StrongConvexity) && curvature.least > 0.0 {
        return outcome.epsilon_bar;
    }
    outcome.epsilon_hat.filter(|_| verdict == Verdict::Holds && outcome.confined_at.is_some() && instance.is_regular())
}

/// How many steps show the checker this `verdict` on Theorem 5.3, unless it rests on decreases that are too small.
fn steps_for_q(options: &Options, outcome: &Outcome, steps: &[Entry], epsilon: f64, verdict: Verdict) -> Option<usize> {
    let (n, least_decrease) = (outcome.x.len(), LEAST_DECREASE * outcome.lipschitz);
    if verdict == Verdict::Violated {
        // q must be final, and that needs the whole run.
        return (epsilon > least_decrease).then_some(steps.len());
    }
    // M ≤ q + 2n follows from one step, late enough, that lowers f by more than ε.
    let least_q = ((outcome.identified_at? as f64 * options.tighten).ceil() as usize).saturating_sub(2 * n);
    let counts = |q: &usize| *q == 0 || steps[q - 1].decrease > (epsilon * (1.0 + 1e-6)).max(least_decrease);
    (least_q..=steps.len()).find(counts)
}
