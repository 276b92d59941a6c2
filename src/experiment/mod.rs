//! From a spec to stored results.

pub mod align;
mod called;
pub mod certificate;
pub mod claim;
pub mod compare;
pub mod counterpart;
pub mod document;
pub mod dollars;
pub mod export;
pub mod expression;
pub mod falsify;
pub mod figure;
pub mod flight;
mod follow;
#[cfg(any(test, fuzzing))]
pub mod fuzz;
pub mod grid;
pub mod history;
pub mod instances;
pub mod key_column;
pub mod keys;
mod limits;
pub mod lines;
mod lock;
pub mod logged;
pub mod outcome;
pub mod output;
pub mod pending;
pub mod plan;
pub mod point;
pub mod pool;
mod proofs;
pub mod record;
pub mod runner;
pub mod shard;
pub mod side_by_side;
pub mod slurm;
pub mod spec;
pub mod store;
#[cfg_attr(not(feature = "python"), allow(dead_code))]
pub mod supplied;
pub mod tables;
pub mod trace;
pub mod windows;
mod written;

use std::fmt::Display;
use std::path::Path;

/// The version of every stored format: the store, the tables and the manifest.
pub const FORMAT_VERSION: u64 = 1;

/// Raised with any change to what a run computes, so that stored runs are not reused across it.
pub const ALGORITHM_VERSION: u64 = 13;

/// Why a command cannot go on. The message names the file, the place and the fix.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub String);

impl Error {
    /// An error whose message starts with the file that it is about.
    pub fn about(path: &Path, message: impl Display) -> Self {
        Self(format!("{}: {message}", path.display()))
    }
}

pub type Result<T> = std::result::Result<T, Error>;

impl From<crate::input::InputError> for Error {
    fn from(error: crate::input::InputError) -> Self {
        Self(error.to_string())
    }
}

/// Names the file in an error about it.
pub trait AtPath<T> {
    /// `action` completes "cannot …".
    fn at(self, path: &Path, action: &str) -> Result<T>;
}

impl<T, E: Display> AtPath<T> for std::result::Result<T, E> {
    fn at(self, path: &Path, action: &str) -> Result<T> {
        self.map_err(|error| Error::about(path, format!("cannot {action}: {error}")))
    }
}

/// The known name that an unknown one misspells or cuts short. A name that merely shares some letters would mislead.
pub fn misspelt<'k>(unknown: &str, known: &[&'k str]) -> Option<&'k str> {
    let unknown: String = unknown.chars().take(100).flat_map(char::to_lowercase).collect();
    let errors = |name: &str| strsim::damerau_levenshtein(&unknown, &name.to_lowercase());
    let allowed = |name: &str| match name.len().max(unknown.len()) {
        ..=3 => 0,
        4..=7 => 1,
        _ => 2,
    };
    let nearest = known.iter().copied().filter(|name| errors(name) <= allowed(name)).min_by_key(|name| errors(name));
    let mut longer = known.iter().copied().filter(|name| unknown.len() >= 3 && name.starts_with(&unknown));
    nearest.or_else(|| longer.next().filter(|_| longer.next().is_none()))
}

/// The end of a message about an unknown name: the known one that it misspells, or else the known ones.
pub fn suggest<S: AsRef<str>>(unknown: &str, known: &[S]) -> String {
    const LISTED: usize = 24;
    let known: Vec<&str> = known.iter().map(AsRef::as_ref).collect();
    match misspelt(unknown, &known) {
        Some(name) => format!("did you mean `{name}`?"),
        None if known.len() > LISTED => {
            format!("use one of `{}` and {} more", known[..LISTED / 2].join("`, `"), known.len() - LISTED / 2)
        }
        None => format!("use one of `{}`", known.join("`, `")),
    }
}

/// A user's name for something, made safe for a file or a job.
pub fn slug(name: &str) -> String {
    name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '-' }).collect()
}

/// The SHA-256 of some bytes, in hexadecimal.
pub fn sha256(bytes: impl AsRef<[u8]>) -> String {
    use sha2::Digest;
    format!("{:x}", sha2::Sha256::digest(bytes))
}

/// The SHA-256 of a file, which is streamed.
pub fn file_hash(path: &Path) -> std::io::Result<String> {
    use sha2::Digest;
    let mut hash = sha2::Sha256::new();
    std::io::copy(&mut std::fs::File::open(path)?, &mut hash)?;
    Ok(format!("{:x}", hash.finalize()))
}
