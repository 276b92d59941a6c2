//! The constants of Section 5, which depend on a problem and not on a run.

pub mod basin;
pub mod epsilon;
pub mod landscape;
pub mod quadratic;
mod subsets;
