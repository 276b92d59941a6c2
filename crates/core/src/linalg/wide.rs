//! High precision as a `Copy` type, so that the one solver runs on it unchanged. dashu does the arithmetic.

use std::cell::Cell;
use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

use dashu_float::round::mode::HalfEven;
use dashu_float::{Context, FBig, Repr};
use dashu_int::{IBig, Sign, UBig, Word};

use super::real::Real;

/// The most decimal digits: the unit roundoff must itself be an `f64`.
pub const MAX_DIGITS: u32 = 300;
const WORDS: usize = 1024 / Word::BITS as usize;

thread_local! {
    static BITS: Cell<usize> = const { Cell::new(200) };
}

type Big = FBig<HalfEven, 2>;

/// A binary float with the precision of the enclosing [`Wide::with_digits`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wide {
    sign: Sign,
    exponent: isize,
    words: [Word; WORDS],
}

impl Wide {
    /// Runs `work` on this thread with `digits` decimal digits, at most [`MAX_DIGITS`].
    pub fn with_digits<T>(digits: u32, work: impl FnOnce() -> T) -> T {
        let before = BITS.replace((digits.clamp(17, MAX_DIGITS) as usize * 3322).div_ceil(1000));
        let result = work();
        BITS.set(before);
        result
    }

    fn pack(value: Big) -> Self {
        let (significand, exponent) = value.with_precision(BITS.get()).value().into_repr().into_parts();
        let (sign, magnitude) = significand.as_sign_words();
        let mut words = [0; WORDS];
        words[..magnitude.len()].copy_from_slice(magnitude);
        Self { sign, exponent, words }
    }

    fn unpack(self) -> Big {
        let used = self.words.iter().rposition(|&word| word != 0).map_or(0, |last| last + 1);
        let repr = Repr::new(IBig::from_parts(self.sign, UBig::from_words(&self.words[..used])), self.exponent);
        let precision = BITS.get().max(repr.digits());
        Big::from_repr(repr, Context::new(precision))
    }
}

macro_rules! forward {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Wide {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                Self::pack(self.unpack().$method(other.unpack()))
            }
        }
    )*};
}
forward!(Add add, Sub sub, Mul mul, Div div);

impl Neg for Wide {
    type Output = Self;

    fn neg(self) -> Self {
        Self::pack(-self.unpack())
    }
}

impl PartialOrd for Wide {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.unpack().partial_cmp(&other.unpack())
    }
}

impl Real for Wide {
    /// There are no infinities here: they become the largest finite `f64`, and NaN becomes zero.
    fn of(value: f64) -> Self {
        Self::pack(Big::try_from(value.clamp(f64::MIN, f64::MAX)).unwrap_or(Big::ZERO))
    }

    fn approx(self) -> f64 {
        self.unpack().to_f64().value()
    }

    /// Twice the usual figure, since dashu may keep a guard digit that is rounded again.
    fn unit() -> f64 {
        libm::ldexp(2.0, -(BITS.get() as i32))
    }

    fn exp(self) -> Self {
        Self::pack(self.unpack().exp())
    }

    fn exp_m1(self) -> Self {
        Self::pack(self.unpack().exp_m1())
    }

    fn ln_1p(self) -> Self {
        Self::pack(self.unpack().ln_1p())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sixty_digits_see_what_sixteen_cannot() {
        Wide::with_digits(60, || {
            let (one, tiny) = (Wide::one(), Wide::of(1e-40));
            assert!((((one + tiny) - one).approx() / 1e-40 - 1.0).abs() < 1e-15);
            assert!((one / Wide::of(3.0) * Wide::of(3.0) - one).approx().abs() < 1e-59);
            assert!((Wide::of(0.5).exp_m1().ln_1p() - Wide::of(0.5)).approx().abs() < 1e-58);
            assert!(-one < Wide::zero() && one - one == Wide::zero());
        });
    }
}
