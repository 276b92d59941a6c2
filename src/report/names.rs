//! What columns and checks are called in print.

use crate::theory::Check;

/// A name as plain text and, where it is mathematics, as LaTeX.
#[derive(Clone)]
pub struct Name {
    pub plain: String,
    pub latex: Option<&'static str>,
}

impl Name {
    pub fn text(plain: impl Into<String>) -> Self {
        Self { plain: plain.into(), latex: None }
    }

    pub fn math(plain: &str, latex: &'static str) -> Self {
        Self { plain: plain.to_owned(), latex: Some(latex) }
    }
}

/// The column, its meaning, its symbol, and the symbol in LaTeX.
const SYMBOLS: &[(&str, &str, &str, &str)] = &[
    ("n", "dimension", "n", "$n$"),
    ("delta", "multiplier gap", "δ", r"$\delta$"),
    ("delta_min", "least multiplier off the face", "δₘᵢₙ", r"$\delta_{\min}$"),
    ("condition", "condition number", "κ", r"$\kappa$"),
    ("support", "support size", "s", "$s$"),
    ("lipschitz", "Lipschitz constant", "L", "$L$"),
    ("r_star", "active set radius", "r*", "$r^*$"),
    ("face_size", "face size", "|I|", "$|I|$"),
    ("identified_at", "identification iteration", "M", "$M$"),
    ("radius_entered_at", "entry into the radius", "kᵣ", "$k_r$"),
    ("epsilon_bar", "decrease threshold", "ε̄", r"$\bar\varepsilon$"),
    ("q", "iterations to small decrease", "q", "$q$"),
    ("m_minus_q", "steps after q,", "M − q", "$M - q$"),
    ("converged_at", "converged", "iteration count", r"iteration count"),
    ("theta", "error bound constant", "θ", r"$\theta$"),
];

/// The short name of a column of `runs.csv`.
pub fn symbol(column: &str) -> Name {
    match SYMBOLS.iter().find(|entry| entry.0 == column) {
        Some(&(_, _, plain, latex)) => Name::math(plain, latex),
        None => Name::text(column.replace('_', " ")),
    }
}

/// The label of an axis that shows a column.
pub fn axis_label(column: &str) -> String {
    if let Some((_, meaning, plain, _)) = SYMBOLS.iter().find(|entry| entry.0 == column) {
        return format!("{meaning} {plain}");
    }
    match column {
        "failure_ratio" => "least ‖xₖ − x*‖₁ / r* at a failed drop".to_owned(),
        "negative" => "negative eigenvalues".to_owned(),
        "degenerate" => "zero multipliers off the support".to_owned(),
        "distance" => "starting distance ‖x₀ − x*‖₁ / r*".to_owned(),
        "gap" => "final Frank–Wolfe gap".to_owned(),
        "suboptimality" => "final f(x) − f(x*)".to_owned(),
        "step" => "step rule".to_owned(),
        _ => column.replace('_', " "),
    }
}

/// One value of a column, as a legend shows it: `away`, `near start`, `δ = 0.1`.
pub fn setting(column: &str, value: &str) -> String {
    match column {
        _ if value.is_empty() => format!("no {}", symbol(column).plain),
        "method" => value.to_owned(),
        "lazy" => (if value == "true" { "lazy" } else { "not lazy" }).to_owned(),
        "step" | "start" => format!("{value} {column}"),
        _ => format!("{} = {}", symbol(column).plain, super::number::key(value)),
    }
}

/// What kind of statement a name in `checks.csv` stands for, and where it is stated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Statement {
    /// A bound on M, with a name short enough to head a column.
    BoundOnM(&'static str),
    /// Any other result of the paper.
    Paper(&'static str),
    /// Any other result of this project.
    Ours,
    /// A user's conjecture.
    Claim,
}

impl Statement {
    pub fn of(check: &str) -> Self {
        match check {
            "entry-bound" => Self::BoundOnM("Prop. 4.1"),
            "strongly-convex-bound" => Self::BoundOnM("Cor. 4.1, our rate"),
            "nonconvex-bound" => Self::BoundOnM("Thm 5.3"),
            "nonconvex-bound-n" => Self::BoundOnM("Remark 5.1"),
            "local-bound" => Self::BoundOnM("Thm 5.4, seen gap"),
            "polytope-bound" => Self::BoundOnM("Sec. 7, our constants"),
            "sharp-bound" => Self::BoundOnM("sharp"),
            "quadratic-bound" => Self::BoundOnM("quadratic"),
            "nonconvex-support-bound" => Self::BoundOnM("support"),
            "pairwise-entry-bound" => Self::BoundOnM("pairwise entry"),
            "multiplier-drift" => Self::Paper("Lemma 3.1"),
            "step-rule" => Self::Paper("Lemmas 3.2, 7.2"),
            "radius" => Self::Paper("Thm 3.1"),
            "gap-rate" => Self::Paper("Thm 5.1"),
            "finite-identification" => Self::Paper("Thms 4.1, 5.2"),
            "linear-rate" | "pairwise-radius" | "nonconvex-estimate" => Self::Ours,
            _ => Self::Claim,
        }
    }

    /// The place in the paper, or whose statement it is.
    pub fn source(self) -> &'static str {
        match self {
            Self::BoundOnM(place) | Self::Paper(place) if place.starts_with(char::is_uppercase) => place,
            Self::Claim => "claim",
            _ => "awaystep",
        }
    }
}

/// What a check's two numbers wait for, in a run that was cut off.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Awaits {
    /// M, against a bound that is known before the run.
    M,
    /// M, and the last iterate outside the radius.
    Entry,
    /// M and q.
    Q,
    /// M, q and the support at q. The sum of the last two can fall as q rises.
    Support,
    /// Every step: the slack is the least over them.
    Steps,
    /// Every step, in no one direction.
    End,
    /// Nothing: a claim is inconclusive until its columns are final.
    Nothing,
}

impl Awaits {
    pub fn of(check: &str) -> Self {
        use Check::*;
        match check.parse() {
            Ok(StronglyConvexBound | SharpBound | QuadraticBound) => Self::M,
            Ok(EntryBound | PairwiseEntryBound | LocalBound | PolytopeBound) => Self::Entry,
            Ok(NonconvexBound | NonconvexBoundN | NonconvexEstimate) => Self::Q,
            Ok(NonconvexSupportBound) => Self::Support,
            Ok(MultiplierDrift | StepRule | LinearRate | GapRate) => Self::Steps,
            Ok(Radius | PairwiseRadius | FiniteIdentification) => Self::End,
            _ => Self::Nothing,
        }
    }
}

/// A check, as a figure names it.
pub fn check_label(check: &str) -> String {
    match Statement::of(check) {
        Statement::BoundOnM(name) => match name.split_once(", ") {
            Some((place, constants)) => format!("{place} bound, {constants}"),
            None => format!("{name} bound"),
        },
        Statement::Paper(place) => format!("{} ({place})", check.replace('-', " ")),
        Statement::Ours => check.replace('-', " "),
        Statement::Claim => check.to_owned(),
    }
}
