//! A row of `checks.csv` as the store holds it, and the migration of the rows that earlier releases wrote.

use serde::Deserialize;

use crate::theory::Cause;

#[derive(Deserialize)]
#[serde(untagged)]
pub enum StoredRow {
    WithCause([String; 5], Option<Cause>),
    /// Up to algorithm version 7, a row was its five cells alone.
    Released([String; 5]),
}

/// The cause that a note of an earlier release stands for. These are those releases' words, so they must stay as they
/// are even if today's notes are reworded.
pub fn cause_in(note: &str) -> Option<Cause> {
    let is_untested = note.starts_with("no step");
    is_untested.then_some(Cause::NoStep).or(note.contains("q is at least this").then_some(Cause::OpenQ))
}
