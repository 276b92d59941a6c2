//! The least-variance portfolio of four assets: `cargo run --example solve_quadratic`.

use awaystep::Problem;
use awaystep::ndarray::array;

fn main() -> Result<(), awaystep::Error> {
    let covariance = array![[4.0, 1.0, 0.5, 4.5], [1.0, 2.0, 0.2, 2.5], [0.5, 0.2, 3.0, 1.5], [4.5, 2.5, 1.5, 9.0]];
    let answer = Problem::quadratic(covariance, vec![0.0; 4])?.solve();
    println!("weights {:.4?} on the assets {:?}, gap {:.1e}", answer.x, answer.support, answer.gap);
    Ok(())
}
