//! A quantity that is only enclosed: because of rounding, or because a run was cut off.
//!
//! Arithmetic rounds each end outward, so the result holds the exact one whatever the operands' true values are.

use std::iter::Sum;
use std::ops::{Add, Div, Mul, Neg, Sub};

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

    /// A quantity of either sign within `error` of `value`.
    pub fn within(value: f64, error: f64) -> Self {
        Self::exact(value) + Self { lo: -error, hi: error }
    }

    /// The greatest absolute value that it may have.
    pub fn magnitude(self) -> f64 {
        if self.hi.is_nan() { self.hi } else { self.hi.max(-self.lo) }
    }

    pub fn may_be_zero(self) -> bool {
        self.lo <= 0.0 && 0.0 <= self.hi
    }

    /// The root of its part that is not negative.
    pub fn sqrt(self) -> Self {
        if self.is_zero() {
            return self;
        }
        Self { lo: self.lo.max(0.0).sqrt().next_down().max(0.0), hi: self.hi.sqrt().next_up() }
    }

    fn is_zero(self) -> bool {
        self.lo == 0.0 && self.hi == 0.0
    }

    /// From the rounded results of one operation on the ends. An undefined one, such as ∞ − ∞, may be anything.
    fn outward<const N: usize>(ends: [f64; N]) -> Self {
        if ends.iter().any(|end| end.is_nan()) {
            return Self { lo: f64::NEG_INFINITY, hi: f64::INFINITY };
        }
        let (lo, hi) = (ends.into_iter().fold(f64::INFINITY, f64::min), ends.into_iter().fold(f64::MIN, f64::max));
        Self { lo: lo.next_down(), hi: hi.next_up() }
    }
}

impl From<f64> for Interval {
    fn from(value: f64) -> Self {
        Self::exact(value)
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self { lo: -self.hi, hi: -self.lo }
    }
}

impl<T: Into<Self>> Add<T> for Interval {
    type Output = Self;

    fn add(self, other: T) -> Self {
        match other.into() {
            other if other.is_zero() => self,
            other if self.is_zero() => other,
            other => Self::outward([self.lo + other.lo, self.hi + other.hi]),
        }
    }
}

impl<T: Into<Self>> Sub<T> for Interval {
    type Output = Self;

    fn sub(self, other: T) -> Self {
        self + -other.into()
    }
}

impl<T: Into<Self>> Mul<T> for Interval {
    type Output = Self;

    fn mul(self, other: T) -> Self {
        match other.into() {
            other if self.is_zero() || other.is_zero() => Self::default(),
            Self { lo, hi } => Self::outward([self.lo * lo, self.lo * hi, self.hi * lo, self.hi * hi]),
        }
    }
}

impl<T: Into<Self>> Div<T> for Interval {
    type Output = Self;

    fn div(self, other: T) -> Self {
        match other.into() {
            other if other.may_be_zero() => Self::outward([f64::NAN]),
            _ if self.is_zero() => self,
            Self { lo, hi } => Self::outward([self.lo / lo, self.lo / hi, self.hi / lo, self.hi / hi]),
        }
    }
}

impl Sum for Interval {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::default(), Add::add)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::dyadic::Dyadic;
    use crate::linalg::random::Stream;

    fn holds(found: Interval, exact: &Dyadic) -> bool {
        (exact - &Dyadic::of(found.lo)).sign().is_ge() && (&Dyadic::of(found.hi) - exact).sign().is_ge()
    }

    #[test]
    fn each_operation_holds_the_exact_result_and_is_two_steps_wide() {
        let mut stream = Stream::new("intervals", 0);
        for _ in 0..2_000 {
            let [a, b] = [0; 2].map(|_| stream.normal() * libm::exp10(stream.between(-170.0, 140.0)));
            let (x, [exact_a, exact_b]) = (Interval::exact(a), [a, b].map(Dyadic::of));
            assert!(holds(x + b, &(&exact_a + &exact_b)) && holds(x - b, &(&exact_a - &exact_b)));
            assert!(holds(x * b, &(&exact_a * &exact_b)));
            assert_eq!((x * b).lo.next_up().next_up(), (x * b).hi);
            let root = Interval::exact(a.abs()).sqrt();
            assert!(holds(root * root, &Dyadic::of(a.abs())));
            assert!(!(a / b).is_finite() || holds(x / b * b, &exact_a));
        }
    }

    #[test]
    fn what_is_undefined_may_be_anything() {
        let all = Interval { lo: f64::NEG_INFINITY, hi: f64::INFINITY };
        assert_eq!(Interval::exact(1.0) / Interval::within(0.5, 0.5), all);
        assert_eq!(Interval::exact(1.0) + f64::NAN, all);
    }
}
