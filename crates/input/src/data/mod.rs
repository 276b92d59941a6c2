//! What the readers return.

pub mod arrays;
pub mod assets;
pub mod graph;
pub mod held;
pub mod matrix;
pub mod samples;
