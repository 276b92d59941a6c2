//! The affine hull of a face in exact arithmetic, from the numbers as their user wrote them.
//!
//! Gauss–Jordan elimination in integers solves each tight row for one variable. A row that has no free variable left is
//! *dependent*. It is solved for a variable that is held, and the others must then give that one its bound exactly.

use std::collections::BTreeMap;

use dashu_int::IBig;
use dashu_int::ops::{BitTest, Gcd, UnsignedAbs};

use super::system::{Held, System};
use super::written::{Fraction, Written};
use crate::stop;

/// The most products of machine words that an elimination may take.
const WORK: u64 = 10_000_000_000;

/// Why a face has no exact hull.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Inexact {
    /// Its rows are dependent only within rounding.
    Inconsistent,
    TooLarge,
}

/// Σ coefficient·variable = 0, with no coefficient that is zero.
type Equation = BTreeMap<usize, IBig>;

/// The equations of the tight rows, each with its basic variable, which no other equation has.
pub struct Hull {
    equations: Vec<(usize, Equation)>,
    /// A point of the hull: a numerator for each variable of those equations and each entry of y, over `denominator`.
    pub numerators: Vec<IBig>,
    pub denominator: IBig,
}

pub fn gcd(a: &IBig, b: &IBig) -> IBig {
    a.gcd(b).into()
}

/// The numerators of some fractions over their least common denominator, and that denominator.
pub fn over_one_denominator(fractions: Vec<Fraction>) -> (Vec<IBig>, IBig) {
    let lowest = |(above, below): &Fraction| below / gcd(above, below);
    let common = fractions.iter().map(lowest).fold(IBig::ONE, |common, own| &own / gcd(&common, &own) * common);
    (fractions.into_iter().map(|(above, below)| above * &common / below).collect(), common)
}

/// The quotient, to within 2u of itself.
pub fn quotient(above: &IBig, below: &IBig) -> f64 {
    let shift = 64 + below.unsigned_abs().bit_len() as i32 - above.unsigned_abs().bit_len() as i32;
    let scaled = (above << shift.max(0) as usize) / (below << (-shift).max(0) as usize);
    libm::ldexp(scaled.to_f64().value(), -shift)
}

/// Takes the variable v out of an equation with another one, and adds the cost of that to `work`.
fn eliminate(equation: &mut Equation, v: usize, with: &Equation, work: &mut u64) {
    let Some(own) = equation.get(&v) else { return };
    let common = gcd(own, &with[&v]);
    let (own, other) = (own / &common, &with[&v] / &common);
    let words = 1 + (&own).unsigned_abs().bit_len().max((&other).unsigned_abs().bit_len()) as u64 / 64;
    *work += (equation.len() + with.len()) as u64 * (20 + 4 * words * words);
    equation.values_mut().for_each(|entry| *entry *= &other);
    with.iter().for_each(|(&v, entry)| *equation.entry(v).or_default() -= entry * &own);
    equation.retain(|_, entry| !entry.is_zero());
    let content = equation
        .values()
        .fold(IBig::ZERO, |content, entry| if content.is_one() { content } else { gcd(&content, entry) });
    if !content.is_one() {
        equation.values_mut().for_each(|entry| *entry /= &content);
    }
}

impl Hull {
    /// The free variables that are not basic get their values from `y`.
    pub fn new(system: &System, held: &Held, y: &[f64]) -> Result<Self, Inexact> {
        let (n, mut work, mut equations) = (system.n, 0, Vec::<(usize, Equation)>::new());
        for i in (0..system.m()).filter(|i| held[n + i].is_some()) {
            stop::poll();
            let (entries, common) =
                over_one_denominator(system.rows.row(i).map(|it| Written::of(it.1).ratio()).collect());
            let mut equation: Equation =
                system.rows.row(i).map(|it| it.0).zip(entries).chain([(n + i, -common)]).collect();
            equations.iter().for_each(|(basic, other)| eliminate(&mut equation, *basic, other, &mut work));
            // A free variable if there is one, and else one whose bound is an inequality. The largest of those.
            let merit = |(&v, entry): (&usize, &IBig)| {
                let size = entry.unsigned_abs().bit_len() as i32 + libm::ilogb(system.units[v]);
                (held[v].is_none(), !system.is_fixed(v), size, v)
            };
            let basic = equation.iter().map(merit).max().map_or(n + i, |merit| merit.3);
            equations.iter_mut().for_each(|(_, other)| eliminate(other, basic, &equation, &mut work));
            equations.push((basic, equation));
            if work > WORK {
                return Err(Inexact::TooLarge);
            }
        }
        let value = |v: usize| Written::of(held[v].or(y.get(v).copied()).unwrap_or(0.0)).ratio();
        let (given, common) = over_one_denominator((0..held.len()).map(value).collect());
        let mut values: Vec<Fraction> = given.iter().map(|value| (value.clone(), IBig::ONE)).collect();
        for (basic, equation) in &equations {
            let missed: IBig = equation.iter().map(|(&v, entry)| entry * &given[v]).sum();
            if held[*basic].is_some() && !missed.is_zero() {
                return Err(Inexact::Inconsistent);
            }
            let (own, sign) = (&equation[basic], equation[basic].signum());
            values[*basic] = ((&given[*basic] * own - missed) * &sign, own * sign);
        }
        let (numerators, denominator) = over_one_denominator(values);
        Ok(Self { equations, numerators, denominator: denominator * common })
    }

    /// The entries of y at its point, to within 2u of each.
    pub fn point(&self, n: usize) -> Vec<f64> {
        self.numerators[..n].iter().map(|above| quotient(above, &self.denominator)).collect()
    }

    /// For each variable that is not basic, the exact rate of each basic one along its edge. A basic one has `None`.
    pub fn edges(&self) -> Vec<Option<Vec<(usize, Fraction)>>> {
        let mut edges = vec![Some(Vec::new()); self.numerators.len()];
        for (basic, equation) in &self.equations {
            edges[*basic] = None;
            let (own, sign) = (&equation[basic], equation[basic].signum());
            for (v, entry) in equation {
                edges[*v].iter_mut().for_each(|edge| edge.push((*basic, (-entry * &sign, own * &sign))));
            }
        }
        edges
    }
}
