//! A library user's polytope.

use std::sync::{Mutex, OnceLock, PoisonError};

use super::atoms::{Atom, Combination};
use super::bounds::{Bounds, Link};
use super::geometry::{Geometry, SLACK};
use super::witness::Witness;
use super::{Face, Polytope};
use crate::linalg::kernel::dot;
use crate::linalg::{argmin, max_abs, norm_1};

/// A user's projection may come from a solver with a tolerance. It may move an answer by this share of the radius.
const INEXACT: f64 = 1e-6;
/// A point is far from the polytope at so many diameters.
const FAR: f64 = 100.0;

/// ∇f at a point, unless f or its gradient is infinite there.
pub type Gradient = Box<dyn Fn(&[f64]) -> Option<Vec<f64>> + Send + Sync>;

/// A polytope of which only the public trait is known.
pub struct UserPolytope<P> {
    polytope: P,
    bounds: Bounds,
    witness: Witness,
    contradiction: OnceLock<String>,
    /// The least and the greatest value of each coordinate, from two calls of the oracle at first use.
    limits: Vec<OnceLock<[f64; 2]>>,
    /// The oracle's last question and its answer. A call may be dear, so the same question is not put twice in a row.
    last: Mutex<[Vec<f64>; 2]>,
    /// `None` if the oracle takes any direction.
    sampled: Option<Sampled>,
}

/// A few vertices that gradients of f lead to. They serve wherever another polytope would be asked about other costs.
struct Sampled {
    gradient: Gradient,
    first: Vec<f64>,
    all: OnceLock<Vec<Vec<f64>>>,
}

/// The first gradient that the oracle is asked about. No point of the polytope is known yet, so it is taken at a point
/// that most functions allow.
fn first_gradient(gradient: &Gradient, n: usize) -> Result<Vec<f64>, &'static str> {
    [1.0 / n as f64, 0.0, 1.0].into_iter().find_map(|entry| gradient(&vec![entry; n])).ok_or(
        "the oracle needs a gradient to start from, and f has none where every entry is 1/n, 0 or 1; if the oracle \
         takes any direction, say so",
    )
}

impl<P: Polytope> UserPolytope<P> {
    /// For an objective of n variables with this gradient.
    pub fn new(polytope: P, n: usize, gradient: Gradient) -> Result<Self, &'static str> {
        if polytope.dimension() != n {
            return Err("the polytope must have a coordinate for each variable");
        }
        let gradient = (!polytope.takes_any_direction()).then_some(gradient);
        let costs = gradient.as_ref().map_or(Ok(vec![1.0; n]), |gradient| first_gradient(gradient, n))?;
        let (diameter, vertex) = (polytope.squared_diameter().sqrt(), polytope.best_vertex(&costs));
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
        let sampled = gradient.map(|gradient| Sampled { gradient, first: vertex.clone(), all: OnceLock::new() });
        let (contradiction, limits, last) = (OnceLock::new(), vec![OnceLock::new(); n], Mutex::new([costs, vertex]));
        Ok(Self { polytope, bounds, witness, contradiction, limits, last, sampled })
    }

    /// The first vertex, the best one for the gradient there, and the best one for the gradient between the two.
    fn sample(&self, Sampled { gradient, first, .. }: &Sampled) -> Vec<Vec<f64>> {
        self.witness.keep(first);
        let second = gradient(first).map(|gradient| self.best_vertex(&gradient)).filter(|second| second != first);
        let middle = |second: &Vec<f64>| first.iter().zip(second).map(|(a, b)| a / 2.0 + b / 2.0).collect::<Vec<_>>();
        let third =
            second.as_ref().and_then(|second| gradient(&middle(second))).map(|gradient| self.best_vertex(&gradient));
        [first.clone()].into_iter().chain(second).chain(third).collect()
    }

    /// The projection of a point that lies far along −`costs` has low costs. Its face gives a vertex, and if the
    /// polytope has no faces, its gradient does.
    fn by_projection(&self, Sampled { gradient, first, .. }: &Sampled, costs: &[f64]) -> Option<Vec<f64>> {
        let length = FAR * self.squared_diameter().sqrt() / max_abs(costs);
        let far: Vec<f64> = first.iter().zip(costs).map(|(y, cost)| y - length * cost).collect();
        let y = length.is_finite().then(|| self.project(&far))??;
        let vertex = self.face_of(&y).map(|face| face.vertex).inspect(|vertex| self.testify(vertex, "face"));
        vertex.or_else(|| Some(self.best_vertex(&gradient(&y)?)))
    }

    fn face_of(&self, y: &[f64]) -> Option<Face> {
        self.face(y, &vec![0.0; y.len()], SLACK * max_abs(y))
    }

    /// Tests the declared diameter on a vertex that this function of the user's gave.
    fn testify(&self, vertex: &[f64], function: &str) {
        if let Some(point) = self.witness.too_far(vertex) {
            self.contradiction.get_or_init(|| format!("`{function}` returned {point}"));
        }
        self.witness.keep(vertex);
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
        let last = || self.last.lock().unwrap_or_else(PoisonError::into_inner);
        let known = Some(last()).filter(|last| last[0] == gradient).map(|last| last[1].clone());
        let vertex = known.unwrap_or_else(|| self.sized(self.polytope.best_vertex(gradient)));
        *last() = [gradient.to_vec(), vertex.clone()];
        self.testify(&vertex, "best_vertex");
        vertex
    }

    fn takes_any_direction(&self) -> bool {
        self.sampled.is_none()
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

    fn needs_gradients(&self) -> bool {
        self.sampled.is_some()
    }

    fn vertex_for(&self, costs: &[f64]) -> Vec<f64> {
        let Some(sampled) = &self.sampled else { return self.best_vertex(costs) };
        if let Some(vertex) = self.by_projection(sampled, costs) {
            return vertex;
        }
        let vertices = sampled.all.get_or_init(|| self.sample(sampled));
        vertices[argmin(0..vertices.len(), |place| dot(costs, &vertices[place])).unwrap_or(0)].clone()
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
        if self.needs_gradients() {
            return [f64::NEG_INFINITY, f64::INFINITY];
        }
        let along =
            |sign: f64| (0..self.bounds.n).map(|j| if j == coordinate { sign } else { 0.0 }).collect::<Vec<_>>();
        *self.limits[coordinate].get_or_init(|| [1.0, -1.0].map(|sign| self.best_vertex(&along(sign))[coordinate]))
    }

    /// An oracle does not tell a point's weights, but `face` tells whether it is a vertex.
    fn decompose(&self, y: &[f64]) -> Combination {
        let vertex = self.face_of(y).filter(|face| face.directions.is_empty()).map(|face| Atom::vertex(face.vertex));
        let vertex = vertex.filter(|vertex| vertex.is_near(&Atom::point(y)));
        Combination::mixing([(vertex.unwrap_or_else(|| Atom::point(y)), 1.0)])
    }
}
