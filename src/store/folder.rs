//! The data folder: one server at a time, and its space on the disk.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use super::{Result, StoreError};

pub(super) const DATABASE: &str = "roundwise.db";
const LOG: &str = "roundwise.db-wal";
/// A file that only holds space. Even a deletion needs room in the write-ahead log.
const RESERVE: &str = "reserve";

pub(super) struct Folder {
    path: PathBuf,
    /// Closing any handle on a file drops all the process's locks on it, SQLite's too. So this one
    /// must stay open for as long as the database does.
    database: File,
    /// The system lets go of it when the process ends, however it ends.
    _lock: File,
}

impl Folder {
    /// It releases the reserve, since opening the database takes some room too.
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
        let database = open_to_grow(&path.join(DATABASE)).map_err(|error| refusal(&error))?;
        let folder = Self { path: path.to_owned(), database, _lock: lock };
        folder.release_reserve();
        Ok(folder)
    }

    /// Brings the reserve to `bytes`, or as near as the disk allows.
    pub fn hold_reserve(&self, bytes: u64) -> Result<()> {
        let held = self.bytes_of(RESERVE);
        if held != bytes {
            let mut reserve = open_to_grow(&self.path.join(RESERVE))?;
            reserve.set_len(held.min(bytes))?;
            reserve.seek(SeekFrom::End(0))?;
            io::copy(&mut io::repeat(1).take(bytes.saturating_sub(held)), &mut reserve)?;
        }
        Ok(())
    }

    pub fn release_part_of_reserve(&self) {
        let _ = self.hold_reserve(self.bytes_of(RESERVE) / 4 * 3);
    }

    pub fn release_reserve(&self) {
        let _ = fs::remove_file(self.path.join(RESERVE));
    }

    /// Sets aside the blocks that the database needs to reach `bytes`, without changing its length.
    #[cfg(target_os = "linux")]
    pub fn set_aside_for_database(&self, bytes: u64) -> Result<()> {
        use rustix::fs::{FallocateFlags, fallocate};
        let present = self.database_bytes();
        let growth = bytes.saturating_sub(present).max(1);
        match fallocate(&self.database, FallocateFlags::KEEP_SIZE, present, growth) {
            Err(error) if crate::run::is_disk_full(&error.into()) => Err(StoreError::DiskFull),
            // A file system that cannot do it is left to the checkpoint's own check.
            _ => Ok(()),
        }
    }

    #[cfg(not(target_os = "linux"))]
    pub fn set_aside_for_database(&self, _: u64) -> Result<()> {
        Ok(())
    }

    pub fn database_bytes(&self) -> u64 {
        self.database.metadata().map_or(0, |file| file.len())
    }

    pub fn log_bytes(&self) -> u64 {
        self.bytes_of(LOG)
    }

    fn bytes_of(&self, name: &str) -> u64 {
        fs::metadata(self.path.join(name)).map_or(0, |file| file.len())
    }
}

/// Not to append, since Windows refuses to set the length of such a file.
fn open_to_grow(path: &Path) -> io::Result<File> {
    File::options().create(true).write(true).truncate(false).open(path)
}
