//! {x ≥ 0 : Σx = 1}.

use super::Polytope;
use super::atoms::Combination;
use super::bounds::{Bounds, Link};
use super::geometry::{Geometry, Planting, are_weights, nonnegative, sums_to_one};
use super::threshold::onto_simplex;
use crate::linalg::{argmin, norm_1};

pub struct Simplex {
    pub n: usize,
}

impl Polytope for Simplex {
    fn dimension(&self) -> usize {
        self.n
    }

    fn best_vertex(&self, gradient: &[f64]) -> Vec<f64> {
        Combination::unit(self.n, argmin(0..self.n, |i| gradient[i]).unwrap_or(0) as u64).weights
    }

    fn squared_diameter(&self) -> f64 {
        2.0
    }

    fn project(&self, point: &[f64]) -> Option<Vec<f64>> {
        Some(onto_simplex(point, 1.0))
    }

    fn squared_facial_distance(&self) -> Option<[f64; 2]> {
        Some([4.0 / self.n as f64; 2])
    }
}

impl Geometry for Simplex {
    fn name(&self) -> &'static str {
        "simplex"
    }

    fn bounds(&self) -> Bounds {
        Bounds { n: self.n, radius: 1.0, extent: 1.0, link: Link::Sum, has_own_limits: false }
    }

    fn admit(&self, y: &[f64]) -> Result<Vec<f64>, String> {
        let y = nonnegative(self, y)?;
        sums_to_one(self, norm_1(&y), || "its entries".into()).map(|()| y)
    }

    fn contains(&self, y: &[f64]) -> bool {
        are_weights(y.iter(), self.n)
    }

    fn decompose(&self, y: &[f64]) -> Combination {
        Combination::of(y.to_vec())
    }

    fn limits(&self, _: usize) -> [f64; 2] {
        [0.0, 1.0]
    }

    fn plant(&self, planting: &Planting) -> [Vec<f64>; 2] {
        planting.by_coordinate(|drawn| (drawn.share, planting.delta * drawn.spread))
    }

    fn least(&self, g: &[f64]) -> f64 {
        g.iter().copied().fold(f64::INFINITY, f64::min)
    }
}
