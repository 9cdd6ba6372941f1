//! What a long-running server adds to [`run`](crate::run): stored graphs, a durable queue and a budget
//! of memory. Each part is a type that owns its state, and uses only the parts listed below it.
//!
//! - [`jobs`]: accepting jobs, running them, and reading their results.
//! - [`sweeps`]: the same for sweeps and their trials.
//! - [`graphs`]: reading uploads, and storing, loading and deleting graphs.
//! - [`queue`]: which work waits, and whose turn it is.
//! - [`budget`]: the memory that all work and all requests share; [`blocking`] work holds some of it.
//! - [`shutdown`]: the signal that ends all waiting.
//!
//! [`retention`], [`trimming`] and the watch on the [`workers`] run in the background, and [`refusal`] is the error of them all.

mod blocking;
mod budget;
mod graphs;
mod jobs;
mod queue;
mod refusal;
mod retention;
mod shutdown;
mod sweeps;
#[cfg(test)]
mod tests;
mod trimming;
mod workers;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

pub(crate) use self::blocking::{blocking, blocking_if};
use self::budget::Budget;
pub(crate) use self::budget::{PATIENCE as MEMORY_PATIENCE, Reservation};
use self::graphs::{Graphs, NodeTables, Uploads};
pub(crate) use self::jobs::{AnswerOnGraph, JobListing, StoredResult, Submission};
use self::jobs::{JobRunner, Jobs, Results};
use self::queue::{Queue, Start, Work};
pub(crate) use self::refusal::Refusal;
use self::refusal::Result;
pub(crate) use self::shutdown::Shutdown;
use self::sweeps::{Sweeps, TrialRunner};
use crate::run::executor::Executor;
use crate::store::Store;

pub(crate) struct Config {
    pub data: PathBuf,
    /// Jobs running at once.
    pub jobs: usize,
    pub max_upload: u64,
    pub max_queue: usize,
    /// How long ended work is kept; `None` is for ever.
    pub retention: Option<Duration>,
}

/// The parts of a running server.
pub(crate) struct Service {
    pub jobs: Jobs,
    pub results: Results,
    pub sweeps: Sweeps,
    pub graphs: Arc<Graphs>,
    pub node_tables: NodeTables,
    pub uploads: Uploads,
    pub queue: Arc<Queue>,
    pub budget: Arc<Budget>,
    pub shutdown: Shutdown,
    pub store: Arc<Store>,
}

/// What the parts that accept and run work all stand on.
struct Shared {
    store: Arc<Store>,
    queue: Arc<Queue>,
    graphs: Arc<Graphs>,
    executor: Executor,
}

impl Service {
    /// Opens the database, and carries on with whatever was queued or running.
    pub async fn start(config: Config, executor: Executor) -> Result<Arc<Self>> {
        let store = Arc::new(Store::open(&config.data).await?);
        let shutdown = Shutdown::default();
        let budget = Budget::new(executor.memory_limit);
        let queue = Queue::new(&config, executor.workers().len(), &budget, &shutdown);
        let uploads =
            Uploads { max_bytes: config.max_upload, start_unpacker: executor.start_unpacker };
        let graphs = Graphs::new(&store, &queue, uploads);
        let shared = Arc::new(Shared {
            store: store.clone(),
            queue: queue.clone(),
            graphs: graphs.clone(),
            executor,
        });
        let job_runner = JobRunner::new(&shared, &shutdown);
        let service = Self {
            jobs: Jobs::new(&shared, &job_runner),
            results: Results::new(&store, &graphs),
            sweeps: Sweeps::new(&shared, &budget),
            node_tables: NodeTables::new(&store, &graphs, uploads),
            graphs,
            uploads,
            queue: queue.clone(),
            budget: budget.clone(),
            shutdown: shutdown.clone(),
            store: store.clone(),
        };
        service.jobs.resume().await?;
        service.sweeps.resume().await?;
        for index in 0..shared.executor.workers().len() {
            tokio::spawn(workers::watch(shared.clone(), index, shutdown.clone()));
        }
        tokio::spawn(dispatch(
            queue,
            job_runner,
            TrialRunner { shared, budget: budget.clone(), shutdown: shutdown.clone() },
        ));
        tokio::spawn(trimming::trim_after_releases(budget));
        if let Some(period) = config.retention {
            tokio::spawn(retention::delete_after(period, store, shutdown));
        }
        Ok(Arc::new(service))
    }

    /// Ends all waiting, and puts running work back in the durable queue.
    pub async fn begin_stopping(&self) {
        self.shutdown.begin();
        self.queue.stop_all().await;
        // Also for work that has yet to notice: a clean stop must never count as a crash.
        if let Err(error) = self.store.requeue_running().await {
            tracing::error!(%error, "running work could not be put back in the queue");
        }
    }
}

async fn dispatch(queue: Arc<Queue>, jobs: Arc<JobRunner>, trials: TrialRunner) {
    let spawn = |Start { work, turn, held }| {
        match work {
            Work::Job(job) => tokio::spawn(jobs.clone().run(job, turn, held)),
            Work::Trial(trial) => tokio::spawn(trials.clone().run(trial, turn, held)),
        };
    };
    queue.give_turns(spawn).await;
}
