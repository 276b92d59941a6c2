//! The step rules. A built-in one is a file with a `BuiltInRule`, and a row of the table below.

mod adaptive;
mod armijo;
mod exact;
pub mod line_search;
pub mod open_loop;
mod refusal;
mod search;
mod short;

pub use refusal::refusal;
use search::{BuiltInRule, Memory};
pub use search::{ProjectionArc, RuleConstants, Search};
use strum::{Display, EnumString, VariantNames};

use super::algorithm::State;
pub use super::margin::LIPSCHITZ_ROUNDING;
use crate::problem::iterate::Iterate;

/// Defines [`StepRule`] from a table of its variants and their types, and hands each call to the variant's type.
macro_rules! step_rules {
    ($($(#[$attribute:meta])* $name:ident => $rule:ty,)*) => {
        /// How far to go along a direction. For a rule of your own, see [`LineSearch`](crate::LineSearch).
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, VariantNames)]
        #[strum(serialize_all = "kebab-case")]
        #[non_exhaustive]
        pub enum StepRule { $($(#[$attribute])* $name,)* }

        impl StepRule {
            /// What the rule guarantees for an f with the constant `lipschitz`.
            pub(crate) fn guarantee(self, lipschitz: f64) -> Option<RuleConstants> {
                match self { $(Self::$name => <$rule>::guarantee(lipschitz),)* }
            }
        }

        impl Stepper {
            /// The length of step k, in (0, α_max].
            #[inline(always)]
            pub fn length<O: Iterate>(&mut self, search: &Search<O>, k: u64) -> O::R {
                let Some(lipschitz) = self.lipschitz else { return exact::minimiser(search, None) };
                match self.rule { $(StepRule::$name => <$rule>::length(search, lipschitz, k, &mut self.memory),)* }
            }

            /// The t of a step of projected gradient.
            pub fn projected_length(&mut self, arc: &ProjectionArc<impl State>) -> Option<f64> {
                match self.rule { $(StepRule::$name => <$rule>::projected_length(arc, &mut self.memory),)* }
            }
        }
    };
}

step_rules! {
    /// ᾱ = min(α_max, slope/(L‖d‖²)). For a self-concordant f with no L it is min(α_max, slope/(D(D + slope))), where
    /// D is the norm of d in the Hessian.
    #[default]
    Short => short::Short,
    /// The minimiser of f along the direction.
    Exact => exact::Exact,
    /// Backtracking from α_max.
    Armijo => armijo::Armijo,
    /// The short step, with an estimate of L that is found by backtracking.
    Adaptive => adaptive::Adaptive,
    /// ℓ/(k + ℓ), with ℓ = [`offset`](crate::Options::offset). It may raise f, so the results on steps do not apply.
    OpenLoop => open_loop::OpenLoop,
}

/// A built-in step rule during one run.
#[derive(Clone, Debug)]
pub struct Stepper {
    rule: StepRule,
    /// The Lipschitz constant of ∇f. Only the exact rule can do without it.
    lipschitz: Option<f64>,
    memory: Memory,
}

/// The ℓ of open-loop steps, unless another is given.
pub const OFFSET: f64 = 2.0;

impl Stepper {
    pub fn new(rule: StepRule, lipschitz: f64) -> Self {
        Self { rule, ..Self::exact(Some(lipschitz)) }
    }

    pub fn exact(lipschitz: Option<f64>) -> Self {
        Self { rule: StepRule::Exact, lipschitz, memory: Memory { offset: OFFSET, estimate: None } }
    }

    pub fn with_offset(self, offset: f64) -> Self {
        Self { memory: Memory { offset, ..self.memory }, ..self }
    }

    pub fn lipschitz(&self) -> Option<f64> {
        self.lipschitz
    }

    /// The curvature that the last step assumed, if the rule keeps one.
    pub fn estimate(&self) -> Option<f64> {
        self.memory.estimate
    }
}
