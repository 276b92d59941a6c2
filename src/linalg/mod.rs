//! Fixed-order kernels and factorisations.

pub mod sparse;
