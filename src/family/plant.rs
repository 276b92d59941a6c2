//! Planting a solution: choose y* and ∇f(y*), and let the linear term make it so.

use super::{Made, Recipe};
use crate::linalg::gamma;
use crate::objective::constants::Constants;
use crate::objective::function::Function;
use crate::polytope::{Bounds, Face, Planting};
use crate::theory::solution::{Flat, Stationary};

/// A chosen solution.
pub struct Plant {
    bounds: Bounds,
    pub point: Vec<f64>,
    gradient: Vec<f64>,
    pub flat: Option<Flat>,
}

impl Plant {
    /// `support` coordinates are free, the next `degenerate` have a zero multiplier, the next has δ, and the rest
    /// have δ·[1, 3]. The draws do not depend on those keys.
    pub fn draw(recipe: &Recipe, seed: u64) -> Self {
        let (polytope, mut stream) = (recipe.feasible().polytope(recipe.n), recipe.stream("solution", seed));
        let order = stream.permutation(recipe.n);
        let draws = order.iter().map(|&i| (i, [stream.between(0.5, 1.5), stream.between(1.0, 3.0), stream.sign()]));
        let [point, mut gradient] =
            polytope.plant(&Planting::new(draws, recipe.support, recipe.degenerate, recipe.delta));
        // A box may be planted with no bound tight, and its gradient is then zero.
        let has_delta = |face: &Face| face.delta.is_finite() || polytope.constraints().is_none();
        if let Some(face) = polytope.face(&point, &gradient, 1e-12 * polytope.bounds().radius).filter(has_delta) {
            let scale = recipe.delta / face.delta;
            gradient.iter_mut().for_each(|g| *g *= scale);
        }
        let signs = order[..recipe.support / 2 * 2].iter().zip([1.0, -1.0].into_iter().cycle());
        Self {
            bounds: polytope.bounds(),
            point,
            gradient,
            flat: recipe.flat.then(|| signs.map(|(&i, sign)| (i, sign)).collect()),
        }
    }

    /// Gives `function`, which has no linear term yet, the one that makes the plant stationary.
    pub fn tilt(&self, function: &mut Function) {
        let own = function.gradient_at(&self.point);
        let linear = self.gradient.iter().zip(own).map(|(wanted, own)| wanted - own).collect();
        match function {
            Function::Quadratic(f) => f.c = linear,
            Function::Model(f) => f.c = linear,
            _ => unreachable!("only quadratics and models are planted"),
        }
    }

    /// A convex function with the plant for its solution.
    ///
    /// The linear term is rounded. The problem is the unrounded one, and the difference counts as error in the
    /// gradient.
    pub fn into_function(self, mut function: Function, constants: Constants) -> Made {
        self.tilt(&mut function);
        let Self { bounds, point, gradient, flat } = self;
        if bounds.is_by_oracle() {
            // No rounded gradient is exactly level on such a face, so x* is found and proved as for a user's data.
            return Made { function, constants: Some(constants), solution: None };
        }
        let used = point.iter().filter(|y| **y != 0.0).count();
        let (extent, error) = (bounds.extent, gamma(used + 2) * bounds.radius);
        let (scale, terms) = function.gradient_scale(extent).expect("a family makes no function of a user's");
        let multiplier_error = 2.0 * extent * (2.0 * gamma(used + terms + 4) * scale + constants.inexact * extent);
        let solution = Stationary { point, gradient, error, multiplier_error, curvature: constants.convexity, flat };
        Made { function, constants: Some(constants), solution: Some(solution) }
    }
}
