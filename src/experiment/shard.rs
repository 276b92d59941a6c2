//! Splitting an experiment among machines.

use std::collections::BTreeSet;
use std::path::Path;
use std::str::FromStr;

use super::plan::Planned;
use super::spec::Spec;
use super::store::{self, Kind, Store};
use super::{Error, Result, limits};

/// Shard `index` of `count`, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: usize,
    count: usize,
}

/// The number of shards, from a flag.
pub fn count(text: &str) -> std::result::Result<usize, String> {
    let count = text.parse().ok().filter(|count| (1..=limits::SHARDS).contains(count));
    count.ok_or_else(|| format!("give a number of shards from 1 to {}", limits::SHARDS))
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        let (index, total) = text.split_once('/').ok_or("write it as i/N, such as 1/4")?;
        let count = count(total)?;
        let index = index.parse().ok().filter(|index| (1..=count).contains(index));
        index.map(|index| Self { index, count }).ok_or_else(|| format!("i counts from 1 to {count}"))
    }
}

impl std::fmt::Display for Shard {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl Shard {
    pub fn log(self) -> String {
        format!("shard-{}-of-{}.log", self.index, self.count)
    }

    /// The shard of `count` that a run belongs to. If the instances divide evenly enough among the shards, they are
    /// dealt out in turn, so that an instance is built on one shard only. Otherwise single runs are dealt out.
    fn of(spec: &Spec, planned: &Planned, count: usize) -> Self {
        let groups = spec.grid.problems * spec.seeds.len();
        let group = planned.run.point.problem * spec.seeds.len() + planned.place % spec.seeds.len();
        let is_even = groups.is_multiple_of(count) || groups >= 8 * count;
        Self { index: if is_even { group } else { planned.place } % count + 1, count }
    }

    pub fn owns(self, spec: &Spec, planned: &Planned) -> bool {
        Self::of(spec, planned, self.count) == self
    }
}

/// Refuses a merge that lacks runs, and names the shards that they belong to.
pub fn require_all(spec: &Spec, plan: &[Planned], store: &Store, folder: &Path) -> Result<()> {
    let missing: Vec<&Planned> = {
        // A run that an earlier release stored does not count as missing, though the merge computes it again.
        let current = plan.iter().zip(spec.outdated(plan, store)).filter(|(_, is_outdated)| !is_outdated);
        current.map(|(planned, _)| planned).filter(|planned| !store.has(Kind::Run, planned.key)).collect()
    };
    if missing.is_empty() {
        return Ok(());
    }
    // If the folder has logs for several numbers of shards, the newest log tells which number is meant.
    let modified = |name: &String| folder.join(name).metadata().and_then(|file| file.modified()).ok();
    let total = |name: String| count(name.strip_suffix(".log")?.rsplit_once("-of-")?.1).ok();
    let mut logs = store::logs(folder);
    logs.sort_by_key(modified);
    let Some(count) = logs.into_iter().rev().find_map(total) else {
        return Err(Error(format!("{}: every shard is missing; make them with `run --shard i/N`", folder.display())));
    };
    let indices: BTreeSet<usize> = missing.iter().map(|planned| Shard::of(spec, planned, count).index).collect();
    let names: Vec<String> = indices.into_iter().map(|index| format!("shard {}", Shard { index, count })).collect();
    let (runs, fix) = (missing.len(), "run each with `--shard`, or copy its log into this folder");
    Err(Error(format!("{}: missing or unfinished: {} ({runs} runs); {fix}", folder.display(), names.join(", "))))
}
