//! Whole solves of tiny problems whose answers are known in closed form.

use ndarray::{Array2, array};

use super::*;
use crate::linalg::design::Design;
use crate::linalg::distance_1;
use crate::linalg::sparse::Sparse;
use crate::objective::function::Function;
use crate::objective::model::Model;
use crate::polytope::Domain;

fn solved(problem: &Problem, request: &Request) -> Finish {
    solve(problem, request, |_, _| None, &mut WarmStart::new(1))
}

fn assert_solves(problem: &Problem, request: &Request, expected: &[f64]) {
    let Finish { x, status, .. } = solved(problem, request);
    assert!(status == Status::Converged && distance_1(&x, expected) < 1e-8, "{status} at {x:?}, for {expected:?}");
}

fn regression(loss: Loss, a: &Array2<f64>, b: Vec<f64>, radius: f64) -> Problem {
    let f = Model::new(loss, Design::new(Sparse::from_dense(a), None), b);
    Problem::assemble(Function::Model(f), Domain::L1Ball { radius })
}

#[test]
fn a_point_is_projected_onto_each_polytope_from_the_default_start_and_from_a_vertex() {
    let p = [1.5, 1.0, -0.25, 0.25];
    let cases = [
        (Domain::Simplex, [0.75, 0.25, 0.0, 0.0]),
        (Domain::L1Ball { radius: 2.5 }, [1.375, 0.875, -0.125, 0.125]),
        (Domain::L1Ball { radius: 4.0 }, p),
        (Domain::Cube { radius: 0.5 }, [0.5, 0.5, -0.25, 0.25]),
        (Domain::SimplexProduct { blocks: 2 }, [0.75, 0.25, 0.25, 0.75]),
        (Domain::KSparse { k: 2, radius: 0.75 }, [0.75, 0.75, 0.0, 0.0]),
        (Domain::Birkhoff, [0.75, 0.25, 0.25, 0.75]),
    ];
    for (domain, projection) in cases {
        let problem = Problem::quadratic(Array2::eye(4), p.map(|p| -p).to_vec()).unwrap().on(domain).unwrap();
        for start in [None, Some(&problem.polytope.vertex(2))] {
            assert_solves(&problem, &Request { start, ..Request::default() }, &projection);
        }
    }
}

#[test]
fn a_lasso_with_orthonormal_columns_is_a_soft_threshold() {
    // With 12 samples the solve keeps rows of AᵀA, and with 4 it does not.
    for samples in [4, 12] {
        let a = Array2::from_shape_fn((samples, 3), |(i, j)| f64::from(i % 3 == j && (samples == 12 || i < 3)));
        let a = a / if samples == 12 { 2.0 } else { 1.0 };
        let b = a.dot(&array![-3.0, 2.0, -0.5]).to_vec();
        assert_solves(&regression(Loss::Squared, &a, b, 3.0), &Request::default(), &[2.0, -1.0, 0.0]);
    }
}

#[test]
fn a_logistic_fit_is_the_log_odds_however_large_the_ball() {
    // 3·ln(1 + e⁻ʸ) + ln(1 + eʸ) is least at y = ln 3.
    let a = array![[-1.0], [-1.0], [-1.0], [1.0]];
    for (radius, expected) in [(0.5, 0.5), (2.0, libm::log(3.0)), (1e12, libm::log(3.0))] {
        assert_solves(&regression(Loss::Softplus, &a, vec![0.0; 4], radius), &Request::default(), &[expected]);
    }
}

#[test]
fn a_saddle_is_left_only_on_request() {
    let problem = Problem::quadratic(-Array2::<f64>::eye(2), vec![0.0; 2]).unwrap();
    let start = Some(&problem.polytope.barycenter());
    let objective =
        |leaves_saddles: bool| solved(&problem, &Request { start, leaves_saddles, ..Request::default() }).objective;
    assert_eq!([objective(false), objective(true)], [-0.25, -0.5]);
}

#[test]
fn a_solve_that_is_stopped_at_once_gives_the_reason_and_a_feasible_point() {
    // At n = 200 the direct solves ask the watcher first, and at n = 4 Newton's method does.
    for n in [4, 200] {
        let problem =
            Problem::quadratic(Array2::eye(n), vec![-0.5; n]).unwrap().on(Domain::Cube { radius: 1.0 }).unwrap();
        let watch = |progress: &Progress| {
            assert_eq!((progress.objective, progress.gap), (0.0, n as f64 / 2.0));
            Some(Status::TimeLimit)
        };
        let finish = solved(&problem, &Request { watch: &watch, ..Request::default() });
        assert_eq!((finish.status, finish.x), (Status::TimeLimit, vec![0.0; n]));
    }
}
