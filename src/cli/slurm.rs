//! `awaystep slurm`.

use std::path::{Path, PathBuf, absolute};
use std::process::Command;

use super::{Context, Exit, console};
use crate::experiment::output::Staging;
use crate::experiment::slurm::{SUBMIT, scripts, shell_word};
use crate::experiment::{AtPath, Error, Result, shard};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  awaystep slurm sweep.toml --shards 32 --submit")]
pub struct Args {
    /// Its [slurm] table gives the partition, time, memory and account
    spec: PathBuf,
    /// How many array tasks share the runs
    #[arg(long, value_name = "N", value_parser = shard::count)]
    shards: usize,
    /// Send the jobs with sbatch
    #[arg(long)]
    submit: bool,
}

pub fn main(context: &Context, args: &Args) -> Result<Exit> {
    let spec = context.load(&args.spec)?;
    let layout = context.layout(&spec);
    let whole = |path: &Path| absolute(path).at(path, "find it");
    let program = std::env::current_exe().at(Path::new("awaystep"), "find this program")?;
    let (folder, mut staging) = (whole(&layout.path(&layout.result("slurm")))?, Staging::default());
    for (file, text) in
        scripts(&spec.name, &spec.resources, args.shards, [&program, &whole(&args.spec)?, &whole(&context.out)?])?
    {
        staging.write(&folder.join(file), text.as_bytes())?;
        context.console.say(format!("wrote {}", folder.join(file).display()));
    }
    staging.commit(&[])?;

    let submit = folder.join(SUBMIT);
    if !args.submit {
        console::print(format!("To submit: sh {}", shell_word(&submit)?));
    } else if !Command::new("sh").arg(&submit).status().at(&submit, "run it")?.success() {
        return Err(Error(format!(
            "{}: sbatch failed; check that it is on the PATH, and the [slurm] table",
            submit.display()
        )));
    }
    Ok(Exit::Fine)
}
