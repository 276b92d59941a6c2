//! Any objective, seen through a linear image of the point that a step can update cheaply.

use super::Objective;
use super::custom::Custom;
use super::model::{Fit, Model};
use super::probe::Probe;
use super::quadratic::Quadratic;
use crate::linalg::real::Real;
use crate::linalg::sparse::{combine_rows, scatter};

/// The kinds of objective.
#[derive(Clone)]
pub enum Function {
    /// The image is Qy.
    Quadratic(Quadratic),
    /// The image is Ay.
    Model(Model),
    /// The image is empty.
    Custom(Custom),
}

/// A function in the data that its user gave.
#[derive(Clone, Copy)]
pub enum Defined<'a> {
    Quadratic(&'a Quadratic),
    Model(&'a Model),
    Custom(&'a Custom),
}

/// A point or a direction, with its image.
#[derive(Clone, Debug, Default)]
pub struct Imaged<R> {
    pub y: Vec<R>,
    pub image: Vec<R>,
}

impl<R: Real> Imaged<R> {
    /// self += t·other.
    pub fn add(&mut self, t: R, other: &Self) {
        for (mine, theirs) in [(&mut self.y, &other.y), (&mut self.image, &other.image)] {
            R::add_scaled(t, theirs, mine);
        }
    }

    pub fn clear(&mut self) {
        self.y.fill(R::zero());
        self.image.fill(R::zero());
    }
}

/// The half-line from a point along a direction.
pub struct Ray<'a, R> {
    pub from: &'a Imaged<R>,
    pub gradient: &'a [R],
    pub fit: &'a Fit<R>,
    pub along: &'a Imaged<R>,
    /// For a user's function: the step that ends the ray, with the point there. It has the exact zeros that y + αd
    /// lacks.
    pub end: Option<(R, &'a [R])>,
    /// For a user's function, what was seen of its rounding near the start.
    pub probe: Probe,
}

impl<R: Real> Ray<'_, R> {
    pub fn at(&self, alpha: R) -> Vec<R> {
        let Some((cap, end)) = self.end else {
            return self.from.y.iter().zip(&self.along.y).map(|(&y, &d)| y + alpha * d).collect();
        };
        let t = alpha / cap;
        self.from.y.iter().zip(end).map(|(&y, &end)| if t < R::one() { y + t * (end - y) } else { end }).collect()
    }

    /// ‖d‖².
    pub fn norm(&self) -> R {
        R::dot(&self.along.y, &self.along.y)
    }
}

impl Function {
    /// The function as its trait gives it. The other methods here also use what is known of its kind.
    pub fn objective(&self) -> &dyn Objective {
        match self {
            Self::Quadratic(f) => f,
            Self::Model(f) => f,
            Self::Custom(f) => &*f.objective,
        }
    }

    pub fn dimension(&self) -> usize {
        self.objective().dimension()
    }

    pub fn quadratic(&self) -> Option<&Quadratic> {
        if let Self::Quadratic(f) = self { Some(f) } else { None }
    }

    pub fn defined(&self) -> Defined<'_> {
        match self {
            Self::Quadratic(f) => f.definition.as_deref().map_or(Defined::Quadratic(f), Defined::Model),
            Self::Model(f) => Defined::Model(f),
            Self::Custom(f) => Defined::Custom(f),
        }
    }

    /// False once the function has returned something that is not a number.
    pub fn is_sound(&self) -> bool {
        if let Self::Custom(f) = self { f.is_sound() } else { true }
    }

    pub fn imaged<R: Real>(&self, y: Vec<R>) -> Imaged<R> {
        let image = match self {
            Self::Quadratic(f) => f.q.times(&y),
            Self::Model(f) => combine_rows(f.a.columns(), &y),
            Self::Custom(_) => Vec::new(),
        };
        Imaged { y, image }
    }

    /// target += t·eⱼ.
    pub fn add_unit<R: Real>(&self, j: usize, t: R, target: &mut Imaged<R>) {
        target.y[j] = target.y[j] + t;
        match self {
            Self::Quadratic(f) => f.q.add_column(j, t, &mut target.image),
            Self::Model(f) => scatter(f.a.columns(), j, t, &mut target.image),
            Self::Custom(_) => {}
        }
    }

    pub fn value<R: Real>(&self, at: &Imaged<R>) -> R {
        match self {
            Self::Quadratic(f) => f.value_from(&at.y, &at.image),
            Self::Model(f) => f.value(&at.y, &at.image, &f.fit(&at.image, 0.0)),
            Self::Custom(f) => f.value(&at.y),
        }
    }

    /// A model's scores, from a guess at its intercept. Other functions have none.
    pub fn fit<R: Real>(&self, at: &Imaged<R>, guess: f64) -> Fit<R> {
        if let Self::Model(f) = self { f.fit(&at.image, guess) } else { Fit::default() }
    }

    pub fn gradient<R: Real>(&self, at: &Imaged<R>) -> Vec<R> {
        self.gradient_from(at, &self.fit(at, 0.0))
    }

    pub fn gradient_from<R: Real>(&self, at: &Imaged<R>, fit: &Fit<R>) -> Vec<R> {
        match self {
            Self::Quadratic(f) => at.image.iter().zip(&f.c).map(|(&q, &c)| q + R::of(c)).collect(),
            Self::Model(f) => f.gradient(&at.y, fit),
            Self::Custom(f) => f.gradient(&at.y),
        }
    }

    /// dᵀQd, for a quadratic.
    pub fn curvature<R: Real>(&self, along: &Imaged<R>) -> Option<R> {
        self.quadratic().map(|_| R::dot(&along.y, &along.image))
    }

    /// (∇f(y + αd) − ∇f(y))ᵀd.
    pub fn turn<R: Real>(&self, ray: &Ray<R>, alpha: R) -> R {
        match self {
            Self::Quadratic(_) => alpha * R::dot(&ray.along.y, &ray.along.image),
            Self::Model(f) => f.turn(ray.fit, &ray.along.image, ray.norm(), alpha),
            Self::Custom(f) => {
                let there = f.gradient(&ray.at(alpha));
                R::total((0..there.len()).map(|j| (there[j] - ray.gradient[j]) * ray.along.y[j]))
            }
        }
    }

    /// f(y + αd) − f(y) − α∇f(y)ᵀd, and any error in it beyond α(1 + α) times the gradient's.
    pub fn rise<R: Real>(&self, ray: &Ray<R>, alpha: R) -> (R, f64) {
        let trapezoid = || alpha * self.turn(ray, alpha) * R::of(0.5);
        match self {
            Self::Quadratic(_) => (trapezoid(), 0.0),
            Self::Model(f) => (f.rise(ray.fit, &ray.along.image, ray.norm(), alpha), 0.0),
            Self::Custom(f) => {
                // A difference of values is the better estimate until it drowns. L has no say in that choice.
                let (y, there) = (&ray.from.y, ray.at(alpha));
                let parts = (0..y.len()).map(|j| ray.gradient[j] * (there[j] - y[j]));
                let (after, terms) = (f.value(&there), parts.clone().map(|part| part.approx().abs()).sum::<f64>());
                let difference = after - f.value(y) - R::total(parts);
                let error = Probe::rounding(y.len()) * (2.0 * ray.probe.value_terms + after.approx().abs() + terms);
                if difference.approx().abs() > 64.0 * error {
                    return (difference, error);
                }
                // A convex f rises by 0 to twice the trapezoid, and any f by at most Lα²‖d‖²/2 either way.
                let estimate = trapezoid();
                let by_lipschitz = f.objective.lipschitz() * (alpha * alpha * ray.norm()).approx();
                let by_convexity = if f.is_convex() { estimate.approx().abs() } else { f64::INFINITY };
                (estimate, ((difference - estimate).approx().abs() + error).min(by_lipschitz).min(by_convexity))
            }
        }
    }

    /// A bound on the terms of a gradient entry where ‖y‖₁ ≤ `extent`, and how many there are. A user's function has
    /// no data to tell that.
    pub fn gradient_scale(&self, extent: f64) -> Option<(f64, usize)> {
        match self {
            Self::Quadratic(f) => Some((f.gradient_scale(extent), f.magnitude.terms)),
            Self::Model(f) => Some((f.gradient_scale(extent), f.b.len() + 8)),
            Self::Custom(_) => None,
        }
    }
}
