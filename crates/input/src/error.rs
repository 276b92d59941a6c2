//! What a reader says about a file: faults that stop it, and notices that do not.

use std::fmt;
use std::path::{Path, PathBuf};

/// A [`Remark`] from the arguments of `format!`. A line number may come before them.
macro_rules! remark {
    ($text:literal $($rest:tt)*) => { $crate::error::Remark::new(format!($text $($rest)*)) };
    ($line:expr, $($text:tt)+) => { $crate::error::Remark::at($line, format!($($text)+)) };
}

/// Returns from a reader with the fault that `remark!` makes of the same arguments.
macro_rules! bail {
    ($($remark:tt)+) => { return Err(remark!($($remark)+)) };
}

/// A file that cannot be read, shown as `path:line: what is wrong; how to fix it`.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}{}", path.display(), remark)]
pub struct InputError {
    path: PathBuf,
    remark: Remark,
}

impl InputError {
    /// The message, with another name for the file.
    pub fn naming(&self, file: &str) -> String {
        format!("{file}{}", self.remark)
    }
}

/// A fault or a notice. Parsers work on bytes, so the path is added last.
#[derive(Clone, Debug)]
pub struct Remark {
    line: Option<usize>,
    text: String,
}

pub type Parsed<T> = Result<T, Remark>;

impl Remark {
    /// A remark on the file as a whole.
    pub fn new(text: impl Into<String>) -> Self {
        Self { line: None, text: text.into() }
    }

    /// A remark on one line, counted from 1.
    pub fn at(line: usize, text: impl Into<String>) -> Self {
        Self { line: Some(line), text: text.into() }
    }

    /// The same remark, placed on `line`.
    pub fn on(self, line: usize) -> Self {
        Self { line: Some(line), ..self }
    }

    /// The same remark, with `more` appended to its text.
    pub fn and(self, more: &str) -> Self {
        Self { text: format!("{}{more}", self.text), ..self }
    }

    /// The remark with its line in words, for use within another message.
    pub fn in_words(&self) -> String {
        self.line.map_or_else(|| self.text.clone(), |line| format!("on line {line}, {}", self.text))
    }

    pub fn in_file(self, path: &Path) -> InputError {
        InputError { path: path.to_owned(), remark: self }
    }
}

impl fmt::Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, ":{line}: {}", self.text),
            None => write!(f, ": {}", self.text),
        }
    }
}

/// Text from a file, made short and safe for a terminal.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let mut chars = text.trim().chars().map(|c| if c.is_control() { ' ' } else { c });
    let shown: String = chars.by_ref().take(LONGEST).collect();
    format!("`{shown}{}`", if chars.next().is_some() { "…" } else { "" })
}

/// The first few of some texts, and how many more there are.
pub fn listed(texts: impl IntoIterator<Item = String>) -> String {
    const SHOWN: usize = 8;
    let mut texts = texts.into_iter();
    let shown = texts.by_ref().take(SHOWN).collect::<Vec<_>>().join(", ");
    match texts.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// "1 row" or "2 rows".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
