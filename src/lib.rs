//! Reproducible experiments on the away-step Frank–Wolfe algorithm.

pub mod linalg;

pub mod input;

#[cfg(feature = "harness")]
pub mod experiment;
#[cfg(feature = "harness")]
pub mod report;
