//! A quantity known up to rounding.

/// The true value lies in `lo..=hi`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Interval {
    pub lo: f64,
    pub hi: f64,
}

impl Interval {
    pub fn exact(value: f64) -> Self {
        Self { lo: value, hi: value }
    }

    /// A nonnegative quantity within `error` of `value`.
    pub fn around(value: f64, error: f64) -> Self {
        Self { lo: (value - error).max(0.0), hi: (value + error).max(0.0) }
    }
}
