//! The methods: how each picks its direction.

mod away;
mod blended;

use strum::{Display, EnumString, VariantNames};

use crate::problem::oracle::{Direction, Oracle, Survey};

/// A variant of the Frank–Wolfe algorithm.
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
}

impl Method {
    #[inline]
    pub(crate) fn choose<O: Oracle>(self, oracle: &O, survey: &Survey<O::R>) -> Direction {
        match self {
            Self::Away => away::choose(survey),
            Self::Pairwise => Direction::Pair { from: survey.away, to: survey.toward },
            Self::BlendedPairwise => blended::choose(oracle, survey),
            Self::Vanilla => Direction::Toward(survey.toward),
        }
    }
}
