//! The constants that a Rust user declares are tested as a Python user's are, and L is only an upper bound.

use awaystep::ndarray::Array2;
use awaystep::{Domain, Evidence, Objective, Options, Polytope, Problem, Status, StepRule, Verdict};

/// Σ term(xᵢ) + cᵀx, with the constants that are declared of it.
struct Separable {
    /// A value and its derivative.
    term: fn(f64) -> [f64; 2],
    c: Vec<f64>,
    lipschitz: f64,
    modulus: Option<f64>,
}

impl Objective for Separable {
    fn dimension(&self) -> usize {
        self.c.len()
    }

    fn value(&self, x: &[f64]) -> f64 {
        x.iter().zip(&self.c).map(|(&x, c)| (self.term)(x)[0] + c * x).sum()
    }

    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        (0..x.len()).for_each(|i| out[i] = (self.term)(x[i])[1] + self.c[i]);
    }

    fn lipschitz(&self) -> f64 {
        self.lipschitz
    }

    fn strong_convexity(&self) -> Option<f64> {
        self.modulus
    }
}

fn exact_steps() -> Options {
    let mut options = Options::default();
    options.step = StepRule::Exact;
    options
}

#[test]
fn a_false_modulus_makes_an_answer_local_whatever_l_is() {
    for (lipschitz, modulus) in [(50.0, 20.0), (1e30, 20.0), (50.0, 0.0)] {
        let term = |x: f64| [(x * x - 1.0) * (x * x - 1.0), 4.0 * x * (x * x - 1.0)];
        let well = Separable { term, c: vec![0.1, 0.0], lipschitz, modulus: Some(modulus) };
        let answer = Problem::new(well).unwrap().on(Domain::Cube { radius: 2.0 }).unwrap().solve();
        assert!(answer.local && answer.contradiction.unwrap().contains("curvature"));
    }
}

#[test]
fn a_modulus_of_zero_declares_f_convex() {
    let term = |x: f64| [x * x / 2.0, x];
    let bowl = |modulus| Problem::new(Separable { term, c: vec![-0.9, -0.5, 0.3], lipschitz: 1.0, modulus });
    let answer = bowl(Some(0.0)).unwrap().solve();
    assert!(!answer.local && answer.contradiction.is_none() && (answer.x[0] - 0.7).abs() < 1e-12);
    assert!(bowl(None).unwrap().solve().local);
    assert!([-1.0, 2.0, f64::NAN].into_iter().all(|modulus| bowl(Some(modulus)).is_err()));
}

#[test]
fn a_function_that_is_steep_at_zero_is_never_called_below_it() {
    let term = |x: f64| [(x + 1e-20) * (x + 1e-20).ln(), (x + 1e-20).ln() + 1.0];
    for domain in [Domain::Simplex, Domain::SimplexProduct { blocks: 1 }] {
        let entropy = Separable { term, c: vec![0.0, 1.0, 2.0, 3.0], lipschitz: 1e20, modulus: Some(0.99) };
        let problem = Problem::new(entropy).unwrap().on(domain).unwrap();
        let (answer, outcome) = (problem.solve(), problem.check(&exact_steps()).unwrap());
        let least = -(0..4).map(|c| f64::from(-c).exp()).sum::<f64>().ln();
        assert!(answer.status == Status::Converged && (answer.objective - least).abs() < 1e-12, "{answer:?}");
        assert!(outcome.identified_at == Some(0) && (outcome.objective - least).abs() < 1e-12, "{outcome:?}");
    }
}

#[test]
fn exact_steps_on_a_wavy_function_are_valid_and_the_same_for_every_l() {
    let term = |x: f64| [(40.0 * x).sin() / 40.0 + x * x, (40.0 * x).cos() + 2.0 * x];
    for seed in 0..12 {
        let c: Vec<f64> = (0..5).map(|i| f64::from(seed * 5 + i).sin() * 1.5).collect();
        let outcomes = [42.0, 1e30].map(|lipschitz| {
            let problem = Problem::new(Separable { term, c: c.clone(), lipschitz, modulus: None }).unwrap();
            problem.check(&exact_steps()).unwrap()
        });
        assert_eq!((&outcomes[0].x, outcomes[0].identified_at), (&outcomes[1].x, outcomes[1].identified_at), "{seed}");
        for outcome in outcomes {
            assert!(outcome.findings.iter().all(|(_, finding)| finding.verdict != Verdict::Violated), "{outcome:?}");
            assert_eq!(outcome.evidence == Evidence::Certified, outcome.reason.is_none(), "{outcome:?}");
        }
    }
}

/// [0, 1]³, with the squared diameter that is declared of it.
struct UnitBox(f64);

impl Polytope for UnitBox {
    fn dimension(&self) -> usize {
        3
    }

    fn best_vertex(&self, gradient: &[f64]) -> Vec<f64> {
        gradient.iter().map(|g| f64::from(*g < 0.0)).collect()
    }

    fn takes_any_direction(&self) -> bool {
        true
    }

    fn squared_diameter(&self) -> f64 {
        self.0
    }
}

#[test]
fn a_diameter_that_the_vertices_exceed_is_caught() {
    let on =
        |polytope| Problem::quadratic(Array2::eye(3), vec![-0.5, -2.0, 1.0]).unwrap().on_polytope(polytope).unwrap();
    assert!(!on(UnitBox(3.0)).solve().local && on(UnitBox(3.0)).check(&Options::default()).is_ok());
    assert!(on(UnitBox(2.0)).solve().contradiction.unwrap().contains("squared_diameter"));
    assert!(on(UnitBox(2.0)).check(&Options::default()).unwrap_err().to_string().contains("squared_diameter"));
}
