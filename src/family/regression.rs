//! Least squares and logistic regression, for the ℓ1 ball.

use super::Source;
use crate::input::Samples;
use crate::linalg::kernel::dot;
use crate::linalg::sparse::Sparse;
use crate::linalg::symmetric::{Symmetric, combine_rows};
use crate::problem::function::Function;
use crate::problem::model::{Loss, Model};
use crate::problem::quadratic::Quadratic;

/// ½‖Ax − b‖². AᵀA is formed only where it is no larger than A, or tiny.
pub fn lasso(Samples { features, names, targets }: Samples) -> (Source, Vec<String>) {
    let (n, stored) = (names.len(), features.values().len());
    let c = combine_rows(&features, &targets).into_iter().map(|v| -v).collect();
    let gram = Symmetric::gram(features);
    let (magnitude, square) = (gram.magnitude(), dot(&targets, &targets));
    let q = if n * n <= stored.max(1 << 16) { Symmetric::Dense(gram.to_dense()) } else { gram };
    // By Cauchy–Schwarz the terms of an entry of Aᵀb sum to at most this.
    let formed = Some((magnitude.largest * square).sqrt());
    (Source::Quadratic(Quadratic { q: q.into(), c, constant: square / 2.0, magnitude, formed }), names)
}

/// The mean of ln(1 + exp(−bᵢ·aᵢᵀx)), for labels bᵢ = ±1.
pub fn logistic(Samples { features, names, targets }: Samples) -> (Source, Vec<String>) {
    let (m, n) = features.shape();
    let rows =
        Sparse::from_entries((m, n), features.entries().map(|(i, j, a)| (i, j, -targets[i as usize] * a)).collect());
    let (columns, weight) = (rows.transpose(), 1.0 / m as f64);
    (
        Source::Logistic(Model {
            loss: Loss::Softplus,
            weight,
            rows,
            columns,
            b: vec![0.0; m],
            ridge: 0.0,
            c: vec![0.0; n],
        }),
        names,
    )
}

pub fn with_ridge(model: &Model, ridge: f64) -> Function {
    Function::Model(Model { ridge, ..model.clone() })
}
