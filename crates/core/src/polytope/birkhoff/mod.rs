//! The doubly stochastic m × m matrices, written by rows. The vertices are the permutations.

mod assignment;
mod face;
mod projection;

use assignment::{Matching, cheapest};
use face::Forest;

use super::atoms::{Atom, Combination};
use super::bounds::{Bounds, Link};
use super::geometry::{Geometry, Planting, are_weights, nonnegative, sums_to_one};
use super::{Face, Polytope};
use crate::linalg::real::Real;

/// The largest m. The oracle costs m³.
const LIMIT: usize = 500;

pub struct Birkhoff {
    pub n: usize,
}

impl Birkhoff {
    fn side(&self) -> usize {
        self.n.isqrt()
    }

    pub fn nearest<R: Real>(&self, point: &[R]) -> Vec<R> {
        let is_finite = point.iter().all(|y| y.approx().is_finite());
        if is_finite { projection::project(point, self.side()) } else { point.to_vec() }
    }

    fn vertex_on(&self, ones: impl IntoIterator<Item = usize>) -> Vec<f64> {
        let mut vertex = vec![0.0; self.n];
        ones.into_iter().for_each(|entry| vertex[entry] = 1.0);
        vertex
    }
}

impl Polytope for Birkhoff {
    fn dimension(&self) -> usize {
        self.n
    }

    fn best_vertex(&self, gradient: &[f64]) -> Vec<f64> {
        let m = self.side();
        self.vertex_on(cheapest(gradient, m).rows.into_iter().enumerate().map(|(j, row)| row * m + j))
    }

    fn squared_diameter(&self) -> f64 {
        2.0 * self.side() as f64
    }

    fn project(&self, point: &[f64]) -> Option<Vec<f64>> {
        Some(self.nearest(point))
    }

    fn face(&self, point: &[f64], gradient: &[f64], tolerance: f64) -> Option<Face> {
        let vertex = self.vertex_on(Matching::new(self.side()).within(point, tolerance)?);
        let is_used: Vec<bool> = point.iter().map(|y| *y > tolerance).collect();
        let forest = Forest::new(&is_used, gradient, self.side());
        let directions = (0..self.n).filter(|&entry| is_used[entry]).filter_map(|entry| forest.cycle(entry)).collect();
        Some(Face {
            vertex,
            directions,
            delta: forest.delta(&is_used, gradient),
            vertices: forest.permutations(&is_used),
        })
    }

    /// The upper end is the distance from the face of two diagonal blocks, each with half the rows.
    fn squared_facial_distance(&self) -> Option<[f64; 2]> {
        let halves = [self.side() / 2, self.side().div_ceil(2)].map(|half| 1.0 / half.max(1) as f64);
        Some([1.0 / self.n as f64, (halves[0] + halves[1]) * (halves[0] + halves[1])])
    }
}

impl Geometry for Birkhoff {
    fn name(&self) -> &'static str {
        "birkhoff"
    }

    fn bounds(&self) -> Bounds {
        Bounds { n: self.n, radius: 1.0, extent: self.side() as f64, link: Link::Oracle, has_own_limits: false }
    }

    fn fault(&self) -> Option<(&'static str, String)> {
        let (n, m) = (self.n, self.side());
        let why = match () {
            () if m * m != n => {
                format!("x is a square matrix by rows, so n must be a square such as {}, not {n}", m * m)
            }
            () if m > LIMIT => format!("the matrix may have {LIMIT} rows, not {m}"),
            () => return None,
        };
        Some(("domain", format!("on the Birkhoff polytope {why}")))
    }

    fn admit(&self, y: &[f64]) -> Result<Vec<f64>, String> {
        let (y, m) = (nonnegative(self, y)?, self.side());
        for i in 0..m {
            sums_to_one(self, y[i * m..][..m].iter().sum(), || format!("the matrix's row {}", i + 1))?;
            sums_to_one(self, y[i..].iter().step_by(m).sum(), || format!("the matrix's column {}", i + 1))?;
        }
        Ok(y)
    }

    fn contains(&self, y: &[f64]) -> bool {
        let m = self.side();
        (0..m).all(|i| are_weights(y[i * m..][..m].iter(), self.n) && are_weights(y[i..].iter().step_by(m), self.n))
    }

    /// Birkhoff's own proof: take a permutation within what is left, until there is none.
    fn decompose(&self, y: &[f64]) -> Combination {
        let (mut left, mut matching) = (y.to_vec(), Matching::new(self.side()));
        Combination::distinct(std::iter::from_fn(|| Some(Atom::peel(matching.within(&left, 0.0)?, &mut left))))
    }

    fn has_fixed_sum(&self) -> bool {
        true
    }

    fn limits(&self, _: usize) -> [f64; 2] {
        [0.0, 1.0]
    }

    fn most_planted(&self) -> usize {
        (self.side() - 1).pow(2) + 1
    }

    /// A mix of permutations, each of which adds a dimension. With the rows and columns in a random order, the first
    /// is the identity, the next swap neighbours, and each further one sends a to b and shifts the rows between.
    fn plant(&self, planting: &Planting) -> [Vec<f64>; 2] {
        let (m, order) = (self.side(), || planting.draws.iter().map(|drawn| drawn.coordinate));
        let rows: Vec<usize> = order().filter(|entry| entry % m == 0).map(|entry| entry / m).collect();
        let columns: Vec<usize> = order().filter(|&entry| entry < m).collect();
        let far = order().map(|entry| (entry / m, entry % m)).filter(|(a, b)| a.abs_diff(*b) > 1);
        let mut point = vec![0.0; self.n];
        for ((a, b), drawn) in
            (0..m).map(|b| (b.saturating_sub(1), b)).chain(far).zip(&planting.draws[..planting.support])
        {
            let image =
                |i: usize| if i == a { b } else { i + usize::from(b <= i && i < a) - usize::from(a < i && i <= b) };
            (0..m).for_each(|i| point[rows[i] * m + columns[image(i)]] += drawn.share);
        }
        planting.by_coordinate(|drawn| match point[drawn.coordinate] {
            0.0 => (0.0, drawn.spread.max(1.0)),
            y => (y, 0.0),
        })
    }

    /// The m cyclic shifts.
    fn barycenter(&self) -> Combination {
        let m = self.side();
        Combination::distinct((0..m).map(|shift| (Atom::of((0..m).map(|i| (i * m + (i + shift) % m, 1.0))), 1.0)))
    }
}
