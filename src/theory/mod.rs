//! The paper's results as checks on a run. `docs/theory.md` has the statements and our proofs.

#[cfg(feature = "harness")]
pub mod audit;
mod ball;
mod basin;
pub mod check;
mod convergence;
mod instance;
mod landscape;
mod law;
mod measure;
mod monitor;
mod options;
mod outcome;
mod record;
mod setting;
pub mod solution;
pub mod start;
pub mod study;
#[cfg(all(test, feature = "harness"))]
mod tests;
mod threshold;
mod verdict;
mod witness;

pub use check::Check;
pub use instance::Instance;
pub use options::Options;
pub use outcome::{Evidence, Outcome, Route};
pub use start::Start;
pub use verdict::{Finding, Verdict};
#[cfg(feature = "harness")]
pub use verdict::{NO_STEP, OPEN_Q};
#[cfg(feature = "harness")]
pub use witness::{Sighting, Witness};
