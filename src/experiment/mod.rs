//! From a spec to stored results.

pub mod figure;
pub mod trace;
