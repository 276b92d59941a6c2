//! The built-in polytopes, by name.

use std::sync::Arc;

use strum::{Display, EnumString, VariantNames};

use super::birkhoff::Birkhoff;
use super::cube::Cube;
use super::geometry::Geometry;
use super::k_sparse::KSparse;
use super::l1_ball::L1Ball;
use super::simplex::Simplex;
use super::simplex_product::SimplexProduct;
use super::threshold::onto_simplex;
use crate::linalg::real::Real;

/// The feasible set.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Domain {
    /// {x ≥ 0 : Σx = 1}.
    #[default]
    Simplex,
    /// {y : ‖y‖₁ ≤ radius}. Atom i is +radius·eᵢ, and atom n + i is its negative.
    L1Ball {
        /// The radius.
        radius: f64,
    },
    /// {y : ‖y‖∞ ≤ radius}. Only the corners in use are stored.
    Cube {
        /// Half the side.
        radius: f64,
    },
    /// Consecutive blocks of one size, each a simplex.
    SimplexProduct {
        /// How many blocks there are.
        blocks: usize,
    },
    /// {y : ‖y‖∞ ≤ radius and ‖y‖₁ ≤ k·radius}.
    KSparse {
        /// The nonzero entries of a vertex.
        k: usize,
        /// Their size.
        radius: f64,
    },
    /// The doubly stochastic matrices, written by rows. n must be a square.
    Birkhoff,
}

/// A domain, by its name in a spec.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, VariantNames)]
#[strum(serialize_all = "kebab-case")]
pub enum Shape {
    Simplex,
    #[strum(serialize = "l1-ball")]
    L1Ball,
    Cube,
    Hull,
    SimplexProduct,
    KSparse,
    Birkhoff,
    Box,
    Constraints,
}

impl Shape {
    /// For a hull it is the simplex, on which the function is drawn. Bounds and rows are data, and have none.
    pub fn domain(self, radius: f64, blocks: usize, k: usize) -> Option<Domain> {
        Some(match self {
            Self::Box | Self::Constraints => return None,
            Self::Simplex | Self::Hull => Domain::Simplex,
            Self::L1Ball => Domain::L1Ball { radius },
            Self::Cube => Domain::Cube { radius },
            Self::SimplexProduct => Domain::SimplexProduct { blocks },
            Self::KSparse => Domain::KSparse { k, radius },
            Self::Birkhoff => Domain::Birkhoff,
        })
    }

    pub fn has_radius(self) -> bool {
        matches!(self, Self::L1Ball | Self::Cube | Self::Hull | Self::KSparse)
    }
}

impl Domain {
    /// The polytope in n dimensions.
    #[doc(hidden)]
    pub fn polytope(self, n: usize) -> Arc<dyn Geometry> {
        match self {
            Self::Simplex => Arc::new(Simplex { n }),
            Self::L1Ball { radius } => Arc::new(L1Ball { n, radius }),
            Self::Cube { radius } => Arc::new(Cube { n, radius }),
            Self::SimplexProduct { blocks } => Arc::new(SimplexProduct::equal(n, blocks)),
            Self::KSparse { k, radius } => Arc::new(KSparse { n, k, radius }),
            Self::Birkhoff => Arc::new(Birkhoff { n }),
        }
    }

    /// The polytope's `project`, in any precision.
    pub(crate) fn nearest<R: Real>(self, point: &[R]) -> Vec<R> {
        let n = point.len();
        match self {
            Self::Simplex => onto_simplex(point, 1.0),
            Self::L1Ball { radius } => L1Ball { n, radius }.nearest(point),
            Self::Cube { radius } => Cube { n, radius }.nearest(point),
            Self::SimplexProduct { blocks } => SimplexProduct::equal(n, blocks).nearest(point),
            Self::KSparse { k, radius } => KSparse { n, k, radius }.nearest(point),
            Self::Birkhoff => Birkhoff { n }.nearest(point),
        }
    }

    /// The lines of a spec that give its sizes.
    #[doc(hidden)]
    pub fn keys(self) -> String {
        match self {
            Self::Simplex | Self::Birkhoff => String::new(),
            Self::SimplexProduct { blocks } => format!("\nblocks = {blocks}"),
            Self::KSparse { k, radius } => format!("\nk = {k}\nradius = {radius:?}"),
            Self::L1Ball { radius } | Self::Cube { radius } => format!("\nradius = {radius:?}"),
        }
    }
}

impl std::fmt::Display for Domain {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(self.polytope(1).name())
    }
}
