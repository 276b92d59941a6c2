//! `awaystep verify`.

use std::path::PathBuf;

use super::publish::complete;
use super::{Context, Exit, console};
use crate::action::compute::Job;
use crate::action::publish::publish;
use crate::experiment::output::Manifest;
use crate::experiment::spec::Spec;
use crate::experiment::{ALGORITHM_VERSION, AtPath, Error, Result, compare};
use crate::input::counted;

#[derive(clap::Args)]
pub struct Args {
    /// Spec files, or folders of them
    #[arg(required = true, value_name = "SPEC|DIR")]
    specs: Vec<PathBuf>,
}

pub fn main(context: &Context, args: &Args) -> Result<Exit> {
    context.each_spec(&args.specs, |_, spec| one(context, spec))
}

fn one(context: &Context, spec: &Spec) -> Result<Exit> {
    let stored = context.layout(spec);
    let folder = stored.path(&stored.result(""));
    if !folder.is_dir() {
        return Err(Error::about(&folder, "there are no results to verify; run the spec first, or give `--out`"));
    }
    let Manifest { extra_formats: extra, algorithm_version, .. } = Manifest::stored(&stored)?.unwrap_or_default();
    if (1..ALGORITHM_VERSION).contains(&algorithm_version) {
        let warning = format!("{}: an earlier release computed these results, so they may differ", spec.name);
        context.console.notices(&[format!("{warning}; verify them with that release, or run the spec again")]);
    }

    // Everything is computed again, in a scratch folder: the store is not trusted.
    let scratch =
        tempfile::Builder::new().prefix("awaystep-verify-").tempdir().at(&std::env::temp_dir(), "create a folder")?;
    let job = Job::open(spec, scratch.path(), None)?;
    complete(context, &job)?;
    let manifest = publish(&job, &extra)?.manifest;

    let differences = compare::differences(&stored, &job.layout, &manifest);
    differences.iter().for_each(console::warn);
    let verdict = match differences.len() {
        0 => "the same bytes".into(),
        count => format!("differences in {}", counted(count, "file")),
    };
    let left_out = (!manifest.timed.is_empty())
        .then(|| format!("; left out, since seconds are never the same twice: {}", manifest.timed.join(", ")));
    console::print(format!("{}: {verdict}{}", spec.name, left_out.unwrap_or_default()));
    Ok(Exit::finding_if(!differences.is_empty()))
}
