//! Suggestions to a user whose data would be better posed in another way.

use crate::answer::Answer;
use crate::experiment::spec::Spec;
use crate::family::{Columns, Recipe, Source};
use crate::objective::loss::Loss;
use crate::objective::quadratic::Quadratic;
use crate::polytope::Shape;
use crate::solver::solve::Request;

/// The most entries of data on which a second fit is made for the sake of a hint.
const REFIT_LIMIT: usize = 2_000_000;
/// The 99% point of χ² with one degree of freedom.
const SIGNIFICANT: f64 = 6.63;

/// A cost is huge at this multiple of Q. Slopes then count as tied from about 10⁻⁶ of Q.
const HUGE_COST: f64 = 1e6;

/// Warns of a huge cost in a user's quadratic on the simplex, if Q has to decide between the other vertices.
pub fn huge_cost(spec: &Spec) -> Option<String> {
    let is_on_simplex = |set| spec.grid.points.iter().any(|it| it.set == set && it.recipe.shape == Shape::Simplex);
    spec.sets.iter().enumerate().find_map(|(index, set)| {
        let Source::Quadratic(f) = &set.data.source else { return None };
        huge_entry(f).filter(|_| is_on_simplex(index))
    })
}

fn huge_entry(f: &Quadratic) -> Option<String> {
    let (largest, least) = (f.magnitude.largest, f.c.iter().copied().fold(f64::INFINITY, f64::min));
    let huge = f.c.iter().position(|c| c - least > HUGE_COST * largest)?;
    // No entry of Qx differs from another by more than this, so a vertex that costs more is never added.
    let spread = 2.0 * largest;
    (f.c.iter().filter(|&c| c - least < spread).count() > 1).then(|| {
        format!(
            "entry {} of c is huge beside Q. It sets the rounding error of every step, so M may differ from that of \
             exact steps; a cost of {:.1e} above the least keeps a vertex off the face too",
            huge + 1,
            2.0 * spread
        )
    })
}

/// For runs that were slow: suggests `standardize` if the features differ in scale by a factor of 30 or more.
pub fn standardize(spec: &Spec) -> Option<String> {
    spec.sets.iter().find_map(|set| unequal_scales(spec, set.data.regression()?.columns()))
}

fn unequal_scales(spec: &Spec, columns: &Columns) -> Option<String> {
    let varying = || (0..columns.deviations.len()).filter(|&j| columns.varies(j));
    // The largest feature sets L, and so the length of a step. The least spread sets how far a coefficient must move.
    let largest = varying().map(|j| columns.root_mean_square(j)).fold(0.0, f64::max);
    // On the simplex the fit is a weighted mean of the features, which an offset that they all share does not slow.
    let is_mean = spec.grid.points.iter().all(|point| point.recipe.shape == Shape::Simplex);
    let spread = |j: usize| if is_mean { columns.root_mean_square(j) } else { columns.deviations[j] };
    let ratio = largest / varying().map(spread).fold(f64::INFINITY, f64::min);
    let fix = "`standardize = true` centres and scales them, and the constraint then applies to the scaled ones";
    (ratio >= 30.0)
        .then(|| format!("the features differ in scale by a factor of {ratio:.0e}, which slows the steps; {fix}"))
}

/// Suggests `intercept` if one would lower the minimum of the spec's first problem by a tenth, and a likelihood-ratio
/// test finds that significant. The minimum without an intercept is computed unless it is `known`.
pub fn intercept(spec: &Spec, known: Option<f64>, request: &Request) -> Option<String> {
    let (data, recipe) = (spec.data(spec.first_point()), &spec.first_point().recipe);
    let regression = data.regression()?;
    let (m, n) = regression.features.shape();
    let entries = if recipe.standardize { m * n } else { regression.features.values().len() };
    // On the simplex the fit is a weighted mean, as for a synthetic control, which is meant to have no intercept.
    if spec.grid.column("intercept").is_some() || recipe.shape == Shape::Simplex || entries > REFIT_LIMIT {
        return None;
    }
    let fit = |intercept: bool| {
        let instance = Recipe { intercept, ..recipe.clone() }.build_to_solve(data, 0).ok()?;
        Some(Answer::of(&instance.problem, request))
    };
    let (without, Answer { objective: with, support, .. }) =
        (known.or_else(|| Some(fit(false)?.objective))?, fit(true)?);
    // The test needs a degree of freedom that the fit has not used, and a fit that was not already exact.
    let (degrees_of_freedom, squares) =
        (m.checked_sub(support.len() + 2)? + 1, regression.targets.iter().map(|b| b * b).sum::<f64>());
    if with >= 0.9 * without || without <= 1e-12 * squares {
        return None;
    }
    let likelihood_ratio = degrees_of_freedom as f64
        * if regression.loss == Loss::Squared { libm::log(without / with) } else { 2.0 * (without - with) };
    let fix = "`--intercept`, or `intercept = true` in a spec, fits one";
    (likelihood_ratio > SIGNIFICANT)
        .then(|| format!("an intercept would lower the objective from {without:.4e} to {with:.4e}; {fix}"))
}
