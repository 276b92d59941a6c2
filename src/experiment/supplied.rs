//! What a program gives beside the text of a spec: data in memory, and functions of its own.

use std::collections::BTreeMap;
use std::sync::Arc;

use strum::VariantNames;

use super::{Error, Result};
use crate::family::{Data, Family, Generator};
use crate::input::Held;
use crate::problem::Problem;
use crate::solver::costs::Costs;
use crate::solver::step::own::{Declared, Rule};
use crate::solver::{Method, StepRule};

#[derive(Default)]
pub struct Supplied {
    /// Data in memory, by the text that stands for their path. Each has a hash if runs on it are to be stored.
    pub held: BTreeMap<String, (Option<String>, Held)>,
    /// Data that were read before, or a user's objective. The spec then names none.
    pub data: Option<Data>,
    pub functions: Functions,
}

/// A user's functions, by the names that a spec calls them. One that fails does not return, but [stops](crate::stop).
#[derive(Clone, Default)]
pub struct Functions {
    pub methods: BTreeMap<String, Versioned<OwnMethod>>,
    pub steps: BTreeMap<String, Versioned<OwnStep>>,
    pub families: BTreeMap<String, Versioned<Generator>>,
}

/// A function cannot be hashed. So its runs are reused only under a version, which its author changes with it.
#[derive(Clone)]
pub struct Versioned<T> {
    pub function: T,
    pub version: Option<String>,
}

/// A method during one run.
pub trait Iterates {
    /// The next iterate, as its author gave it, with what it took; or `None` if the method has ended.
    fn next(&mut self) -> Option<(Vec<f64>, Costs)>;
}

type Begin<T> = Arc<dyn Fn(&Problem, &[f64], u64) -> T + Send + Sync>;

#[derive(Clone)]
pub struct OwnMethod {
    /// Takes the problem, x₀ and the run's seed.
    pub begin: Begin<Box<dyn Iterates>>,
    pub zero_below: f64,
}

#[derive(Clone)]
pub struct OwnStep {
    /// Takes the same.
    pub begin: Begin<Arc<dyn Rule>>,
    pub declared: Option<Declared>,
}

/// What a user's name for a method, a step rule or a family must be, if this one is not.
pub fn refuse_name(name: &str) -> Option<&'static str> {
    // A spreadsheet must not take it for a formula or a number, and a `;` would run into the next key of an id.
    let is_word = name.starts_with(char::is_alphabetic) && name.parse::<f64>().is_err() && name.trim() == name;
    (!is_word || name.len() > 60 || name.contains(|c: char| c.is_control() || c == ';'))
        .then_some("give a name of at most 60 characters that starts with a letter, is no number and has no `;`")
}

impl Functions {
    /// For each function its key, its name and its version.
    pub fn listed(&self) -> impl Iterator<Item = (&'static str, &String, &Option<String>)> {
        let methods = self.methods.iter().map(|(name, own)| ("method", name, &own.version));
        let steps = self.steps.iter().map(|(name, own)| ("step", name, &own.version));
        methods.chain(steps).chain(self.families.iter().map(|(name, own)| ("family", name, &own.version)))
    }

    pub fn admit_names(&self) -> Result<()> {
        for (key, name, _) in self.listed() {
            let built_in = match key {
                "method" => Method::VARIANTS,
                "step" => StepRule::VARIANTS,
                _ => Family::built_in(),
            };
            let taken = built_in.contains(&name.as_str()).then_some("a built-in one has this name; pick another");
            if let Some(why) = taken.or(refuse_name(name)) {
                return Err(Error(format!("the {key} {name:.60?}: {why}")));
            }
        }
        Ok(())
    }
}
