//! What every built-in polytope must do, judged by its own oracle.

use super::*;
use crate::linalg::kernel::dot;
use crate::linalg::random::Stream;
use crate::linalg::{distance_1, max_abs};

const N: usize = 36;
const DOMAINS: [Domain; 8] = [
    Domain::Simplex,
    Domain::L1Ball { radius: 0.3 },
    Domain::Cube { radius: 0.3 },
    Domain::SimplexProduct { blocks: 4 },
    Domain::KSparse { k: 1, radius: 2.0 },
    Domain::KSparse { k: 7, radius: 0.3 },
    Domain::KSparse { k: N, radius: 1.0 },
    Domain::Birkhoff,
];

#[test]
fn a_projection_leaves_no_descent_and_splits_into_vertices() {
    for (domain, seed) in DOMAINS.into_iter().flat_map(|domain| (0..120).map(move |seed| (domain, seed))) {
        let (polytope, scale) = (domain.polytope(N), [0.01, 0.3, 2.0, 1e6][seed as usize % 4]);
        // Whole numbers make ties.
        let draw = |v: &f64| scale * if seed % 3 == 0 { v.round() } else { *v };
        let target: Vec<f64> = Stream::new("projection", seed).normals(N).iter().map(draw).collect();
        let y = polytope.project(&target).unwrap();
        let gradient: Vec<f64> = y.iter().zip(&target).map(|(y, target)| y - target).collect();
        let gap = dot(&gradient, &y) - dot(&gradient, &polytope.best_vertex(&gradient));
        assert!(gap.abs() < 1e-12 * scale.max(1.0) && polytope.point_near(&y).is_ok(), "{domain:?}, {seed}: {gap}");

        let (x, bounds) = (polytope.decompose(&y), polytope.bounds());
        assert!(distance_1(&bounds.point(&x), &y) < 1e-11, "{domain:?}, {seed}");
        for atom in &x.atoms {
            // All vertices have one length, so each is the farthest along itself.
            let inward: Vec<f64> = (0..N).map(|i| -atom.entry(i)).collect();
            assert_eq!(Atom::vertex(polytope.best_vertex(&inward)), *atom, "{domain:?}, {seed}");
        }
    }
}

#[test]
fn an_oracle_gives_a_vertex_for_a_zero_gradient_and_ends_on_one_that_is_no_number() {
    for polytope in DOMAINS.map(|domain| domain.polytope(N)) {
        for entry in [0.0, f64::NAN, f64::INFINITY] {
            let (vertex, bounds) = (polytope.best_vertex(&[entry; N]), polytope.bounds());
            assert_eq!(max_abs(&vertex), bounds.radius);
            assert!((crate::linalg::norm_1(&vertex) - bounds.extent).abs() < 1e-12, "{polytope}");
        }
    }
}

#[test]
fn a_planted_face_has_the_dimension_that_was_asked_for() {
    for polytope in DOMAINS[3..].iter().map(|domain| domain.polytope(N)) {
        for support in 1..=polytope.most_planted() {
            let mut stream = Stream::new("planting", support as u64);
            let order = stream.permutation(N).into_iter();
            let draws = order.map(|i| (i, [stream.between(0.5, 1.5), stream.between(1.0, 3.0), stream.sign()]));
            let [point, gradient] = polytope.plant(&geometry::Planting::new(draws, support, 0, 1.0));
            let face = polytope.face(&point, &gradient, 1e-12).unwrap();
            assert!(polytope.point_near(&point).is_ok() && face.delta > 0.0, "{polytope}, {support}");
            assert_eq!(face.directions.len(), support - 1, "{polytope}");
        }
    }
}

#[test]
fn residues_are_put_on_their_bounds() {
    for polytope in DOMAINS.map(|domain| domain.polytope(N)) {
        let (bounds, vertex) = (polytope.bounds(), polytope.vertex(1));
        let blurred = bounds.point(&vertex.toward(&polytope.barycenter(), 1e-7));
        assert!(distance_1(&polytope.without_residues(blurred, 1e-6), &bounds.point(&vertex)) < 1e-14, "{polytope}");
    }
}
