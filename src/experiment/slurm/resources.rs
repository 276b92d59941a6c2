//! The `[slurm]` table: options of `sbatch`.

use crate::experiment::document::{Entry, Table};
use crate::experiment::{Error, Result};
use crate::memory;

/// The keys that we name differently, each with the option of `sbatch` that it stands for.
const RENAMED: [(&str, &str); 2] = [("memory", "mem"), ("cpus", "cpus-per-task")];
/// The options that our scripts must set themselves.
const RESERVED: [&str; 3] = ["array", "parsable", "wrap"];

/// An option of `sbatch`.
#[derive(Clone, Debug)]
pub struct Setting {
    pub name: String,
    /// `None` for a switch, such as `--exclusive`.
    pub value: Option<String>,
    /// Where the spec gives it, as `path:line`.
    line: String,
}

#[derive(Clone, Debug, Default)]
pub struct Resources {
    /// The options that are passed on to `sbatch`, which are all but the two below.
    pub settings: Vec<Setting>,
    pub cpus: usize,
    /// How many tasks of the array may run at once.
    pub max_running: Option<u64>,
}

impl Resources {
    pub fn read(table: &Table) -> Result<Self> {
        let mut resources = Self { cpus: 1, ..Self::default() };
        let mut seen = Vec::new();
        for entry in table.entries() {
            let key = entry.key.trim_start_matches('-').replace('_', "-");
            let name =
                RENAMED.iter().find(|(ours, _)| *ours == key).map_or(key.clone(), |(_, theirs)| theirs.to_string());
            if name.len() < 2 || !name.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'-') {
                return Err(entry.error("write an option of sbatch by its long name, as in `mail-user = \"me@lab\"`"));
            }
            if RESERVED.contains(&name.as_str()) {
                return Err(entry.error(format!(
                    "awaystep sets `--{name}` itself; remove it, and limit the array with `max_running`"
                )));
            }
            if seen.contains(&name) {
                return Err(entry.error(format!("`--{name}` is given twice; remove one")));
            }
            seen.push(name.clone());
            match (name.as_str(), entry.flag()) {
                ("cpus-per-task", _) => resources.cpus = entry.size(1)?,
                ("max-running", _) => resources.max_running = Some(entry.count(1)?),
                (_, Ok(false)) => {}
                (_, is_switch) => {
                    let value = is_switch.is_err().then(|| value(entry)).transpose()?;
                    resources.settings.push(Setting { name, value, line: entry.line() });
                }
            }
        }
        Ok(resources)
    }

    /// Tests that the time and the memory are written as Slurm takes them, and that the memory covers the `need` in
    /// bytes. Returns the memory of a job, if it is limited.
    ///
    /// This is no part of reading a spec, since a spec may also be run without Slurm.
    pub fn check(&self, need: f64) -> Result<Option<f64>> {
        let (mut faults, mut allowed) = (Vec::new(), None);
        // Each option, with how many times a job gets it if it is an amount of memory.
        for (name, copies) in [("time", None), ("time-min", None), ("mem", Some(1)), ("mem-per-cpu", Some(self.cpus))] {
            let Some(setting) = self.settings.iter().find(|setting| setting.name == name) else { continue };
            let text = setting.value.as_deref().unwrap_or("true");
            let tested = match copies {
                Some(copies) => job_memory(text, copies as f64, need).map(|bytes| allowed = bytes.or(allowed)),
                None => admit_time(text),
            };
            faults.extend(tested.err().map(|fault| format!("{}: {fault}", setting.line)));
        }
        if faults.is_empty() { Ok(allowed) } else { Err(Error(faults.join("\n"))) }
    }
}

fn value(entry: &Entry) -> Result<String> {
    let item = |item: &Entry| match item.number() {
        Ok(number) => Ok(number.to_string()),
        _ if item.value.is_datetime() => Ok(item.written()),
        _ => item.string(),
    };
    let text = entry.items().iter().map(item).collect::<Result<Vec<_>>>()?.join(",");
    if text.is_empty() || text.contains(char::is_control) {
        return Err(entry.expected("text on one line, a number, or true"));
    }
    Ok(text)
}

/// Slurm's times are minutes[:seconds], hours:minutes:seconds and days-hours[:minutes[:seconds]].
fn admit_time(text: &str) -> std::result::Result<(), String> {
    let is_number = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let (days, clock) = text.split_once('-').unwrap_or(("0", text));
    let is_unlimited = ["unlimited", "infinite", "-1"].iter().any(|word| word.eq_ignore_ascii_case(text));
    let is_time = is_number(days) && clock.split(':').count() <= 3 && clock.split(':').all(is_number);
    let fix = "write minutes, \"hours:minutes:seconds\" or \"days-hours\"";
    if is_time || is_unlimited { Ok(()) } else { Err(format!("Slurm does not take \"{text}\" for a time; {fix}")) }
}

/// The bytes of a job that gets the amount `text` so many times, if they cover the `need`. The amount 0 asks for all of
/// a node's memory, and gives `None`.
fn job_memory(text: &str, copies: f64, need: f64) -> std::result::Result<Option<f64>, String> {
    let fix = "write a whole number and a unit, like \"4G\"";
    let bytes = copies * bytes(text).ok_or_else(|| format!("Slurm does not take \"{text}\" for memory; {fix}"))?;
    if bytes == 0.0 || bytes >= need {
        return Ok(Some(bytes).filter(|bytes| *bytes > 0.0));
    }
    let fault = format!("a job would have {} of memory, and needs about {}", memory::size(bytes), memory::size(need));
    let enough = (1.25 * need / copies / 1_048_576.0).ceil();
    Err(format!("{fault}; write \"{enough}M\" or more (a bare number is in MiB)"))
}

/// The bytes of an amount of memory, which is a whole number with a unit, or else is in MiB.
fn bytes(text: &str) -> Option<f64> {
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match unit.to_uppercase().as_str() {
        "K" | "KB" => 10,
        "" | "M" | "MB" => 20,
        "G" | "GB" => 30,
        "T" | "TB" => 40,
        _ => return None,
    };
    Some(digits.parse::<f64>().ok()? * (1_u64 << shift) as f64)
}
