//! Samples, and their targets.

use awaystep_core::linalg::sparse::Sparse;

use crate::{Notes, Parsed, quoted};

/// What the targets are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Response {
    /// Numbers, kept as they are.
    Real,
    /// Two labels. The smaller, or the first in the alphabet, becomes −1 and the other +1.
    Binary,
}

/// At least one sample, with at least one feature.
#[derive(Clone, Debug, PartialEq)]
pub struct Samples {
    /// One row for each sample.
    pub features: Sparse,
    /// The column names, or the feature numbers as the file writes them.
    pub names: Vec<String>,
    /// One for each sample.
    pub targets: Vec<f64>,
}

/// Maps two labels, each given with its line, to −1 and +1.
pub fn signs<T: PartialOrd + ToString>(labels: &[(usize, T)], notes: &mut Notes) -> Parsed<Vec<f64>> {
    let shown = |label: &T| quoted(&label.to_string());
    let (_, first) = &labels[0];
    let Some((_, second)) = labels.iter().find(|(_, label)| label != first) else {
        bail!("every sample has the label {}; give samples of two classes", shown(first));
    };
    if let Some((line, third)) = labels.iter().find(|(_, label)| label != first && label != second) {
        let (first, second, third) = (shown(first), shown(second), shown(third));
        bail!(*line, "{third} is a third label after {first} and {second}; keep two classes, or use regression");
    }
    let (low, high) = if first < second { (first, second) } else { (second, first) };
    if low.to_string() != "-1" || high.to_string() != "1" {
        notes.notice(remark!("the label {} was read as -1 and {} as +1", shown(low), shown(high)));
    }
    Ok(labels.iter().map(|(_, label)| if label == low { -1.0 } else { 1.0 }).collect())
}

impl Response {
    /// The targets for numeric labels, each given with its line.
    pub fn targets(self, labels: &[(usize, f64)], notes: &mut Notes) -> Parsed<Vec<f64>> {
        match self {
            Self::Real => Ok(labels.iter().map(|&(_, label)| label).collect()),
            Self::Binary => signs(labels, notes),
        }
    }
}
