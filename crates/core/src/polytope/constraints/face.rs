//! A face of a polytope of bounds and rows, whose tight constraints are known to be consistent.

use dashu_int::IBig;
use dashu_int::ops::{BitTest, UnsignedAbs};

use super::exact::{Hull, Inexact, over_one_denominator, quotient};
use super::system::{Held, System};
use super::written::Fraction;
use crate::linalg::UNIT;
use crate::linalg::dyadic::Dyadic;
use crate::polytope::directions::FaceDirection;

/// How far a number that was rounded from an exact fraction may be off, as a share of itself.
pub const FRACTION_ERROR: f64 = 2.0 * UNIT;

pub struct ExactFace {
    pub held: Held,
    hull: Hull,
    /// A point of its affine hull, rounded.
    pub point: Vec<f64>,
    /// A basis of its directions, each with a coordinate of its own first.
    pub directions: Vec<FaceDirection>,
    /// Whether doubles hold those directions exactly. Otherwise they are rounded.
    pub is_exact: bool,
    /// A way off the face for each tight inequality of a largest independent set.
    pub exits: Vec<Exit>,
}

/// A direction along which one tight inequality gains a unit of slack, and the other independent ones stay tight.
pub struct Exit {
    pub variable: usize,
    /// Rounded, as the rest is.
    pub direction: FaceDirection,
    /// The slack that each dependent inequality gains.
    pub dependent: Vec<(usize, f64)>,
}

/// Exact rates as doubles, scaled to whole numbers and then by a power of two, if those have few enough digits.
fn as_doubles(own: usize, rates: &[(usize, Fraction)]) -> Option<FaceDirection> {
    let (whole, lead) = over_one_denominator(rates.iter().map(|part| part.1.clone()).collect());
    let unit = IBig::ONE << ((&lead).unsigned_abs().bit_len() - 1);
    let entries = [(own, &lead)].into_iter().chain(rates.iter().map(|part| part.0).zip(&whole));
    entries.map(|(j, entry)| (entry.unsigned_abs().bit_len() <= 53).then(|| (j, quotient(entry, &unit)))).collect()
}

impl ExactFace {
    /// Its `point` is near y.
    pub fn new(system: &System, held: Held, y: &[f64]) -> Result<Self, Inexact> {
        let (n, hull) = (system.n, Hull::new(system, &held, y)?);
        let (mut directions, mut is_exact, mut exits) = (Vec::new(), true, Vec::new());
        for (v, rates) in hull.edges().into_iter().enumerate().filter_map(|(v, rates)| Some((v, rates?))) {
            let sign = held[v].map_or(1.0, |bound| system.inward(v, bound));
            let rounded = || rates.iter().map(|(basic, (above, below))| (*basic, sign * quotient(above, below)));
            let direction = || [(v, sign)].into_iter().chain(rounded()).filter(|part| part.0 < n).collect();
            if held[v].is_none() && v < n {
                let exact = is_exact.then(|| as_doubles(v, &rates)).flatten();
                is_exact = exact.is_some();
                directions.push(exact.unwrap_or_else(direction));
            } else if held[v].is_some() && sign != 0.0 {
                let dependent =
                    rounded().filter_map(|(basic, rate)| Some((basic, rate * system.inward(basic, held[basic]?))));
                exits.push(Exit { variable: v, direction: direction(), dependent: dependent.collect() });
            }
        }
        Ok(Self { point: hull.point(n), held, hull, directions, is_exact, exits })
    }

    /// The exact `point`, as its entries over a common denominator.
    pub fn exact_point(&self) -> (Vec<Dyadic>, Dyadic) {
        let numerators = self.hull.numerators[..self.point.len()].iter().cloned();
        (numerators.map(Dyadic::whole).collect(), Dyadic::whole(self.hull.denominator.clone()))
    }
}

/// Whether the constraints that are tight at a vertex within rounding are all exactly so. They include a basis, so with
/// no more than n of them there is nothing to test.
pub fn is_exact_vertex(system: &System, held: &Held) -> bool {
    held.iter().flatten().count() == system.n || Hull::new(system, held, &[]).is_ok()
}
