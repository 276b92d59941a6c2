//! The runs that the checker covers, and its limits.

use crate::objective::quadratic::Quadratic;
use crate::problem::Problem;
use crate::solver::{Method, StepRule};
use crate::theory::{Author, Lengths, Options};

const MOST_VARIABLES: usize = 1_000;
pub const MOST_STEPS: usize = 1_000_000;
/// The checker lets a slope be off by this share of the size of its terms.
pub const TOLERANCE: f64 = 1e-9;

/// Refuses a problem that is too large. It need not have been built.
pub fn admit_size(n: usize) -> Result<(), String> {
    let refusal = || format!("a certificate covers only n up to {MOST_VARIABLES}, and n is {n}");
    (n <= MOST_VARIABLES).then_some(()).ok_or_else(refusal)
}

/// The quadratic of a run that a certificate can cover, or else why none can.
pub fn admit(problem: &Problem, options: &Options) -> Result<Quadratic, String> {
    let method = options.method;
    if !problem.is_on_simplex() || problem.hull.is_some() {
        let polytope = if problem.hull.is_some() { "hull".into() } else { problem.polytope.to_string() };
        return Err(format!("a certificate covers only the simplex, and the domain is `{polytope}`"));
    }
    let Some(f) = problem.as_written().quadratic().cloned() else {
        return Err("a certificate covers only a quadratic that is given by Q and c, and this objective is not".into());
    };
    admit_size(problem.dimension())?;
    let methods = "a certificate covers only the methods `away`, `pairwise` and `blended-pairwise`";
    let rules = "a certificate covers only the step rules `short`, `exact`, `armijo` and `adaptive`";
    Err(match method {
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
