//! Values of keys that are valid alone, but do not fit each other, the data or our limits.

use super::sets::DataSet;
use crate::experiment::limits;
use crate::experiment::point::GridPoint;
use crate::family::{Atoms, Blame, Data, Family, Recipe, Structure};
use crate::memory;
use crate::polytope::{Geometry, Shape};
use crate::problem::smoothness::Smoothness;
use crate::solver::Method;
use crate::theory::Options;

type Conflict = Option<Blame>;

/// The first conflict among the keys of a point. Those of a user's own family mean nothing to us, and have none.
pub fn conflict(point: &GridPoint, DataSet { data, x0, .. }: &DataSet) -> Conflict {
    let recipe = Some(&point.recipe).filter(|recipe| recipe.family != Family::Own)?;
    [of_counts, of_size, of_rounding, of_polytope].iter().find_map(|test| test(recipe, data)).or_else(|| {
        let polytope = data.polytope.clone().unwrap_or_else(|| recipe.feasible().polytope(recipe.n));
        let conflict = polytope.fault().or_else(|| of_planting(recipe, &*polytope));
        conflict.or_else(|| of_points(point, data, x0.as_deref(), &*polytope))
    })
}

/// Gives a point the polytope that its data set writes out, if it takes one. An instance that is too large gets none,
/// and `conflict` refuses it.
pub fn attach_polytope(point: &mut GridPoint, DataSet { data, .. }: &DataSet) -> Conflict {
    let is_admitted = of_counts(&point.recipe, data).is_none() && point.recipe.n <= limits::DIMENSION;
    let written = is_admitted.then(|| data.written.feasible(&point.recipe, data.names.as_ref()))?;
    written.map(|written| point.recipe.written = written).err()
}

/// Why a point's step rule does not suit its method or its family, if it does not.
pub fn unfit_step(point: &GridPoint) -> Option<String> {
    let method = point.method.built_in()?;
    let Some(step) = point.step.built_in() else {
        let why = "a step rule of your own gives a length along a direction";
        let message = format!("{why}, which `projected-gradient` has not; compare them in two specs");
        return (method == Method::ProjectedGradient).then_some(message);
    };
    let options = || Options::default().with(|options| (options.method, options.step) = (method, step));
    point.recipe.family.is_barrier().then(|| options().refusal(Smoothness::Barrier))?
}

/// A user's polytope for a function that is defined on the simplex alone.
fn of_polytope(recipe: &Recipe, data: &Data) -> Conflict {
    let family = recipe.family;
    let is_unfit = data.polytope.is_some() && (family.is_barrier() || family == Family::EnclosingBall);
    is_unfit.then(|| ("family", format!("the weights of a `{family}` lie on the simplex; remove `domain`")))
}

/// A count of coordinates that exceeds n.
fn of_counts(recipe: &Recipe, data: &Data) -> Conflict {
    let &Recipe { family, n, support, degenerate, negative, features, intercept, .. } = recipe;
    let spanned = features.saturating_add(usize::from(intercept));
    Some(if let Some(actual) = data.dimension().filter(|&actual| actual != n) {
        ("n", format!("the data has {actual} variables; remove `n`"))
    } else if support > n {
        ("support", format!("`support` is {support} but `n` is {n}; make it at most n"))
    } else if degenerate > n - support {
        ("degenerate", format!("only {} coordinates lie off the support; lower `degenerate`", n - support))
    } else if family == Family::Design && data.is_drawn() && n < spanned {
        (
            "n",
            format!(
                "a design on {features} `features` needs at least {spanned} points here; raise `n`, or lower those"
            ),
        )
    } else if negative >= n {
        ("negative", format!("the tangent space has {} dimensions; make `negative` at most that", n - 1))
    } else {
        return None;
    })
}

/// An instance that is beyond our limits.
fn of_size(recipe: &Recipe, data: &Data) -> Conflict {
    let (n, bytes) = (recipe.n, recipe.bytes(data));
    let centred = data.regression().map_or(0.0, |regression| 64.0 * regression.targets.len() as f64 * n as f64);
    let (factors, factor_key) =
        if recipe.family == Family::Nonconvex { (recipe.negative, "negative") } else { (recipe.rank, "rank") };
    Some(if n > limits::DIMENSION || bytes > limits::INSTANCE_BYTES {
        let (key, value) = recipe.largest_key(data);
        let has_no_matrix =
            recipe.family.is_barrier() || matches!(recipe.family, Family::SparseRegression | Family::EnclosingBall);
        let fix = match key == "n" && !has_no_matrix {
            true => "a dense Q may have n up to 20,000, and `structure = \"sparse\"` up to 3,000,000".into(),
            false => format!("lower `{key}`"),
        };
        let (need, limit) = (memory::size(bytes), memory::size(limits::INSTANCE_BYTES));
        (key, format!("an instance with {key} = {value} would need {need} of memory, and the limit is {limit}; {fix}"))
    } else if recipe.standardize && centred > limits::INSTANCE_BYTES {
        let (need, limit) = (memory::size(centred), memory::size(limits::INSTANCE_BYTES));
        let fault = format!("centring fills in every zero, which would need {need}");
        ("standardize", format!("{fault}, and the limit is {limit}; scale the file's columns instead"))
    } else if recipe.structure == Structure::LowRank && factors > limits::RANK.min(n) {
        (factor_key, format!("a low-rank Q may have {} factors here; lower `{factor_key}`", limits::RANK.min(n)))
    } else {
        return None;
    })
}

/// A Q that `regular` cannot round, or would round for nothing.
fn of_rounding(recipe: &Recipe, data: &Data) -> Conflict {
    let message = match recipe.regular {
        true if recipe.structure == Structure::LowRank => "a low-rank Q cannot be rounded; make it dense or sparse",
        true if recipe.shape != Shape::Simplex || data.polytope.is_some() => {
            "`regular` is for Theorem 5.3, which is stated on the simplex only; remove it, or remove `domain`"
        }
        _ => return None,
    };
    Some(("regular", message.into()))
}

/// A solution that cannot be planted on this polytope, or with this structure of Q.
fn of_planting(recipe: &Recipe, polytope: &dyn Geometry) -> Conflict {
    let is_planted = matches!(recipe.family, Family::StronglyConvex | Family::LogSumExp);
    let (support, most) = (recipe.support, if is_planted { polytope.most_planted() } else { usize::MAX });
    let is_dense_on_simplex = recipe.structure == Structure::Dense && recipe.shape == Shape::Simplex;
    Some(if support > most {
        ("support", format!("`support` is {support}, and on this {polytope} it may be at most {most}; lower it"))
    } else if recipe.degenerate > 0 && polytope.bounds().is_by_oracle() {
        ("degenerate", format!("no zero multiplier can be planted on the {polytope}; remove `degenerate`"))
    } else if recipe.flat && (support < 2 || !is_dense_on_simplex) {
        ("flat", "`flat` needs a dense Q on the simplex, and a `support` of at least 2".into())
    } else if recipe.planted && !is_dense_on_simplex {
        ("planted", "`planted` needs a dense Q on the simplex; remove `structure` and `domain`".into())
    } else if recipe.planted && support + 2 > recipe.n {
        ("support", format!("a nonconvex f needs two vertices off the face; make `n` at least {}", support + 2))
    } else {
        return None;
    })
}

/// Atoms or a start that do not fit the domain.
fn of_points(point: &GridPoint, data: &Data, x0: Option<&[f64]>, polytope: &dyn Geometry) -> Conflict {
    let n = point.recipe.n;
    let (count, each) = match (point.is_on_hull(), &data.atoms) {
        (false, _) => (n, "variable"),
        (true, None) => return Some(("domain", "a hull needs `atoms`; add them, one a row".into())),
        (true, Some(Atoms::Given(atoms))) if atoms.ncols() != n => {
            return Some((
                "atoms",
                format!("each atom is a row of {n} entries, but these rows have {}", atoms.ncols()),
            ));
        }
        (true, Some(atoms)) => (atoms.count(), "atom"),
    };
    if x0?.len() != count {
        return Some(("x0", format!("`x0` has {} entries; give it {count}, one for each {each}", x0?.len())));
    }
    Some(("x0", format!("`x0`: {}", polytope.point_near(x0?).err()?)))
}
