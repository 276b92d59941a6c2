//! A search for a counterexample, from its start to the spec that it writes and the words that sum it up.

use std::path::{Path, PathBuf};

use crate::experiment::certificate::Certificate;
use crate::experiment::falsify::{DIGITS, Search, Trial};
use crate::experiment::output::{Layout, Staging, spare_inputs, write_whole};
use crate::experiment::pool::Pool;
use crate::experiment::record::CheckRow;
use crate::experiment::spec::Spec;
use crate::experiment::{Error, Result, runner, slug};
use crate::memory;
use crate::theory::Verdict;

/// The runs that are tried unless the user says otherwise.
pub const BUDGET: u64 = 50_000;
pub const MOST_RUNS: u64 = 1_000_000_000_000;

/// A search for a counterexample to the check or the claim `name`.
pub struct Hunt<'a> {
    spec: &'a Spec,
    name: &'a str,
    pub search: Search<'a>,
}

pub struct Hunted<'a> {
    /// The counterexample, or else the instance with the least slack.
    pub trial: Trial<'a>,
    /// The spec of that instance, and where it was written.
    #[cfg_attr(not(feature = "python"), allow(dead_code))]
    pub text: String,
    pub path: PathBuf,
    /// The certificates that were written beside it.
    #[cfg_attr(not(feature = "python"), allow(dead_code))]
    pub certificates: Vec<PathBuf>,
    pub lines: Vec<String>,
}

impl<'a> Hunt<'a> {
    pub fn new(spec: &'a Spec, name: &'a str, seed: u64) -> Result<Self> {
        Ok(Self { spec, name, search: Search::new(spec, name, seed)? })
    }

    pub fn notice(&self) -> Option<String> {
        let why =
            if self.spec.has_x0() { "it does not keep `x0`, since it changes n" } else { "give `start` to keep one" };
        (!self.search.keeps_start).then(|| format!("the search chooses x₀ itself; {why}"))
    }

    /// How many runs were decided, were inconclusive, and did not meet the premise.
    pub fn counts(&self) -> [u64; 3] {
        let count = |verdict| self.search.count(verdict);
        [count(Verdict::Holds) + count(Verdict::Violated), count(Verdict::Inconclusive), count(Verdict::NotApplicable)]
    }

    /// Searches, and writes what it found to `export`, or else among the results. `done` hears of the runs.
    pub fn run(
        &self,
        budget: u64,
        threads: usize,
        layout: &Layout,
        export: Option<&Path>,
        done: impl Fn(u64) + Sync,
    ) -> Result<Hunted<'a>> {
        let Self { spec, name, search } = self;
        let found = match search.calls_functions() {
            true => search.run(budget, done),
            false => Pool::new(runner::threads_within(spec, threads, memory::available()))?
                .install(|| search.run(budget, &done)),
        };
        let why = "none met its premise, so check the family, method, step and start";
        let trial =
            found.ok_or_else(|| Error(format!("{}: `{name}` applied to no run that was tried; {why}", spec.name)))?;

        let path =
            export.map_or_else(|| layout.path(&layout.result(&format!("falsify-{}.toml", slug(name)))), Path::to_owned);
        let title = if trial.confirmed { "A counterexample to" } else { "The tightest instance found for" };
        let title = format!("{title} {name}");
        let text = search.export(&trial, &title)?;
        write_whole(&path, text.as_bytes())?;

        let (n, [decided, inconclusive, not_applicable]) = (trial.size(), self.counts());
        let others = format!("{inconclusive} were inconclusive, and {not_applicable} did not meet it");
        let runs = decided + inconclusive + not_applicable;
        let least = trial.finding.slack.map_or("No run had a slack".into(), |it| format!("The least slack is {it:.6}"));
        let mut lines = vec![
            format!("{decided} of {runs} runs met the premise and were decided; {others}."),
            match (trial.confirmed, trial.is_precise()) {
                (false, _) => format!("No violation in {decided} runs. {least}, at n = {n}."),
                (true, true) => format!("A violation at n = {n}, confirmed in {DIGITS} digits."),
                (true, false) => format!("A violation at n = {n}. This method cannot be repeated in high precision."),
            },
            format!("wrote {}", path.display()),
        ];
        let certificates = self.certify(&trial, &title, &path, &mut lines)?;
        lines.extend(trial.confirmed.then(|| CheckRow::new(name, &trial.finding).to_string()));
        Ok(Hunted { trial, text, path, certificates, lines })
    }

    /// Writes the certificates of a counterexample beside its spec. `lines` gets their paths, or why there is none.
    fn certify(&self, trial: &Trial, title: &str, spec: &Path, lines: &mut Vec<String>) -> Result<Vec<PathBuf>> {
        let spec = if spec.is_symlink() { spec.canonicalize().unwrap_or_default() } else { spec.to_owned() };
        if !spec.is_file() {
            // Nothing lies beside a pipe or a device.
            return Ok(Vec::new());
        }
        let paths = ["certificate.json", "other.certificate.json"].map(|ending| spec.with_extension(ending));
        spare_inputs(&paths, &self.spec.files)?;
        // Those of an earlier search are about another instance than the spec that is now there.
        let stale: Vec<PathBuf> = paths.iter().filter(|path| path.is_file()).cloned().collect();
        Staging::default().commit(&stale)?;
        let (made, mut written) = (if trial.confirmed { trial.certificates(title) } else { Vec::new() }, Vec::new());
        for ((made, path), run) in made.into_iter().zip(paths).zip(["The run", "The other run"]) {
            match made {
                Ok(Certificate { text, notices }) => {
                    write_whole(&path, text.as_bytes())?;
                    lines.extend([format!("wrote {}", path.display())].into_iter().chain(notices));
                    written.push(path);
                }
                Err(why) => lines.push(format!("{run} has no certificate: {why}.")),
            }
        }
        Ok(written)
    }
}
