//! A polytope of bounds and rows: its size, its oracle and its projection.

use std::sync::{Arc, OnceLock};

use super::cursor::Cursor;
use super::quadratic::{self, LocalModel};
use super::stated::{Constraints, Row};
use super::system::{ROW_ROUNDING, System};
use super::{one_row, ranges};
use crate::linalg::double::Double;
use crate::linalg::kernel::dot;
use crate::linalg::real::{Real, approx, widen};
use crate::linalg::{gamma, max_abs, norm_1};
use crate::polytope::atoms::{Atom, Combination};
use crate::polytope::bounds::{Bounds, Link};
use crate::polytope::{Face, Polytope};

pub struct Constrained {
    pub system: Arc<System>,
    stated: Constraints,
    /// Finite bounds on the n + m variables: the given ones, or tighter ones that the rows imply.
    pub ranges: Vec<[f64; 2]>,
    pub(in crate::polytope) bounds: Bounds,
    /// At a feasible point that keeps as many entries as it can at their value nearest to zero.
    start: Cursor,
    squared_diameter: OnceLock<f64>,
    centre: OnceLock<Combination>,
}

impl Constrained {
    /// The error says why the constraints describe no polytope.
    pub fn new(mut stated: Constraints) -> Result<Self, String> {
        let system = Arc::new(stated.system()?);
        let (n, mut start) = (system.n, Cursor::at(&system, &vec![0.0; system.n]));
        let ranges = start.restore().and_then(|()| ranges::ranges(start.clone())).map_err(|it| stated.explain(&it))?;
        let farthest: Vec<f64> = ranges[..n].iter().map(max_abs).collect();
        // A power of two divides exactly. A smaller set is the origin, with what rounding has left around it.
        let radius = Some(max_abs(&farthest))
            .filter(|most| *most > 1e-29)
            .map_or(1.0, |most| libm::ldexp(2.0, libm::ilogb(most.next_down())));
        let bounds = Bounds { n, radius, extent: norm_1(&farthest), link: Link::Oracle, has_own_limits: true };
        let (squared_diameter, centre) = Default::default();
        let mut polytope = Self { system, stated, ranges, bounds, start, squared_diameter, centre };
        polytope.bounds.extent = polytope.greatest_sum(|y, _| y.abs()).max(radius);
        Ok(polytope)
    }

    /// An upper bound on Σ `term`(yⱼ, range of yⱼ) over the polytope, for a convex term: the sum of its chords.
    fn greatest_sum(&self, term: impl Fn(f64, [f64; 2]) -> f64) -> f64 {
        let ranges = &self.ranges[..self.system.n];
        let slope =
            |&[lo, hi]: &[f64; 2]| if lo < hi { (term(hi, [lo, hi]) - term(lo, [lo, hi])) / (hi - lo) } else { 0.0 };
        let slopes: Vec<f64> = ranges.iter().map(slope).collect();
        let costs: Vec<f64> = slopes.iter().map(|slope| -slope).collect();
        let mut cursor = self.cursor();
        let best = if self.system.m() <= 1 {
            one_row::best_vertex(&self.system, &self.ranges, &costs)
        } else if cursor.descend(&widen(&costs), 1e-14).is_ok() {
            cursor.x
        } else {
            ranges.iter().zip(&slopes).map(|(range, slope)| range[usize::from(*slope > 0.0)]).collect()
        };
        let chord = |j: usize| term(ranges[j][0], ranges[j]) + slopes[j] * (best[j] - ranges[j][0]);
        (0..ranges.len()).map(chord).sum::<f64>() * (1.0 + 1e-9)
    }

    pub fn is_box(&self) -> bool {
        self.system.m() == 0
    }

    pub fn row(&self, i: usize) -> &Row {
        self.stated.row(i)
    }

    /// A cursor at a feasible point, which for most polytopes has few entries that are not zero.
    pub fn cursor(&self) -> Cursor {
        self.start.clone()
    }

    /// The oracle. It goes on from the basis that its last call left in `warm`, and gives NaNs if it fails.
    pub fn best_vertex_from(&self, gradient: &[f64], warm: &mut Option<Cursor>) -> Vec<f64> {
        if self.system.m() <= 1 {
            return one_row::best_vertex(&self.system, &self.ranges, gradient);
        }
        let costs: Vec<f64> = gradient.iter().map(|g| if g.is_finite() { *g } else { 0.0 }).collect();
        let vertex = warm.get_or_insert_with(|| self.cursor()).best_vertex(&costs);
        vertex
            .or_else(|_| warm.insert(self.cursor()).best_vertex(&costs))
            .unwrap_or_else(|_| vec![f64::NAN; costs.len()])
    }

    /// The nearest point, by the active-set method. The second round restores the digits that a distant point costs.
    fn nearest(&self, point: &[f64]) -> Vec<f64> {
        let (mut cursor, n) = (self.cursor(), point.len());
        let (mut y, sizes) = (widen::<Double>(&cursor.x[..n]), vec![1.0; n]);
        for _ in 0..2 {
            let gradient = y.iter().zip(point).map(|(&y, &point)| (y - Double::of(point)).approx()).collect();
            let model =
                LocalModel { gradient, errors: vec![0.0; n], sizes: &sizes, add_column: &|j, t, out| out[j] += t };
            let descent = quadratic::minimise(&mut cursor, model, |_| true);
            Double::axpy(Double::one(), &descent.shift, &mut y);
            y = if descent.is_finished { cursor.point_near(&y) } else { return vec![f64::NAN; n] };
        }
        approx(&y)
    }

    fn widths(&self) -> impl Iterator<Item = f64> {
        self.ranges[..self.system.n].iter().map(|range| range[1] - range[0])
    }
}

impl Polytope for Constrained {
    fn dimension(&self) -> usize {
        self.system.n
    }

    fn best_vertex(&self, gradient: &[f64]) -> Vec<f64> {
        self.best_vertex_from(gradient, &mut None)
    }

    /// An upper bound, since D itself is hard to find. Measured from the lower ends of their ranges, two points have no
    /// negative entry, so ‖u − v‖² ≤ ‖u‖² + ‖v‖². It is exact for a box, and for equal caps 1/k on a simplex.
    fn squared_diameter(&self) -> f64 {
        *self.squared_diameter.get_or_init(|| {
            let of_box = self.widths().map(|width| width * width).sum::<f64>() * (1.0 + gamma(self.system.n + 2));
            of_box.min(2.0 * self.greatest_sum(|y, [lo, _]| (y - lo) * (y - lo)))
        })
    }

    fn project(&self, point: &[f64]) -> Option<Vec<f64>> {
        Some(match self.system.m() {
            _ if !dot(point, point).is_finite() => point.to_vec(),
            0 | 1 => one_row::nearest(&self.system, &self.ranges, point),
            _ => self.nearest(point),
        })
    }

    /// Only a box gives its faces in this way. With rows, δ is not known.
    fn face(&self, point: &[f64], gradient: &[f64], tolerance: f64) -> Option<Face> {
        let (mut face, mut corners) = (Face::new(Vec::new(), Vec::new(), f64::INFINITY), 1.0);
        for (j, &[lo, hi]) in self.is_box().then_some(&self.ranges)?.iter().enumerate() {
            let is_up = hi - point[j] <= tolerance && hi - point[j] < point[j] - lo;
            face.vertex.push(if is_up { hi } else { lo });
            if !is_up && point[j] - lo > tolerance {
                face.directions.push(vec![(j, 1.0)]);
                corners *= 2.0;
            } else if lo < hi {
                face.delta = face.delta.min(gradient[j] * if is_up { lo - hi } else { hi - lo });
            }
        }
        Some(Face { vertices: Some(corners).filter(|count| count < &f64::INFINITY), ..face })
    }

    /// In a box, a corner is nearest to the hull of the others, at the squared distance 1/Σ widthⱼ⁻².
    fn squared_facial_distance(&self) -> Option<[f64; 2]> {
        let sum: f64 = self.widths().filter(|width| *width > 0.0).map(|width| 1.0 / (width * width)).sum();
        let rounding = gamma(self.system.n + 4);
        (self.is_box() && sum.is_normal()).then(|| [1.0 - rounding, 1.0 + rounding].map(|share| share / sum))
    }
}

impl Constrained {
    /// The point cut to the bounds, if it is within this share of them and of the rows.
    pub(in crate::polytope) fn within(&self, y: &[f64], share: f64) -> Result<Vec<f64>, String> {
        let (system, sizes) = (&self.system, self.system.sizes(y));
        let cut: Vec<f64> = y.iter().zip(&system.bounds).map(|(y, ends)| y.clamp(ends[0], ends[1]) + 0.0).collect();
        if let Some(j) = (0..y.len()).find(|&j| y[j].is_nan() || (y[j] - cut[j]).abs() > share * sizes[j]) {
            let [lo, hi] = system.bounds[j];
            return Err(format!(
                "{} is {}, so the point is not in the polytope; make it from {lo} to {hi}",
                self.stated.variable(j),
                y[j]
            ));
        }
        let Some((i, activity)) = system.missed_row(&cut, share.max(ROW_ROUNDING)) else { return Ok(cut) };
        let Row { name, is_equality, bound } = self.row(i);
        let wanted = if *is_equality { "" } else { "at most " };
        Err(format!("{name} is {activity} there, so the point is not in the polytope; make it {wanted}{bound}"))
    }

    /// The mean of some vertices that is inside the polytope.
    pub(in crate::polytope) fn centre(&self) -> &Combination {
        self.centre.get_or_init(|| {
            let vertices = self.cursor().spanning_vertices().into_iter().map(Atom::vertex);
            let atoms: Vec<Atom> = vertices.collect();
            let atoms = if atoms.is_empty() { vec![Atom::point(&self.start.point())] } else { atoms };
            Combination::distinct(atoms.into_iter().map(|atom| (atom, 1.0)))
        })
    }
}
