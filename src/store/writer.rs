//! The one connection that writes. Changes that arrive together share a transaction, and so one
//! flush to disk; each is answered only once that flush is done.

use futures_util::future::BoxFuture;
use sqlx::SqliteConnection;
use tokio::sync::{mpsc, oneshot};

use super::write_connection::{Change, WriteConnection};
use super::{Result, StoreError};

const LARGEST_BATCH: usize = 64;

/// Statements over some data. They may be run again after a rollback.
pub(super) type Statements<D, T> =
    for<'a> fn(&'a mut SqliteConnection, &'a D) -> BoxFuture<'a, Result<T>>;

struct Pending<D, T> {
    data: D,
    statements: Statements<D, T>,
    may_use_reserve: bool,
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

    fn may_use_reserve(&self) -> bool {
        self.may_use_reserve
    }

    fn reply(self: Box<Self>, committed: Result<()>) {
        let Self { data, value, reply, .. } = *self;
        // Whoever is answered gives back the memory that was reserved for it.
        drop(data);
        let _ = reply.send(committed.and_then(|()| value.ok_or_else(closed)));
    }
}

fn closed() -> StoreError {
    StoreError::Other("the database is closed".into())
}

enum Command {
    Change(Box<dyn Change>),
    Shrink(oneshot::Sender<Result<bool>>),
    Close(oneshot::Sender<()>),
}

pub(super) struct Writer(mpsc::UnboundedSender<Command>);

impl Writer {
    pub fn start(connection: WriteConnection) -> Self {
        let (commands, incoming) = mpsc::unbounded_channel();
        tokio::spawn(serve(connection, incoming));
        Self(commands)
    }

    /// Queues a change at once. It is made, in order, whether or not its outcome is awaited.
    pub fn write<D: Send + Sync + 'static, T: Send + 'static>(
        &self,
        data: D,
        statements: Statements<D, T>,
    ) -> impl Future<Output = Result<T>> + use<D, T> {
        self.enqueue(data, statements, false)
    }

    /// A small [`write`](Self::write) without which accepted work cannot end. On a full disk it may use
    /// the reserve; it passes no other write.
    pub fn write_from_reserve<D: Send + Sync + 'static, T: Send + 'static>(
        &self,
        data: D,
        statements: Statements<D, T>,
    ) -> impl Future<Output = Result<T>> + use<D, T> {
        self.enqueue(data, statements, true)
    }

    /// [`write_from_reserve`](Self::write_from_reserve) for one statement. It gives the number of rows changed.
    pub fn execute_from_reserve<const N: usize>(
        &self,
        statement: &'static str,
        values: [String; N],
    ) -> impl Future<Output = Result<u64>> + use<N> {
        self.write_from_reserve((statement, values), |db, (statement, values)| {
            let query =
                values.iter().fold(sqlx::query(*statement), |query, value| query.bind(value));
            Box::pin(async move { Ok(query.execute(db).await?.rows_affected()) })
        })
    }

    fn enqueue<D: Send + Sync + 'static, T: Send + 'static>(
        &self,
        data: D,
        statements: Statements<D, T>,
        may_use_reserve: bool,
    ) -> impl Future<Output = Result<T>> + use<D, T> {
        let (reply, outcome) = oneshot::channel();
        let change = Pending { data, statements, may_use_reserve, value: None, reply };
        let _ = self.0.send(Command::Change(Box::new(change)));
        async { outcome.await.unwrap_or_else(|_| Err(closed())) }
    }

    /// Gives deleted space back to the system, in steps that other writes can come between.
    pub async fn shrink(&self) {
        loop {
            let (reply, more) = oneshot::channel();
            let _ = self.0.send(Command::Shrink(reply));
            if more.await != Ok(Ok(true)) {
                break;
            }
        }
    }

    pub async fn close(&self) {
        let (reply, done) = oneshot::channel();
        let _ = self.0.send(Command::Close(reply));
        let _ = done.await;
    }
}

async fn serve(mut connection: WriteConnection, mut incoming: mpsc::UnboundedReceiver<Command>) {
    let mut commands = Vec::new();
    while incoming.recv_many(&mut commands, LARGEST_BATCH).await > 0 {
        let (mut changes, mut closing) = (Vec::new(), None);
        for command in commands.drain(..) {
            match command {
                Command::Change(change) => changes.push(change),
                Command::Shrink(reply) => drop(reply.send(connection.shrink().await)),
                Command::Close(reply) => closing = Some(reply),
            }
        }
        connection.commit_all(changes).await;
        if let Some(reply) = closing {
            connection.close().await;
            let _ = reply.send(());
            return;
        }
    }
}
