//! What a program gives beside the text of a spec: data in memory, and functions of its own.

use std::collections::BTreeMap;
use std::sync::Arc;

use strum::VariantNames;

use super::{Error, Result};
use crate::family::{Data, Family, Generator};
use crate::input::Held;
use crate::problem::Problem;
use crate::solver::algorithm::Promise;
use crate::solver::costs::Costs;
use crate::solver::step::line_search::{Guarantee, LineSearch};
use crate::solver::{Method, StepRule};

#[derive(Default)]
pub struct Supplied {
    /// Data in memory, by the text that stands for their path. Each has a hash if runs on it are to be stored.
    pub held: BTreeMap<String, (Option<String>, Held)>,
    /// Data that were read before, or a user's objective. If this is given, the spec names no data.
    pub data: Option<Data>,
    pub functions: Functions,
}

/// A user's functions, by the names that a spec calls them. A function that fails does not return an error: it ends
/// the computation by a [stop](crate::stop).
#[derive(Clone, Default)]
pub struct Functions {
    pub methods: BTreeMap<String, Versioned<OwnMethod>>,
    pub steps: BTreeMap<String, Versioned<OwnStep>>,
    pub families: BTreeMap<String, Versioned<Generator>>,
}

/// A user's function with its version. A function cannot be hashed, so its stored runs are reused only if it has a
/// version, which its author must change whenever the function changes.
#[derive(Clone)]
pub struct Versioned<T> {
    pub function: T,
    pub version: Option<String>,
}

/// A user's method during one run.
pub trait Iterates {
    /// The next iterate as the method yielded it, with the calls that it took; or `None` if the method has ended.
    fn next(&mut self) -> Option<(Vec<f64>, Costs)>;
}

/// Sets up a user's function for one run, from the problem, x₀ and the run's seed.
type Begin<T> = Arc<dyn Fn(&Problem, &[f64], u64) -> T + Send + Sync>;

#[derive(Clone)]
pub struct OwnMethod {
    pub begin: Begin<Box<dyn Iterates>>,
    /// An entry of an iterate that is within this of zero, or of a bound, is read as being there.
    pub zero_below: f64,
    pub promise: Option<Promise>,
}

#[derive(Clone)]
pub struct OwnStep {
    pub begin: Begin<Box<dyn LineSearch>>,
    pub declared: Option<Guarantee>,
}

/// Why a user's method, step rule or family cannot have this name, or `None` if it can.
pub fn refuse_name(name: &str) -> Option<&'static str> {
    // A spreadsheet must not take the name for a formula or a number, and a `;` would run into the next key of an id.
    let is_word = name.starts_with(char::is_alphabetic) && name.parse::<f64>().is_err() && name.trim() == name;
    (!is_word || name.len() > 60 || name.contains(|c: char| c.is_control() || c == ';'))
        .then_some("give a name of at most 60 characters that starts with a letter, is no number and has no `;`")
}

/// What a user's function is for. Each is written as the key of a spec that names such a function.
#[derive(Clone, Copy, PartialEq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum Role {
    Method,
    Step,
    Family,
}

impl Functions {
    /// For each function: its role, its name and its version.
    pub fn listed(&self) -> impl Iterator<Item = (Role, &String, &Option<String>)> {
        let methods = self.methods.iter().map(|(name, own)| (Role::Method, name, &own.version));
        let steps = self.steps.iter().map(|(name, own)| (Role::Step, name, &own.version));
        methods.chain(steps).chain(self.families.iter().map(|(name, own)| (Role::Family, name, &own.version)))
    }

    pub fn admit_names(&self) -> Result<()> {
        for (key, name, _) in self.listed() {
            let built_in = match key {
                Role::Method => Method::VARIANTS,
                Role::Step => StepRule::VARIANTS,
                Role::Family => Family::built_in(),
            };
            let taken = built_in.contains(&name.as_str()).then_some("a built-in one has this name; pick another");
            if let Some(why) = taken.or(refuse_name(name)) {
                return Err(Error(format!("the {key} {name:.60?}: {why}")));
            }
        }
        Ok(())
    }
}
