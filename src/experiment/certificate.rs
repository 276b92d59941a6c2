//! One run as the JSON file that `checker/check.py` reads. `docs/certificate-format.md` defines its fields.

use serde_json::{Map, Value, json};

use super::outcome;
use crate::theory::study::study;
use crate::theory::transcript::{Entry, Rounded, Transcript};
use crate::theory::{Instance, Options};

/// Raised with any change to what the fields are or mean.
const VERSION: u64 = 1;

/// The precision in which a run is repeated if doubles are too coarse for the checker.
const DIGITS: u32 = 40;

/// The text of a certificate, with what its author should know of it.
pub struct Certificate {
    pub text: String,
    pub notices: Vec<String>,
}

impl Certificate {
    /// Makes the run again, or says why it has no certificate. The `comment` tells a reader which run it is.
    ///
    /// If rounding may have put a step beyond the checker's tolerance, the run in high precision takes its place,
    /// provided that it has the same face and M.
    pub fn of(instance: &Instance, options: &Options, comment: &str) -> Result<Self, String> {
        let run = Transcript::of(instance, options, study)?;
        if !run.is_noisy {
            return Ok(Self::new(&run, comment));
        }
        // A precise run is slow, and has no need to go on far past the end of this one.
        let options = options.with(|it| it.max_iterations = it.max_iterations.min(2 * run.iterations + 100));
        let in_precision = match precisely(instance, &options, DIGITS) {
            Ok(precise) if precise.face != run.face => format!("in {DIGITS} digits, it tends to another face"),
            Ok(precise) if precise.identified_at == run.identified_at => {
                return Ok(Self::new(&precise, &format!("{comment}, in {DIGITS} digits")));
            }
            Ok(precise) => format!("in {DIGITS} digits, M is {}", precise.identified_at),
            Err(why) => why,
        };
        let mut certificate = Self::new(&run, comment);
        certificate.notices.push(format!(
            "rounding affects this run, so the checker may refuse its steps: M is {}, and {in_precision}. \
             `replay --digits {DIGITS} --certificate FILE` writes the certificate of the precise run",
            run.identified_at
        ));
        Ok(certificate)
    }

    /// The same for the run in so many digits.
    pub fn in_digits(instance: &Instance, options: &Options, comment: &str, digits: u32) -> Result<Self, String> {
        Ok(Self::new(&precisely(instance, options, digits)?, &format!("{comment}, in {digits} digits")))
    }

    fn new(run: &Transcript, comment: &str) -> Self {
        Self { text: text(run, comment), notices: Vec::from_iter(run.rounded.map(notice).map(String::from)) }
    }
}

fn precisely(instance: &Instance, options: &Options, digits: u32) -> Result<Transcript, String> {
    let made = Transcript::of(instance, options, |instance, options, tracer| {
        outcome::in_digits(digits, instance, options, tracer)
    });
    made.map_err(|why| format!("in {digits} digits, {why}"))
}

fn notice(rounded: Rounded) -> &'static str {
    match rounded {
        Rounded::PlantedTie => {
            "this instance has a planted zero multiplier, or a planted segment of solutions. The certificate has Q and \
             c as doubles, and the checker refuses it if that rounding has destroyed the zero"
        }
        Rounded::Summed => {
            "Q and c were computed from your data, and rounded. The certificate is about that Q and c, and not the data"
        }
    }
}

/// A list with each item on a line of its own.
fn lines(items: impl Iterator<Item = Value>) -> String {
    format!("[{}\n  ]", items.map(|item| format!("\n    {item}")).collect::<Vec<_>>().join(","))
}

/// What is stated comes first, then the problem, and the hints last.
fn text(run: &Transcript, comment: &str) -> String {
    let (q, n, (delta, radius)) = (run.f.q.to_dense(), run.x0.len(), run.delta_and_radius.unzip());
    // One triangle serves for both, since a Q that is summed may round the two differently.
    let row = |i: usize| Value::from_iter((0..n).map(|j| q[[i.max(j), i.min(j)]]));
    let step = |&Entry { from, to, weight, estimate, .. }: &Entry| {
        Value::from_iter([json!(from), json!(to), json!(weight)].into_iter().chain(estimate.map(Value::from)))
    };
    let verdicts = run.verdicts.iter().map(|(check, verdict)| (check.to_string(), verdict.to_string().into()));
    let fields = [
        ("format", json!("awaystep-certificate").to_string()),
        ("version", VERSION.to_string()),
        ("comment", json!(comment).to_string()),
        ("method", json!(run.method.to_string()).to_string()),
        ("step", json!(run.step.to_string()).to_string()),
        ("L", json!(run.lipschitz).to_string()),
        ("face", json!(run.face).to_string()),
        ("delta_min", json!(delta).to_string()),
        ("r_star", json!(radius).to_string()),
        ("identified_at", run.identified_at.to_string()),
        ("tighten", json!(run.tighten).to_string()),
        ("verdicts", Value::Object(Map::from_iter(verdicts)).to_string()),
        ("Q", lines((0..n).map(row))),
        ("c", json!(run.f.c).to_string()),
        ("x0", json!(run.x0).to_string()),
        ("solution", json!(run.solution).to_string()),
        ("least_curvature", json!(run.curvature.least).to_string()),
        ("greatest_curvature", json!(run.curvature.greatest).to_string()),
        ("face_curvature", json!(run.curvature.of_face).to_string()),
        ("steps", lines(run.steps.iter().map(step))),
    ];
    format!("{{\n{}\n}}\n", fields.map(|(key, value)| format!("  \"{key}\": {value}")).join(",\n"))
}
