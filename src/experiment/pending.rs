//! Files that must not outlive the process.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

static PATHS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// The pending files. The interrupt handler takes this lock before it ends the process, so holding the lock delays an
/// interrupt.
pub fn all() -> MutexGuard<'static, Vec<PathBuf>> {
    PATHS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A file that is removed when this is dropped, or at an interrupt.
pub struct Pending {
    path: PathBuf,
    is_kept: bool,
}

impl Pending {
    pub fn new(path: PathBuf) -> Self {
        all().push(path.clone());
        Self { path, is_kept: false }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Leaves the file in place when this is dropped.
    pub fn keep(&mut self) {
        self.is_kept = true;
    }
}

impl Drop for Pending {
    fn drop(&mut self) {
        let mut all = all();
        if !self.is_kept {
            let _ = std::fs::remove_file(&self.path);
        }
        all.retain(|path| *path != self.path);
    }
}
