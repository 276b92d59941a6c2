//! Every public item of the first release, used as its users may have. A break here fails to compile.

use std::fmt::{Debug, Display};
use std::str::FromStr;

use awaystep::ndarray::{Array2, array};
use awaystep::{
    Answer, Check, Domain, Error, Evidence, Finding, Method, Objective, Options, Outcome, Problem, Route, Start,
    Status, StepRule, Verdict,
};

/// ½‖x‖², with only the methods that were required.
struct Bowl;

impl Objective for Bowl {
    fn dimension(&self) -> usize {
        2
    }

    fn value(&self, x: &[f64]) -> f64 {
        (x[0] * x[0] + x[1] * x[1]) / 2.0
    }

    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        out.copy_from_slice(x);
    }

    fn lipschitz(&self) -> f64 {
        1.0
    }
}

fn shareable<T: Clone + Send + Sync + 'static>(_: &T) {}

fn names<T: Copy + Eq + Debug + Display>(values: &[T]) -> String {
    values.iter().map(T::to_string).collect::<Vec<_>>().join(" ")
}

fn parsed<T: Copy + Eq + Debug + Display + FromStr>(values: &[T]) -> String {
    assert!(values.iter().all(|value| value.to_string().parse::<T>().ok() == Some(*value)));
    names(values)
}

#[test]
fn the_released_variants_keep_their_names() {
    use Check::*;
    let checks = [
        [MultiplierDrift, StepRule, Radius, EntryBound, LinearRate],
        [StronglyConvexBound, GapRate, FiniteIdentification, NonconvexBound, NonconvexBoundN],
        [LocalBound, PolytopeBound, PairwiseRadius, PairwiseEntryBound, SharpBound],
    ];
    assert_eq!(
        checks.map(|checks| parsed(&checks)),
        [
            "multiplier-drift step-rule radius entry-bound linear-rate",
            "strongly-convex-bound gap-rate finite-identification nonconvex-bound nonconvex-bound-n",
            "local-bound polytope-bound pairwise-radius pairwise-entry-bound sharp-bound"
        ]
    );
    let methods = [Method::Away, Method::Pairwise, Method::BlendedPairwise, Method::Vanilla];
    assert_eq!(parsed(&methods), "away pairwise blended-pairwise vanilla");
    let starts = [Start::Barycenter, Start::Vertex, Start::Random, Start::Near, Start::Basin];
    assert_eq!(parsed(&starts), "barycenter vertex random near basin");
    let statuses = [Status::Converged, Status::Stationary, Status::IterationLimit, Status::NotFinite];
    assert_eq!(names(&statuses), "converged stationary iteration-limit not-finite");
    let routes = [Route::StrongConvexity, Route::CertifiedTheta, Route::EpsilonHat];
    assert_eq!(names(&routes), "strong-convexity certified-theta epsilon-hat");
}

#[test]
fn the_released_functions_and_fields_keep_their_types() -> Result<(), Error> {
    let rules = [StepRule::Short, StepRule::Exact, StepRule::Armijo, StepRule::Adaptive];
    assert_eq!(parsed(&rules), "short exact armijo adaptive");
    assert_eq!(Bowl.strong_convexity(), None);
    let error: Box<dyn std::error::Error> = Problem::quadratic(Array2::eye(2), vec![0.0]).err().unwrap().into();
    assert!(error.to_string().contains("square"));
    for domain in [Domain::Simplex, Domain::L1Ball { radius: 1.0 }, Domain::Cube { radius: 1.0 }] {
        let least = if domain == Domain::default() { 0.25 } else { 0.0 };
        assert!((Problem::new(Bowl)?.on(domain)?.solve().objective - least).abs() < 1e-12, "{domain}");
    }
    let problem = Problem::quadratic(Array2::eye(2), vec![-2.0, 0.0])?.on_hull(&array![[1.0, 0.0], [0.0, 1.0]])?;
    shareable(&problem);

    let Answer { x, support, objective, gap, iterations, status, .. } = problem.solve();
    assert_eq!((x, support), (vec![1.0f64, 0.0], vec![0usize]));
    assert_eq!((objective, gap, iterations < 9u64, status), (-1.5f64, 0.0f64, true, Status::Converged));

    let mut options = Options::default();
    (options.method, options.step, options.start) = (Method::default(), StepRule::default(), Start::default());
    (options.x0, options.seed, options.distance) = (Some(vec![0.5, 0.5]), 0u64, None::<f64>);
    (options.max_iterations, options.tolerance, options.tighten) = (100u64, 1e-9, 1.0);
    (options.checks, options.enumerate) = (vec![Check::EntryBound], 16usize);
    let o: Outcome = problem.check(&options)?;
    shareable(&o);
    let _: (Status, &Vec<f64>, usize, Option<Route>) = (o.status, &o.x, o.support_size, o.route);
    let _: (&Option<String>, &Vec<(Check, Finding)>) = (&o.reason, &o.findings);
    let _: ([u64; 2], [f64; 3]) = ([o.iterations, o.drop_steps], [o.objective, o.gap, o.lipschitz]);
    let _: [Option<u64>; 5] = [o.converged_at, o.identified_at, o.radius_entered_at, o.stray_steps, o.q];
    let _: [Option<f64>; 6] = [o.delta_min, o.r_star, o.face_size, o.failure_ratio, o.theta, o.epsilon_bar];
    let Finding { verdict, observed, bound, note, .. } = o.finding(Check::EntryBound).unwrap().clone();
    let _: (Option<f64>, Option<f64>, String) = (observed, bound, note);

    // These two were released as exhaustive.
    let certified = match o.evidence {
        Evidence::Certified => true,
        Evidence::Observed | Evidence::None => false,
    };
    let holds = match verdict {
        Verdict::Holds => true,
        Verdict::Violated | Verdict::Inconclusive | Verdict::NotApplicable => false,
    };
    assert!(certified && holds && o.identified_at == Some(1));
    assert_eq!((parsed(&[o.evidence]), parsed(&[verdict])), ("certified".into(), "holds".into()));
    Ok(())
}
