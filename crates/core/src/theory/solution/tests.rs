//! The proof of x* on tiny problems whose solutions are known in closed form.

use ndarray::{Array2, array};

use super::Solution;
use super::doubt::{FAINT, NOT_CURVED};
use super::locate::locate;
use crate::polytope::Domain;
use crate::problem::Problem;

/// The projection of p, for which the gradient is y* − p.
fn projection(p: &[f64], domain: Domain) -> Solution {
    let problem = Problem::quadratic(Array2::eye(p.len()), p.iter().map(|p| -p).collect()).unwrap().on(domain).unwrap();
    locate(&problem, None).unwrap()
}

fn assert_proved(solution: &Solution, point: &[f64], vertices: f64, delta: f64) {
    assert_eq!((solution.doubt, solution.face_size), (None, Some(vertices)));
    assert!(solution.point.y.iter().zip(point).all(|(found, exact)| (found - exact).abs() < 1e-15), "{solution:?}");
    assert!((solution.delta - delta).abs() <= solution.delta_error + 1e-15 && solution.delta_error < 1e-12);
}

#[test]
fn one_problem_has_one_face_by_moves_and_by_an_oracle() {
    // The second p gives the third coordinate a zero weight and a zero multiplier.
    for (p, vertices, delta) in [([1.0, 0.5, 0.0, -1.0], 2.0, 0.25), ([1.0, 0.5, 0.25, -1.0], 3.0, 1.25)] {
        for domain in [Domain::Simplex, Domain::SimplexProduct { blocks: 1 }] {
            let solution = projection(&p, domain);
            assert_proved(&solution, &[0.75, 0.25, 0.0, 0.0], vertices, delta);
            assert!(0.1 < solution.curvature && solution.curvature <= 1.0);
        }
    }
}

#[test]
fn ties_join_the_face_on_the_ball_and_the_cube() {
    for domain in [Domain::L1Ball { radius: 1.0 }, Domain::KSparse { k: 1, radius: 1.0 }] {
        assert_proved(&projection(&[2.0, -1.0, 0.5], domain), &[1.0, 0.0, 0.0], 2.0, 0.5);
    }
    for domain in [Domain::Cube { radius: 1.0 }, Domain::KSparse { k: 3, radius: 1.0 }] {
        assert_proved(&projection(&[2.0, -1.0, 0.5], domain), &[1.0, -1.0, 0.5], 4.0, 2.0);
    }
}

#[test]
fn a_multiplier_of_one_bit_is_neither_a_tie_nor_a_proved_gap() {
    for domain in [Domain::Simplex, Domain::SimplexProduct { blocks: 1 }] {
        assert_eq!(projection(&[1.0, 0.5, 0.25f64.next_down(), -1.0], domain).doubt, Some(FAINT));
    }
}

#[test]
fn a_tie_along_which_a_nonconvex_f_is_flat_is_not_proved() {
    // f = x₃(1 − x₃/2), which is zero on a whole edge.
    let q = array![[0.0, 0.0, 0.0], [0.0, 0.0, 0.0], [0.0, 0.0, -1.0]];
    for domain in [Domain::Simplex, Domain::SimplexProduct { blocks: 1 }] {
        let problem = Problem::quadratic(q.clone(), vec![0.0, 0.0, 1.0]).unwrap().on(domain).unwrap();
        assert_eq!(locate(&problem, None).unwrap().doubt, Some(NOT_CURVED));
    }
}

#[test]
fn a_flat_face_is_proved_from_a_point_beside_its_boundary() {
    // f = 3(aᵀy − 2)² + gᵀy less a constant. The best vertices for g take two of the five entries where |gᵢ| = 1.
    let (a, g) = (array![2.0, -1.0, 1.0, -1.0, 2.0, 2.0], array![-1.0, 1.0, -1.0, 1.0, 0.0, -1.0]);
    let q = Array2::from_shape_fn((6, 6), |(i, j)| 6.0 * a[i] * a[j]);
    let problem = Problem::quadratic(q, (g - a * 12.0).to_vec()).unwrap();
    let solution = locate(&problem.on(Domain::KSparse { k: 2, radius: 1.0 }).unwrap(), None).unwrap();
    assert_eq!((solution.doubt, solution.face_size, solution.curvature > 0.0), (None, Some(10.0), false));
}
