//! The running service's state, which the other files here each add their methods to.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use tokio::sync::watch;

use super::memory::{Memory, Reservation};
use super::queue::Queue;
use super::refusal::Result;
use crate::interrupt::Interrupt;
use crate::sim::cluster::Cluster;
use crate::store::Store;

#[derive(Clone, Debug)]
pub(crate) struct Config {
    pub data: PathBuf,
    /// Jobs running at once.
    pub jobs: usize,
    /// Threads for one job.
    pub threads: usize,
    pub memory_limit: u64,
    pub max_upload: u64,
    pub max_queue: usize,
    pub cluster: Cluster,
    pub runs_scripts: bool,
    /// How long ended work is kept; `None` is for ever.
    pub retention: Option<Duration>,
}

/// Counts since the server started.
#[derive(Clone, Default)]
pub(crate) struct Totals {
    pub ended: BTreeMap<&'static str, u64>,
    pub rounds: u64,
    pub messages: u64,
    pub run_seconds: f64,
}

/// How busy the server is.
pub(crate) struct Load {
    pub waiting_jobs: usize,
    /// Jobs and trials.
    pub running: usize,
    pub reserved_bytes: u64,
    pub totals: Totals,
}

pub(crate) struct Service {
    pub config: Config,
    pub store: Store,
    pub(super) queue: Queue,
    pub(super) memory: Arc<Memory>,
    pub(super) totals: Mutex<Totals>,
    /// Two tables at once would each add to what was there before, and one would be lost.
    pub(super) changing_attributes: tokio::sync::Mutex<()>,
    pub(super) stopping: watch::Sender<bool>,
}

/// How long a cancel or a shutdown waits for a job to notice.
pub(super) const STOP_PATIENCE: Duration = Duration::from_secs(3);

impl Service {
    pub fn is_stopping(&self) -> bool {
        *self.stopping.borrow()
    }

    pub async fn stopping(&self) {
        let _ = self.stopping.subscribe().wait_for(|&stopping| stopping).await;
    }

    /// Waits for `event`, but not beyond `patience` or the start of a shutdown.
    pub async fn wait(&self, event: impl Future<Output = ()>, patience: Duration) {
        if !patience.is_zero() {
            tokio::select! {
                _ = tokio::time::timeout(patience, event) => {}
                () = self.stopping() => {}
            }
        }
    }

    pub fn load(&self) -> Load {
        Load {
            waiting_jobs: self.queue.waiting_jobs(),
            running: self.queue.running(),
            reserved_bytes: self.memory.reserved(),
            totals: self.totals.lock().unwrap_or_else(PoisonError::into_inner).clone(),
        }
    }

    /// One that holds nothing yet, for a request to grow as it goes.
    pub fn reservation(&self) -> Reservation {
        self.memory.reservation()
    }

    pub fn try_reserve(&self, bytes: u64) -> Option<Reservation> {
        self.memory.try_reserve(bytes)
    }

    /// Runs `change` to its end even if the caller goes away, as a handler does with its client.
    pub async fn carry_out<T: Send + 'static, F>(
        self: &Arc<Self>,
        change: impl FnOnce(Arc<Self>) -> F,
    ) -> Result<T>
    where
        F: Future<Output = Result<T>> + Send + 'static,
    {
        tokio::spawn(change(self.clone())).await?
    }
}

/// Runs heavy work off the async threads. If the caller goes away, the work is interrupted, and
/// `held` is kept until it has noticed.
pub(crate) async fn blocking<T: Send + 'static>(
    held: &Reservation,
    work: impl FnOnce(&Interrupt) -> Result<T> + Send + 'static,
) -> Result<T> {
    struct CancelOnDrop(Interrupt);
    impl Drop for CancelOnDrop {
        fn drop(&mut self) {
            self.0.cancel();
        }
    }
    let guard = CancelOnDrop(Interrupt::default());
    let interrupt = guard.0.clone();
    let held = held.clone();
    let work = move || {
        let _held = held;
        work(&interrupt)
    };
    tokio::task::spawn_blocking(work).await?
}
