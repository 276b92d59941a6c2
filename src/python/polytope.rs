//! A polytope that is known by Python functions. What they return is tested against all else that is known of it.

use std::sync::atomic::{AtomicU64, Ordering};

use numpy::PyArray1;
use pyo3::prelude::*;

use super::arrays::{self, Fault, Numbers};
use super::callback::Callback;
use crate::linalg::kernel::dot;
use crate::linalg::max_abs;
use crate::polytope::witness::{Witness, squared_distance};
use crate::polytope::{Face, Polytope};

/// A user's oracle may solve a linear program to a tolerance. Its vertex v is refused only if gᵀv exceeds an earlier
/// vertex's gᵀw by more than this share of Σ(|gᵢ|(|vᵢ| + |wᵢ|) + G|vᵢ − wᵢ|). G is the largest entry of any gradient so
/// far: near a minimum inside the polytope, g is only what is left of terms of that size.
const LENIENCE: f64 = 1e-6;

pub struct PythonPolytope {
    best_vertex: Callback,
    project: Option<Callback>,
    face: Option<Callback>,
    n: usize,
    squared_diameter: f64,
    squared_facial_distance: Option<[f64; 2]>,
    any_direction: bool,
    witness: Witness,
    /// The bits of G, which are in the order of the numbers.
    largest_cost: AtomicU64,
}

impl PythonPolytope {
    /// From `awaystep.Polytope`, for n variables.
    pub fn new(given: &Bound<PyAny>, n: usize) -> PyResult<Self> {
        let facial = arrays::optional(given, "squared_facial_distance")?;
        let facial = facial.map(|bounds| arrays::vector(&bounds, 2).map(|bounds| [bounds[0], bounds[1]])).transpose();
        let squared_diameter = arrays::number(&given.getattr("squared_diameter")?, "squared_diameter")?;
        Ok(Self {
            best_vertex: Callback::of(given, "best_vertex")?,
            any_direction: given.getattr("any_direction")?.is_truthy()?,
            largest_cost: AtomicU64::new(0),
            project: Callback::optional(given, "project")?,
            face: Callback::optional(given, "face")?,
            n,
            squared_diameter,
            squared_facial_distance: facial.map_err(|fault| fault.in_argument("squared_facial_distance"))?,
            witness: Witness::new(squared_diameter),
        })
    }

    /// A point that a function returned, if it is within the diameter of the vertices.
    fn point(&self, returned: &Bound<PyAny>) -> Result<Vec<f64>, Fault> {
        let point = arrays::vector(returned, self.n)?;
        self.witness.too_far(&point).map_or(Ok(point), |why| Err(Fault::Value(why)))
    }

    /// Why a point is not the best vertex for a gradient, if that can be told.
    fn refute(&self, vertex: &[f64], gradient: &[f64]) -> Option<String> {
        let own = max_abs(gradient);
        let largest = f64::from_bits(self.largest_cost.fetch_max(own.to_bits(), Ordering::Relaxed)).max(own);
        let term = |g: f64, v: f64, w: f64| g.abs() * (v.abs() + w.abs()) + largest * (v - w).abs();
        let terms = |other: &[f64]| (0..self.n).map(|i| term(gradient[i], vertex[i], other[i])).sum::<f64>();
        let loss = |other: &Vec<f64>| {
            Some(dot(gradient, vertex) - dot(gradient, other)).filter(|loss| *loss > LENIENCE * terms(other))
        };
        if let Some(loss) = self.witness.vertices().iter().find_map(loss) {
            let fault = format!("a vertex v whose `gradient @ v` is {loss:e} above that of an earlier one");
            return Some(format!("{fault}; return the least"));
        }
        let is_new = !self.witness.vertices().iter().any(|known| known == vertex);
        let nearest = is_new.then(|| self.project(vertex)).flatten()?;
        let moved = squared_distance(&nearest, vertex).sqrt();
        (moved > LENIENCE * (self.squared_diameter.sqrt() + max_abs(vertex)))
            .then(|| format!("a point that `project` moves by {moved:e}, so it is not in the polytope"))
    }

    /// From `awaystep.Face`.
    fn read_face(&self, face: &Bound<PyAny>) -> Result<Face, Fault> {
        if !face.hasattr("directions")? {
            return Err(Fault::Type(format!("a {}, and not a `Face` or None", arrays::type_name(face))));
        }
        let directions = Numbers::new(&face.getattr("directions")?)?;
        let values = directions.values()?;
        let has_rows_of_n = values.is_empty() || directions.shape().get(1..) == Some(&[self.n]);
        if !has_rows_of_n || !values.iter().all(|value| value.is_finite()) {
            let fix = format!("give each as a row of {} finite numbers", self.n);
            return Err(Fault::Value(format!("`directions` of the shape {}; {fix}", directions.written_shape())));
        }
        let entries = |row: &[f64]| row.iter().copied().enumerate().filter(|entry| entry.1 != 0.0).collect();
        let delta = match Numbers::new(&face.getattr("delta")?)?.values()?[..] {
            [delta] if !delta.is_nan() => delta,
            _ => return Err(Fault::Value("a `delta` that is not one number".into())),
        };
        let vertices = arrays::optional(face, "vertices")?.map(|count| arrays::scalar(&count)).transpose()?;
        let vertex = self.point(&face.getattr("vertex")?)?;
        let mut face = Face::new(vertex, values.chunks(self.n).map(entries).collect(), delta);
        face.vertices = vertices;
        Ok(face)
    }
}

impl Polytope for PythonPolytope {
    fn dimension(&self) -> usize {
        self.n
    }

    fn best_vertex(&self, gradient: &[f64]) -> Vec<f64> {
        let vertex = self.best_vertex.with(None, |f| self.point(&f.call1((PyArray1::from_slice(f.py(), gradient),))?));
        if let Some(why) = self.refute(&vertex, gradient) {
            self.best_vertex.with(None, |_| Err::<(), _>(Fault::Value(why)));
        }
        self.witness.keep(&vertex);
        vertex
    }

    fn takes_any_direction(&self) -> bool {
        self.any_direction
    }

    fn squared_diameter(&self) -> f64 {
        self.squared_diameter
    }

    fn project(&self, point: &[f64]) -> Option<Vec<f64>> {
        Some(self.project.as_ref()?.with(None, |f| self.point(&f.call1((PyArray1::from_slice(f.py(), point),))?)))
    }

    fn face(&self, point: &[f64], gradient: &[f64], tolerance: f64) -> Option<Face> {
        self.face.as_ref()?.with(None, |f| {
            let [point, gradient] = [point, gradient].map(|values| PyArray1::from_slice(f.py(), values));
            let face = f.call1((point, gradient, tolerance))?;
            (!face.is_none()).then(|| self.read_face(&face)).transpose()
        })
    }

    fn squared_facial_distance(&self) -> Option<[f64; 2]> {
        self.squared_facial_distance
    }
}
