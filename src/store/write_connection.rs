//! Transactions and checkpoints on the writing connection, on a disk that may be full.
//!
//! A commit goes to the log, and only a later checkpoint makes the database grow. If there were no
//! room for that, the log could never be emptied, and not even a deletion would fit. So a commit
//! first sets aside its room in the database, and beside that leaves a reserve for the log.

use std::time::Duration;

use futures_util::future::BoxFuture;
use sqlx::{AssertSqlSafe, Connection, SqliteConnection};

use super::folder::Folder;
use super::{Result, StoreError};

pub(super) const PAGE_BYTES: u32 = 8192;
/// The log is folded into the database once it passes this, and its file is cut back to it.
pub(super) const LOG_BYTES: u64 = 2 << 20;
/// How long a statement waits for a lock that another process holds.
pub(super) const LOCK_PATIENCE: Duration = Duration::from_secs(10);
/// How long a checkpoint waits for readers. Ours finish within it, and another process's may never.
const READER_PATIENCE: Duration = Duration::from_millis(20);
/// The reserve lets a deletion through on a full disk. Deleting even a large record writes only a small
/// share of the database's pages to the log.
const LEAST_RESERVE_BYTES: u64 = 1 << 20;
const DATABASE_BYTES_PER_RESERVED_BYTE: u64 = 128;
/// Free pages go back to the system this many at a time, so that the log stays within the reserve.
const PAGES_PER_SHRINK: u64 = 64;
/// Fewer free pages than this are not worth giving back.
const SPARE_PAGES: u64 = 16;

pub(super) trait Change: Send {
    fn apply<'a>(&'a mut self, db: &'a mut SqliteConnection) -> BoxFuture<'a, Result<()>>;
    /// Whether it may use half of the reserve, because accepted work cannot end without it.
    fn may_use_reserve(&self) -> bool;
    fn reply(self: Box<Self>, committed: Result<()>);
}

pub(super) struct WriteConnection {
    db: SqliteConnection,
    folder: Folder,
    /// The size that the database has, or has room set aside for.
    room_bytes: u64,
    /// The size of the log at which the next checkpoint is due.
    checkpoint_at: u64,
    /// Whether the log holds pages for which the database has no room, as under a limit on file sizes.
    cannot_grow: bool,
}

impl WriteConnection {
    pub async fn new(db: SqliteConnection, folder: Folder) -> Self {
        let room_bytes = folder.database_bytes();
        let mut connection =
            Self { db, folder, room_bytes, checkpoint_at: LOG_BYTES, cannot_grow: false };
        connection.checkpoint().await;
        connection
    }

    pub async fn close(self) {
        let _ = self.db.close().await;
        drop(self.folder);
    }

    pub async fn commit_all(&mut self, mut changes: Vec<Box<dyn Change>>) {
        if changes.is_empty() || self.commit(&mut changes).await.is_ok() {
            changes.into_iter().for_each(|change| change.reply(Ok(())));
        } else {
            // One change must not fail the others, so each gets a transaction of its own.
            for change in changes {
                self.commit_alone(change).await;
            }
        }
        if self.cannot_grow || self.folder.log_bytes() > self.checkpoint_at {
            self.checkpoint().await;
        }
    }

    /// The log starts empty, and has a part of the reserve to grow into. Whatever else is filling the
    /// disk may take that part, so the rest is released only for a change that may use it and needs it.
    async fn commit_alone(&mut self, mut change: Box<dyn Change>) {
        self.checkpoint().await;
        self.folder.release_part_of_reserve();
        let mut committed = self.commit(std::slice::from_mut(&mut change)).await;
        if committed == Err(StoreError::DiskFull) && change.may_use_reserve() {
            self.folder.release_reserve();
            committed = self.commit(std::slice::from_mut(&mut change)).await;
        }
        self.checkpoint().await;
        change.reply(committed);
    }

    async fn commit(&mut self, changes: &mut [Box<dyn Change>]) -> Result<()> {
        // Plain statements, since SQLite may end a transaction itself when the disk is full.
        let attempt = async {
            self.execute("BEGIN IMMEDIATE").await?;
            for change in changes.iter_mut() {
                change.apply(&mut self.db).await?;
            }
            let may_use_reserve = changes.iter().all(|change| change.may_use_reserve());
            self.make_room(may_use_reserve).await?;
            self.execute("COMMIT").await
        };
        let outcome = attempt.await;
        if outcome.is_err() {
            let _ = self.execute("ROLLBACK").await;
        }
        outcome
    }

    async fn make_room(&mut self, may_use_reserve: bool) -> Result<()> {
        let bytes = self.count("PRAGMA page_count").await? * u64::from(PAGE_BYTES);
        if bytes > self.room_bytes {
            let reserve = self.reserve_bytes();
            self.folder.hold_reserve(if may_use_reserve { reserve / 2 } else { reserve })?;
            self.folder.set_aside_for_database(bytes)?;
            self.room_bytes = bytes;
        }
        Ok(())
    }

    fn reserve_bytes(&self) -> u64 {
        (self.folder.database_bytes() / DATABASE_BYTES_PER_RESERVED_BYTE).max(LEAST_RESERVE_BYTES)
    }

    async fn checkpoint(&mut self) {
        let _ = self.set_patience(READER_PATIENCE).await;
        let blockers = self.count("PRAGMA wal_checkpoint(TRUNCATE)").await;
        let _ = self.set_patience(LOCK_PATIENCE).await;
        match &blockers {
            Ok(0) => self.room_bytes = self.folder.database_bytes(),
            Err(StoreError::Other(error)) => {
                tracing::warn!(%error, "the log could not be folded into the database");
            }
            _ => {}
        }
        // While a reader holds the log, trying after every write would only slow them all.
        self.checkpoint_at = self.folder.log_bytes() + LOG_BYTES;
        self.set_cannot_grow(blockers == Err(StoreError::DiskFull)).await;
        if !self.cannot_grow {
            let _ = self.folder.hold_reserve(self.reserve_bytes());
        }
    }

    /// If the database cannot grow it is held at its size. Otherwise new records would use up the
    /// log's room too, and leave none for the deletions that are the way out.
    async fn set_cannot_grow(&mut self, cannot_grow: bool) {
        if cannot_grow {
            if !self.cannot_grow {
                tracing::warn!(
                    "the disk is full, so the database takes nothing that would grow it"
                );
            }
            // SQLite never sets the limit below the present size.
            let _ = self.execute("PRAGMA max_page_count = 1").await;
        } else if self.cannot_grow {
            let _ = self.execute("PRAGMA max_page_count = 4294967294").await;
        }
        self.cannot_grow = cannot_grow;
    }

    /// Gives some free pages back to the system, and returns whether there may be more.
    pub async fn shrink(&mut self) -> Result<bool> {
        let free_pages = self.count("PRAGMA freelist_count").await?;
        if self.cannot_grow {
            return self.shrink_to_fit(free_pages).await;
        }
        if free_pages < SPARE_PAGES {
            return Ok(false);
        }
        if self.vacuum(PAGES_PER_SHRINK).await.is_err() {
            self.checkpoint().await;
            self.folder.release_reserve();
            let retried = self.vacuum(PAGES_PER_SHRINK).await;
            self.checkpoint().await;
            retried?;
        }
        let is_last_step = free_pages < PAGES_PER_SHRINK + SPARE_PAGES;
        if is_last_step || self.folder.log_bytes() > self.checkpoint_at {
            self.checkpoint().await;
        }
        Ok(true)
    }

    /// Shrinking moves pages through the log, so a database that cannot grow does it in one step that is
    /// large enough to end the shortage, or not at all. Returns whether it has ended.
    async fn shrink_to_fit(&mut self, free_pages: u64) -> Result<bool> {
        let pages = self.count("PRAGMA page_count").await?;
        let excess = pages.saturating_sub(self.folder.database_bytes() / u64::from(PAGE_BYTES));
        if (1..=free_pages).contains(&excess) {
            let _ = self.vacuum(excess).await;
        }
        self.checkpoint().await;
        Ok(!self.cannot_grow)
    }

    async fn vacuum(&mut self, pages: u64) -> Result<()> {
        let statement = AssertSqlSafe(format!("PRAGMA incremental_vacuum({pages})"));
        sqlx::query(statement).execute(&mut self.db).await?;
        Ok(())
    }

    async fn set_patience(&mut self, patience: Duration) -> Result<()> {
        let statement = AssertSqlSafe(format!("PRAGMA busy_timeout = {}", patience.as_millis()));
        // It takes effect as it is prepared, so a kept statement would do nothing.
        sqlx::query(statement).persistent(false).execute(&mut self.db).await?;
        Ok(())
    }

    async fn execute(&mut self, statement: &'static str) -> Result<()> {
        sqlx::query(statement).execute(&mut self.db).await?;
        Ok(())
    }

    async fn count(&mut self, query: &'static str) -> Result<u64> {
        let counts: Vec<u64> = sqlx::query_scalar(query).fetch_all(&mut self.db).await?;
        Ok(counts.first().copied().unwrap_or(0))
    }
}
