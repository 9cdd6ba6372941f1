//! The running service: its state, its start and stop, and waiting for and cancelling jobs.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use tokio::sync::watch;
use uuid::Uuid;

use super::memory::Memory;
use super::queue::{Live, Queue};
use super::refusal::{Refusal, Result};
use super::request::{GraphRequest, JobRequest};
use crate::interrupt::Interrupt;
use crate::sim::cluster::Cluster;
use crate::store::{Ending, Job, JobFilter, Page, PageRequest, Status, Store};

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
}

/// Counts since the server started.
#[derive(Clone, Default)]
pub(crate) struct Totals {
    pub ended: BTreeMap<&'static str, u64>,
    pub rounds: u64,
    pub messages: u64,
    pub run_seconds: f64,
}

pub(crate) struct Service {
    pub config: Config,
    pub store: Store,
    pub(super) queue: Queue,
    pub(super) memory: Memory,
    pub(super) totals: Mutex<Totals>,
    stopping: watch::Sender<bool>,
}

/// How long a cancel or a shutdown waits for a job to notice.
const STOP_PATIENCE: Duration = Duration::from_secs(3);

impl Service {
    /// Opens the database, and carries on with whatever was queued or running.
    pub async fn start(config: Config) -> Result<Arc<Self>> {
        let store = Store::open(&config.data).await?;
        let queue = Queue::default();
        for (id, memory_bytes) in store.recover_queue().await? {
            queue.arrive(queue.admit(id, memory_bytes, usize::MAX)?, true);
        }
        let (memory, (totals, stopping)) = (Memory::new(config.memory_limit), Default::default());
        let service = Arc::new(Self { config, store, queue, memory, totals, stopping });
        service.resume_sweeps().await?;
        tokio::spawn(service.clone().dispatch());
        Ok(service)
    }

    /// Ends all waiting, and puts running jobs back in the durable queue.
    pub async fn begin_stopping(&self) {
        self.stopping.send_replace(true);
        let (running, sweeps) = self.queue.drain();
        for sweep in sweeps {
            sweep.interrupt.cancel();
            let _ = self.store.set_sweep_status(sweep.id, Status::Queued).await;
        }
        running.iter().for_each(|job| job.interrupt.cancel());
        let all_ended = futures_util::future::join_all(running.iter().map(|job| job.ended()));
        let _ = tokio::time::timeout(STOP_PATIENCE, all_ended).await;
    }

    pub fn is_stopping(&self) -> bool {
        *self.stopping.borrow()
    }

    pub async fn stopping(&self) {
        let _ = self.stopping.subscribe().wait_for(|&stopping| stopping).await;
    }

    pub async fn job(&self, id: Uuid) -> Result<Job> {
        Ok(self.with_progress(self.store.job(id).await?.ok_or(Refusal::Missing("job", id))?))
    }

    pub async fn jobs(&self, filter: JobFilter, page: PageRequest) -> Result<Page<Job>> {
        Ok(self.store.jobs(filter, page).await?.map(|job| self.with_progress(job)))
    }

    fn with_progress(&self, mut job: Job) -> Job {
        if job.status == Status::Running {
            job.report.progress = self.live(job.id).and_then(|live| live.progress());
        }
        job
    }

    /// `None` once the job has ended.
    pub fn live(&self, id: Uuid) -> Option<Arc<Live>> {
        self.queue.live(id)
    }

    /// The job once it has ended, or as it stands after `patience`.
    pub async fn wait_for_job(&self, id: Uuid, patience: Duration) -> Result<Job> {
        if let Some(live) = self.live(id) {
            self.wait(live.ended(), patience).await;
        }
        self.job(id).await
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

    pub async fn cancel_job(self: &Arc<Self>, id: Uuid) -> Result<Job> {
        let job = self.job(id).await?;
        let Some(live) = self.live(id) else {
            let job = if job.status.has_ended() { job } else { self.job(id).await? };
            let detail = format!("the job has already {}", job.status.name());
            return match job.status {
                Status::Succeeded | Status::Failed => {
                    Err(Refusal::WrongState("already_ended", detail))
                }
                _ => Ok(job),
            };
        };
        if self.queue.withdraw(&live) {
            let service = self.clone();
            tokio::spawn(async move {
                service.record(&live, Ending::bare(Status::Cancelled, None)).await
            });
        }
        self.wait_for_job(id, STOP_PATIENCE).await
    }

    /// The request that runs the same job again.
    pub async fn job_request(&self, id: Uuid) -> Result<JobRequest> {
        let (request, graph_id) =
            self.store.job_request(id).await?.ok_or(Refusal::Missing("job", id))?;
        Ok(JobRequest { graph: Some(GraphRequest::stored(graph_id)), ..request })
    }

    pub async fn delete_job(&self, id: Uuid) -> Result<()> {
        self.forget("job", id, self.store.delete_job(id).await?).await
    }

    /// After a job or a sweep was deleted, if it existed: stops it, and frees its space.
    pub(super) async fn forget(&self, kind: &'static str, id: Uuid, existed: bool) -> Result<()> {
        if !existed {
            return Err(Refusal::Missing(kind, id));
        }
        self.queue.abandon(id);
        self.store.shrink().await;
        Ok(())
    }

    /// Jobs waiting and running, the memory reserved, and the totals.
    pub fn load(&self) -> ([usize; 2], u64, Totals) {
        let totals = self.totals.lock().unwrap_or_else(PoisonError::into_inner).clone();
        (self.queue.lengths(), self.memory.reserved(), totals)
    }

    pub async fn reserve(&self, bytes: u64) -> Result<super::Reservation> {
        self.memory.reserve(bytes).await
    }
}

/// Runs heavy work off the async threads. If the caller goes away, the work is interrupted.
pub(crate) async fn blocking<T: Send + 'static>(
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
    tokio::task::spawn_blocking(move || work(&interrupt)).await?
}
