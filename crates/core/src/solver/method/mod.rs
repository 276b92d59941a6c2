//! The built-in methods, a file each.

mod away;
mod blended;
mod fully_corrective;
mod lazy;
mod pairwise;
mod projected_gradient;
mod vanilla;

use lazy::{InHand, Lazy};
use projected_gradient::ProjectedGradient;
use strum::{Display, EnumString, VariantNames};

use super::algorithm::{Algorithm, Next, State};
use super::step::StepRule;

/// A built-in method. For your own, see [`Algorithm`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, VariantNames)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Away steps: the paper's Algorithm 2.
    #[default]
    Away,
    /// Weight moves from the away vertex to the toward vertex.
    Pairwise,
    /// Pairwise steps inside the support while they are as steep as the gap, and toward steps otherwise.
    BlendedPairwise,
    /// Toward steps alone: the paper's Algorithm 1.
    Vanilla,
    /// x ← P(x − t∇f(x)), with t = 1/L for the short step.
    ProjectedGradient,
    /// The minimiser over the hull of the support and the toward vertex. It has no step rule.
    FullyCorrective,
}

/// The methods that step along directions, and remember nothing.
#[derive(Clone, Copy, Debug)]
pub enum FrankWolfe {
    Away,
    Pairwise,
    Blended,
    Vanilla,
}

/// A built-in method, with what it remembers.
#[derive(Clone, Debug)]
pub enum BuiltIn {
    FrankWolfe(FrankWolfe),
    Lazy(Lazy<FrankWolfe>),
    ProjectedGradient(ProjectedGradient),
    FullyCorrective,
}

impl Method {
    #[doc(hidden)]
    pub fn frank_wolfe(self) -> Option<FrankWolfe> {
        match self {
            Self::Away => Some(FrankWolfe::Away),
            Self::Pairwise => Some(FrankWolfe::Pairwise),
            Self::BlendedPairwise => Some(FrankWolfe::Blended),
            Self::Vanilla => Some(FrankWolfe::Vanilla),
            Self::ProjectedGradient | Self::FullyCorrective => None,
        }
    }

    /// The method at the start of a run, on a polytope whose largest coordinate is `radius`.
    pub(crate) fn start(self, rule: StepRule, offset: f64, lazy: bool, radius: f64) -> BuiltIn {
        match self.frank_wolfe() {
            Some(eager) if lazy => BuiltIn::Lazy(Lazy::new(eager, eager.in_hand())),
            Some(eager) => BuiltIn::FrankWolfe(eager),
            None if self == Self::FullyCorrective => BuiltIn::FullyCorrective,
            None => BuiltIn::ProjectedGradient(ProjectedGradient::new(rule, offset, radius)),
        }
    }
}

impl FrankWolfe {
    fn in_hand(self) -> InHand {
        match self {
            Self::Away => InHand::TowardOrAway,
            Self::Pairwise | Self::Blended => InHand::Pair,
            Self::Vanilla => InHand::Toward,
        }
    }
}

impl Algorithm for FrankWolfe {
    #[inline(always)]
    fn next(&mut self, x: &impl State) -> Next {
        match self {
            Self::Away => away::Away.next(x),
            Self::Pairwise => pairwise::Pairwise.next(x),
            Self::Blended => blended::Blended.next(x),
            Self::Vanilla => vanilla::Vanilla.next(x),
        }
    }
}

impl Algorithm for BuiltIn {
    #[inline(always)]
    fn next(&mut self, x: &impl State) -> Next {
        match self {
            Self::FrankWolfe(method) => method.next(x),
            Self::Lazy(method) => method.next(x),
            Self::ProjectedGradient(method) => method.next(x),
            Self::FullyCorrective => fully_corrective::FullyCorrective.next(x),
        }
    }
}
