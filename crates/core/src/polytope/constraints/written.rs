//! A double as the number that its user meant.
//!
//! Five caps of 0.05 meet a cap of 0.25, and three of 1/3 meet 1. As doubles they miss by 10⁻¹⁷, which would split one
//! face into several. So a short decimal or a simple fraction stands for each double that it rounds to.

use dashu_int::IBig;

use crate::linalg::double::Double;
use crate::linalg::real::Real;

/// The most digits of a decimal, and the greatest denominator of a fraction. Few computed doubles are either by chance.
const DIGITS: usize = 12;
const DENOMINATOR: f64 = 10_000.0;

/// A numerator and a positive denominator, which may have a common factor.
pub type Fraction = (IBig, IBig);

/// `numerator`/`denominator`·`base`^`exponent`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Written {
    numerator: i64,
    denominator: u32,
    base: u32,
    exponent: i32,
}

impl Written {
    /// For a finite double.
    pub fn of(value: f64) -> Self {
        let whole = (value.fract() == 0.0 && value.abs() < 1e15).then(|| Self::fraction(value, 1.0));
        whole.or_else(|| Self::decimal(value)).or_else(|| Self::simple_fraction(value)).unwrap_or_else(|| {
            let (fraction, exponent) = libm::frexp(value);
            Self { numerator: libm::ldexp(fraction, 53) as i64, denominator: 1, base: 2, exponent: exponent - 53 }
        })
    }

    fn fraction(numerator: f64, denominator: f64) -> Self {
        Self { numerator: numerator as i64, denominator: denominator as u32, base: 2, exponent: 0 }
    }

    /// Rust prints the shortest decimal that rounds to the double.
    fn decimal(value: f64) -> Option<Self> {
        let text = format!("{:e}", value.abs());
        let (digits, exponent) = text.split_once('e')?;
        let digits = Some(digits.replace('.', "")).filter(|digits| digits.len() <= DIGITS)?;
        let exponent = exponent.parse::<i32>().ok()? + 1 - digits.len() as i32;
        let numerator = digits.parse::<i64>().ok()? * value.signum() as i64;
        (exponent.abs() <= 100).then_some(Self { numerator, denominator: 1, base: 10, exponent })
    }

    /// Tries each convergent of the continued fraction.
    fn simple_fraction(value: f64) -> Option<Self> {
        let (mut rest, mut denominators) = (value.abs().fract(), [0.0, 1.0]);
        while rest > 0.0 && value.abs() < 1e4 {
            denominators = [denominators[1], (1.0 / rest).floor() * denominators[1] + denominators[0]];
            let denominator = Some(denominators[1]).filter(|it| *it <= DENOMINATOR)?;
            let numerator = (value * denominator).round();
            if numerator / denominator == value {
                return Some(Self::fraction(numerator, denominator));
            }
            rest = (1.0 / rest).fract();
        }
        None
    }

    pub fn ratio(self) -> Fraction {
        let power = |exponent: i32| IBig::from(self.base).pow(exponent.max(0) as usize);
        (IBig::from(self.numerator) * power(self.exponent), IBig::from(self.denominator) * power(-self.exponent))
    }

    /// The number to about 30 digits.
    pub fn precise(self) -> Double {
        let numerator = self.numerator as f64;
        if self.base == 2 {
            return Double::of(libm::ldexp(numerator, self.exponent)) / Double::of(self.denominator.into());
        }
        let power = (0..self.exponent.abs()).fold(Double::one(), |power, _| power * Double::of(10.0));
        if self.exponent < 0 { Double::of(numerator) / power } else { Double::of(numerator) * power }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_and_fractions_are_read_as_they_were_meant_and_other_doubles_as_they_are() {
        let tenths = (0.1 + 0.2, 5_404_319_552_844_596, 1 << 54);
        let cases: [(f64, i128, i128); 6] = [
            (0.05, 1, 20),
            (-1.0 / 3.0, -1, 3),
            (355.0 / 113.0, 355, 113),
            (-2.5e20, -25 * 10i128.pow(19), 1),
            (7.0, 7, 1),
            tenths,
        ];
        for (value, above, below) in cases {
            let (numerator, denominator) = Written::of(value).ratio();
            assert_eq!(numerator * IBig::from(below), denominator * IBig::from(above), "{value}");
            let error = Written::of(value).precise() * Double::of(below as f64) - Double::of(above as f64);
            assert!(error.approx().abs() <= 1e-30 * (above as f64).abs(), "{value}");
        }
    }
}
