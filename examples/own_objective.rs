//! Checks the paper's results on an objective of your own: `cargo run --example own_objective`.

use awaystep::{Objective, Options, Problem, Verdict};

/// f(x) = Σ √(1 + (xᵢ − pᵢ)²) + ½‖x‖²/10: a smoothed ℓ1 distance, with a ridge.
struct SmoothDistance(Vec<f64>);

impl Objective for SmoothDistance {
    fn dimension(&self) -> usize {
        self.0.len()
    }

    fn value(&self, x: &[f64]) -> f64 {
        x.iter().zip(&self.0).map(|(x, p)| (1.0 + (x - p) * (x - p)).sqrt() + x * x / 20.0).sum()
    }

    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        for (out, (x, p)) in out.iter_mut().zip(x.iter().zip(&self.0)) {
            *out = (x - p) / (1.0 + (x - p) * (x - p)).sqrt() + x / 10.0;
        }
    }

    fn lipschitz(&self) -> f64 {
        1.1
    }

    fn strong_convexity(&self) -> Option<f64> {
        Some(0.1)
    }
}

fn main() -> Result<(), awaystep::Error> {
    let problem = Problem::new(SmoothDistance((0..20).map(|i| 0.3 - 0.04 * f64::from(i)).collect()))?;
    let outcome = problem.check(&Options::default())?;
    println!("M = {:?} ({}), r* = {:?}", outcome.identified_at, outcome.evidence, outcome.r_star);
    for (check, finding) in outcome.findings.iter().filter(|(_, finding)| finding.verdict != Verdict::NotApplicable) {
        println!("{check:22} {}", finding.verdict);
    }
    Ok(())
}
