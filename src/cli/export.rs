//! `awaystep export`.

use std::path::PathBuf;

use super::{Context, Exit, console};
use crate::experiment::{Result, instances, runner};
use crate::input::counted;

#[derive(clap::Args)]
#[command(after_help = "\
Example:
  awaystep export sweep.toml     write results/sweep/instances/
Then run your method on each instance, and name its logs in the spec:
  [[method]]
  name = \"mine\"
  iterates = \"logs/{instance}.npy\"")]
pub struct Args {
    spec: PathBuf,
}

pub fn main(context: &Context, args: &Args) -> Result<Exit> {
    let spec = context.load(&args.spec)?;
    let (layout, runs) = (context.layout(&spec), instances::distinct(&spec));
    runner::admit_runs(&spec, runs.iter().copied())?;
    let (folder, progress) = (layout.path(&layout.result("instances")), context.console.progress(runs.len() as u64));
    let skipped = instances::write(&spec, &runs, &folder, || progress.inc(1))?;
    drop(progress);
    skipped.iter().for_each(console::warn);
    let count = counted(runs.len() - skipped.len(), "instance");
    context.console.say(format!("wrote {count}, listed in {}", folder.join(instances::INDEX).display()));
    Ok(Exit::Fine)
}
