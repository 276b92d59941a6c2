//! Job scripts for Slurm: an array of shards, and a merge that waits for it.

mod resources;

use std::path::Path;

pub use resources::Resources;
use resources::Setting;

use super::{Error, Result, slug};

/// A path as one word of a shell command.
pub fn shell_word(path: &Path) -> Result<String> {
    let quoted = path.to_str().and_then(|text| shlex::try_quote(text).ok());
    quoted.map(Into::into).ok_or_else(|| Error::about(path, "this path cannot be written in a script; rename it"))
}

/// The script that submits the other two.
pub const SUBMIT: &str = "submit.sh";

/// How the runs are split.
pub struct Split {
    pub shards: usize,
    /// The threads of a job, if its memory has no room for one on each CPU. By default there is one on each.
    pub threads: Option<usize>,
}

/// The name and text of each script. All the paths are absolute.
pub fn scripts(
    name: &str,
    resources: &Resources,
    Split { shards, threads }: Split,
    [program, spec, out]: [&Path; 3],
) -> Result<[(&'static str, String); 3]> {
    let name = slug(name);
    let (program, spec, out) = (shell_word(program)?, shell_word(spec)?, shell_word(out)?);
    // An `#SBATCH` line has no dependable quoting, so any value but a plain word goes on the command line.
    let is_plain = |option: &String| option.chars().all(|c| c.is_ascii_alphanumeric() || "-_.,:@+/=%".contains(c));
    let written = |Setting { name, value, .. }: &Setting| {
        value.as_ref().map_or(format!("--{name}"), |value| format!("--{name}={value}"))
    };
    let (plain, quoted): (Vec<String>, Vec<String>) = resources.settings.iter().map(written).partition(is_plain);
    let quoted = quoted.iter().map(|option| Ok(shell_word(Path::new(option))? + " ")).collect::<Result<String>>()?;
    let threads = threads.map_or("\"${SLURM_CPUS_PER_TASK:-1}\"".into(), |threads| threads.to_string());
    // A later `#SBATCH` line replaces an earlier one, so the user's options come after ours.
    let job = |stage: &str, our_options: &str, command: &str| {
        let options: String = plain.iter().map(|option| format!("#SBATCH {option}\n")).collect();
        format!(
            "#!/bin/sh\n#SBATCH --job-name=awaystep-{name}-{stage}\n{our_options}#SBATCH --open-mode=append\n\
             #SBATCH --cpus-per-task={}\n{options}exec {program} {command} --out {out} --threads {threads} {spec}\n",
            resources.cpus
        )
    };
    // Each task has a log of its own, since appending to one from several nodes loses lines on NFS.
    let limit = resources.max_running.map(|most| format!("%{most}")).unwrap_or_default();
    let array = format!("#SBATCH --array=1-{shards}{limit}\n#SBATCH --output=array-%a.log\n");
    Ok([
        ("array.sh", job("array", &array, &format!("run --shard \"$SLURM_ARRAY_TASK_ID/{shards}\""))),
        ("merge.sh", job("merge", "#SBATCH --output=merge.log\n", "merge")),
        (SUBMIT, include_str!("submit.sh").replace("{options}", &quoted)),
    ])
}
