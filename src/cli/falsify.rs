//! `awaystep falsify`.

use std::path::PathBuf;

use super::publish::replay_command;
use super::replay::find;
use super::{Context, Exit, console, spare_inputs};
use crate::experiment::falsify::{DIGITS, Search};
use crate::experiment::output::write_whole;
use crate::experiment::pool::Pool;
use crate::experiment::record::CheckRow;
use crate::experiment::{Error, Result, runner, slug};
use crate::memory;
use crate::theory::Verdict;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  awaystep falsify nonconvex.toml --check nonconvex-bound-n --budget 200000")]
pub struct Args {
    /// The search starts from this spec's instances, and keeps its solver, `start` and `tighten`
    spec: PathBuf,
    /// The name of a check, or of one of the spec's claims
    #[arg(long, visible_alias = "claim", value_name = "NAME")]
    check: String,
    /// How many runs to try
    #[arg(long, value_name = "RUNS", default_value_t = 50_000)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=1_000_000_000_000))]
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
    if !search.keeps_start {
        let why = if spec.has_x0() { "it does not keep `x0`, since it changes n" } else { "give `start` to keep one" };
        context.console.notices(&[format!("the search chooses x₀ itself; {why}")]);
    }
    let progress = context.console.progress(args.budget);
    let found = Pool::new(runner::threads_within(&spec, context.threads, memory::available()))?
        .install(|| search.run(args.budget, |runs| progress.inc(runs)));
    drop(progress);
    let why = "none met its premise, so check the family, method, step and start";
    let never_applied = || Error::about(&args.spec, format!("`{name}` applied to no run that was tried; {why}"));
    let trial = found.ok_or_else(never_applied)?;

    let layout = context.layout(&spec);
    let stem = slug(name);
    let path = args.export.clone().unwrap_or_else(|| layout.path(&layout.result(&format!("falsify-{stem}.toml"))));
    let title = if trial.confirmed { "A counterexample to" } else { "The tightest instance found for" };
    write_whole(&path, search.export(&trial, &format!("{title} {name}"))?.as_bytes())?;

    let (n, row) = (trial.size(), CheckRow::new(name, &trial.finding));
    let decided = search.count(Verdict::Holds) + search.count(Verdict::Violated);
    let (inconclusive, not_applicable) = (search.count(Verdict::Inconclusive), search.count(Verdict::NotApplicable));
    let runs = decided + inconclusive + not_applicable;
    let others = format!("{inconclusive} were inconclusive, and {not_applicable} did not meet it");
    console::print(format!("{decided} of {runs} runs met the premise and were decided; {others}."));
    if !trial.confirmed {
        let least =
            trial.finding.slack.map_or("No run had a slack".into(), |slack| format!("The least slack is {slack:.6}"));
        console::print(format!("No violation in {decided} runs. {least}, at n = {n}.\nwrote {}", path.display()));
        return Ok(Exit::Fine);
    }
    let replay = replay_command(&path, &find(&context.load(&path)?, None)?.id);
    console::print(format!("A violation at n = {n}, confirmed in {DIGITS} digits."));
    console::print(format!("wrote {}\n{row}\n  {replay}", path.display()));
    Ok(Exit::Finding)
}
