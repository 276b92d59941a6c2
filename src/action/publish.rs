//! From a complete store to the published files, and what the user should hear of them.

use std::path::PathBuf;

use super::compute::Job;
use super::hints;
use crate::experiment::figure::ImageFormat;
use crate::experiment::output::{Manifest, Staging};
use crate::experiment::spec::Spec;
use crate::experiment::supplied::Role;
use crate::experiment::tables::{self, Tables};
use crate::experiment::{AtPath, Error, Result, file_hash, output};
use crate::input::{counted, listed};
use crate::report::{self, Stored};
use crate::solver::solve::Request;

/// How many of the reasons for missing verdicts are printed.
const REASONS: usize = 5;

pub struct Published {
    pub manifest: Manifest,
    pub tables: Tables,
    pub summary: String,
    /// The notices about files that were replaced or removed.
    pub notices: Vec<String>,
}

/// Writes the tables, figures and manifest from a complete store. Each figure is also written in the `extra` formats.
pub fn publish(Job { spec, plan, store, layout, .. }: &Job, extra: &[ImageFormat]) -> Result<Published> {
    output::sweep(layout);
    let (mut staging, mut manifest) = (Staging::default(), Manifest::new(spec, extra));
    let tables = tables::stage(spec, plan, store, layout, &mut staging)?;
    let mut figures = spec.figures.clone();
    figures.iter_mut().for_each(|figure| figure.formats.extend(extra));
    let own_keys = spec.grid.columns.iter().filter(|key| key.is_own());
    let in_python =
        |(role, name, _): (Role, &String, _)| (role != Role::Family).then(|| (role.to_string(), name.clone()));
    let stored = Stored {
        name: &spec.name,
        title: &spec.title,
        spec_text: &spec.text,
        axes: &spec.grid.axes,
        own_keys: &own_keys.map(|key| (key.name.clone(), spec.words(&key.name).is_some())).collect(),
        runs_csv: &tables.runs,
        checks_csv: &tables.checks,
        claims: &spec.claims,
        tighten: spec.options.tighten,
        traces: &tables.traces,
        histories: &tables.histories,
        durations: &tables.durations,
        in_python: &spec.functions.listed().filter_map(in_python).collect::<Vec<_>>(),
        figures: &figures,
        tables: &spec.tables,
        parquet: spec.parquet,
    };
    let report = report::render(&stored).map_err(|error| Error(format!("{}: {error}", spec.name)))?;

    let mut files = vec![
        (layout.result(tables::RUNS), tables.runs.clone()),
        (layout.result(tables::CHECKS), tables.checks.path.clone()),
    ];
    let results = report.results.iter().map(|(file, bytes)| (layout.result(file), bytes));
    let results = results.chain(report.tables.iter().map(|(file, bytes)| (layout.table(file), bytes)));
    for (name, bytes) in results.chain(report.figures.iter().map(|(file, bytes)| (layout.figure(file), bytes))) {
        files.push((name.clone(), staging.write(&layout.path(&name), bytes)?));
    }
    let timed = figures.iter().filter(|figure| figure.is_timed());
    let mut timed: Vec<String> = timed.map(|figure| layout.figure(&format!("{}.", figure.name))).collect();
    timed.extend(spec.tables.iter().filter(|it| it.is_timed()).map(|table| layout.table(&format!("{}.", table.name))));
    for (name, staged) in files {
        // A figure or a table of seconds gets no hash, since it is never the same twice. Nor does the page that holds it.
        if timed.iter().any(|stem| name.starts_with(stem) || name == layout.result(report::PAGE)) {
            manifest.timed.push(name);
            continue;
        }
        manifest.outputs.insert(name, file_hash(&staged).at(&staged, "read it back")?);
    }
    let path = layout.path(&layout.result(Manifest::FILE));
    staging.write(&path, (serde_json::to_string_pretty(&manifest).at(&path, "encode it")? + "\n").as_bytes())?;
    store.confirm()?;
    let old = Manifest::stored(layout)?.unwrap_or_default();
    let stale = output::stale(layout, &old, &manifest);
    staging.commit(&stale)?;
    let replaced = output::swap_source(layout, spec).filter(|_| old.inputs != manifest.inputs).map(|other| {
        let fate = "its runs stay in the store, and another name or `--out` keeps the two apart";
        let other = other.display();
        format!("{}: this replaced the tables and figures of {other}, which has the same name; {fate}", spec.name)
    });
    let notices = replaced.into_iter().chain(removal(&stale, &old, &manifest)).collect();
    Ok(Published { manifest, tables, summary: report.terminal, notices })
}

/// The notice about the files that were removed because the `old` manifest has them and the `new` one does not.
fn removal(removed: &[PathBuf], old: &Manifest, new: &Manifest) -> Option<String> {
    let names = listed(removed.iter().map(|path| path.display().to_string()));
    let lost_a_format = old.extra_formats.iter().any(|format| !new.extra_formats.contains(format));
    let fix = if lost_a_format { "; give `--format` again, or `formats` under [output], to keep them" } else { "" };
    (!removed.is_empty()).then(|| format!("removed {names}, which this run does not write{fix}"))
}

impl Published {
    /// Why runs failed or have no verdicts.
    pub fn reasons(&self, spec: &Spec) -> Vec<String> {
        let reasons = &self.tables.reasons;
        let told = reasons.iter().take(REASONS).map(|(reason, (count, first))| {
            format!("{}, from {} on: {reason}", counted(*count, "run"), spec.describe(first))
        });
        let more = reasons.len().checked_sub(REASONS).filter(|more| *more > 0);
        told.chain(more.map(|more| format!("and {} in the column `reason` of runs.csv", counted(more, "other reason"))))
            .collect()
    }

    /// Suggestions of keys that would suit the data.
    pub fn hints(&self, spec: &Spec) -> Vec<String> {
        let standardize = self.tables.is_slow.then(|| hints::standardize(spec)).flatten();
        [standardize, hints::intercept(spec, None, &Request::default()), hints::huge_cost(spec)]
            .into_iter()
            .flatten()
            .collect()
    }

    /// The claims that no run decided.
    pub fn undecided(&self, spec: &Spec) -> Vec<String> {
        let open = spec.claims.iter().filter(|claim| !self.tables.decided.contains(&claim.name));
        open.map(|claim| format!("no run decided the claim `{}`; checks.csv says why", claim.name)).collect()
    }
}
