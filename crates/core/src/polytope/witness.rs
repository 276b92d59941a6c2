//! The latest vertices of a user's polytope, against which its declared diameter is tested.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::geometry::SLACK;

/// How many vertices each new point is compared with.
const KEPT: usize = 8;

pub struct Witness {
    squared_diameter: f64,
    vertices: Mutex<Vec<Vec<f64>>>,
}

pub fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
}

impl Witness {
    pub fn new(squared_diameter: f64) -> Self {
        Self { squared_diameter, vertices: Mutex::default() }
    }

    pub fn vertices(&self) -> MutexGuard<'_, Vec<Vec<f64>>> {
        self.vertices.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn keep(&self, vertex: &[f64]) {
        let mut known = self.vertices();
        if !known.iter().any(|known| known == vertex) {
            known.insert(0, vertex.to_vec());
            known.truncate(KEPT);
        }
    }

    /// Describes a point that is farther from one of the vertices than the diameter allows.
    pub fn too_far(&self, point: &[f64]) -> Option<String> {
        let (farthest, declared) =
            (self.vertices().iter().map(|it| squared_distance(it, point)).fold(0.0, f64::max), self.squared_diameter);
        (farthest > declared * (1.0 + SLACK)).then(|| {
            format!("a point at the squared distance {farthest} from a vertex, and `squared_diameter` is {declared}")
        })
    }
}
