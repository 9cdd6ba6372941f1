//! The data folder: one server at a time, and a little space held back for when the disk fills.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use super::{Result, StoreError};

/// Even recording a failure or a deletion needs room in the write-ahead log.
const RESERVE_BYTES: usize = 1 << 20;

pub(super) struct Folder {
    path: PathBuf,
    /// The system lets go of it when the process ends, however it ends.
    _lock: File,
}

impl Folder {
    pub fn claim(path: &Path) -> Result<Self> {
        let refusal = |cause: &dyn std::fmt::Display| {
            StoreError::Other(format!("cannot use the data folder {}: {cause}", path.display()))
        };
        let lock = fs::create_dir_all(path).and_then(|()| File::create(path.join("lock")));
        let lock = lock.map_err(|error| refusal(&error))?;
        lock.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => refusal(&"another Roundwise server is already using it"),
            TryLockError::Error(error) => refusal(&error),
        })?;
        let folder = Self { path: path.to_owned(), _lock: lock };
        folder.hold_reserve();
        Ok(folder)
    }

    /// Does nothing if there is no room for it.
    pub fn hold_reserve(&self) {
        let reserve = self.path.join("reserve");
        if !reserve.exists() && fs::write(reserve, vec![1; RESERVE_BYTES]).is_err() {
            self.release_reserve();
        }
    }

    pub fn release_reserve(&self) {
        let _ = fs::remove_file(self.path.join("reserve"));
    }

    pub fn database_bytes(&self) -> u64 {
        self.bytes_of("roundwise.db")
    }

    pub fn log_bytes(&self) -> u64 {
        self.bytes_of("roundwise.db-wal")
    }

    fn bytes_of(&self, name: &str) -> u64 {
        fs::metadata(self.path.join(name)).map_or(0, |file| file.len())
    }
}
