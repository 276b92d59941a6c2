//! The inputs that broke other solvers. Unless a test says otherwise, f = ½‖x − p‖².

use ndarray::Array2;
use strum::VariantNames;

use super::algorithm::{Algorithm, Next};
use super::method::Away;
use super::*;
use crate::linalg::random::Stream;
use crate::linalg::symmetric::symmetrise;
use crate::linalg::{distance_1, real};
use crate::polytope::Combination;
use crate::problem::Problem;
use crate::problem::iterate::{Direction, GeneralIterate, SimplexQuadratic};

fn projection(p: &[f64]) -> Problem {
    Problem::quadratic(Array2::eye(p.len()), p.iter().map(|p| -p).collect()).unwrap()
}

/// Runs `body` with each of the two kinds of iterate at x.
macro_rules! each_oracle {
    ($problem:expr, $x:expr, $iterate:ident => $body:block) => {{
        let $iterate = &mut SimplexQuadratic::new($problem.standard_quadratic().unwrap(), $x);
        $body
        let $iterate = &mut GeneralIterate::<f64>::new($problem, &Combination::of($x.to_vec()));
        $body
    }};
}

fn methods_and_rules() -> impl Iterator<Item = (Method, StepRule)> {
    let pairs = Method::VARIANTS.iter().flat_map(|method| StepRule::VARIANTS.iter().map(move |rule| (method, rule)));
    pairs.map(|(method, rule)| (method.parse().unwrap(), rule.parse().unwrap()))
}

fn solver((method, rule): (Method, StepRule), limit: u64) -> Solver {
    let stepper = Stepper::new(rule, 1.0);
    Solver::new(method.start(&stepper, 1.0), stepper, limit)
}

#[test]
fn an_away_step_is_capped_where_its_weight_runs_out() {
    let problem = &projection(&[2.0, -1.0]);
    each_oracle!(problem, &[0.75, 0.25], iterate => {
        let cap = iterate.aim(Direction::Away(1)).cap;
        assert_eq!(cap, 1.0 / 3.0);
        iterate.advance(cap, true);
        assert_eq!(iterate.combination().weights, [1.0, 0.0]);
    });
}

#[test]
fn a_stationary_start_ends_at_once_with_no_gap() {
    // A vertex whose cap would divide by zero; a zero gradient; a level gradient of 0.1.
    let starts: [(&[f64], &[f64]); 3] =
        [(&[2.0, 0.0], &[1.0, 0.0]), (&[0.1, 0.2, 0.7], &[0.1, 0.2, 0.7]), (&[], &[0.3, 0.7])];
    for (p, x) in starts {
        let level = || Problem::quadratic(Array2::zeros((2, 2)), vec![0.1, 0.1]).unwrap();
        let problem = &if p.is_empty() { level() } else { projection(p) };
        for pair in methods_and_rules() {
            each_oracle!(problem, x, iterate => {
                let mut solver = solver(pair, 10);
                assert_eq!(solver.run(iterate, &mut UntilGap(0.0)), Status::Stationary);
                assert_eq!((solver.iterations, iterate.value_and_gap().1), (0, 0.0));
            });
        }
    }
}

#[test]
fn a_drop_leaves_an_exact_zero_whatever_the_weight() {
    let problem = &projection(&[0.6, 0.6, -50.0]);
    for hundredths in 1..100 {
        let weight = f64::from(hundredths) / 100.0;
        for direction in [Direction::Away(2), Direction::Pair { from: 2, to: 0 }] {
            each_oracle!(problem, &[(1.0 - weight) / 3.0, (1.0 - weight) / 1.5, weight], iterate => {
                let cap = iterate.aim(direction).cap;
                iterate.advance(cap, true);
                let x = iterate.combination().weights;
                assert_eq!((x[2].to_bits(), iterate.support_size()), (0, 2));
                assert!((x[0] + x[1] - 1.0).abs() < 1e-14);
            });
        }
    }
}

#[test]
fn a_pairwise_step_moves_weight_and_keeps_the_gradient_true() {
    let problem = &projection(&[0.0, 1.0, 0.5]);
    each_oracle!(problem, &[0.5, 0.25, 0.25], iterate => {
        iterate.aim(Direction::Pair { from: 0, to: 1 });
        iterate.advance(0.25, false);
        assert_eq!(iterate.combination().weights, [0.25, 0.5, 0.25]);
        // The gradient is (0.25, −0.5, −0.25), with mean −0.25.
        let best_atoms = iterate.best_atoms();
        assert_eq!((best_atoms.toward, best_atoms.gap, best_atoms.away, best_atoms.away_slope), (1, 0.25, 0, 0.5));
    });
}

#[test]
fn the_reported_gap_is_the_last_iterates() {
    let problem = &projection(&[0.5, 0.3, 0.2]);
    each_oracle!(problem, &[1.0, 0.0, 0.0], iterate => {
        let mut solver = Solver::new(Away, Stepper::new(StepRule::Short, 1.0), 1);
        assert_eq!(solver.run(iterate, &mut UntilGap(0.0)), Status::IterationLimit);
        assert!((iterate.value_and_gap().1 - 0.3).abs() < 1e-15);
    });
}

#[test]
fn ties_go_to_the_toward_step_and_then_to_the_lowest_index() {
    // The multipliers are (−1, −1, 1, 1).
    let problem = &projection(&[1.25, 1.25, -0.75, -0.75]);
    each_oracle!(problem, &[0.25; 4], iterate => {
        let best_atoms = iterate.best_atoms();
        let next = Away.next(&Current::new(iterate, &best_atoms, 0, 1.0));
        assert_eq!((next, best_atoms.away), (Next::Step(Direction::Toward(0)), 2));
    });
}

/// Compares the fast iterate's multipliers with ones summed afresh, at every iterate.
struct Fresh<'a> {
    problem: &'a Problem,
    /// The greatest error, as a share of the bound that the iterate gave.
    worst: f64,
}

impl Observer<SimplexQuadratic> for Fresh<'_> {
    fn see_iterate(&mut self, _: u64, iterate: &SimplexQuadratic, best_atoms: &BestAtoms<f64>) -> ControlFlow<()> {
        let fresh = GeneralIterate::<f64>::new(self.problem, &iterate.combination());
        let error = fresh.multiplier(best_atoms.toward) - iterate.multiplier(best_atoms.toward);
        self.worst = self.worst.max(error.abs() / best_atoms.noise);
        ControlFlow::Continue(())
    }
}

#[test]
fn drift_stays_within_the_noise_that_the_oracle_reports() {
    for (seed, pair) in methods_and_rules().filter(|(method, _)| method.frank_wolfe().is_some()).enumerate() {
        let mut solver = solver(pair, 3_000);
        let mut stream = Stream::new("drift", seed as u64);
        let mut q = stream.normals((40, 40)) * 0.01 + Array2::<f64>::eye(40) * 0.2;
        symmetrise(&mut q);
        let problem = &Problem::quadratic(q, (stream.normals(40) * 0.02).to_vec()).unwrap();
        let (x0, mut fresh) = (stream.weights(40), Fresh { problem, worst: 0.0 });
        solver.run(&mut SimplexQuadratic::new(problem.standard_quadratic().unwrap(), &x0), &mut fresh);
        assert!(solver.iterations > 50 && fresh.worst > 0.0 && fresh.worst < 1.0, "{pair:?}: {}", fresh.worst);
    }
}

#[test]
fn both_oracles_take_the_same_steps_even_next_to_a_vertex() {
    let problem = &projection(&[0.45, 0.3, 0.35, -0.2]);
    for x0 in [[0.1, 0.2, 0.3, 0.4], [1e-9, 2e-9, 3e-9, 1.0 - 6e-9]] {
        for pair in methods_and_rules() {
            let mut ends = Vec::new();
            each_oracle!(problem, &x0, iterate => {
                solver(pair, 3).run(iterate, &mut UntilGap(0.0));
                ends.push(real::approx(&iterate.combination().weights));
            });
            assert!(distance_1(&ends[0], &ends[1]) < 1e-6, "{pair:?}: {ends:?}");
        }
    }
}
