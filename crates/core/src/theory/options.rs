//! How a run is made and judged.

use strum::{Display, EnumString, VariantArray, VariantNames};

use super::Check;
use crate::solver::step::own::Declared;
use crate::solver::step::{Guarantee, OFFSET};
use crate::solver::{Method, StepRule};

/// A kind of starting point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, VariantNames)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Start {
    /// Equal weights on all atoms; where they are not listed, on a few that lie far apart.
    #[default]
    Barycenter,
    /// The atom whose number is the seed.
    Vertex,
    /// Uniformly random weights; where the atoms are not listed, on some random ones.
    Random,
    /// The random point, pulled in to just inside the radius of x*.
    Near,
    /// The random point, pulled in to a basin of x* in the sense of Theorem 5.4.
    Basin,
}

/// Who makes the iterates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Author {
    /// [`Options::method`].
    BuiltIn,
    /// A user's method, which is run until it has settled.
    User,
    /// A log of a user's method, which is read to its end.
    Log,
}

/// Who chooses the length of a Frank–Wolfe step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lengths {
    /// [`Options::step`].
    BuiltIn,
    /// A user's rule, of which nothing is known.
    Unknown,
    /// One with a guarantee, which is tested on each step.
    Declared(Declared),
}

/// What is known of all the steps that a run will take. The certificate of M rests on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Promise {
    /// They obey a step rule, along a Frank–Wolfe method's direction.
    Rule,
    /// None raises f, or leaves a face on which the multipliers are near their limits.
    Descent,
    /// They are along a direction as steep as the gap, and no longer than ℓ/(k + ℓ).
    OpenLoop,
    Nothing,
}

/// The settings of one run. Start from `Options::default()` and change fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The variant of the algorithm.
    pub method: Method,
    /// The step rule.
    pub step: StepRule,
    /// The ℓ of open-loop steps. It must be positive.
    pub offset: f64,
    /// Whether a Frank–Wolfe method uses an atom in hand while that is good enough.
    pub lazy: bool,
    /// Where the run starts, unless `x0` is given.
    pub start: Start,
    /// A point of the domain to start from; for a hull, the weights of its atoms.
    pub x0: Option<Vec<f64>>,
    /// Picks the start, where that is random.
    pub seed: u64,
    /// For [`Start::Near`]: the distance from x*, in units of r*. By default 0.99 times `tighten`.
    pub distance: Option<f64>,
    /// The most steps.
    pub max_iterations: u64,
    /// The gap to reach, as a share of the gradient's size; f − f* must also be small beside f's range.
    /// A run goes on past it until M is final.
    pub tolerance: f64,
    /// The checks to make.
    pub checks: Vec<Check>,
    /// Radii are multiplied by this and bounds divided, to see how sharp a result is.
    pub tighten: f64,
    /// The largest n at which all 2ⁿ faces are visited to certify θ for Theorem 5.3.
    pub enumerate: usize,
    #[doc(hidden)]
    pub author: Author,
    #[doc(hidden)]
    pub lengths: Lengths,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::default(),
            step: StepRule::default(),
            offset: OFFSET,
            lazy: false,
            start: Start::default(),
            x0: None,
            seed: 0,
            distance: None,
            max_iterations: 1_000_000,
            tolerance: 1e-10,
            checks: <Check as VariantArray>::VARIANTS.to_vec(),
            tighten: 1.0,
            enumerate: 16,
            author: Author::BuiltIn,
            lengths: Lengths::BuiltIn,
        }
    }
}

impl Options {
    /// The largest `enumerate`.
    #[doc(hidden)]
    pub const ENUMERATE_LIMIT: usize = 20;

    /// A copy with some fields changed. Another crate cannot write `Options { seed, ..options }`.
    #[doc(hidden)]
    pub fn with(&self, change: impl FnOnce(&mut Self)) -> Self {
        let mut options = self.clone();
        change(&mut options);
        options
    }

    /// The method, unless it is a user's.
    #[doc(hidden)]
    pub fn built_in(&self) -> Option<Method> {
        Some(self.method).filter(|_| self.author == Author::BuiltIn)
    }

    /// Whether it is a built-in method that steps along directions.
    #[doc(hidden)]
    pub fn is_frank_wolfe(&self) -> bool {
        self.built_in().and_then(Method::frank_wolfe).is_some()
    }

    /// Whether the steps can be taken in any precision. A correction is solved for in doubles, whatever the rest is.
    #[doc(hidden)]
    pub fn takes_any_precision(&self) -> bool {
        self.built_in().is_some_and(|method| method != Method::FullyCorrective)
    }

    /// Whether the iterates come with weights on vertices, on any polytope.
    pub(crate) fn keeps_weights(&self) -> bool {
        self.built_in().is_some_and(|method| method != Method::ProjectedGradient)
    }

    /// The step rule, unless it is a user's.
    pub(crate) fn rule(&self) -> Option<StepRule> {
        Some(self.step).filter(|_| self.lengths == Lengths::BuiltIn)
    }

    pub(crate) fn promise(&self) -> Promise {
        match (self.built_in(), self.rule()) {
            (None, _) => Promise::Nothing,
            _ if !self.is_frank_wolfe() => Promise::Descent,
            _ if self.lengths == Lengths::Unknown => Promise::Nothing,
            (_, Some(StepRule::OpenLoop)) if self.lazy => Promise::Nothing,
            (_, Some(StepRule::OpenLoop)) => Promise::OpenLoop,
            _ => Promise::Rule,
        }
    }

    /// The L and ρ that the radius and the rates use, for an f with the constant `lipschitz`.
    pub(crate) fn guarantee(&self, lipschitz: f64) -> Guarantee {
        match self.lengths {
            Lengths::Declared(declared) => declared.guarantee(lipschitz),
            _ => self.rule().filter(|_| self.is_frank_wolfe()).unwrap_or(StepRule::Short).guarantee(lipschitz),
        }
    }
}
