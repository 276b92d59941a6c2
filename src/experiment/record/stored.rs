//! A record as the store holds it, and the migration of records that earlier releases wrote.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::theory::Cause;

#[derive(Serialize, Deserialize)]
pub struct StoredRecord {
    pub cells: BTreeMap<String, String>,
    pub checks: Vec<[String; 5]>,
    /// The cause of each finding that has one, by the name of its check. Earlier releases did not write this field.
    pub causes: Option<BTreeMap<String, Cause>>,
    pub seconds: f64,
}

impl StoredRecord {
    /// The cause of one of this record's `checks`.
    pub fn cause(&self, [check, .., note]: &[String; 5]) -> Option<Cause> {
        match &self.causes {
            Some(causes) => causes.get(check).copied(),
            // Earlier releases stated the cause only in the note. These are their words, so they stay as they are
            // even if today's notes are reworded.
            None if note.starts_with("no step") => Some(Cause::NoStep),
            None => note.contains("q is at least this").then_some(Cause::OpenQ),
        }
    }
}
