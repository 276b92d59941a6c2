//! `awaystep falsify`.

use std::path::PathBuf;

use super::publish::replay_command;
use super::replay::find;
use super::{Context, Exit, console, spare_inputs};
use crate::experiment::falsify::{DIGITS, Search};
use crate::experiment::output::write_whole;
use crate::experiment::record::CheckRow;
use crate::experiment::{Error, Result, runner, slug};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  awaystep falsify nonconvex.toml --check nonconvex-bound-n --budget 200000")]
pub struct Args {
    /// The search starts from this spec's instances, and keeps its solver and `tighten`
    spec: PathBuf,
    /// The name of a check, or of one of the spec's claims
    #[arg(long, visible_alias = "claim", value_name = "NAME")]
    check: String,
    /// How many runs to try
    #[arg(long, value_name = "RUNS", default_value_t = 50_000, value_parser = clap::value_parser!(u64).range(1..=1_000_000_000_000))]
    budget: u64,
    /// The seed of the search
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Where to write the instance [default: results/<name>/falsify-<check>.toml]
    #[arg(long, value_name = "F.toml")]
    export: Option<PathBuf>,
}

pub fn main(context: &Context, args: &Args) -> Result<Exit> {
    let (spec, name) = (context.load(&args.spec)?, &args.check);
    spare_inputs(&args.export, &spec.files)?;
    let search = Search::new(&spec, name, args.seed)?;
    let progress = context.console.progress(args.budget);
    let found = runner::pool(context.threads)?.install(|| search.run(args.budget, |runs| progress.advance(runs)));
    drop(progress);
    let unfit = || {
        Error(format!(
            "{}: `{name}` applied to no run that was tried; check the family, method and step",
            args.spec.display()
        ))
    };
    let trial = found.ok_or_else(unfit)?;

    let layout = context.layout(&spec);
    let stem = slug(name);
    let path = args.export.clone().unwrap_or_else(|| layout.path(&layout.result(&format!("falsify-{stem}.toml"))));
    let title = if trial.confirmed {
        format!("A counterexample to {name}")
    } else {
        format!("The tightest instance found for {name}")
    };
    write_whole(&path, search.export(&trial, &title)?.as_bytes())?;

    let (n, row) = (trial.size(), CheckRow::new(name, &trial.finding));
    if !trial.confirmed {
        let least =
            trial.finding.slack.map_or("No run had a slack".into(), |slack| format!("The least slack is {slack:.6}"));
        console::print(format!("No violation in {} runs. {least}, at n = {n}.\nwrote {}", args.budget, path.display()));
        return Ok(Exit::Fine);
    }
    let replay = replay_command(&path, &find(&context.load(&path)?, None)?.id);
    console::print(format!(
        "A violation at n = {n}, confirmed in {DIGITS} digits.\nwrote {}\n{row}\n  {replay}",
        path.display()
    ));
    Ok(Exit::Finding)
}
