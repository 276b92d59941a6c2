//! The built-in methods. Each is a file with an [`Algorithm`], and a row of the table below.

mod away;
mod blended;
mod fully_corrective;
mod lazy;
mod pairwise;
mod projected_gradient;
mod vanilla;

pub use away::Away;
pub use blended::Blended;
use fully_corrective::FullyCorrective;
pub use lazy::InHand;
use lazy::Lazy;
use pairwise::Pairwise;
use projected_gradient::ProjectedGradient;
use strum::{Display, EnumString, VariantNames};
use vanilla::Vanilla;

use super::algorithm::{Algorithm, Next, Promise, State};
use super::step::Stepper;

/// The one kind of move that a built-in method makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moves {
    /// Steps along directions, whose lengths the step rule chooses. Such a method has a lazy form.
    Steps(InHand),
    /// Corrections, which are solved for in doubles whatever the precision of the run.
    Corrections,
    /// Projections, whose ends come without weights on vertices.
    Projections,
}

/// Defines [`Method`] from a table, and hands each call to the variant's type. A row reads
/// `Variant(Type): its moves, its value at the start of a run;`. That value may use the two names in the table's first
/// line, which are the step rule and the largest coordinate of the polytope.
macro_rules! methods {
    (
        |$stepper:ident, $radius:ident|
        $($(#[$attribute:meta])* $name:ident($method:ty): $moves:expr, $start:expr;)*
    ) => {
        /// A built-in method. For your own, see [`Algorithm`].
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, VariantNames)]
        #[strum(serialize_all = "kebab-case")]
        #[non_exhaustive]
        pub enum Method { $($(#[$attribute])* $name,)* }

        /// A built-in method that is not lazy, with what it remembers.
        enum Eager { $($name($method),)* }

        impl Method {
            pub(crate) fn moves(self) -> Moves {
                match self { $(Self::$name => $moves,)* }
            }

            /// The method at the start of a run, on a polytope whose largest coordinate is `radius`.
            #[doc(hidden)]
            pub fn start(self, $stepper: &Stepper, $radius: f64) -> BuiltIn {
                let eager = match self { $(Self::$name => Eager::$name($start),)* };
                BuiltIn { eager, lazy: None }
            }
        }

        impl Algorithm for Eager {
            #[inline(always)]
            fn next(&mut self, x: &impl State) -> Next {
                match self { $(Self::$name(method) => method.next(x),)* }
            }

            fn promise(&self) -> Option<Promise> {
                match self { $(Self::$name(method) => method.promise(),)* }
            }
        }
    };
}

methods! {
    |stepper, radius|
    /// Away steps: the paper's Algorithm 2.
    #[default]
    Away(Away): Moves::Steps(InHand::TowardOrAway), Away;
    /// Weight moves from the away vertex to the toward vertex.
    Pairwise(Pairwise): Moves::Steps(InHand::Pair), Pairwise;
    /// Pairwise steps inside the support while they are as steep as the gap, and toward steps otherwise.
    BlendedPairwise(Blended): Moves::Steps(InHand::Pair), Blended;
    /// Toward steps alone: the paper's Algorithm 1.
    Vanilla(Vanilla): Moves::Steps(InHand::Toward), Vanilla;
    /// x ← P(x − t∇f(x)), with t = 1/L for the short step.
    ProjectedGradient(ProjectedGradient): Moves::Projections, ProjectedGradient { stepper: stepper.clone(), radius };
    /// The minimiser over the hull of the support and the toward vertex. It has no step rule.
    FullyCorrective(FullyCorrective): Moves::Corrections, FullyCorrective;
}

impl Method {
    /// For a method that steps along directions, the direction that its lazy form takes.
    #[doc(hidden)]
    pub fn frank_wolfe(self) -> Option<InHand> {
        if let Moves::Steps(in_hand) = self.moves() { Some(in_hand) } else { None }
    }
}

/// A built-in method during one run.
pub struct BuiltIn {
    eager: Eager,
    lazy: Option<Lazy>,
}

impl BuiltIn {
    /// The method's lazy form, if it is given a direction to take among the atoms in use.
    pub fn lazy_along(self, in_hand: Option<InHand>) -> Self {
        Self { lazy: in_hand.map(Lazy::new), ..self }
    }
}

impl Algorithm for BuiltIn {
    #[inline(always)]
    fn next(&mut self, x: &impl State) -> Next {
        match self.lazy.as_mut().and_then(|lazy| lazy.direction(x)) {
            Some(direction) => Next::Step(direction),
            None => self.eager.next(x),
        }
    }

    /// A lazy step adds no vertex, but may be less steep than the gap.
    fn promise(&self) -> Option<Promise> {
        match self.eager.promise()? {
            Promise::SteepSteps if self.lazy.is_some() => Some(Promise::FrankWolfe),
            promise => Some(promise),
        }
    }
}
