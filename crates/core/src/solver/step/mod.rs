//! The step rules, and what each guarantees.

pub mod adaptive;
pub mod armijo;
mod exact;
pub mod open_loop;
pub mod own;

use std::cell::Cell;

use strum::{Display, EnumString, VariantNames};

use crate::linalg::real::Real;
use crate::problem::oracle::{Line, Oracle};

/// A proved L lies above the true constant by a margin for rounding, which for a small Q is below this share.
pub const LIPSCHITZ_ROUNDING: f64 = 1e-12;

/// How far to go along a direction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, VariantNames)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum StepRule {
    /// ᾱ = min(α_max, slope/(L‖d‖²)).
    #[default]
    Short,
    /// The minimiser of f along the direction.
    Exact,
    /// Backtracking from α_max.
    Armijo,
    /// The short step, with an estimate of L that is found by backtracking.
    Adaptive,
    /// ℓ/(k + ℓ), with ℓ = [`offset`](crate::Options::offset). It may raise f, so the results on steps do not apply.
    OpenLoop,
}

/// The L and ρ for which α ≥ ᾱ, and f falls by at least ρ·ᾱ·slope.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Guarantee {
    pub lipschitz: f64,
    pub rho: f64,
}

impl StepRule {
    /// The rule's guarantee for an f with the constant `lipschitz`. An open-loop step has none, and only L is used.
    pub(crate) fn guarantee(self, lipschitz: f64) -> Guarantee {
        match self {
            Self::Short | Self::Exact | Self::OpenLoop => Guarantee { lipschitz, rho: 0.5 },
            Self::Armijo => armijo::guarantee(lipschitz),
            Self::Adaptive => adaptive::guarantee(lipschitz),
        }
    }
}

/// f along a descent direction.
pub struct Search<'a, O: Oracle> {
    pub oracle: &'a O,
    pub line: Line<O::R>,
    pub slope: O::R,
    pub noise: f64,
    /// How many points along it f was evaluated at.
    pub trials: Cell<u64>,
}

impl<'a, O: Oracle> Search<'a, O> {
    #[inline]
    pub fn new(oracle: &'a O, line: Line<O::R>, slope: O::R, noise: f64) -> Self {
        Self { oracle, line, slope, noise, trials: Cell::new(0) }
    }

    /// The oracle, for one evaluation.
    fn trial(&self) -> &O {
        self.trials.update(|trials| trials + 1);
        self.oracle
    }

    /// min(α_max, slope/curvature), also where the curvature is not positive. A step within rounding of α_max reaches
    /// it: the last bit should not decide whether an atom is dropped. `share` is the curvature's relative error.
    #[inline]
    fn capped(&self, curvature: O::R, share: f64) -> O::R {
        if curvature * self.line.cap > self.slope + O::R::of(self.noise + share * self.slope.approx()) {
            (self.slope / curvature).lesser(self.line.cap)
        } else {
            self.line.cap
        }
    }

    /// The short step for the constant `lipschitz`.
    #[inline]
    fn short(&self, lipschitz: f64) -> O::R {
        self.capped(O::R::of(lipschitz) * self.line.norm, LIPSCHITZ_ROUNDING)
    }

    /// Whether f rises above its tangent by more than `allowed` and rounding.
    fn rises_above(&self, alpha: O::R, allowed: O::R) -> bool {
        self.trial().rise(alpha).0 > allowed + alpha * O::R::of(self.noise / 2.0)
    }
}

/// A step rule, with what it remembers between steps.
#[derive(Clone, Debug)]
pub struct Stepper {
    rule: StepRule,
    /// f's constant. Only the exact rule can do without.
    lipschitz: Option<f64>,
    estimate: f64,
    /// The ℓ of open-loop steps.
    offset: f64,
}

/// The ℓ of open-loop steps, unless another is given.
pub const OFFSET: f64 = 2.0;

impl Stepper {
    pub fn new(rule: StepRule, lipschitz: f64) -> Self {
        Self { rule, lipschitz: Some(lipschitz), estimate: lipschitz, offset: OFFSET }
    }

    pub fn exact(lipschitz: Option<f64>) -> Self {
        Self { rule: StepRule::Exact, lipschitz, estimate: 0.0, offset: OFFSET }
    }

    pub fn with_offset(self, offset: f64) -> Self {
        Self { offset, ..self }
    }

    pub fn lipschitz(&self) -> Option<f64> {
        self.lipschitz
    }

    /// The length of step k, in (0, α_max].
    #[inline(always)]
    pub fn length<O: Oracle>(&mut self, search: &Search<O>, k: u64) -> O::R {
        match (self.rule, self.lipschitz) {
            (StepRule::Exact, _) | (_, None) => exact::length(search, self.lipschitz),
            (StepRule::Short, Some(lipschitz)) => search.short(lipschitz),
            (StepRule::Armijo, Some(lipschitz)) => armijo::length(search, lipschitz),
            (StepRule::Adaptive, Some(lipschitz)) => adaptive::length(search, lipschitz, &mut self.estimate),
            (StepRule::OpenLoop, _) => open_loop::length(search, k, self.offset),
        }
    }
}
