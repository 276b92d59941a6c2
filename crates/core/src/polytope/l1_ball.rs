//! {y : ‖y‖₁ ≤ radius}.

use super::Polytope;
use super::atoms::Combination;
use super::bounds::{Bounds, Link};
use super::geometry::{Drawn, Geometry, Planting, into_ball, onto_bounds, sum_rounding};
use super::threshold::onto_simplex;
use crate::linalg::real::Real;
use crate::linalg::{argmin, max_abs, norm_1};

pub struct L1Ball {
    pub n: usize,
    pub radius: f64,
}

fn largest(y: &[f64]) -> usize {
    argmin(0..y.len(), |i| -y[i].abs()).unwrap_or(0)
}

impl L1Ball {
    pub fn nearest<R: Real>(&self, point: &[R]) -> Vec<R> {
        let sizes: Vec<R> = point.iter().map(|y| y.abs()).collect();
        if R::total(sizes.iter().copied()) <= R::of(self.radius) {
            return point.to_vec();
        }
        onto_simplex(&sizes, self.radius).into_iter().zip(point).map(|(size, &y)| size.signed_as(y)).collect()
    }
}

impl Polytope for L1Ball {
    fn dimension(&self) -> usize {
        self.n
    }

    fn best_vertex(&self, gradient: &[f64]) -> Vec<f64> {
        let (i, mut vertex) = (largest(gradient), vec![0.0; self.n]);
        vertex[i] = -self.radius.copysign(gradient[i]);
        vertex
    }

    fn squared_diameter(&self) -> f64 {
        4.0 * self.radius * self.radius
    }

    fn project(&self, point: &[f64]) -> Option<Vec<f64>> {
        Some(self.nearest(point))
    }

    fn squared_facial_distance(&self) -> Option<[f64; 2]> {
        Some([self.radius * self.radius / (self.n.max(2) - 1) as f64; 2])
    }
}

impl Geometry for L1Ball {
    fn name(&self) -> &'static str {
        "l1-ball"
    }

    fn bounds(&self) -> Bounds {
        Bounds { n: self.n, radius: self.radius, extent: self.radius, link: Link::Norm, has_own_limits: false }
    }

    fn admit(&self, y: &[f64]) -> Result<Vec<f64>, String> {
        into_ball(self, y, norm_1(y), "its l1 norm")
    }

    fn contains(&self, y: &[f64]) -> bool {
        norm_1(y) <= self.radius * (1.0 + sum_rounding(self.n))
    }

    fn without_residues(&self, y: Vec<f64>, size: f64) -> Vec<f64> {
        onto_bounds(y, self.radius, self.radius, size)
    }

    fn decompose(&self, y: &[f64]) -> Combination {
        let parts = [1.0, -1.0].into_iter().flat_map(|sign| y.iter().map(move |y| (sign * y).max(0.0) / self.radius));
        let mut weights: Vec<f64> = parts.collect();
        if !self.bounds().is_on_surface(y) {
            // What is left goes on an opposite pair.
            let (spare, i) = (1.0 - norm_1(&weights), largest(y));
            weights[i] += spare / 2.0;
            weights[self.n + i] += spare / 2.0;
        }
        Combination::of(weights)
    }

    /// The atom sign·radius·eᵢ has the multiplier δ·spread, and its opposite at least 3δ.
    fn plant(&self, planting: &Planting) -> [Vec<f64>; 2] {
        planting.by_coordinate(|Drawn { share, spread, sign, .. }| {
            (sign * self.radius * share + 0.0, -sign * planting.delta * (3.0 - spread) / self.radius)
        })
    }

    fn least(&self, g: &[f64]) -> f64 {
        -self.radius * max_abs(g)
    }
}
