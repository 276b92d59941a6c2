//! The `[slurm]` table: options of `sbatch`.

use crate::experiment::document::{Entry, Table};
use crate::experiment::{Error, Result};
use crate::memory;

/// Our own names for options.
const RENAMED: [(&str, &str); 2] = [("memory", "mem"), ("cpus", "cpus-per-task")];
/// The scripts depend on setting these themselves.
const RESERVED: [&str; 3] = ["array", "parsable", "wrap"];

/// An option of `sbatch`.
#[derive(Clone, Debug)]
pub struct Setting {
    pub name: String,
    /// A switch has none.
    pub value: Option<String>,
    /// The place in the spec, as an error begins with it.
    place: String,
}

#[derive(Clone, Debug, Default)]
pub struct Resources {
    /// All but the CPUs.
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
                    resources.settings.push(Setting { name, value, place: entry.line() });
                }
            }
        }
        Ok(resources)
    }

    fn setting(&self, name: &str) -> Option<(&Setting, &str)> {
        let setting = self.settings.iter().find(|setting| setting.name == name)?;
        Some((setting, setting.value.as_deref().unwrap_or("true")))
    }

    /// The memory of a job, if it is limited, once its time and memory are found to be valid and to cover the `need`.
    /// This is no part of reading a spec, which may also be run without Slurm.
    pub fn check(&self, need: f64) -> Result<Option<f64>> {
        let (mut faults, mut allowed) = (Vec::new(), None);
        for (setting, text) in
            ["time", "time-min"].iter().filter_map(|name| self.setting(name)).filter(|(_, text)| !is_time(text))
        {
            let fix = "write minutes, \"hours:minutes:seconds\" or \"days-hours\"";
            faults.push(format!("{}: Slurm does not take \"{text}\" for a time; {fix}", setting.place));
        }
        for (name, copies) in [("mem", 1), ("mem-per-cpu", self.cpus)] {
            let Some((setting, text)) = self.setting(name) else { continue };
            match bytes(text).map(|bytes| bytes * copies as f64) {
                None => faults.push(format!(
                    "{}: Slurm does not take \"{text}\" for memory; write a whole number and a unit, like \"4G\"",
                    setting.place
                )),
                // 0 asks for all of a node's memory.
                Some(0.0) => {}
                Some(bytes) if bytes >= need => allowed = Some(bytes),
                Some(bytes) => {
                    let (bytes, enough) = (memory::size(bytes), (1.25 * need / copies as f64 / 1_048_576.0).ceil());
                    let text = format!("a job would have {bytes} of memory, and needs about {}", memory::size(need));
                    faults.push(format!(
                        "{}: {text}; write \"{enough}M\" or more (a bare number is in MiB)",
                        setting.place
                    ));
                }
            }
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

/// minutes[:seconds], hours:minutes:seconds or days-hours[:minutes[:seconds]].
fn is_time(text: &str) -> bool {
    let is_number = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let (days, clock) = text.split_once('-').unwrap_or(("0", text));
    let is_unlimited = ["unlimited", "infinite", "-1"].iter().any(|word| word.eq_ignore_ascii_case(text));
    is_unlimited || is_number(days) && clock.split(':').count() <= 3 && clock.split(':').all(is_number)
}

/// A whole number of MiB, or of the unit that follows it.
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
