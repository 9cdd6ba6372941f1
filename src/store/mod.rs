//! The SQLite database, and the only SQL. The schema is in `migrations/`.
//!
//! - The tables: [`graphs`], [`jobs`] and [`sweeps`], with [`rows`] for what they share. [`blobs`] holds
//!   their large values, of which a job's are packed by [`outputs`], and its checked answer by [`answer`].
//! - Writing: [`writer`] gathers changes into transactions, which [`write_connection`] commits even on a
//!   disk that is nearly full. A [`statement_batch`] saves trips to SQLite's thread.
//! - Upkeep: the data [`folder`] and its lock, [`migrations`], [`retention`] and [`backup`].

pub(crate) mod answer;
mod backup;
mod blobs;
mod folder;
mod graphs;
mod jobs;
mod migrations;
mod outputs;
mod retention;
mod rows;
mod statement_batch;
mod sweeps;
#[cfg(test)]
mod tests;
mod write_connection;
mod writer;

use std::path::{Path, PathBuf};

use sqlx::sqlite::{
    SqliteAutoVacuum, SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous,
};
use sqlx::{ConnectOptions, SqlitePool};

pub(crate) use self::backup::back_up;
pub(crate) use self::blobs::{BlobKind, BlobReader};
use self::folder::{DATABASE, Folder};
pub(crate) use self::graphs::{Deletion, NewGraph};
pub(crate) use self::jobs::{Idempotency, Insertion, JobFilter, NewJob};
pub(crate) use self::outputs::Ending;
pub(crate) use self::rows::{KeyHolder, Page, PageRequest};
pub(crate) use self::sweeps::NewSweep;
use self::write_connection::WriteConnection;
use self::writer::Writer;
use crate::run::is_disk_full;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum StoreError {
    #[error("the disk is full; free some space, or delete jobs and graphs, and try again")]
    DiskFull,
    #[error("{0}")]
    Other(String),
}

pub(crate) type Result<T, E = StoreError> = std::result::Result<T, E>;

impl From<sqlx::Error> for StoreError {
    fn from(error: sqlx::Error) -> Self {
        // SQLITE_FULL; and IOERR_WRITE and IOERR_SHMSIZE, which is how a quota shows.
        match error.as_database_error().and_then(|error| error.code()).as_deref() {
            Some("13" | "778" | "4874") => Self::DiskFull,
            _ => Self::Other(format!("the database failed: {error}")),
        }
    }
}

impl From<std::io::Error> for StoreError {
    fn from(error: std::io::Error) -> Self {
        if is_disk_full(&error) { Self::DiskFull } else { Self::Other(error.to_string()) }
    }
}

pub(crate) struct Store {
    readers: SqlitePool,
    writer: Writer,
    path: PathBuf,
}

impl Store {
    /// Creates the folder and the database if need be, and brings the schema up to date.
    pub async fn open(path: &Path) -> Result<Self> {
        let folder = Folder::claim(path)?;
        let options = SqliteConnectOptions::new()
            .filename(path.join(DATABASE))
            .busy_timeout(write_connection::LOCK_PATIENCE)
            .disable_statement_logging();
        let writing = options
            .clone()
            .create_if_missing(true)
            .page_size(write_connection::PAGE_BYTES)
            .auto_vacuum(SqliteAutoVacuum::Incremental)
            .journal_mode(SqliteJournalMode::Wal)
            .synchronous(SqliteSynchronous::Full)
            // On macOS, a plain sync leaves the data in the drive's cache. Elsewhere this does nothing.
            .pragma("fullfsync", "ON")
            .pragma("wal_autocheckpoint", "0")
            .pragma("journal_size_limit", write_connection::LOG_BYTES.to_string());
        let mut connection = writing.connect().await?;
        migrations::migrate(&mut connection).await?;
        let pool = SqlitePoolOptions::new().max_connections(4).test_before_acquire(false);
        let readers = pool.connect_with(options.read_only(true)).await?;
        let connection = WriteConnection::new(connection, folder).await;
        Ok(Self { readers, writer: Writer::start(connection), path: path.to_owned() })
    }

    /// The data folder, where uploads are spooled.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Finishes every write, and leaves the whole database in its one file.
    pub async fn close(&self) {
        self.readers.close().await;
        self.writer.close().await;
    }
}
