//! The paper's results as checks on a run. `docs/theory/` has the statements and our proofs.

pub mod audit;
mod certificate;
#[macro_use]
pub mod check;
pub mod constants;
mod fast_paths;
mod instance;
mod monitor;
mod options;
mod outcome;
pub mod radius;
mod setting;
pub mod solution;
pub mod start;
mod statement;
pub mod study;
pub mod timing;
pub mod transcript;
mod verdict;

pub use constants::epsilon::Route;
pub use instance::Instance;
pub use monitor::snapshot::{Snapshot, Tracer};
pub use options::{Author, Lengths, Options, Start};
pub use outcome::{Evidence, Outcome};
pub use statement::{Awaits, Check, Kind};
pub use verdict::{Cause, Finding, Verdict};
