//! The one connection that writes. Changes that arrive together share a transaction, and so one
//! flush to disk; each is answered only once that flush is done.

use futures_util::future::BoxFuture;
use sqlx::{AssertSqlSafe, Connection, SqliteConnection};
use tokio::sync::{mpsc, oneshot};

use super::folder::Folder;
use super::{Result, StoreError};

pub(super) const PAGE_BYTES: u32 = 8192;
const LARGEST_BATCH: usize = 64;
/// The log is folded into the database once it passes this, and its file is cut back to it.
pub(super) const LOG_BYTES: u64 = 2 << 20;
/// Free pages go back to the system this many at a time, so that the log stays within the reserve.
const SHRINK: &str = "PRAGMA incremental_vacuum(64)";

/// Statements over some data. They may be run again after a rollback.
pub(super) type Statements<D, T> =
    for<'a> fn(&'a mut SqliteConnection, &'a D) -> BoxFuture<'a, Result<T>>;

trait Change: Send {
    fn apply<'a>(&'a mut self, db: &'a mut SqliteConnection) -> BoxFuture<'a, Result<()>>;
    fn answer(self: Box<Self>, committed: Result<()>);
}

struct Pending<D, T> {
    data: D,
    statements: Statements<D, T>,
    value: Option<T>,
    reply: oneshot::Sender<Result<T>>,
}

impl<D: Send + Sync, T: Send> Change for Pending<D, T> {
    fn apply<'a>(&'a mut self, db: &'a mut SqliteConnection) -> BoxFuture<'a, Result<()>> {
        Box::pin(async {
            self.value = Some((self.statements)(db, &self.data).await?);
            Ok(())
        })
    }

    fn answer(self: Box<Self>, committed: Result<()>) {
        let Self { value, reply, .. } = *self;
        let _ = reply.send(committed.and_then(|()| value.ok_or_else(closed)));
    }
}

fn closed() -> StoreError {
    StoreError::Other("the database is closed".into())
}

enum Order {
    Change(Box<dyn Change>),
    Shrink(oneshot::Sender<Result<bool>>),
    Close(oneshot::Sender<()>),
}

pub(super) struct Writer(mpsc::UnboundedSender<Order>);

impl Writer {
    pub fn start(db: SqliteConnection, folder: Folder) -> Self {
        let (orders, incoming) = mpsc::unbounded_channel();
        tokio::spawn(Desk { db, folder, is_cramped: false }.serve(incoming));
        Self(orders)
    }

    /// Queues a change at once. It is made, in order, whether or not its outcome is awaited.
    pub fn write<D: Send + Sync + 'static, T: Send + 'static>(
        &self,
        data: D,
        statements: Statements<D, T>,
    ) -> impl Future<Output = Result<T>> + use<D, T> {
        let (reply, outcome) = oneshot::channel();
        let _ =
            self.0.send(Order::Change(Box::new(Pending { data, statements, value: None, reply })));
        async { outcome.await.unwrap_or_else(|_| Err(closed())) }
    }

    /// Gives deleted space back to the system, in steps that other writes can come between.
    pub async fn shrink(&self) {
        loop {
            let (reply, more) = oneshot::channel();
            let _ = self.0.send(Order::Shrink(reply));
            if more.await != Ok(Ok(true)) {
                break;
            }
        }
    }

    pub async fn close(&self) {
        let (reply, done) = oneshot::channel();
        let _ = self.0.send(Order::Close(reply));
        let _ = done.await;
    }
}

struct Desk {
    db: SqliteConnection,
    folder: Folder,
    /// The log holds pages for which the database has no room.
    is_cramped: bool,
}

impl Desk {
    async fn serve(mut self, mut incoming: mpsc::UnboundedReceiver<Order>) {
        let mut orders = Vec::new();
        while incoming.recv_many(&mut orders, LARGEST_BATCH).await > 0 {
            let (mut changes, mut closing) = (Vec::new(), None);
            for order in orders.drain(..) {
                match order {
                    Order::Change(change) => changes.push(change),
                    Order::Shrink(reply) => drop(reply.send(self.shrink().await)),
                    Order::Close(reply) => closing = Some(reply),
                }
            }
            self.commit_all(changes).await;
            if let Some(reply) = closing {
                let _ = self.db.close().await;
                drop(self.folder);
                let _ = reply.send(());
                return;
            }
            if self.is_cramped || self.folder.log_bytes() > LOG_BYTES {
                self.checkpoint().await;
            }
        }
    }

    async fn commit_all(&mut self, mut changes: Vec<Box<dyn Change>>) {
        if changes.is_empty() || self.commit(&mut changes).await.is_ok() {
            return changes.into_iter().for_each(|change| change.answer(Ok(())));
        }
        // One change must not fail the others, so each gets a transaction of its own.
        self.checkpoint().await;
        for mut change in changes {
            let committed = self.commit(std::slice::from_mut(&mut change)).await;
            if committed == Err(StoreError::DiskFull) {
                self.folder.release_reserve();
                self.checkpoint().await;
            }
            change.answer(committed);
        }
    }

    async fn commit(&mut self, changes: &mut [Box<dyn Change>]) -> Result<()> {
        // Plain statements, since SQLite may end a transaction itself when the disk is full.
        let attempt = async {
            sqlx::query("BEGIN IMMEDIATE").execute(&mut self.db).await?;
            for change in changes {
                change.apply(&mut self.db).await?;
            }
            sqlx::query("COMMIT").execute(&mut self.db).await?;
            Ok(())
        };
        let outcome: Result<()> = attempt.await;
        if outcome.is_err() {
            let _ = sqlx::query("ROLLBACK").execute(&mut self.db).await;
        }
        outcome
    }

    /// If the database cannot grow it is held at its size. Otherwise new records would use up the
    /// log's room too, and leave none for the deletions that are the way out.
    async fn checkpoint(&mut self) {
        let folded = sqlx::query("PRAGMA wal_checkpoint(TRUNCATE)").execute(&mut self.db).await;
        let failure = folded.map_err(StoreError::from).err();
        if let Some(StoreError::Other(error)) = &failure {
            tracing::warn!(%error, "the log could not be folded into the database");
        }
        let is_cramped = failure == Some(StoreError::DiskFull);
        if is_cramped && !self.is_cramped {
            tracing::warn!("the disk is full, so the database takes nothing that would grow it");
        }
        if is_cramped || self.is_cramped {
            // SQLite never sets the limit below the present size.
            let limit = if is_cramped {
                "PRAGMA max_page_count = 1"
            } else {
                "PRAGMA max_page_count = 4294967294"
            };
            let _ = sqlx::query(limit).execute(&mut self.db).await;
        }
        self.is_cramped = is_cramped;
    }

    /// Shrinking moves pages through the log, so a cramped database does it in one step that is
    /// large enough to end the shortage, or not at all. Returns whether it has ended.
    async fn shrink_to_fit(&mut self, free_pages: i64) -> Result<bool> {
        let pages: i64 = sqlx::query_scalar("PRAGMA page_count").fetch_one(&mut self.db).await?;
        let excess = pages - (self.folder.database_bytes() / u64::from(PAGE_BYTES)) as i64;
        if (1..=free_pages).contains(&excess) {
            let step = AssertSqlSafe(format!("PRAGMA incremental_vacuum({excess})"));
            let _ = sqlx::query(step).execute(&mut self.db).await;
        }
        self.checkpoint().await;
        Ok(!self.is_cramped)
    }

    /// Returns whether there is more to give back.
    async fn shrink(&mut self) -> Result<bool> {
        let free_pages: i64 =
            sqlx::query_scalar("PRAGMA freelist_count").fetch_one(&mut self.db).await?;
        if self.is_cramped {
            return self.shrink_to_fit(free_pages).await;
        }
        if free_pages < 16 {
            return Ok(false);
        }
        if sqlx::query(SHRINK).execute(&mut self.db).await.is_err() {
            self.checkpoint().await;
            sqlx::query(SHRINK).execute(&mut self.db).await?;
        }
        if free_pages < 64 + 16 {
            self.checkpoint().await;
            self.folder.hold_reserve();
        }
        Ok(true)
    }
}
