//! What the harness asks of a polytope of bounds and rows. `constraints/` does the work.

use super::Polytope;
use super::atoms::{Atom, Combination};
use super::bounds::Bounds;
use super::constraints::{Constrained, Cursor};
use super::geometry::{Geometry, Planting, SLACK};
use crate::linalg::random::Stream;

impl Geometry for Constrained {
    fn name(&self) -> &'static str {
        if self.is_box() { "box" } else { "constraints" }
    }

    fn bounds(&self) -> Bounds {
        self.bounds
    }

    fn constraints(&self) -> Option<&Constrained> {
        Some(self)
    }

    /// A point that misses a row by more than rounding is projected.
    fn admit(&self, y: &[f64]) -> Result<Vec<f64>, String> {
        let cut = self.within(y, SLACK)?;
        Ok(if self.contains(&cut) { cut } else { self.project(&cut).unwrap_or(cut) })
    }

    fn contains(&self, y: &[f64]) -> bool {
        self.within(y, 0.0).is_ok()
    }

    fn decompose(&self, y: &[f64]) -> Combination {
        self.cursor().decompose(y)
    }

    /// The other entries then move as little as they must to meet the rows.
    fn without_residues(&self, y: Vec<f64>, size: f64) -> Vec<f64> {
        let near =
            |(&y, ends): (&f64, &[f64; 2])| ends.iter().copied().find(|end| (y - end).abs() <= size).unwrap_or(y);
        let on_bounds: Vec<f64> = y.iter().zip(&self.system.bounds).map(near).collect();
        if on_bounds == y {
            return y;
        }
        let mut cursor = Cursor::at(&self.system, &y);
        (0..y.len())
            .filter(|&j| self.system.bounds[j].contains(&on_bounds[j]))
            .for_each(|j| cursor.fix(j, on_bounds[j]));
        cursor.restore().map_or(y, |()| cursor.point())
    }

    /// The draws of a `Planting` are one for each coordinate, so the first of them seeds as many more as are needed.
    fn plant(&self, planting: &Planting) -> [Vec<f64>; 2] {
        let mut stream = Stream::new("plant/1", planting.draws[0].weight.to_bits());
        let inside = self.bounds.point(&self.barycenter().toward(&self.random(&mut stream), 0.5));
        Cursor::at(&self.system, &inside).plant(planting.support, planting.delta, &mut stream)
    }

    fn most_planted(&self) -> usize {
        Cursor::at(&self.system, &self.bounds.point(self.centre())).free().len() + 1
    }

    /// With rows these may be wider than the polytope.
    fn limits(&self, coordinate: usize) -> [f64; 2] {
        self.ranges[coordinate]
    }

    fn barycenter(&self) -> Combination {
        self.centre().clone()
    }

    fn random_vertex(&self, stream: &mut Stream) -> Combination {
        let costs: Vec<f64> = self.system.units[..self.system.n].iter().map(|unit| stream.normal() / unit).collect();
        Combination::mixing([(Atom::vertex(self.best_vertex(&costs)), 1.0)])
    }
}
