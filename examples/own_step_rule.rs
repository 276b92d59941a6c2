//! Runs the paper's checks with a step rule of your own: `cargo run --example own_step_rule`.

use awaystep::ndarray::Array2;
use awaystep::{Check, Guarantee, Line, LineSearch, Options, Problem};

/// Starts from the short step, and doubles it for as long as that lowers f further.
#[derive(Clone)]
struct Doubling;

impl LineSearch for Doubling {
    fn length(&mut self, line: &Line) -> f64 {
        let mut alpha = line.cap.min(line.slope / (line.lipschitz * line.squared_norm));
        while 2.0 * alpha <= line.cap && line.decrease(2.0 * alpha) > line.decrease(alpha) {
            alpha *= 2.0;
        }
        alpha
    }

    /// The step is at least as long as the short step, and lowers f by at least as much.
    fn guarantee(&self) -> Option<Guarantee> {
        Some(Guarantee { factor: 1.0, rho: 0.5 })
    }
}

fn main() -> Result<(), awaystep::Error> {
    let n = 30;
    let q = Array2::from_shape_fn((n, n), |(i, j)| 0.8f64.powi(i.abs_diff(j) as i32));
    let problem = Problem::quadratic(q, (0..n).map(|i| (i * 7 % 11) as f64 / 30.0).collect())?;

    let outcome = problem.check_step_rule(Doubling, &Options::default())?;
    println!("M = {:?} ({})", outcome.identified_at, outcome.evidence);
    if let Some(finding) = outcome.finding(Check::EntryBound) {
        println!("Proposition 4.1 {}: {}", finding.verdict, finding.note);
    }
    Ok(())
}
