//! A quantity that is only enclosed: because of rounding, or because a run was cut off.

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

    pub fn at_least(lo: f64) -> Self {
        Self { lo, hi: f64::INFINITY }
    }

    /// The value, if the two ends agree.
    pub fn known(self) -> Option<f64> {
        (self.lo == self.hi).then_some(self.lo)
    }

    /// A nonnegative quantity within `error` of `value`.
    pub fn around(value: f64, error: f64) -> Self {
        Self { lo: (value - error).max(0.0), hi: (value + error).max(0.0) }
    }
}
