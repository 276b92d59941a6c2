//! Exact arithmetic on doubles, which are rationals with a power of two below the line.

use std::cmp::Ordering;
use std::iter::Sum;
use std::ops::{Add, Mul, Neg, Sub};

use dashu_int::IBig;

use super::double::Double;
use crate::stop;

/// The most variables that are eliminated in exact arithmetic, whose cost grows about as their fifth power.
pub const EXACT_LIMIT: usize = 80;

/// `mantissa`·2^`exponent`, with an odd mantissa unless it is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Dyadic {
    mantissa: IBig,
    exponent: i64,
}

impl Dyadic {
    fn new(mantissa: IBig, exponent: i64) -> Self {
        match mantissa.trailing_zeros() {
            Some(0) => Self { mantissa, exponent },
            Some(zeros) => Self { mantissa: mantissa >> zeros, exponent: exponent + zeros as i64 },
            None => Self::default(),
        }
    }

    /// A finite double.
    pub fn of(value: f64) -> Self {
        let (fraction, exponent) = libm::frexp(value);
        Self::new(IBig::from(libm::ldexp(fraction, 53) as i64), i64::from(exponent) - 53)
    }

    pub fn whole(value: IBig) -> Self {
        Self::new(value, 0)
    }

    pub fn of_double(value: Double) -> Self {
        value.parts().into_iter().map(Self::of).sum()
    }

    /// How it compares with zero.
    pub fn sign(&self) -> Ordering {
        self.mantissa.cmp(&IBig::ZERO)
    }

    /// The quotient, which must be dyadic.
    fn over(&self, divisor: &Self) -> Self {
        Self::new(&self.mantissa / &divisor.mantissa, self.exponent - divisor.exponent)
    }
}

impl Add for &Dyadic {
    type Output = Dyadic;

    fn add(self, other: Self) -> Dyadic {
        let (low, high) = if self.exponent <= other.exponent { (self, other) } else { (other, self) };
        Dyadic::new((&high.mantissa << (high.exponent - low.exponent) as usize) + &low.mantissa, low.exponent)
    }
}

impl Neg for &Dyadic {
    type Output = Dyadic;

    fn neg(self) -> Dyadic {
        Dyadic { mantissa: -&self.mantissa, exponent: self.exponent }
    }
}

impl Sub for &Dyadic {
    type Output = Dyadic;

    fn sub(self, other: Self) -> Dyadic {
        self + &-other
    }
}

impl Mul for &Dyadic {
    type Output = Dyadic;

    fn mul(self, other: Self) -> Dyadic {
        Dyadic::new(&self.mantissa * &other.mantissa, self.exponent + other.exponent)
    }
}

impl Sum for Dyadic {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::default(), |sum, term| &sum + &term)
    }
}

/// Σ xᵢyᵢ.
pub fn dot(x: &[Dyadic], y: &[Dyadic]) -> Dyadic {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

/// A symmetric matrix under Bareiss's elimination, in which every division is exact.
pub struct Elimination {
    /// Entry (i, j), for j ≤ i, as it stood when column j was the pivot's.
    rows: Vec<Vec<Dyadic>>,
}

impl Elimination {
    /// Takes the rows of the lower triangle. `None` unless the matrix is positive semidefinite.
    pub fn new(mut rows: Vec<Vec<Dyadic>>) -> Option<Self> {
        let mut previous = Dyadic::of(1.0);
        for k in 0..rows.len() {
            stop::poll();
            let column: Vec<Dyadic> = rows[k..].iter().map(|row| row[k].clone()).collect();
            match column[0].sign() {
                Ordering::Equal if column.iter().all(|entry| entry.sign().is_eq()) => continue,
                Ordering::Equal | Ordering::Less => return None,
                Ordering::Greater => {}
            }
            for (row, lead) in rows[k..].iter_mut().zip(&column).skip(1) {
                for (entry, other) in row[k..].iter_mut().zip(&column).skip(1) {
                    *entry = (&(&*entry * &column[0]) - &(lead * other)).over(&previous);
                }
            }
            previous = column[0].clone();
        }
        Some(Self { rows })
    }

    /// The determinant d, if it is positive.
    pub fn determinant(&self) -> Option<Dyadic> {
        let mut pivots = self.rows.iter().map(|row| row.last().filter(|pivot| pivot.sign().is_gt()));
        pivots.try_fold(Dyadic::of(1.0), |_, pivot| pivot.cloned())
    }

    /// d·A⁻¹b, for the positive determinant d.
    pub fn solve(&self, determinant: &Dyadic, mut b: Vec<Dyadic>) -> Vec<Dyadic> {
        let (rows, n, mut previous) = (&self.rows, b.len(), &Dyadic::of(1.0));
        for k in 0..n {
            for i in k + 1..n {
                b[i] = (&(&b[i] * &rows[k][k]) - &(&rows[i][k] * &b[k])).over(previous);
            }
            previous = &rows[k][k];
        }
        for k in (0..n).rev() {
            let known: Dyadic = (k + 1..n).map(|i| &rows[i][k] * &b[i]).sum();
            b[k] = (&(determinant * &b[k]) - &known).over(&rows[k][k]);
        }
        b
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lower(rows: &[&[f64]]) -> Option<Elimination> {
        Elimination::new(rows.iter().map(|row| row.iter().copied().map(Dyadic::of).collect()).collect())
    }

    #[test]
    fn sums_and_products_keep_what_doubles_lose() {
        let [tenth, big] = [0.1, 1e300].map(Dyadic::of);
        assert_eq!(&(&big + &tenth) - &big, tenth);
        // The double 0.1 is 2⁻⁵⁴/10 above a tenth.
        assert_eq!(&(&tenth * &Dyadic::of(10.0)) - &Dyadic::of(1.0), Dyadic::of(libm::ldexp(1.0, -54)));
        assert!((&Dyadic::of(-5e-324) * &Dyadic::of(5e-324)).sign().is_lt());
    }

    #[test]
    fn elimination_tells_singular_from_indefinite_and_solves_the_rest() {
        assert!(lower(&[&[1.0], &[1.0, 1.0], &[2.0, 2.0, 5.0]]).unwrap().determinant().is_none());
        assert!(lower(&[&[1.0], &[1.0, 1.0], &[2.0, 2.5, 9.0]]).is_none());
        assert!(lower(&[&[1.0], &[1.0, 1.0 - f64::EPSILON]]).is_none());
        // Half the second difference has the determinant ½, and the inverse's first column is (1.5, 1, 0.5).
        let matrix = lower(&[&[1.0], &[-0.5, 1.0], &[0.0, -0.5, 1.0]]).unwrap();
        let determinant = matrix.determinant().unwrap();
        assert_eq!(determinant, Dyadic::of(0.5));
        assert_eq!(
            matrix.solve(&determinant, [1.0, 0.0, 0.0].map(Dyadic::of).into()),
            [0.75, 0.5, 0.25].map(Dyadic::of)
        );
    }
}
