//! A library user's polytope.

use std::sync::OnceLock;

use super::atoms::{Atom, Combination};
use super::bounds::{Bounds, Link};
use super::geometry::{Geometry, SLACK};
use super::witness::Witness;
use super::{Face, Polytope};
use crate::linalg::{max_abs, norm_1};

/// A user's projection may come from a solver with a tolerance. It may move an answer by this share of the radius.
const INEXACT: f64 = 1e-6;

/// A polytope of which only the public trait is known.
pub struct UserPolytope<P> {
    polytope: P,
    bounds: Bounds,
    witness: Witness,
    contradiction: OnceLock<String>,
    /// The least and the greatest value of each coordinate, from two calls of the oracle at first use.
    limits: Vec<OnceLock<[f64; 2]>>,
}

impl<P: Polytope> UserPolytope<P> {
    /// For an objective of n variables.
    pub fn new(polytope: P, n: usize) -> Result<Self, &'static str> {
        if polytope.dimension() != n {
            return Err("the polytope must have a coordinate for each variable");
        }
        let (diameter, vertex) = (polytope.squared_diameter().sqrt(), polytope.best_vertex(&vec![1.0; n]));
        if !(diameter > 0.0 && diameter.is_finite()) {
            return Err("`squared_diameter` must be positive and finite");
        }
        if vertex.len() != n || !norm_1(&vertex).is_finite() {
            return Err("`best_vertex` must give a finite entry for each variable");
        }
        if polytope.squared_facial_distance().is_some_and(|[least, most]| !(0.0 < least && least <= most)) {
            return Err("`squared_facial_distance` must give a positive lower bound, and then an upper bound");
        }
        // Every point is within D of that vertex. A power of two divides exactly.
        let radius = libm::ldexp(2.0, libm::ilogb(max_abs(&vertex) + diameter));
        let extent = (norm_1(&vertex) + (n as f64).sqrt() * diameter).max(radius);
        let (bounds, witness) = (
            Bounds { n, radius, extent, link: Link::Oracle, has_own_limits: true },
            Witness::new(polytope.squared_diameter()),
        );
        Ok(Self { polytope, bounds, witness, contradiction: OnceLock::new(), limits: vec![OnceLock::new(); n] })
    }

    /// How far the projection moves an entry of y, or 0 if there is none.
    fn distance_to(&self, y: &[f64]) -> f64 {
        self.project(y).map_or(0.0, |near| near.iter().zip(y).fold(0.0, |most, (a, b)| (a - b).abs().max(most)))
    }

    /// Replaces an answer of the wrong length by NaNs, which end the run.
    fn sized(&self, y: Vec<f64>) -> Vec<f64> {
        if y.len() == self.bounds.n { y } else { vec![f64::NAN; self.bounds.n] }
    }
}

impl<P: Polytope> Polytope for UserPolytope<P> {
    fn dimension(&self) -> usize {
        self.bounds.n
    }

    fn best_vertex(&self, gradient: &[f64]) -> Vec<f64> {
        let vertex = self.sized(self.polytope.best_vertex(gradient));
        if let Some(point) = self.witness.too_far(&vertex) {
            self.contradiction.get_or_init(|| format!("`best_vertex` returned {point}"));
        }
        self.witness.keep(&vertex);
        vertex
    }

    fn takes_any_direction(&self) -> bool {
        self.polytope.takes_any_direction()
    }

    fn squared_diameter(&self) -> f64 {
        self.polytope.squared_diameter()
    }

    fn project(&self, point: &[f64]) -> Option<Vec<f64>> {
        self.polytope.project(point).map(|y| self.sized(y))
    }

    fn face(&self, point: &[f64], gradient: &[f64], tolerance: f64) -> Option<Face> {
        let fits = |face: &Face| {
            face.vertex.len() == self.bounds.n && face.directions.iter().flatten().all(|entry| entry.0 < self.bounds.n)
        };
        self.polytope.face(point, gradient, tolerance).filter(fits)
    }

    fn squared_facial_distance(&self) -> Option<[f64; 2]> {
        self.polytope.squared_facial_distance()
    }
}

impl<P: Polytope> Geometry for UserPolytope<P> {
    fn name(&self) -> &'static str {
        "polytope"
    }

    fn bounds(&self) -> Bounds {
        self.bounds
    }

    fn is_declared(&self) -> bool {
        true
    }

    /// Without a projection any point is taken on trust.
    fn admit(&self, y: &[f64]) -> Result<Vec<f64>, String> {
        let moved = self.distance_to(y);
        if moved > SLACK * self.bounds.radius {
            return Err(format!("its projection moves an entry by {moved:e}, so the point is not in the polytope"));
        }
        Ok(y.to_vec())
    }

    fn contains(&self, y: &[f64]) -> bool {
        norm_1(y).is_finite() && self.distance_to(y) <= INEXACT * self.bounds.radius
    }

    fn contradiction(&self) -> Option<String> {
        self.contradiction.get().cloned()
    }

    /// Its bounds are not known, so a residue can only be one at zero.
    fn without_residues(&self, y: Vec<f64>, size: f64) -> Vec<f64> {
        y.into_iter().map(|y| if y.abs() <= size { 0.0 } else { y }).collect()
    }

    fn limits(&self, coordinate: usize) -> [f64; 2] {
        let along =
            |sign: f64| (0..self.bounds.n).map(|j| if j == coordinate { sign } else { 0.0 }).collect::<Vec<_>>();
        *self.limits[coordinate].get_or_init(|| [1.0, -1.0].map(|sign| self.best_vertex(&along(sign))[coordinate]))
    }

    /// An oracle does not tell a point's weights.
    fn decompose(&self, y: &[f64]) -> Combination {
        Combination::mixing([(Atom::point(y), 1.0)])
    }
}
