//! Why x* was not found, or why its face is not proved. A run's `reason` quotes these.

pub type Doubt = &'static str;

pub const NOT_FINITE: Doubt = "the objective returned a value that is not finite";
pub const UNSOLVED: Doubt = "x* was not found: the fast solver stopped short of a stationary point";
pub const ILL_CONDITIONED: Doubt = "x* cannot be enclosed: f is too flat there for 31 digits";
pub const NOT_CURVED: Doubt =
    "the limit is not certain: f is not proved convex, and has no proved curvature on its face";
pub const FAINT: Doubt =
    "the face of x* is not certain: a multiplier is not zero, but too small for doubles to tell from it";
pub const UNDECIDED: Doubt =
    "the face of x* is not certain: a multiplier is within rounding of zero, and no exact test applies";
pub const NO_MODULUS: Doubt =
    "the face of x* is not certain: f is declared convex but not strongly convex, so x* cannot be enclosed";
pub const LOOSE_L: Doubt =
    "the face of x* is not certain: the declared L is too far above f's curvature there to bound the multipliers";
pub const NO_L: Doubt = "the face of x* is not certain: that needs `lipschitz`, or `self_concordant` with a `hessian`";
pub const NOT_AS_DECLARED: Doubt =
    "the face of x* is not certain: on a chord from it, f contradicts the declared `lipschitz` or `strong_convexity`";
pub const NOT_CONCORDANT: Doubt =
    "the face of x* is not certain: around it f is not as declared, with this `hessian` and `self_concordant`";
pub const NO_FACES: Doubt = "the face of x* is not certain: the polytope does not give its faces";
pub const TOO_LARGE: Doubt = "the face of x* is not certain: over 5,000 coordinates move on it";
pub const NO_MINIMISER: Doubt =
    "the face of x* is not certain: f is flat along it, or x* is within rounding of its boundary";
pub const DROWNED: Doubt = "the face of x* is not certain: in doubles a huge cost drowns the other multipliers";
pub const NEARLY_DEPENDENT: Doubt = "the face of x* is not certain: its tight constraints are dependent only within rounding; write them as short decimals";
pub const TOO_DENSE: Doubt =
    "the face of x* is not certain: its tight rows are too many and too dense to solve exactly";
