//! Job scripts for Slurm: an array of shards, and a merge that waits for it.

use std::path::Path;

use super::spec::document::{Entry, Table};
use super::{Error, Result, slug};

/// The `[slurm]` table.
#[derive(Clone, Debug, Default)]
pub struct Resources {
    /// Options of `sbatch`, with their values.
    options: Vec<(&'static str, String)>,
}

impl Resources {
    pub fn read(table: &Table) -> Result<Self> {
        let keys = [("partition", "partition"), ("time", "time"), ("memory", "mem"), ("account", "account")];
        let mut options = Vec::new();
        for (key, option) in keys {
            options.extend(table.read(key, word)?.map(|value| (option, value)));
        }
        options.push(("cpus-per-task", table.read("cpus", |entry| entry.count(1))?.unwrap_or(1).to_string()));
        Ok(Self { options })
    }
}

/// An `#SBATCH` line has no dependable quoting, so its value is one plain word.
fn word(entry: &Entry) -> Result<String> {
    let text = if entry.value.is_integer() { entry.count(1)?.to_string() } else { entry.text()?.to_owned() };
    if text.is_empty() || !text.chars().all(|c| c.is_ascii_alphanumeric() || "-_.,:@+/".contains(c)) {
        return Err(entry.expected("one word of letters, digits and -_.,:@+/ (such as \"02:00:00\" or \"4G\")"));
    }
    Ok(text)
}

/// A path as one word of a shell command.
pub fn shell_word(path: &Path) -> Result<String> {
    let quoted = path.to_str().and_then(|text| shlex::try_quote(text).ok());
    quoted
        .map(Into::into)
        .ok_or_else(|| Error(format!("{}: this path cannot be written in a script; rename it", path.display())))
}

/// The script that submits the other two.
pub const SUBMIT: &str = "submit.sh";

/// The name and text of each script. All the paths are absolute.
pub fn scripts(
    name: &str,
    resources: &Resources,
    shards: usize,
    [program, spec, out]: [&Path; 3],
) -> Result<[(&'static str, String); 3]> {
    let name = slug(name);
    let (program, spec, out) = (shell_word(program)?, shell_word(spec)?, shell_word(out)?);
    let job = |stage: &str, array: &str, command: &str| {
        let options: String =
            resources.options.iter().map(|(option, value)| format!("#SBATCH --{option}={value}\n")).collect();
        // All tasks append to one log, so that a large array makes few files.
        format!(
            "#!/bin/sh\n#SBATCH --job-name=awaystep-{name}-{stage}\n{array}{options}#SBATCH --output={stage}.log\n\
             #SBATCH --open-mode=append\n\
             exec {program} {command} --out {out} --threads \"${{SLURM_CPUS_PER_TASK:-1}}\" {spec}\n"
        )
    };
    let submit = "#!/bin/sh\nset -eu\ncd \"$(dirname \"$0\")\"\n\
                  array=$(sbatch --parsable array.sh)\n\
                  merge=$(sbatch --parsable --dependency=\"afterok:${array%%;*}\" --kill-on-invalid-dep=yes merge.sh)\n\
                  echo \"submitted array job ${array%%;*} and merge job ${merge%%;*}\"\n";
    let shard = format!("run --shard \"$SLURM_ARRAY_TASK_ID/{shards}\"");
    Ok([
        ("array.sh", job("array", &format!("#SBATCH --array=1-{shards}\n"), &shard)),
        ("merge.sh", job("merge", "", "merge")),
        (SUBMIT, submit.into()),
    ])
}
