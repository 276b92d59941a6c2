//! Polytopes that are given by bounds and linear rows. `docs/constraints.md` describes them for users.
//!
//! `system.rs` puts them in one form. A `Cursor` moves on that form, steered by the simplex method for the oracle, and
//! by an active-set method for a quadratic. `exact.rs`, `face.rs` and `lattice.rs` serve the proof of a face.

mod basis;
mod constrained;
mod cursor;
mod dual;
pub mod exact;
pub mod face;
pub mod lattice;
mod mixing;
mod one_row;
pub mod quadratic;
mod ranges;
mod simplex_method;
mod stated;
pub mod system;
mod written;

pub use constrained::Constrained;
pub use cursor::Cursor;
pub use dual::Multipliers;
pub use mixing::shared;
pub use stated::{Constraints, Row};
