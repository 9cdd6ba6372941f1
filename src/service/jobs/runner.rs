//! Runs the jobs that the queue starts, and records how they end.

use std::collections::BTreeMap;
use std::pin::pin;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::interrupt::Interrupt;
use crate::lock::lock;
use crate::run::{Caller, Keep, Progress, RecordingSpools, Report, RunError, Status, Task, now};
use crate::service::Shared;
use crate::service::budget::Reservation;
use crate::service::queue::{Turn, Work, WorkHandle};
use crate::service::refusal::{Refusal, Result};
use crate::service::shutdown::Shutdown;
use crate::store::Ending;

/// A job above this could take the server down, so its start must be on disk before it runs, to
/// count against it. Smaller jobs do not wait for the flush.
const RISKY_BYTES: u64 = 32 << 20;
/// A small job that ends within this is never marked as running, which saves it a write.
const MARK_RUNNING_AFTER: Duration = Duration::from_millis(10);

pub(in crate::service) struct JobRunner {
    shared: Arc<Shared>,
    shutdown: Shutdown,
    totals: Mutex<Totals>,
}

/// Of the jobs that have ended since the server started.
#[derive(Clone, Default)]
pub(crate) struct Totals {
    /// By status.
    pub ended: BTreeMap<&'static str, u64>,
    pub rounds: u64,
    pub messages: u64,
    pub run_seconds: f64,
}

impl JobRunner {
    pub fn new(shared: &Arc<Shared>, shutdown: &Shutdown) -> Arc<Self> {
        Arc::new(Self {
            shared: shared.clone(),
            shutdown: shutdown.clone(),
            totals: Mutex::default(),
        })
    }

    pub async fn run(self: Arc<Self>, job: Arc<WorkHandle>, turn: Turn, held: Reservation) {
        let started_at = now();
        let executed = self.mark_and_execute(&job, &turn.interrupt, &started_at).await;
        let mut ending = executed.unwrap_or_else(|refusal| Ending::failed(refusal.into()));
        ending.started_at = Some(started_at);
        if ending.status != Status::Cancelled {
            self.shared.queue.end(turn);
            return self.record(&job, ending, Some(held)).await;
        }
        // The queue would evict another task if it found this one gone and its memory still taken.
        drop(held);
        if self.shared.queue.put_back(turn, Work::Job(job.clone())) {
            return;
        }
        match job.is_withdrawn() {
            true => self.record(&job, ending, None).await,
            // Only the shutdown stopped it, so it stays in the durable queue, and runs at the next start.
            false => self.shared.queue.retire(&job),
        }
    }

    async fn mark_and_execute(
        self: &Arc<Self>,
        job: &Arc<WorkHandle>,
        interrupt: &Interrupt,
        started_at: &str,
    ) -> Result<Ending> {
        let mark_as_running = || self.shared.store.set_running(job.id, started_at.to_owned());
        let mut execution = pin!(self.clone().execute(job.clone(), interrupt.clone()));
        if job.memory_bytes > RISKY_BYTES {
            let _ = mark_as_running().await;
        } else if let Ok(executed) = tokio::time::timeout(MARK_RUNNING_AFTER, &mut execution).await
        {
            return executed;
        } else {
            // The write is made whether or not it is awaited.
            drop(mark_as_running());
        }
        execution.await
    }

    async fn execute(
        self: Arc<Self>,
        job: Arc<WorkHandle>,
        interrupt: Interrupt,
    ) -> Result<Ending> {
        // The limit may have been lowered since the job was queued, and its graph is not to be read then.
        RunError::unless_fits(job.memory_bytes, self.shared.executor.memory_limit)?;
        let found = self.shared.store.job_request(job.id).await?;
        let (request_json, record) = found.ok_or(Refusal::Missing("job", job.id))?;
        let is_unmeasured = record.shape.is_none() && !record.is_endless();
        let keep = if is_unmeasured { Keep::AnswerAndShape } else { Keep::Answer };
        let graph = Some(self.shared.graphs.input(record).await?);

        let execution = tokio::task::spawn_blocking(move || {
            let request = serde_json::from_slice(&request_json).map_err(|_| RunError::Damaged)?;
            drop(request_json);
            let task = Task { request, graph, memory_bytes: job.memory_bytes, keep };
            let spools = RecordingSpools::new(self.shared.store.path());
            let caller = Caller {
                interrupt,
                on_progress: &|progress: &Progress| {
                    job.progress.send_replace(Some(progress.clone()));
                },
                on_recorded: &|part, bytes| spools.append(part, bytes),
            };
            let outcome = self.shared.executor.run(task, self.shared.queue.side_by_side(), caller);
            Ok(Ending::of(outcome.with_recording(spools)))
        });
        execution.await?
    }

    /// Writes a job's ending. If that fails, the job fails instead, as soon as that can be written.
    pub async fn record(&self, job: &WorkHandle, mut ending: Ending, held: Option<Reservation>) {
        let report = ending.report.clone();
        let started_at = ending.started_at.clone();
        let mut status = ending.status;
        let mut pause = Duration::ZERO;
        while let Err(error) = self.shared.store.end_job(job.id, ending).await {
            tracing::error!(job = %job.id, %error, "a job's ending could not be stored");
            if self.shutdown.has_begun() {
                return self.shared.queue.retire(job);
            }
            tokio::time::sleep(pause).await;
            pause = Duration::from_secs(1);
            ending = match status {
                Status::Cancelled => Ending::cancelled(),
                _ => Ending::failed(Refusal::from(error).into()),
            };
            ending.started_at.clone_from(&started_at);
            status = ending.status;
        }
        tracing::debug!(job = %job.id, status = status.name(), "job ended");
        self.count(status, &report);
        // Whoever is woken by the job's end must find its memory free.
        drop(held);
        self.shared.queue.retire(job);
    }

    fn count(&self, status: Status, report: &Report) {
        let mut totals = lock(&self.totals);
        *totals.ended.entry(status.name()).or_default() += 1;
        if let Some(stats) = &report.stats {
            totals.rounds = totals.rounds.saturating_add(stats.rounds);
            totals.messages += stats.messages;
        }
        totals.run_seconds += report.timing.map_or(0.0, |timing| timing.run_seconds);
    }

    pub fn totals(&self) -> Totals {
        lock(&self.totals).clone()
    }
}
