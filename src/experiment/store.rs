//! Finished runs, appended to a log as they finish.
//!
//! A log starts with the line `awaystep-store VERSION`. Every other line is `CHECKSUM KIND KEY JSON`. A line that a
//! kill or a full disk cut short fails its checksum, and its run is made again. Each process writes to one log,
//! which it locks, and reads all the logs in the folder.

use std::collections::HashMap;
use std::fs::{self, File, TryLockError};
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use serde::Serialize;
use serde::de::DeserializeOwned;
use strum::{Display, EnumString};

use super::{AtPath, Error, FORMAT_VERSION, Result, sha256};

const MAGIC: &str = "awaystep-store ";
/// The log of a whole run, whose lock also guards the published files.
pub const MAIN_LOG: &str = "runs.log";

/// What a line holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display, EnumString)]
#[strum(serialize_all = "lowercase")]
pub enum Kind {
    Run,
    Trace,
}

/// Where a line's JSON is.
#[derive(Clone, Copy)]
struct Place {
    log: usize,
    offset: u64,
    length: usize,
}

struct State {
    index: HashMap<(Kind, u128), Place>,
    /// Our own log, which is the first, and the end of its last whole line.
    own: File,
    end: u64,
    /// The other log that was read last.
    other: Option<(usize, File)>,
}

pub struct Store {
    logs: Vec<PathBuf>,
    state: Mutex<State>,
}

/// The logs in a store's folder, by name.
pub fn logs(folder: &Path) -> Vec<String> {
    let names =
        fs::read_dir(folder).into_iter().flatten().flatten().filter_map(|entry| entry.file_name().into_string().ok());
    let mut names: Vec<String> =
        names.filter(|name| name == MAIN_LOG || (name.starts_with("shard-") && name.ends_with(".log"))).collect();
    names.sort();
    names
}

impl Store {
    /// Opens the store in `folder`, to write to the log `own`.
    pub fn open(folder: &Path, own: &str) -> Result<Self> {
        fs::create_dir_all(folder).at(folder, "create the folder")?;
        let path = folder.join(own);
        let mut file =
            File::options().read(true).write(true).create(true).truncate(false).open(&path).at(&path, "open it")?;
        // Some cluster file systems have no locks at all, and the work must go on there.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            let fix = "wait for it to end, or give another `--out`";
            return Err(Error(format!("{}: another awaystep process is writing these results; {fix}", path.display())));
        }
        let others = logs(folder).into_iter().filter(|name| name != own).map(|name| folder.join(name));
        let (logs, mut index): (Vec<PathBuf>, _) = ([path.clone()].into_iter().chain(others).collect(), HashMap::new());
        let mut end = scan(&file, &path, 0, &mut index)?;
        for (log, path) in logs.iter().enumerate().skip(1) {
            scan(&File::open(path).at(path, "read it")?, path, log, &mut index)?;
        }
        if end == 0 {
            let header = format!("{MAGIC}{FORMAT_VERSION}\n");
            file.rewind().and_then(|()| file.write_all(header.as_bytes())).at(&path, "write it")?;
            end = header.len() as u64;
        }
        file.set_len(end).at(&path, "write it")?;
        Ok(Self { logs, state: Mutex::new(State { index, own: file, end, other: None }) })
    }

    fn state(&self) -> std::sync::MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is_empty(&self) -> bool {
        self.state().index.is_empty()
    }

    pub fn has(&self, kind: Kind, key: u128) -> bool {
        self.state().index.contains_key(&(kind, key))
    }

    pub fn put(&self, kind: Kind, key: u128, value: &impl Serialize) -> Result<()> {
        let json = serde_json::to_string(value).at(&self.logs[0], "encode a run")?;
        let body = format!("{kind} {key:032x} {json}");
        let line = format!("{} {body}\n", checksum(body.as_bytes()));
        let state = &mut *self.state();
        let written = state.own.seek(SeekFrom::Start(state.end)).and_then(|_| state.own.write_all(line.as_bytes()));
        written.at(&self.logs[0], "save a run (the same command resumes once there is room)")?;
        state.end += line.len() as u64;
        state
            .index
            .insert((kind, key), Place { log: 0, offset: state.end - 1 - json.len() as u64, length: json.len() });
        Ok(())
    }

    pub fn get<T: DeserializeOwned>(&self, kind: Kind, key: u128) -> Result<Option<T>> {
        let state = &mut *self.state();
        let Some(&Place { log, offset, length }) = state.index.get(&(kind, key)) else { return Ok(None) };
        let (path, mut json) = (&self.logs[log], vec![0; length]);
        let file = match &mut state.other {
            _ if log == 0 => &mut state.own,
            Some((open, file)) if *open == log => file,
            other => &mut other.insert((log, File::open(path).at(path, "read it")?)).1,
        };
        file.seek(SeekFrom::Start(offset)).and_then(|_| file.read_exact(&mut json)).at(path, "read it")?;
        serde_json::from_slice(&json).map(Some).at(path, "decode a run (delete the file to compute it again)")
    }

    /// Makes what was written survive a power cut.
    pub fn sync(&self) -> Result<()> {
        self.state().own.sync_data().at(&self.logs[0], "write it")
    }
}

fn checksum(body: &[u8]) -> String {
    sha256(body)[..8].to_owned()
}

/// Indexes a log, and returns the end of its last whole line.
fn scan(file: &File, path: &Path, log: usize, index: &mut HashMap<(Kind, u128), Place>) -> Result<u64> {
    let (mut reader, mut line, mut end) = (BufReader::new(file), Vec::new(), 0);
    loop {
        line.clear();
        let length = reader.read_until(b'\n', &mut line).at(path, "read it")?;
        let whole = line.pop_if(|last| *last == b'\n').is_some();
        let text = String::from_utf8_lossy(&line);
        if end == 0 && (whole || !format!("{MAGIC}{FORMAT_VERSION}").starts_with(&*text)) {
            let version = text.strip_prefix(MAGIC).and_then(|version| version.parse().ok());
            let foreign = || Error(format!("{}: this is not an awaystep store; move it away", path.display()));
            refuse_newer(path, version.ok_or_else(foreign)?)?;
        }
        if !whole {
            return Ok(end);
        }
        end += length as u64;
        if let [sum, kind, key, json] = text.splitn(4, ' ').collect::<Vec<_>>()[..]
            && let (Ok(kind), Ok(key)) = (kind.parse(), u128::from_str_radix(key, 16))
            && line.get(sum.len() + 1..).is_some_and(|body| sum == checksum(body))
        {
            index.insert((kind, key), Place { log, offset: end - 1 - json.len() as u64, length: json.len() });
        }
    }
}

/// Refuses a file that a later release wrote.
pub fn refuse_newer(path: &Path, version: u64) -> Result<()> {
    if version <= FORMAT_VERSION {
        return Ok(());
    }
    let fix = "upgrade awaystep, or give another `--out`";
    Err(Error(format!(
        "{}: its format version is {version}, newer than this awaystep's {FORMAT_VERSION}; {fix}",
        path.display()
    )))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::experiment::record::Record;
    use crate::experiment::trace::Trace;

    #[test]
    fn every_line_of_a_released_store_is_read() {
        for (name, runs) in [("sweep", 8), ("fit", 2), ("sharded", 4)] {
            let released = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/release-1/results/{name}/store"));
            let (folder, mut lines) = (tempfile::tempdir().unwrap(), 0);
            for log in logs(&released) {
                fs::copy(released.join(&log), folder.path().join(&log)).unwrap();
                lines += fs::read_to_string(released.join(&log)).unwrap().lines().count() - 1;
            }
            let store = Store::open(folder.path(), MAIN_LOG).unwrap();
            let keys: Vec<(Kind, u128)> = store.state().index.keys().copied().collect();
            assert_eq!((keys.len(), keys.iter().filter(|key| key.0 == Kind::Run).count()), (lines, runs));
            for (kind, key) in keys {
                assert!(match kind {
                    Kind::Run => store.get::<Record>(kind, key).unwrap().unwrap().cells["evidence"] == "certified",
                    Kind::Trace => !store.get::<Trace>(kind, key).unwrap().unwrap().samples.is_empty(),
                });
            }
        }
    }
}
