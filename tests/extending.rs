//! A Rust user's own method and polytope.

use awaystep::ndarray::Array2;
use awaystep::{
    Algorithm, Check, Direction, Evidence, Method, Next, Options, Polytope, Problem, State, Status, Verdict,
};

/// ½‖x − p‖², but for a constant.
fn projection(p: &[f64]) -> Problem {
    Problem::quadratic(Array2::eye(p.len()), p.iter().map(|p| -p).collect()).unwrap()
}

/// Makes the given moves, and stops.
#[derive(Clone)]
struct Script(Vec<Next>);

impl Algorithm for Script {
    fn next(&mut self, _: &impl State) -> Next {
        if self.0.is_empty() { Next::Stop } else { self.0.remove(0) }
    }
}

#[derive(Clone)]
struct Pairwise;

impl Algorithm for Pairwise {
    fn next(&mut self, x: &impl State) -> Next {
        Next::Step(Direction::Pair { from: x.away(), to: x.toward() })
    }
}

#[test]
fn a_users_copy_of_a_method_gets_its_m_but_no_certificate() {
    let (problem, mut options) = (projection(&[0.9, 0.5, -0.3, 0.1, 0.45]), Options::default());
    options.method = Method::Pairwise;
    let (ours, theirs) = (problem.check(&options).unwrap(), problem.check_method(Pairwise, &options).unwrap());
    assert_eq!((ours.evidence, theirs.evidence), (Evidence::Certified, Evidence::Observed));
    assert!(ours.identified_at == theirs.identified_at && ours.identified_at >= Some(2));
    for (check, finding) in theirs.findings {
        let expected = if check == Check::MultiplierDrift { Verdict::Holds } else { Verdict::NotApplicable };
        assert_eq!(finding.verdict, expected, "{check}");
    }
    let unused = problem.check_method(Script(Vec::new()), &options);
    assert_eq!(
        unused.map(|outcome| (outcome.status, outcome.evidence)).unwrap(),
        (Status::IterationLimit, Evidence::None)
    );
}

#[test]
fn a_move_that_cannot_be_made_is_an_error() {
    let vertex = || Next::Point(vec![1.0, 0.0, 0.0]);
    for (bad, message) in [
        (Next::Point(vec![0.5, 0.6, 0.0]), "the sum of its entries is 1.1"),
        (Next::Point(vec![f64::NAN, 0.0, 0.0]), "entry 1 is NaN"),
        (Next::Point(vec![1.0]), "has 1 entries"),
        (Next::Correct(3), "there is no atom 3"),
        (Next::Step(Direction::Away(1)), "atom 1 has no weight"),
        (Next::Step(Direction::Toward(2)), "f rises"),
    ] {
        let error =
            projection(&[0.9, 0.5, -0.3]).check_method(Script(vec![vertex(), bad]), &Options::default()).unwrap_err();
        assert!(error.to_string().contains("from iterate 1") && error.to_string().contains(message), "{error}");
    }
}

/// {1 ≥ x₁ ≥ … ≥ xₙ ≥ 0}, by its oracle alone. A vertex is some ones and then zeros.
struct Falling(usize);

impl Polytope for Falling {
    fn dimension(&self) -> usize {
        self.0
    }

    fn best_vertex(&self, gradient: &[f64]) -> Vec<f64> {
        let cost = |ones: &usize| gradient[..*ones].iter().sum::<f64>();
        let ones = (0..=self.0).min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap();
        (0..self.0).map(|i| f64::from(i < ones)).collect()
    }

    fn squared_diameter(&self) -> f64 {
        self.0 as f64
    }
}

#[test]
fn an_oracle_alone_is_enough_to_solve_and_to_observe_m() {
    // Isotonic regression pools the neighbours that are out of order, and clips.
    let problem = projection(&[1.4, 0.5, 0.9, 0.2, 0.4, -0.3]).on_polytope(Falling(6)).unwrap();
    let answer = problem.solve();
    assert!(answer.status == Status::Converged && !answer.local);
    assert!(answer.x.iter().zip([1.0, 0.7, 0.7, 0.3, 0.3, 0.0]).all(|(x, y)| (x - y).abs() < 1e-13), "{answer:?}");

    let mut options = Options::default();
    // This vertex is off the face, and must be dropped.
    options.x0 = Some(vec![0.0; 6]);
    let outcome = problem.check(&options).unwrap();
    assert!(outcome.evidence == Evidence::Observed && outcome.identified_at >= Some(1), "{outcome:?}");
    assert!((outcome.objective - answer.objective).abs() < 1e-9);
    assert_eq!(outcome.finding(Check::EntryBound).unwrap().verdict, Verdict::Inconclusive);
    assert_eq!(outcome.finding(Check::StepRule).unwrap().verdict, Verdict::Holds);

    // A point that is better than the solution is not in the polytope.
    options.x0 = Some(vec![1.4, 0.5, 0.9, 0.2, 0.4, -0.3]);
    assert!(problem.check(&options).unwrap_err().to_string().contains("not in the polytope"));
    options.method = Method::ProjectedGradient;
    assert!(problem.check(&options).unwrap_err().to_string().contains("`project`"));
    assert!(projection(&[1.0]).on_polytope(Falling(2)).is_err());
}

#[test]
fn the_examples_stay_short() {
    for example in [
        include_str!("../examples/own_method.rs"),
        include_str!("../examples/own_polytope.rs"),
        include_str!("../examples/own_step_rule.rs"),
    ] {
        assert!(example.lines().count() < 60 && !example.contains("internals"));
    }
}
