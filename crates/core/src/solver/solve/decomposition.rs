//! Simplicial decomposition (von Hohenbalken, 1977), for a user's oracle, whose calls may cost more than all else.
//!
//! Each round asks for one vertex, and then takes a few Newton steps on the weights of the vertices so far. Their
//! Hessian is that of one point, the anchor, so a new vertex adds only a row to it. Every sum is over the difference of
//! a vertex and a point, in which a huge cost that both avoid, or both pay, has no part.

use super::accuracy::estimated_target;
use super::gate::{End, Gate};
use super::{Progress, Request};
use crate::linalg::kernel::{axpy, dot};
use crate::linalg::{UNIT, argmin};
use crate::objective::line::Ray;
use crate::objective::user::DIFFERENCE;
use crate::polytope::{Atom, Combination};
use crate::problem::Problem;
use crate::problem::hessian::Hessian;
use crate::solver::Status;
use crate::solver::active_set::{self, Rules, Variable};

/// The most Newton steps in a round, and the share of the gap to which they level the multipliers in use.
const NEWTON_STEPS: usize = 8;
const LEVEL: f64 = 0.1;
/// A vertex is forgotten once it has had no weight for so many rounds.
const IDLE_ROUNDS: u64 = 20;

/// The vertices so far, and a point of their hull.
struct Hull<'a> {
    problem: &'a Problem,
    x: Combination,
    /// The same vertices with all their entries, and the last round in which each was in use.
    vertices: Vec<Vec<f64>>,
    last_used: Vec<u64>,
    y: Vec<f64>,
    gradient: Vec<f64>,
    /// A point with its gradient, and the Hessian there between the ways from it to the vertices.
    anchor: [Vec<f64>; 2],
    hessian: Hessian<f64>,
}

fn difference(to: &[f64], from: &[f64]) -> Vec<f64> {
    to.iter().zip(from).map(|(to, from)| to - from).collect()
}

impl<'a> Hull<'a> {
    fn new(problem: &'a Problem, x: Combination) -> Self {
        let (y, n) = (problem.bounds.point(&x), problem.dimension());
        let (vertices, gradient) =
            (x.atoms.iter().map(|atom| atom.dense(n)).collect(), problem.function.gradient_at(&y));
        let precision = if problem.steps_are_black_box() { DIFFERENCE } else { 16.0 * UNIT };
        let (hessian, last_used) = (Hessian { rows: Vec::new(), sizes: Vec::new(), precision }, vec![0; x.atoms.len()]);
        let mut hull = Self { problem, x, vertices, last_used, y, gradient, anchor: Default::default(), hessian };
        hull.move_anchor();
        hull
    }

    fn move_anchor(&mut self) {
        (self.anchor, self.hessian.rows, self.hessian.sizes) =
            ([self.y.clone(), self.gradient.clone()], vec![], vec![]);
        self.extend_hessian();
    }

    /// Gives the Hessian a row and a column for each vertex that lacks them.
    fn extend_hessian(&mut self) {
        let (function, [anchor, gradient]) = (self.problem.function.computed_in::<f64>(), &self.anchor);
        let (from, Hessian { rows, sizes, .. }) = (&function.imaged(anchor.clone()), &mut self.hessian);
        let (fit, probe) = (&function.fit(from, 0.0), Default::default());
        let ways: Vec<Vec<f64>> = self.vertices.iter().map(|vertex| difference(vertex, anchor)).collect();
        for (a, way) in ways.iter().enumerate().skip(rows.len()) {
            let along = &function.imaged(way.clone());
            let image = function.hessian_times(&Ray { from, gradient, fit, along, ends: None, end: None, probe });
            let entry = |other: &Vec<f64>| Some(dot(&image, other)).filter(|entry| entry.is_finite()).unwrap_or(0.0);
            let row: Vec<f64> = ways[..=a].iter().map(entry).collect();
            rows.iter_mut().zip(&row).for_each(|(earlier, &entry)| earlier.push(entry));
            sizes.push(row[a].abs().sqrt());
            rows.push(row);
        }
    }

    /// Adds a vertex unless it is known, and forgets those that have long been idle.
    fn add(&mut self, vertex: Vec<f64>, round: u64) {
        let (atom, Hessian { rows, sizes, .. }) = (Atom::vertex(vertex.iter().copied()), &mut self.hessian);
        for a in (0..self.vertices.len()).rev() {
            if self.x.weights[a] > 0.0 || self.x.atoms[a].is_near(&atom) {
                self.last_used[a] = round;
            } else if self.last_used[a] + IDLE_ROUNDS < round {
                _ = (
                    self.x.weights.remove(a),
                    self.x.atoms.remove(a),
                    self.vertices.remove(a),
                    self.last_used.remove(a),
                );
                _ = (rows.remove(a), sizes.remove(a));
                rows.iter_mut().for_each(|row| _ = row.remove(a));
            }
        }
        if !self.x.atoms.iter().any(|known| known.is_near(&atom)) {
            self.x.weights.push(0.0);
            self.x.atoms.push(atom);
            self.vertices.push(vertex);
            self.last_used.push(round);
            self.extend_hessian();
        }
    }

    /// A vertex's multiplier, and the rounding error of that sum.
    fn multiplier(&self, vertex: &[f64]) -> (f64, f64) {
        let way = difference(vertex, &self.y);
        let terms: f64 = way.iter().zip(&self.gradient).map(|(way, g)| (way * g).abs()).sum();
        (dot(&way, &self.gradient), 4.0 * UNIT * terms)
    }

    /// A Newton step on the weights, unless the multipliers in use are within `level` of the least, or f does not fall.
    /// Gives how far the slope at its end is from the zero that the Hessian foretold, as a share of the first slope.
    fn newton_step(&mut self, level: f64) -> Option<f64> {
        let variable = |(a, vertex): (usize, &Vec<f64>)| {
            let (slope, error) = self.multiplier(vertex);
            Variable { row: Some((a, 1.0)), slope, error, bounds: [-self.x.weights[a], 2.0] }
        };
        let variables: Vec<_> = self.vertices.iter().enumerate().map(variable).collect();
        let in_use = (0..variables.len()).filter(|&a| self.x.weights[a] > 0.0);
        let [worst, best] =
            [argmin(in_use, |a| -variables[a].slope)?, argmin(0..variables.len(), |a| variables[a].slope)?];
        if variables[worst].slope - variables[best].slope <= level + variables[worst].error + variables[best].error {
            return None;
        }
        let rules = Rules { keeps_sum: true, leaves_saddles: false, negligible: 0.0 };
        let (step, gain) = active_set::minimise(&variables, &self.hessian, rules, || true);
        let mut direction = vec![0.0; self.y.len()];
        step.iter().zip(&self.vertices).for_each(|(&d, vertex)| axpy(d, &difference(vertex, &self.y), &mut direction));
        let slope = Some(dot(&self.gradient, &direction)).filter(|slope| *slope < 0.0)?;
        let (function, mut t, mut surprise) = (&self.problem.function, 1.0, None);
        let before = function.value_at(&self.y);
        for _ in 0..40 {
            // A weight that cancels to within its own rounding is zero.
            let moved = |(&w, d): (&f64, &f64)| Some(w + t * d).filter(|after| *after > 16.0 * UNIT * w).unwrap_or(0.0);
            let weights = self.x.weights.iter().zip(&step).map(moved).collect();
            let x = Combination { weights, atoms: self.x.atoms.clone() }.normalised();
            let y = self.problem.bounds.point(&x);
            let gradient = function.gradient_at(&y);
            let end = dot(&gradient, &direction);
            surprise = surprise.or(Some(((end + 2.0 * gain + slope) / slope).abs().min(1.0)));
            // By the trapezoid rule f has then fallen. If it may not be convex, its values must agree.
            let has_fallen = || function.modulus().is_some() || function.value_at(&y) <= before + 1e-12 * before.abs();
            if end <= -slope / 2.0 && has_fallen() {
                return (y != self.y).then(|| (self.x, self.y, self.gradient) = (x, y, gradient)).and(surprise);
            }
            t *= if end > 0.0 { (slope / (slope - end)).max(0.1) } else { 0.5 };
        }
        None
    }

    /// Newton steps until the multipliers are level. The anchor moves when its Hessian has misled. False if f stayed.
    fn correct(&mut self, level: f64) -> bool {
        let mut has_moved = false;
        for count in 0..NEWTON_STEPS {
            let is_stale = self.problem.function.quadratic().is_none() && self.anchor[0] != self.y;
            match self.newton_step(if has_moved { level } else { 0.0 }) {
                None if is_stale && !has_moved => self.move_anchor(),
                None => break,
                Some(surprise) => {
                    has_moved = true;
                    if self.problem.function.quadratic().is_none() && (surprise > 0.4 || count == NEWTON_STEPS / 2) {
                        self.move_anchor();
                    }
                }
            }
        }
        has_moved
    }
}

/// Rounds from weights on vertices, until the gate is satisfied or rounding stops them.
pub fn descend(gate: &mut Gate, request: &Request, start: Combination) {
    let (problem, before) = (gate.problem, gate.iterations);
    let (mut hull, mut share, mut least) = (Hull::new(problem, start), 1.0, (f64::INFINITY, 0));
    for round in 0.. {
        gate.iterations = before + round;
        let objective = problem.function.value_at(&hull.y);
        if !(objective + dot(&hull.gradient, &hull.y)).is_finite() {
            gate.end = End::Stopped(Status::NotFinite);
            break;
        }
        let vertex = problem.polytope.best_vertex(&hull.gradient);
        let gap = -hull.multiplier(&vertex).0;
        least = if gap < least.0 { (gap, round) } else { least };
        let stopped = (request.watch)(&Progress { iterations: gate.iterations, objective, gap });
        gate.end = stopped.or((!gap.is_finite()).then_some(Status::NotFinite)).map_or(End::Unsettled, End::Stopped);
        // Without a tolerance the rounds go well below the target, so that x is accurate too.
        if gap <= share * request.tolerance.unwrap_or_else(|| 1e-3 * estimated_target(problem, objective)) {
            gate.offer(&hull.y);
            share /= 4.0;
        }
        if gate.is_satisfied() || round >= request.limit || round > 2 * least.1 + 100 {
            break;
        }
        hull.add(vertex, round);
        // Few vertices cost little, and are levelled as far as rounding allows.
        if !hull.correct(if hull.vertices.len() < 40 { 0.0 } else { LEVEL * gap }) {
            gate.end = End::Settled;
            break;
        }
    }
    gate.offer(&hull.y);
}
