//! The margin by which a proved Lipschitz constant exceeds the true one.

/// A proved L lies above the true constant by a margin for rounding. For a small Q that margin is below this share of
/// L, so two step lengths that differ by a smaller share count as equal.
pub const LIPSCHITZ_ROUNDING: f64 = 1e-12;
