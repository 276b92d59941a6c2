//! The public items that the second release added, used as its users may have. A break here fails to compile.

use std::cmp::Ordering;

use awaystep::ndarray::Array2;
use awaystep::{
    Algorithm, Answer, Check, Direction, Domain, Error, Evidence, Face, Method, Next, Objective, Options, Polytope,
    Problem, State, Status, StepRule,
};

/// The point that every problem here projects.
const P: [f64; 4] = [1.5, 0.25, -0.5, 0.5];

/// ½‖x − P‖², with every method of its trait.
struct Distance;

impl Objective for Distance {
    fn dimension(&self) -> usize {
        P.len()
    }

    fn value(&self, x: &[f64]) -> f64 {
        x.iter().zip(P).map(|(x, p)| (x - p) * (x - p) / 2.0).sum()
    }

    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        (0..P.len()).for_each(|i| out[i] = x[i] - P[i]);
    }

    fn lipschitz(&self) -> f64 {
        1.0
    }

    fn strong_convexity(&self) -> Option<f64> {
        Some(1.0)
    }
}

/// [0, 1]⁴, with only the methods that were required.
struct BareBox;

impl Polytope for BareBox {
    fn dimension(&self) -> usize {
        4
    }

    fn best_vertex(&self, gradient: &[f64]) -> Vec<f64> {
        gradient.iter().map(|g| f64::from(*g < 0.0)).collect()
    }

    fn squared_diameter(&self) -> f64 {
        4.0
    }
}

/// The same box, with every method of the trait.
struct WholeBox;

impl Polytope for WholeBox {
    fn dimension(&self) -> usize {
        BareBox.dimension()
    }

    fn best_vertex(&self, gradient: &[f64]) -> Vec<f64> {
        BareBox.best_vertex(gradient)
    }

    fn squared_diameter(&self) -> f64 {
        BareBox.squared_diameter()
    }

    fn project(&self, point: &[f64]) -> Option<Vec<f64>> {
        Some(point.iter().map(|x| x.clamp(0.0, 1.0)).collect())
    }

    fn face(&self, x: &[f64], gradient: &[f64], tolerance: f64) -> Option<Face> {
        let vertex: Vec<f64> = x.iter().map(|x| f64::from(*x >= 1.0 - tolerance)).collect();
        let (free, fixed): (Vec<usize>, Vec<usize>) = (0..4).partition(|&i| x[i] > tolerance && vertex[i] == 0.0);
        let delta = fixed.iter().map(|&i| gradient[i] * (1.0 - 2.0 * vertex[i])).fold(f64::INFINITY, f64::min);
        let mut face = Face::new(vertex, free.iter().map(|&i| vec![(i, 1.0)]).collect(), delta);
        let _: (&Vec<f64>, f64) = (&face.vertex, face.delta);
        let _: &Vec<Vec<(usize, f64)>> = &face.directions;
        face.vertices = Some(f64::from(1 << free.len()));
        Some(face)
    }

    fn squared_facial_distance(&self) -> Option<[f64; 2]> {
        Some([0.25; 2])
    }
}

/// Asks the state everything, and makes each kind of move in turn.
#[derive(Clone)]
struct EveryMove;

impl Algorithm for EveryMove {
    fn next(&mut self, state: &impl State) -> Next {
        let (x, gradient): (Vec<f64>, Vec<f64>) = (state.point(), state.gradient());
        let _: [f64; 5] = [state.value(), state.lipschitz(), state.rise(&x), state.gap(), state.noise()];
        let pair = Direction::Pair { from: state.away(), to: state.best_in_use() };
        let _: (f64, Ordering) = (state.slope(pair), state.against_gap(pair));
        // `Direction` was released as exhaustive.
        let (Direction::Toward(_) | Direction::Away(_) | Direction::Pair { .. }) = pair;
        let descended: Vec<f64> = x.iter().zip(gradient).map(|(x, g)| x - g).collect();
        match state.iteration() {
            0u64 => Next::Step(Direction::Toward(state.toward())),
            1 => Next::Correct(state.toward()),
            2 => state.project(&descended).map_or(Next::Stop, Next::Point),
            _ => Next::Stop,
        }
    }
}

fn is_near(x: &[f64], y: [f64; 4]) -> bool {
    x.iter().zip(y).all(|(x, y)| (x - y).abs() < 1e-8)
}

#[test]
fn a_users_objective_polytope_and_method_keep_their_traits() -> Result<(), Error> {
    let clipped = [1.0, 0.25, 0.0, 0.5];
    let Answer { x, error_bound, local, .. } = Problem::new(Distance)?.on_polytope(BareBox)?.solve();
    assert!(is_near(&x, clipped) && error_bound < 1e-9f64 && !local);

    let problem = Problem::new(Distance)?.on_polytope(WholeBox)?;
    let outcome = problem.check(&Options::default())?;
    assert_eq!((outcome.evidence, outcome.face_size), (Evidence::Certified, Some(4.0)));
    assert!(is_near(&outcome.solution.unwrap(), clipped) && (outcome.minimum.unwrap() - 0.25f64).abs() < 1e-12);
    let own = problem.check_method(EveryMove, &Options::default())?;
    assert!(is_near(&own.x, clipped) && own.evidence == Evidence::Observed);
    Ok(())
}

#[test]
fn the_added_variants_and_options_keep_their_names() -> Result<(), Error> {
    let checks = [Check::NonconvexEstimate, Check::QuadraticBound, Check::NonconvexSupportBound];
    assert_eq!(checks.map(|it| it.to_string()), ["nonconvex-estimate", "quadratic-bound", "nonconvex-support-bound"]);
    let methods = [Method::ProjectedGradient, Method::FullyCorrective];
    assert_eq!(methods.map(|it| it.to_string()), ["projected-gradient", "fully-corrective"]);
    assert_eq!([Status::TimeLimit, Status::Interrupted].map(|it| it.to_string()), ["time-limit", "interrupted"]);
    let mut options = Options::default();
    (options.step, options.offset, options.lazy) = ("open-loop".parse().unwrap(), 3.0f64, true);
    assert_eq!(options.step, StepRule::OpenLoop);

    let projections = [
        (Domain::SimplexProduct { blocks: 2usize }, [1.0, 0.0, 0.0, 1.0]),
        (Domain::KSparse { k: 1usize, radius: 1.0 }, [1.0, 0.0, 0.0, 0.0]),
        (Domain::Birkhoff, [1.0, 0.0, 0.0, 1.0]),
    ];
    for (domain, nearest) in projections {
        // `Domain` was released as `Copy`.
        let problem = Problem::quadratic(Array2::eye(4), P.map(|p| -p).to_vec())?.on(domain)?;
        assert!(is_near(&problem.solve().x, nearest), "{domain}");
    }
    Ok(())
}
