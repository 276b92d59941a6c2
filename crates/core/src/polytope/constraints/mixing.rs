//! Points of a polytope of bounds and rows, as combinations of its vertices.

use super::cursor::Cursor;
use super::system::Held;
use crate::linalg::random::Stream;
use crate::polytope::atoms::{Atom, Combination};

/// A weight below this is what rounding has left.
const RESIDUE: f64 = 1e-13;

impl Cursor {
    /// The same cursor, kept to a face. `None` if rounding leaves that face empty.
    pub fn on_face(mut self, held: &Held) -> Option<Self> {
        held.iter().enumerate().for_each(|(v, bound)| bound.iter().for_each(|&bound| self.fix(v, bound)));
        self.restore().ok().map(|()| self)
    }

    /// Costs that reward each unit of slack on the constraints that are `held`.
    pub fn rewarding_slack(&self, held: &Held) -> Vec<f64> {
        let cost = |(v, bound): (usize, &Option<f64>)| {
            bound.map_or(0.0, |it| -self.system.inward(v, it) / self.system.units[v])
        };
        held.iter().enumerate().map(cost).collect()
    }

    /// Vertices whose mean is inside the cursor's face. After the first, each is as far as it can be from the
    /// constraints that all before it meet. On a box they are two opposite corners.
    pub fn spanning_vertices(mut self) -> Vec<Vec<f64>> {
        let Ok(first) = self.best_vertex(&vec![1.0; self.system.n]) else { return Vec::new() };
        let (mut held, mut vertices) = (self.system.held_at(&first), vec![first]);
        while let Ok(vertex) = self.best_vertex(&self.rewarding_slack(&held)) {
            let shared = shared(&held, &self.system.held_at(&vertex));
            if shared == held {
                break;
            }
            held = shared;
            vertices.push(vertex);
        }
        vertices
    }

    /// Carathéodory's construction: take as much of a vertex of the point's face as leaves the rest feasible. The rest
    /// then lies on a smaller face.
    pub fn decompose(self, y: &[f64]) -> Combination {
        let (system, mut parts, mut mass) = (self.system.clone(), Vec::new(), 1.0);
        let (mut left, mut cursor) = (system.with_activities(y), self.on_face(&system.held_at(y)));
        while let Some(mut on_face) = cursor.take().filter(|_| mass > RESIDUE) {
            let Ok(vertex) = on_face.best_vertex(&[]) else { break };
            let (x, held) = (system.with_activities(&vertex), system.held_at(&vertex));
            // The weight at which each bound that the vertex does not meet becomes tight for the rest.
            let ends = (0..x.len()).flat_map(|v| on_face.bounds[v].map(|bound| (v, bound)));
            let ends = ends.filter(|&(v, bound)| bound.is_finite() && held[v] != Some(bound));
            let ends: Vec<_> = ends.map(|(v, bound)| (v, bound, (left[v] - mass * bound) / (x[v] - bound))).collect();
            let weight = ends.iter().fold(mass, |least: f64, end| least.min(end.2)).max(0.0);
            left.iter_mut().zip(x).for_each(|(left, x)| *left -= weight * x);
            mass -= weight;
            parts.extend((weight > RESIDUE).then(|| (Atom::vertex(vertex), weight)));
            let open = on_face.bounds.clone();
            ends.iter().filter(|end| end.2 <= weight + RESIDUE).for_each(|&(v, bound, _)| on_face.fix(v, bound));
            cursor = (on_face.bounds != open && on_face.restore().is_ok()).then_some(on_face);
        }
        if parts.is_empty() {
            return Combination::mixing([(Atom::point(y), 1.0)]);
        }
        Combination::mixing(parts).normalised()
    }

    /// From a generic point inside the polytope: y* on a face of `support` − 1 dimensions, and a gradient whose
    /// multiplier on each tight constraint is a draw from δ·[1, 3].
    pub fn plant(mut self, support: usize, delta: f64, stream: &mut Stream) -> [Vec<f64>; 2] {
        let (system, free) = (self.system.clone(), self.free());
        for place in stream.permutation(free.len()).into_iter().skip(support - 1) {
            // Toward the nearer end, so that the entries that stay free are left well inside their bounds.
            let length =
                |sign: f64| self.block(&self.edge(free[place], sign), false).map_or(f64::INFINITY, |it| it.length);
            let sign = if length(1.0) < length(-1.0) { 1.0 } else { -1.0 };
            self.slide(free[place], sign, false);
        }
        self.refresh();
        let (point, mut gradient) = (self.point(), vec![0.0; system.n]);
        for (v, bound) in system.held_at(&point).into_iter().enumerate() {
            let multiplier = bound.map_or(0.0, |it| system.inward(v, it)) * delta * stream.between(1.0, 3.0);
            match v.checked_sub(system.n) {
                Some(i) => system.rows.row(i).for_each(|(j, a)| gradient[j] += multiplier * a),
                None => gradient[v] += multiplier,
            }
        }
        [point, gradient]
    }
}

/// The constraints that hold on both of two faces.
pub fn shared(a: &Held, b: &Held) -> Held {
    a.iter().zip(b).map(|(a, b)| a.filter(|_| a == b)).collect()
}
