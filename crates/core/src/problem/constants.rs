//! L and μ, and where they came from.

use crate::linalg::spectrum::Spectrum;
use crate::linalg::symmetric::Space;
use crate::objective::Objective;
use crate::objective::function::Function;

/// What a problem's constants rest on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    /// The generator built them in.
    Constructed,
    /// They were computed or given, and then proved.
    Verified,
    /// A library user's word.
    Declared,
    /// The given L is below the true constant, which is at least this.
    Refuted(f64),
    /// The given L could be neither proved nor refuted.
    Unproved,
}

/// Bounds on f's curvature: on the tangent space for the simplex, and in the full space otherwise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Constants {
    /// The L that steps use.
    pub lipschitz: f64,
    /// An upper bound on the true constant, whatever a user gave.
    pub ceiling: f64,
    /// A lower bound μ on the least curvature. It may be negative.
    pub convexity: f64,
    /// The constants are exact for a function whose gradient is this close to the stored one's, for ‖y‖₁ = 1.
    pub inexact: f64,
    pub origin: Origin,
}

impl Constants {
    pub fn constructed(lipschitz: f64, convexity: f64, inexact: f64) -> Self {
        Self { lipschitz, ceiling: lipschitz, convexity, inexact, origin: Origin::Constructed }
    }

    pub fn are_trusted(&self) -> bool {
        !matches!(self.origin, Origin::Refuted(_) | Origin::Unproved)
    }

    /// Computes the constants, and tests the L that a user gave.
    pub fn of(function: &Function, space: Space, given: Option<f64>) -> Self {
        let with = |origin, lipschitz, convexity| Self { origin, ..Self::constructed(lipschitz, convexity, 0.0) };
        match function {
            Function::Quadratic(f) => {
                let spectrum = Spectrum::new(&f.q, space);
                let (least, greatest) = (spectrum.least(given.map(|l| -l)), spectrum.greatest(given));
                let forming = f.formed.map_or(0.0, |_| f.spectral_error(f.c.len()));
                let (floor, ceiling) = (greatest.lo.max(-least.hi), greatest.hi.max(-least.lo).max(0.0) + forming);
                let computed = with(Origin::Verified, ceiling, least.lo - forming);
                let Some(lipschitz) = given else { return computed };
                // An L within rounding of the proved bound is exact for a Q within that distance of ours. But where
                // large entries cancel, rounding is itself large, and then it excuses nothing.
                let shortfall = (ceiling - lipschitz).max(0.0);
                match () {
                    () if lipschitz < floor => Self { lipschitz, origin: Origin::Refuted(floor), ..computed },
                    () if shortfall > (8.0 * spectrum.rounding).min(1e-7 * lipschitz) => {
                        Self { lipschitz, origin: Origin::Unproved, ..computed }
                    }
                    () => Self { lipschitz, inexact: shortfall, ..computed },
                }
            }
            Function::Model(f) => with(Origin::Verified, f.lipschitz(), f.strong_convexity().unwrap_or(0.0)),
            Function::Custom(f) => {
                let lipschitz = f.objective.lipschitz();
                with(Origin::Declared, lipschitz, f.objective.strong_convexity().unwrap_or(-lipschitz))
            }
        }
    }
}
