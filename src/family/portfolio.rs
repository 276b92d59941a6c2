//! Long-only portfolios: ½xᵀΣx − tradeoff·mᵀx.

use super::Source;
use crate::input::Assets;
use crate::linalg::kernel::dot;
use crate::linalg::symmetric::Symmetric;
use crate::problem::function::Function;
use crate::problem::quadratic::Quadratic;

pub fn source(Assets { names, mean, covariance, .. }: Assets) -> (Source, Vec<String>) {
    (Source::Portfolio { risk: Quadratic::new(Symmetric::Dense(covariance), vec![0.0; mean.len()]), mean }, names)
}

pub fn function(risk: &Quadratic, mean: &[f64], tradeoff: f64) -> Function {
    Function::Quadratic(Quadratic { c: mean.iter().map(|m| -tradeoff * m).collect(), ..risk.clone() })
}

/// mᵀx and xᵀΣx.
pub fn moments(risk: &Quadratic, mean: &[f64], x: &[f64]) -> [f64; 2] {
    [dot(mean, x), dot(x, &risk.q.times(x))]
}
