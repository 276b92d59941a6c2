//! Matching the labels of one file with those of another.

use std::collections::{HashMap, HashSet};

use ndarray::Array2;

use crate::quoted;
use crate::text::counting::plain;
use crate::text::counts_up;

/// How the entries of a file belong to the variables of a problem.
#[derive(Debug, PartialEq)]
pub enum Matching {
    /// The entries are already in the order of the variables.
    InOrder,
    /// For each variable, the place of its entry.
    ByName(Vec<usize>),
    /// The entries have labels but the variables have no names, so the entries are taken in their order.
    ByPosition,
}

impl Matching {
    /// A notice for the user, unless nothing was assumed. `what` names the labelled entries.
    pub fn notice(&self, what: &str) -> Option<String> {
        match self {
            Self::InOrder => None,
            Self::ByName(_) => Some(format!("{what} were put in the order of the variables, by their labels")),
            Self::ByPosition => {
                Some(format!("{what} have labels, and the variables have none, so they were taken in order"))
            }
        }
    }

    /// Puts one entry for each label in the order of the variables.
    pub fn arrange(&self, entries: &mut [f64]) {
        if let Self::ByName(order) = self {
            entries.copy_from_slice(&order.iter().map(|&place| entries[place]).collect::<Vec<_>>());
        }
    }

    /// Puts the columns of a matrix in standard layout in the order of the variables.
    pub fn arrange_columns(&self, matrix: &mut Array2<f64>) {
        matrix.rows_mut().into_iter().filter_map(|row| row.into_slice()).for_each(|row| self.arrange(row));
    }
}

/// Matches `labels` with the same number of variables. `names` has each list of names by which the variables are known,
/// and may be empty.
pub fn matching(labels: &[String], names: &[Vec<String>]) -> Result<Matching, String> {
    let count = labels.len();
    let names: Vec<&[String]> = names.iter().map(Vec::as_slice).filter(|names| names.len() == count).collect();
    let spellings: [fn(&str) -> String; 2] = [str::to_owned, plain];
    let by_name = spellings.iter().find_map(|&spell| names.iter().find_map(|names| places(labels, names, spell)));
    // Labels that number the variables in another order, as those of a sorted pandas Series do.
    let by_number = || {
        let stem = stem(labels.first()?);
        let numbering =
            |first: usize| (first..first + count).map(|number| format!("{stem}{number}")).collect::<Vec<_>>();
        places(labels, &numbering(0), str::to_owned).or_else(|| places(labels, &numbering(1), str::to_owned))
    };
    let is_named = names.iter().any(|names| !is_numbering(names));
    // If some labels are names of variables, the others are mistakes and not a numbering, unless all the labels are a
    // default index.
    let is_partly_named = || {
        let known: HashSet<&String> = names.iter().copied().flatten().collect();
        is_named && labels.iter().any(|label| known.contains(label)) && !counts_up(labels.iter().map(String::as_str))
    };
    let order = match by_name.or_else(|| by_number().filter(|_| !is_partly_named())) {
        Some(order) => order,
        None if !is_named => return Ok(Matching::ByPosition),
        None => {
            let names = names.iter().find(|names| !is_numbering(names)).unwrap_or(&names[0]);
            let (stray, lacking) = (first_missing(labels, names), first_missing(names, labels));
            let stray =
                stray.map_or("a label is there twice".into(), |label| format!("{} names no variable", quoted(label)));
            let lacking = lacking.map_or(String::new(), |name| format!(", and {} has no entry", quoted(name)));
            return Err(format!("{stray}{lacking}; use the variables' names, or no labels"));
        }
    };
    Ok(if order.is_sorted() { Matching::InOrder } else { Matching::ByName(order) })
}

/// The place of each name among the labels, if the two are the same apart from their order.
fn places(labels: &[String], names: &[String], spell: fn(&str) -> String) -> Option<Vec<usize>> {
    if labels == names {
        return Some((0..labels.len()).collect());
    }
    let mut places: HashMap<String, usize> = labels.iter().map(|label| spell(label)).zip(0..).collect();
    names.iter().map(|name| places.remove(&spell(name))).collect()
}

fn first_missing<'a>(texts: &'a [String], from: &[String]) -> Option<&'a String> {
    let known: HashSet<&String> = from.iter().collect();
    texts.iter().find(|text| !known.contains(text))
}

/// A label without the number at its end.
fn stem(label: &str) -> &str {
    label.trim_end_matches(|c: char| c.is_ascii_digit())
}

/// Whether names are only a numbering, such as 0, 1, 2 or V1, V2, V3.
fn is_numbering(names: &[String]) -> bool {
    let common = names.first().map_or("", |first| stem(first));
    names.iter().all(|name| stem(name) == common) && counts_up(names.iter().map(|name| &name[common.len()..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(labels: &str, names: &[&str]) -> Result<Matching, String> {
        let words = |text: &str| text.split(' ').map(String::from).collect::<Vec<_>>();
        matching(&words(labels), &names.iter().map(|names| words(names)).collect::<Vec<_>>())
    }

    #[test]
    fn labels_are_matched_by_name_or_by_number_or_refused() {
        let turned = Ok(Matching::ByName(vec![1, 2, 0]));
        assert_eq!(of("C A B", &["A B C"]), turned);
        assert_eq!(of("brk.b a B", &["A B BRK-B"]), turned);
        assert_eq!(of("30 10 20", &["X10 X20 X30", "10 20 30"]), turned);
        assert_eq!(of("2 0 1", &[]), turned);
        assert_eq!(of("0 1 2", &["A B C"]), Ok(Matching::InOrder));
        assert_eq!(of("C A B", &["V1 V2 V3"]), Ok(Matching::ByPosition));
        assert!(of("A B D", &["A B C"]).unwrap_err().contains("`D` names no variable, and `C` has no entry"));
        assert!(of("A1 A2 A3", &["A2 A1 B"]).is_err() && of("A A B", &["A B C"]).is_err());
    }
}
