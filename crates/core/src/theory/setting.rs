//! What is known before a run, and the assumptions that checks ask for.

use std::cell::OnceCell;

use super::certificate::{Concordant, Convex, Premises};
use super::constants::basin::Basin;
use super::options::Lengths;
use super::radius::Radius;
use super::solution::Solution;
use super::solution::levels::Levels;
use super::solution::locate::{Located, certain};
use super::{Finding, Instance, Options};
use crate::linalg::gamma;
use crate::linalg::interval::Interval;
use crate::objective::constants::Origin;
use crate::polytope::Combination;
use crate::problem::Problem;
use crate::solver::algorithm::Promise;
use crate::solver::step::RuleConstants;
use crate::solver::{Method, StepRule};

/// An assumption that was verified, or the finding of a check that needed it.
pub type Assumed<T> = Result<T, Finding>;

/// The fixed facts of a run.
pub struct Setting<'a> {
    pub instance: &'a Instance,
    pub options: &'a Options,
    pub located: &'a Located,
    pub start: &'a Combination,
    /// |S₀|.
    pub start_size: u64,
    /// The L and ρ of the step rule.
    pub guarantee: RuleConstants,
    /// Whether f has no L, and the L here is one that holds on a level set. The results that need an L then apply from
    /// the first iterate in that set.
    pub is_local: bool,
    /// L·D²/2, which stands for L in terms of weights. On the simplex it is L.
    pub nominal: f64,
    /// L·D²/2 for the proved L, which may exceed a given L by rounding. Every check uses this value.
    pub weight_lipschitz: f64,
    /// r*, or zero where x* is not known.
    pub radius: Interval,
    basin: OnceCell<Option<Basin>>,
}

/// L·D²/2, for the L that the step rule guarantees. If f has none, it is for the L of the level set, or infinite.
pub fn weight_lipschitz(problem: &Problem, options: &Options, solution: &Solution) -> f64 {
    let local = solution.levels.filter(|_| !problem.has_lipschitz()).map(|levels| levels.lipschitz);
    in_weights(problem, options.rule_constants(local.unwrap_or(problem.constants().lipschitz)))
}

fn in_weights(problem: &Problem, guarantee: RuleConstants) -> f64 {
    if guarantee.lipschitz.is_finite() {
        guarantee.lipschitz * problem.polytope.squared_diameter() / 2.0
    } else {
        f64::INFINITY
    }
}

impl<'a> Setting<'a> {
    pub fn new(instance: &'a Instance, options: &'a Options, located: &'a Located, start: &'a Combination) -> Self {
        let (problem, constants) = (&instance.problem, instance.problem.constants());
        // An exact step never leaves a level set, and so is as long as the short step for that set's L.
        let is_exact = options.is_frank_wolfe() && options.rule() == Some(StepRule::Exact);
        let local = certain(located).ok().and_then(|it| it.levels).filter(|_| is_exact && !problem.has_lipschitz());
        let guarantee = options.rule_constants(local.map_or(constants.lipschitz, |levels| levels.lipschitz));
        let nominal = in_weights(problem, guarantee);
        let setting = Self {
            instance,
            options,
            located,
            start,
            start_size: start.weights.iter().filter(|w| **w > 0.0).count() as u64,
            guarantee,
            is_local: local.is_some(),
            nominal,
            weight_lipschitz: nominal * (constants.proved_lipschitz / constants.lipschitz).max(1.0),
            radius: Interval::default(),
            basin: OnceCell::new(),
        };
        let radius = certain(located).map_or(setting.radius, |solution| setting.radii(solution, Radius::Paper));
        Self { radius, ..setting }
    }

    /// The values that a radius may have.
    pub fn radii(&self, solution: &Solution, radius: Radius) -> Interval {
        let Interval { lo, hi } = solution.delta_range();
        Interval { lo: radius.at(lo, self.weight_lipschitz), hi: radius.at(hi, self.nominal) }
    }

    pub fn problem(&self) -> &'a Problem {
        &self.instance.problem
    }

    /// A basin of x*, if one can be proved. It is worked out at first use.
    pub fn basin(&self) -> Option<Basin> {
        *self.basin.get_or_init(|| {
            let solution = self.solution().ok().filter(|_| self.problem().has_lipschitz())?;
            Basin::around(self.problem(), solution, self.radius.lo)
        })
    }

    /// What the user declared and no proof covers, in the words that end the note of a verdict.
    pub fn declared(&self) -> Option<String> {
        let rule = matches!(self.options.lengths, Lengths::Declared(_)).then_some("the step rule as declared");
        let method = self.options.declared_promise.map(|_| "the method as declared");
        let own = rule.into_iter().chain(method).map(str::to_owned);
        self.problem().declared().into_iter().chain(own).reduce(|first, second| format!("{first}; {second}"))
    }

    /// What a certificate of M may rest on.
    pub fn premises(&self) -> Premises {
        let (problem, solution) = (self.problem(), self.solution().ok());
        let lipschitz = problem.constants().proved_lipschitz * problem.polytope.squared_diameter() / 2.0;
        let concordant = |levels: Levels| {
            let level = match self.options.promise() {
                Some(Promise::ProjectedGradient) => problem.is_on_simplex().then_some(levels.separates)?,
                // Without a promise there is no trend, and the level only tells when a user's method has settled.
                Some(Promise::FrankWolfe | Promise::SteepSteps) | None => levels.keeps_face,
            };
            Some(Concordant { level, noise: levels.noise })
        };
        // The radius of a local L is mostly too small for doubles to confine a run to it.
        let curved = solution.filter(|it| it.growth > 0.0 && problem.has_lipschitz());
        let margin = |it: &Solution| {
            it.rows.as_ref().map_or(0.0, |face| face.margin * problem.polytope.squared_diameter().sqrt())
        };
        let delta = |it: &Solution| it.delta_range().lo.max(margin(it) * (1.0 - gamma(4)));
        let is_curved_only = |it: &&Solution| it.rows.is_some() && it.curvature > 0.0 && !self.instance.has_one_limit();
        Premises {
            curved: solution.filter(is_curved_only).filter(|_| lipschitz.is_finite()).map(|it| Convex {
                delta: delta(it),
                lipschitz: lipschitz * problem.constants().proved_lipschitz / it.curvature * (1.0 + gamma(4)),
            }),
            trend: self.options.trend(),
            trapping_level: curved.map(|it| self.level_of_radius(it.growth).lo),
            concordant: solution.and_then(|it| it.levels).and_then(concordant),
            convex: solution
                .filter(|_| self.instance.has_one_limit() && lipschitz.is_finite())
                .map(|it| Convex { delta: delta(it), lipschitz }),
        }
    }

    fn require(&self, condition: bool, otherwise: &str) -> Assumed<&Self> {
        if condition { Ok(self) } else { Err(Finding::not_applicable(otherwise)) }
    }

    /// Requires that L is an upper bound. Like the functions below, it gives the finding of a check if that fails.
    pub fn lipschitz(&self) -> Assumed<&Self> {
        match self.problem().constants().origin {
            Origin::Refuted(floor) => {
                Err(Finding::not_applicable(format!("the given L is below f's constant, {floor:.6e}")))
            }
            Origin::Unproved => Err(Finding::inconclusive("the given L cannot be proved an upper bound; leave it out")),
            _ if self.guarantee.lipschitz.is_finite() => Ok(self),
            _ if !self.problem().function.is_self_concordant() => Err(Finding::not_applicable("f has no L")),
            _ => {
                self.solution()?;
                Err(Finding::not_applicable("f has no L, and that of a level set serves exact steps only"))
            }
        }
    }

    pub fn away(&self) -> Assumed<&Self> {
        self.require(self.options.built_in() == Some(Method::Away), "proved for away steps only")?.steepest()
    }

    /// Requires that each step is along the method's own direction, and at least as long as the short step.
    pub fn steepest(&self) -> Assumed<&Self> {
        self.require(!self.options.lazy, "not proved for lazy steps")?
            .require(self.options.rule() != Some(StepRule::OpenLoop), "not proved for open-loop steps")?
            .require(self.options.lengths != Lengths::Unknown, "the step rule declares no guarantee")?
            .lipschitz()
    }

    /// Requires away steps on a self-concordant f, each at least as long as its own short step.
    pub fn self_concordant_away(&self) -> Assumed<&Self> {
        let (problem, rule) = (self.problem(), self.options.rule());
        let is_long = rule == Some(StepRule::Exact) || (rule == Some(StepRule::Short) && !problem.has_lipschitz());
        self.require(problem.function.is_self_concordant(), "stated for a self-concordant f only")?
            .require(self.options.built_in() == Some(Method::Away), "proved for away steps only")?
            .require(!self.options.lazy, "not proved for lazy steps")?
            .require(is_long, "proved for exact steps, and for the short step of an f with no L")
    }

    /// Requires that the iterates are weights on vertices.
    pub fn weights(&self) -> Assumed<&Self> {
        let has_weights = self.options.keeps_weights() || self.problem().bounds.listed().is_some();
        self.require(has_weights, "stated for weights, which a point of this polytope does not tell")
    }

    pub fn short(&self) -> Assumed<&Self> {
        self.require(self.options.rule() == Some(StepRule::Short), "proved for the short step only")
    }

    pub fn simplex(&self) -> Assumed<&Self> {
        self.require(self.problem().is_on_simplex(), "stated on the simplex only")
    }

    pub fn polytope(&self) -> Assumed<&Self> {
        self.require(!self.problem().is_on_simplex() || self.problem().hull.is_some(), "the domain is the simplex")
    }

    pub fn quadratic(&self) -> Assumed<&Self> {
        self.require(self.problem().function.quadratic().is_some(), "stated for a quadratic only")
    }

    pub fn strongly_convex(&self) -> Assumed<&Self> {
        self.require(self.problem().constants().convexity > 0.0, "f is not proved strongly convex")?
            .require(!self.is_local, "not proved with the L of a level set")
    }

    pub fn facial_distance(&self) -> Assumed<&Self> {
        let is_given = self.problem().polytope.squared_facial_distance().is_some();
        self.require(is_given, "the polytope gives no facial distance")
    }

    pub fn solution(&self) -> Assumed<&'a Solution> {
        certain(self.located).map_err(Finding::inconclusive)
    }

    /// The values that u·r*²/2 may have. If h ≥ u·distance²/2, a point whose h is below that level is inside r*.
    pub fn level_of_radius(&self, growth: f64) -> Interval {
        let [lo, hi] = [self.radius.lo, self.radius.hi].map(|radius| growth * radius * radius / 2.0);
        Interval { lo, hi }
    }

    /// The least share of h that a step other than a drop removes: ρμΦ²/(2LD²), which is ρμ/(Ln) on the simplex.
    pub fn rate(&self, growth: f64) -> f64 {
        (self.guarantee.rho * growth / self.weight_lipschitz).min(0.5)
    }
}
