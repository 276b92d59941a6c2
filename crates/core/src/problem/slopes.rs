//! The gradient as the domain sees it: the slope of each move that keeps a point feasible.
//!
//! The ℓ1 ball is a simplex whose weights are |yⱼ| and the slack, radius − ‖y‖₁. On both, a move gives weight to one
//! coordinate and takes it from the pivot. The pivot is the flattest weight in use, so that a large column adds its
//! rounding errors neither to the other slopes nor to the Hessian. With no link each coordinate moves alone.

use super::Problem;
use super::evaluation::Evaluated;
use crate::linalg::real::{Real, approx, widen};
use crate::linalg::{UNIT, argmin, gamma, norm_1, norm_2};
use crate::objective::smooth::Evaluation;
use crate::polytope::{Bounds, Link};

/// A coordinate with the direction in which it moves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Move {
    pub coordinate: usize,
    pub sign: f64,
}

/// The slopes at a point.
pub struct Slopes<'a, R> {
    pub bounds: Bounds,
    pub y: &'a [R],
    pub at: &'a Evaluation<R>,
    /// `None` with no link, and inside the ball, where the slack is the pivot.
    pub pivot: Option<Move>,
    /// radius − ‖y‖₁ inside the ball, and otherwise zero.
    pub slack: R,
}

/// radius − ‖y‖₁, or zero if rounding cannot tell y from the surface or there is no such slack.
pub fn slack<R: Real>(bounds: Bounds, y: &[R]) -> R {
    let Bounds { link: Link::Norm, radius, .. } = bounds else { return R::zero() };
    let used = y.iter().filter(|y| y.approx() != 0.0).count();
    let slack = R::of(radius) - R::total(y.iter().map(|y| y.abs()));
    if slack.approx() > 4.0 * R::gamma(used) * radius { slack } else { R::zero() }
}

impl Problem {
    /// The Frank–Wolfe gap at y, and an upper bound that allows for rounding.
    pub(crate) fn gap<R: Real>(&self, y: &[R], at: &Evaluation<R>) -> (f64, f64) {
        if self.bounds.link != Link::Oracle {
            return Slopes::new(self.bounds, y, at).gap();
        }
        if let Some(polytope) = self.polytope.constraints() {
            return polytope.gap(y, &at.gradient, &at.errors);
        }
        let (mut gradient, mut errors) = (at.gradient.clone(), at.errors.clone());
        self.cut_huge_costs(y, &mut gradient, &mut errors);
        if self.polytope.has_fixed_sum() {
            let level = R::dot(&gradient, y) / R::of(self.bounds.extent);
            gradient.iter_mut().for_each(|g| *g = *g - level);
            errors.iter_mut().for_each(|error| *error += R::unit() * level.approx().abs());
            self.cut_huge_costs(y, &mut gradient, &mut errors);
        }
        let rounded = approx(&gradient);
        let uncut = self.polytope.needs_gradients().then(|| approx(&at.gradient));
        let vertex = self.polytope.best_vertex(uncut.as_ref().unwrap_or(&rounded));
        let gap = R::total((0..y.len()).map(|j| gradient[j] * (y[j] - R::of(vertex[j])))).approx().max(0.0);
        // The oracle works in doubles.
        errors.iter_mut().zip(rounded).for_each(|(error, g)| *error += gamma(y.len()) * g.abs());
        // A user's radius and extent were made from the diameter, which is the sharper bound.
        let by_diameter =
            self.polytope.is_declared().then(|| norm_2(&errors) * self.polytope.squared_diameter().sqrt());
        (gap, gap + 2.0 * self.bounds.greatest_sum(&errors).min(by_diameter.unwrap_or(f64::INFINITY)))
    }

    /// A cost that is cut has no error, since any number between it and 0 would serve.
    fn cut_huge_costs<R: Real>(&self, y: &[R], gradient: &mut [R], errors: &mut [f64]) {
        // An entry is on a bound only if all its digits are.
        let exact: Vec<f64> = y.iter().map(|&y| if R::of(y.approx()) == y { y.approx() } else { f64::NAN }).collect();
        if let Some(costs) = self.huge_costs(&exact, &approx(gradient), errors) {
            costs.coordinates.iter().for_each(|&j| (gradient[j], errors[j]) = (gradient[j].within(costs.cap), 0.0));
        }
    }
}

impl<R: Real> Evaluated<R> {
    /// A point on the surface ‖y‖₁ = radius of the simplex or the ℓ1 ball, which y is scaled to lie on. On another
    /// polytope it is y itself.
    pub fn on_surface(problem: &Problem, mut y: Vec<R>) -> Self {
        let (size, radius) = (R::total(y.iter().map(|y| y.abs())), R::of(problem.bounds.radius));
        if problem.bounds.listed().is_some() && size != radius {
            y.iter_mut().for_each(|y| *y = *y / size * radius);
        }
        Self::at(problem, y)
    }

    /// A point inside the ℓ1 ball. It is scaled to the surface only if rounding has taken it outside.
    pub fn inside(problem: &Problem, y: Vec<R>) -> Self {
        let is_outside = R::total(y.iter().map(|y| y.abs())) > R::of(problem.bounds.radius);
        if is_outside { Self::on_surface(problem, y) } else { Self::at(problem, y) }
    }

    /// From a point that is feasible as far as doubles can tell.
    pub fn near(problem: &Problem, y: &[f64]) -> Self {
        if slack(problem.bounds, y) == 0.0 {
            Self::on_surface(problem, widen(y))
        } else {
            Self::inside(problem, widen(y))
        }
    }

    /// The point without the entries that are only what rounding has left of a zero.
    pub fn without_residues(&self, problem: &Problem) -> Self {
        if problem.bounds.link == Link::Oracle {
            return self.clone();
        }
        let (y, sizes) = (approx(&self.y), &self.at.sizes);
        let share = if problem.is_black_box() { 4.0 * UNIT } else { 1e-22 };
        let (norm, length) = (norm_1(&y), y.iter().zip(sizes).map(|(y, size)| size * y.abs()).sum::<f64>());
        let is_residue = |j: usize| y[j].abs() <= share * norm && sizes[j] * y[j].abs() <= share * length;
        let kept: Vec<R> = (0..y.len()).map(|j| if is_residue(j) { R::zero() } else { self.y[j] }).collect();
        match () {
            () if kept == self.y => self.clone(),
            () if slack(problem.bounds, &self.y) == R::zero() => Self::on_surface(problem, kept),
            () => Self::inside(problem, kept),
        }
    }

    pub fn slopes(&self, bounds: Bounds) -> Slopes<'_, R> {
        Slopes::new(bounds, &self.y, &self.at)
    }
}

impl<'a, R: Real> Slopes<'a, R> {
    pub fn new(bounds: Bounds, y: &'a [R], at: &'a Evaluation<R>) -> Self {
        let slack = slack(bounds, y);
        let is_bound = bounds.link != Link::None && slack == R::zero();
        let used = (0..y.len()).filter(|&j| is_bound && y[j].approx() != 0.0);
        let pivot = argmin(used, |j| (at.sizes[j], -y[j].approx().abs()));
        let pivot = pivot.map(|coordinate| Move { coordinate, sign: y[coordinate].approx().signum() });
        Self { bounds, y, at, pivot, slack }
    }

    /// The move that raises a coordinate's weight. On the ℓ1 ball it keeps the coordinate's sign, and goes downhill
    /// from zero. Elsewhere it raises the coordinate.
    pub fn way(&self, coordinate: usize) -> Move {
        let sign = match (self.bounds.link, self.y[coordinate].approx()) {
            (Link::Norm, 0.0) => -self.at.gradient[coordinate].approx().signum(),
            (Link::Norm, y) => y.signum(),
            _ => 1.0,
        };
        Move { coordinate, sign }
    }

    fn own(&self, way: Move) -> R {
        R::of(way.sign) * self.at.gradient[way.coordinate]
    }

    /// The pivot's own slope, and its error. Minus this is the slope of moving inside the ball.
    pub fn level(&self) -> (R, f64) {
        self.pivot.map_or((R::zero(), 0.0), |pivot| (self.own(pivot), self.at.errors[pivot.coordinate]))
    }

    /// The slope of a move at the pivot's expense, and a bound on its error.
    pub fn slope(&self, way: Move) -> (R, f64) {
        let (level, error) = self.level();
        if Some(way) == self.pivot {
            (R::zero(), 0.0)
        } else {
            (self.own(way) - level, self.at.errors[way.coordinate] + error)
        }
    }

    /// How far a coordinate can go against its way and along it, if nothing else limits it.
    pub fn room(&self, way: Move) -> [R; 2] {
        let y = self.y[way.coordinate];
        match self.bounds {
            Bounds { link: Link::None, radius, .. } => [R::of(radius) + y, R::of(radius) - y],
            _ => [y.abs(), R::of(self.bounds.radius)],
        }
    }

    /// Whether a coordinate is off its bounds.
    pub fn is_free(&self, coordinate: usize) -> bool {
        let [back, forth] = self.room(self.way(coordinate));
        back > R::zero() && forth > R::zero()
    }

    /// The Frank–Wolfe gap, summed from terms that are not negative; and an upper bound that allows for rounding.
    pub fn gap(&self) -> (f64, f64) {
        let slopes: Vec<(f64, f64, [f64; 2])> = (0..self.y.len())
            .map(|j| {
                let (slope, error) = self.slope(self.way(j));
                (slope.approx(), error, self.room(self.way(j)).map(R::approx))
            })
            .collect();
        // The gap with each slope moved by this many times its error, in the direction that makes the gap larger.
        let gap = |widening: f64| {
            if self.bounds.link == Link::None {
                let term = |&(slope, error, [back, forth]): &(f64, f64, [f64; 2])| {
                    (back * (slope + widening * error)).max(forth * (widening * error - slope))
                };
                return slopes.iter().map(term).sum();
            }
            let mut least = slopes.iter().fold(0.0f64, |least, (slope, error, _)| least.min(slope - widening * error));
            if self.bounds.link == Link::Norm {
                // The best vertex may also be a coordinate's atom of the opposite sign.
                let (level, level_error) = self.level();
                let opposite = |(slope, error, _): &(f64, f64, _)| {
                    -slope - 2.0 * level.approx() - widening * (error + 2.0 * level_error)
                };
                least = slopes.iter().map(opposite).fold(least, f64::min);
            }
            let used: f64 =
                slopes.iter().map(|(slope, error, room)| room[0] * (slope + widening * error - least)).sum();
            used - self.slack.approx() * least
        };
        (gap(0.0) + 0.0, gap(1.0) * (1.0 + gamma(slopes.len() + 4)))
    }
}
