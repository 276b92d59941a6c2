//! What the harness asks of a polytope beyond the public trait: starts, weights and planted solutions.

use super::Polytope;
use super::atoms::{Atom, Combination};
use super::bounds::Bounds;
use super::constraints::{Constrained, Cursor};
use crate::linalg::interval::Interval;
use crate::linalg::kernel::dot;
use crate::linalg::random::Stream;
use crate::linalg::{gamma, norm_1, norm_2};

/// The share by which a user's point may miss a constraint, so that numbers such as 0.3333333333 are accepted.
pub const SLACK: f64 = 1e-9;
/// A negative entry this small, as a share of the radius, is rounding.
const ROUNDING: f64 = 1e-12;
/// How many vertices a random point mixes, where the atoms are not listed.
const MIXED: usize = 20;

/// The face that a gradient exposes.
pub struct Exposed {
    pub vertices: f64,
    /// How many coordinates vary on it.
    pub moving: f64,
    pub delta: f64,
}

/// The draws for one coordinate of a planted solution.
#[derive(Clone, Copy)]
pub struct Drawn {
    pub coordinate: usize,
    /// A draw from [½, 1½].
    pub weight: f64,
    /// The weight over the sum of the weights on the support, or 0 off the support.
    pub share: f64,
    /// The multiplier over δ: 0 on the face, 1 for the first coordinate off it, and a draw from [1, 3] for the others.
    pub spread: f64,
    pub sign: f64,
}

/// The draws for a planted solution, with the coordinates in a random order. The support comes first.
pub struct Planting {
    pub support: usize,
    pub delta: f64,
    pub draws: Vec<Drawn>,
}

impl Planting {
    /// Takes coordinates in order, each with its draws.
    pub fn new(
        draws: impl IntoIterator<Item = (usize, [f64; 3])>,
        support: usize,
        degenerate: usize,
        delta: f64,
    ) -> Self {
        let draws: Vec<(usize, [f64; 3])> = draws.into_iter().collect();
        let total: f64 = draws[..support].iter().map(|draw| draw.1[0]).sum();
        let drawn = |(place, (coordinate, [weight, spread, sign])): (usize, (usize, [f64; 3]))| {
            let spread = match place.cmp(&(support + degenerate)) {
                std::cmp::Ordering::Less => 0.0,
                std::cmp::Ordering::Equal => 1.0,
                std::cmp::Ordering::Greater => spread,
            };
            Drawn { coordinate, weight, share: if place < support { weight / total } else { 0.0 }, spread, sign }
        };
        Self { support, delta, draws: draws.into_iter().enumerate().map(drawn).collect() }
    }

    /// y* and ∇f(y*), from the two entries of each coordinate.
    pub fn by_coordinate(&self, mut entries: impl FnMut(Drawn) -> (f64, f64)) -> [Vec<f64>; 2] {
        let (mut point, mut gradient) = (vec![0.0; self.draws.len()], vec![0.0; self.draws.len()]);
        self.draws.iter().for_each(|&drawn| (point[drawn.coordinate], gradient[drawn.coordinate]) = entries(drawn));
        [point, gradient]
    }
}

/// A polytope of the harness. The defaults need the oracle alone.
pub trait Geometry: Polytope {
    /// What messages call it, after "the".
    fn name(&self) -> &'static str;

    fn bounds(&self) -> Bounds;

    /// Its bounds and rows, if it is given by those.
    fn constraints(&self) -> Option<&Constrained> {
        None
    }

    /// The sizes of its blocks, if it is a product of simplices that is given by those.
    fn block_sizes(&self) -> Option<Vec<usize>> {
        None
    }

    /// Whether it is a user's own, so that all that is known of it rests on that user's word.
    fn is_declared(&self) -> bool {
        false
    }

    /// Whether the oracle may be asked only about gradients of f.
    fn needs_gradients(&self) -> bool {
        false
    }

    /// A vertex at which costs that are no gradient are low, for a start or a test. Only an oracle that takes any
    /// direction gives the best one.
    fn vertex_for(&self, costs: &[f64]) -> Vec<f64> {
        self.best_vertex(costs)
    }

    /// If the sizes describe no polytope, or pass a limit: the spec's key that is at fault, and a message.
    fn fault(&self) -> Option<(&'static str, String)> {
        None
    }

    /// Takes a finite point from a user. It gives the point of the polytope within `SLACK` of it, or says which
    /// constraint it breaks.
    fn admit(&self, y: &[f64]) -> Result<Vec<f64>, String>;

    /// Whether y is in the polytope but for the rounding of its sums. It must meet its bounds exactly.
    fn contains(&self, y: &[f64]) -> bool;

    /// What contradicts the constants that a user declared of it, if anything has so far.
    fn contradiction(&self) -> Option<String> {
        None
    }

    /// A combination of vertices with the point y.
    fn decompose(&self, y: &[f64]) -> Combination;

    /// The point, with each entry that is within `size` of a bound put on that bound. The default is for y ≥ 0.
    fn without_residues(&self, y: Vec<f64>, size: f64) -> Vec<f64> {
        if !y.iter().any(|&y| 0.0 < y && y <= size) {
            return y;
        }
        // Entries that are put this far below zero stay at zero in the projection.
        self.project(&y.iter().map(|&y| if y <= size { -self.bounds().extent } else { y }).collect::<Vec<_>>())
            .unwrap_or(y)
    }

    /// y* and ∇f(y*) for a seeded family. Where the polytope gives its faces, that of y* has `support` − 1 dimensions,
    /// and the gradient is scaled to δ afterwards. By default y* is the best vertex for a random gradient.
    fn plant(&self, planting: &Planting) -> [Vec<f64>; 2] {
        let [_, gradient] = planting.by_coordinate(|drawn| (0.0, drawn.sign * drawn.weight));
        [self.best_vertex(&gradient), gradient]
    }

    /// The largest `support` that can be planted.
    fn most_planted(&self) -> usize {
        self.dimension()
    }

    /// How many vertices there are, if that is known.
    fn vertices(&self) -> Option<f64> {
        self.bounds().listed().map(|count| count as f64)
    }

    /// Whether Σy is the same at every point, so that a constant in the gradient changes no choice.
    fn has_fixed_sum(&self) -> bool {
        false
    }

    /// The least and the greatest value of a coordinate. The default is for a polytope that is symmetric about 0.
    fn limits(&self, _coordinate: usize) -> [f64; 2] {
        [-self.bounds().radius, self.bounds().radius]
    }

    /// The least gᵀv over the vertices.
    fn least(&self, g: &[f64]) -> f64 {
        dot(g, &self.best_vertex(g))
    }

    /// The first vertex within `tie` of the best, if the polytope has an order of its own.
    fn first_best(&self, _g: &[f64], _tie: f64) -> Option<Atom> {
        None
    }

    /// The vertex with this number.
    fn vertex(&self, index: u64) -> Combination {
        match self.bounds().listed() {
            Some(count) => Combination::unit(count, index),
            None => self.random_vertex(&mut Stream::new("vertex/1", index)),
        }
    }

    fn random_vertex(&self, stream: &mut Stream) -> Combination {
        match self.bounds().listed() {
            Some(count) => Combination::unit(count, stream.below(count) as u64),
            None => Combination::mixing([(best_for_random(self, stream), 1.0)]),
        }
    }

    /// Equal weights on all listed atoms, and otherwise on two vertices that lie far apart.
    fn barycenter(&self) -> Combination {
        if let Some(count) = self.bounds().listed() {
            return Combination::of(vec![1.0 / count as f64; count]);
        }
        let end = |sign: f64| {
            let rising: Vec<f64> = (1..=self.dimension()).map(|i| sign * i as f64).collect();
            (Atom::vertex(self.vertex_for(&rising)), 0.5)
        };
        Combination::mixing([end(1.0), end(-1.0)])
    }

    /// Uniformly random weights on all listed atoms, and otherwise on some random vertices.
    fn random(&self, stream: &mut Stream) -> Combination {
        match self.bounds().listed() {
            Some(count) => Combination::of(stream.weights(count)),
            None => Combination::mixing(stream.weights(MIXED).into_iter().map(|w| (best_for_random(self, stream), w))),
        }
    }

    /// Whether a coordinate with this value counts as being in use.
    fn is_in_use(&self, value: f64) -> bool {
        value != 0.0
    }

    /// Encloses the ℓ1 distance from any weights with the point y* + z to those with the point y*.
    fn distance(&self, z: &[f64]) -> Interval {
        let [far, near] = [self.squared_diameter(), self.squared_facial_distance().map_or(0.0, |bounds| bounds[0])];
        let over = |squared: f64| (2.0 * norm_2(z) / squared.sqrt()).min(2.0);
        Interval { lo: over(far.max(f64::MIN_POSITIVE)), hi: if near > 0.0 { over(near) } else { 2.0 } }
    }

    /// The face that a gradient with exact zeros exposes, where those alone tell it and the atoms are not listed.
    fn exposed(&self, _gradient: &[f64]) -> Option<Exposed> {
        None
    }

    /// The multiplier of a vertex, for a gradient that `exposed` takes. It is exactly zero on the face.
    fn multiplier(&self, _gradient: &[f64], _vertex: &Atom) -> Option<f64> {
        None
    }
}

fn best_for_random<P: Geometry + ?Sized>(polytope: &P, stream: &mut Stream) -> Atom {
    Atom::vertex(polytope.vertex_for(&stream.normals(polytope.dimension()).to_vec()))
}

/// y, scaled into a ball if its `size` is above the radius by no more than the slack. `norm` names that size.
pub fn into_ball(ball: &dyn Geometry, y: &[f64], size: f64, norm: &str) -> Result<Vec<f64>, String> {
    let radius = ball.bounds().radius;
    let excess = size / radius - 1.0;
    if excess > SLACK {
        return Err(format!("{norm} is {size}, so the point is not in the {ball}; make it at most {radius}"));
    }
    Ok(y.iter().map(|&y| if excess > 0.0 { y / size * radius } else { y + 0.0 }).collect())
}

/// Puts each entry that is within `size` of 0 or of ±`radius` there. A point whose ℓ1 norm was the `budget`, but for
/// such residues or the slack, gets that norm from its other entries.
pub fn onto_bounds(mut y: Vec<f64>, radius: f64, budget: f64, size: f64) -> Vec<f64> {
    let is_tight = budget.is_finite() && (budget - norm_1(&y)).abs() <= SLACK * budget + size * y.len() as f64;
    let (mut left, mut free) = (budget, 0.0);
    for y in &mut y {
        match y.abs() {
            entry if entry <= size => *y = 0.0,
            entry if entry >= radius - size => (*y, left) = (radius.copysign(*y), left - radius),
            entry => free += entry,
        }
    }
    let scaled = y.iter_mut().filter(|y| is_tight && **y != 0.0 && y.abs() < radius);
    scaled.for_each(|y| *y = (*y * (left.max(0.0) / free)).clamp(-radius, radius));
    y
}

/// The share by which a sum over n entries of an answer may miss its constraint.
pub fn sum_rounding(n: usize) -> f64 {
    ROUNDING.max(4.0 * gamma(n))
}

/// Whether some entries of a point in n dimensions are weights that sum to 1.
pub fn are_weights<'a>(mut entries: impl Iterator<Item = &'a f64> + Clone, n: usize) -> bool {
    (entries.clone().sum::<f64>() - 1.0).abs() <= sum_rounding(n) && entries.all(|y| *y >= 0.0)
}

/// Refuses a point with a negative entry.
pub fn nonnegative(polytope: &dyn Geometry, y: &[f64]) -> Result<Vec<f64>, String> {
    match y.iter().position(|y| *y < 0.0) {
        Some(i) => Err(format!("entry {} is {}, so the point is not in the {polytope}", i + 1, y[i])),
        None => Ok(y.iter().map(|y| y + 0.0).collect()),
    }
}

/// Refuses a point for which a sum that must be 1 is not.
pub fn sums_to_one(polytope: &dyn Geometry, sum: f64, name: impl FnOnce() -> String) -> Result<(), String> {
    if (sum - 1.0).abs() <= SLACK {
        return Ok(());
    }
    Err(format!("the sum of {} is {sum}, so the point is not in the {polytope}; make it 1", name()))
}

impl dyn Geometry {
    /// `best_vertex`, for a caller that keeps what one call leaves to the next.
    pub fn best_vertex_from(&self, gradient: &[f64], warm: &mut Option<Cursor>) -> Vec<f64> {
        self.constraints().map_or_else(|| self.best_vertex(gradient), |it| it.best_vertex_from(gradient, warm))
    }

    /// The point y as weights where the atoms are listed, and otherwise as one atom.
    pub fn holding(&self, y: &[f64]) -> Combination {
        if self.bounds().listed().is_some() { self.decompose(y) } else { Combination::mixing([(Atom::point(y), 1.0)]) }
    }

    /// `admit` for a point that may not be finite.
    pub fn point_near(&self, y: &[f64]) -> Result<Vec<f64>, String> {
        match y.iter().position(|y| !y.is_finite()) {
            Some(i) => Err(format!("entry {} is {}, so the point is not in the {self}", i + 1, y[i])),
            None => self.admit(y),
        }
    }

    /// `point_near` for an iterate of a user's method, whose entries up to `zero_below` are rounding residues.
    pub fn iterate_near(&self, y: &[f64], zero_below: f64) -> Result<Vec<f64>, String> {
        let floor = -zero_below.max(ROUNDING * self.bounds().radius);
        let clipped = || y.iter().map(|&y| if (floor..0.0).contains(&y) { 0.0 } else { y }).collect::<Vec<_>>();
        let y = self.point_near(y).or_else(|_| self.point_near(&clipped()))?;
        self.point_near(&self.without_residues(y, zero_below))
    }
}

impl std::fmt::Display for dyn Geometry {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(self.name())
    }
}
