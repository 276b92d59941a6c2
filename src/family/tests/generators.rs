use sha2::{Digest, Sha256};

use crate::family::*;
use crate::linalg::spectrum::Spectrum;
use crate::linalg::symmetric::Space;
use crate::linalg::{distance_1, max_abs};
use crate::theory::start;

fn recipes() -> Vec<Recipe> {
    let (convex, nonconvex) = (Recipe::new(Family::StronglyConvex, 12), Recipe::new(Family::Nonconvex, 12));
    vec![
        convex.clone(),
        Recipe { structure: Structure::Sparse, ..convex.clone() },
        Recipe { structure: Structure::LowRank, rank: 3, ..convex.clone() },
        Recipe { flat: true, degenerate: 2, support: 4, ..convex.clone() },
        Recipe { shape: Shape::L1Ball, radius: 2.0, ..convex.clone() },
        Recipe { shape: Shape::Cube, radius: 0.5, ..convex.clone() },
        Recipe { shape: Shape::Hull, ..convex },
        nonconvex.clone(),
        Recipe { structure: Structure::Sparse, ..nonconvex.clone() },
        Recipe { structure: Structure::LowRank, ..nonconvex },
        Recipe::new(Family::LogSumExp, 12),
    ]
}

fn problem(recipe: &Recipe, seed: u64) -> Problem {
    recipe.build(&Data { atoms: Some(Atoms::Random(5)), ..Data::default() }, seed).unwrap().problem
}

/// These digests are a pin, and say nothing of whether the instances are right: the other tests do that.
/// If one changes, so have users' instances. Undo the change, or make it a new version of the generator.
#[test]
fn every_generator_gives_the_instance_that_it_was_released_with() {
    let digest = |recipe: &Recipe| {
        let problem = problem(recipe, 3);
        let start = start::random(&problem, 3);
        let data: Vec<f64> = match &problem.function {
            Function::Quadratic(f) => f.q.to_dense().iter().chain(&f.c).copied().collect(),
            Function::Model(f) => [f.a.rows().values(), &f.b, &f.c, &[f.weight]].concat(),
            _ => unreachable!(),
        };
        let hash =
            data.iter().chain(&start.weights).fold(Sha256::new(), |hash, value| hash.chain_update(value.to_le_bytes()));
        format!("{:x}", hash.finalize())[..8].to_owned()
    };
    let regression = Recipe { correlation: 0.5, ..Recipe::new(Family::SparseRegression, 12) };
    let regressions = [Recipe { loss: RegressionLoss::Logistic, ..regression.clone() }, regression];
    assert_eq!(regressions.each_ref().map(digest).join(" "), "b1d4f75a 5d9436dd");
    let digests: Vec<String> = recipes().iter().map(digest).collect();
    assert_eq!(
        digests.join(" "),
        "b4d6cc9f 550eaf62 3b70e218 a72dcc69 3e266476 4446557f 68a54e19 68d40fa3 8a1b5a72 45713852 083d193c"
    );
}

#[test]
fn the_constants_of_construction_bound_the_computed_spectrum() {
    for recipe in
        recipes().into_iter().filter(|recipe| recipe.shape != Shape::Hull && recipe.family != Family::LogSumExp)
    {
        let problem = problem(&recipe, 1);
        let (constants, q) = (problem.constants(), &problem.function.quadratic().unwrap().q);
        let spectrum = Spectrum::new(q, if recipe.shape == Shape::Simplex { Space::Tangent } else { Space::Full });
        let (least, greatest) = (spectrum.least(None).lo, spectrum.greatest(None).hi);
        assert!(
            least > constants.convexity - 1e-11 && greatest.max(-least) < constants.lipschitz + 1e-11,
            "{recipe:?}"
        );
        if recipe.structure == Structure::Dense && !recipe.flat {
            assert!(
                least < constants.convexity + 1e-11 && greatest.max(-least) > constants.lipschitz - 1e-11,
                "{recipe:?}"
            );
        }
        assert_eq!(least < -1e-3, recipe.family == Family::Nonconvex, "{recipe:?}");
    }
}

#[test]
fn a_solver_finds_the_planted_solution_and_its_multiplier_gap() {
    let planted = |recipe: &Recipe| recipe.family != Family::Nonconvex && recipe.shape != Shape::Hull && !recipe.flat;
    for recipe in recipes().into_iter().filter(planted) {
        // Without the plant, x* and δ must be found and enclosed.
        let (problem, options) = (problem(&recipe, 2), crate::Options::default());
        let found = problem.check(&options).unwrap();
        let known = crate::theory::study::study(&recipe.build(&Data::default(), 2).unwrap(), &options, None).unwrap();
        assert!((found.delta_min.unwrap() / recipe.delta - 1.0).abs() < 1e-6, "{recipe:?}");
        assert_eq!(found.face_size, Some(if recipe.shape == Shape::Cube { 4.0 } else { 2.0 }), "{recipe:?}");
        assert_eq!(
            (found.identified_at, found.radius_entered_at),
            (known.identified_at, known.radius_entered_at),
            "{recipe:?}"
        );
    }
}

#[test]
fn sweeping_delta_or_the_condition_leaves_the_other_draws_alone() {
    let base = Recipe::new(Family::StronglyConvex, 20);
    let [a, b, c] = [base.clone(), Recipe { delta: 0.5, ..base.clone() }, Recipe { condition: 50.0, ..base }]
        .map(|recipe| problem(&recipe, 4));
    let matrix = |problem: &Problem| problem.function.quadratic().unwrap().q.to_dense();
    assert_eq!(matrix(&a), matrix(&b));
    assert!(max_abs(&(matrix(&a) - matrix(&c))) > 1e-3);
    assert!([b, c].iter().all(|other| distance_1(&a.solve().x, &other.solve().x) < 1e-9));
}
