//! Taking jobs from the queue, running them off the async threads, and recording how they end.

use std::pin::pin;
use std::sync::{Arc, PoisonError};
use std::time::Duration;

use super::memory::Reservation;
use super::outputs;
use super::queue::{Live, Work};
use super::refusal::{Refusal, Result};
use super::state::Service;
use crate::graph::Shape;
use crate::interrupt::Interrupt;
use crate::run::{Facts, Failure, Host, JobRequest, Progress, Report, Status, now, run};
use crate::store::Ending;

/// A job above this could take the server down, so its start must be on disk before it runs, to
/// count against it. Smaller jobs do not wait for the flush.
const RISKY_BYTES: u64 = 32 << 20;
/// A small job that ends within this is never marked as running, which saves it a write.
const BRIEF: Duration = Duration::from_millis(10);

impl Service {
    pub(super) async fn dispatch(self: Arc<Self>) {
        let mut releases = self.memory.releases();
        while !self.is_stopping() {
            while let Some((work, reservation)) =
                self.queue.start_next(self.config.jobs, &self.memory)
            {
                match work {
                    Work::Job(job) => tokio::spawn(self.clone().see_through(job, reservation)),
                    Work::Trial(trial) => {
                        tokio::spawn(self.clone().see_trial_through(trial, reservation))
                    }
                };
            }
            tokio::select! {
                () = self.queue.changed.notified() => {}
                _ = releases.changed() => {}
                () = self.stopping() => {}
            }
        }
    }

    async fn see_through(self: Arc<Self>, job: Arc<Live>, reservation: Reservation) {
        let started_at = now();
        let outcome = self.execute_marked(&job, &started_at).await;
        self.queue.free_job_slot();
        let mut ending =
            outcome.unwrap_or_else(|refusal| Ending::bare(Status::Failed, Some(refusal.into())));
        ending.started_at = Some(started_at);
        if ending.report.error.take_if(|failure| failure.is_cancellation()).is_some() {
            ending.status = Status::Cancelled;
            if self.is_stopping() {
                return self.queue.retire(&job);
            }
        }
        self.record(&job, ending, Some(reservation)).await;
    }

    async fn execute_marked(self: &Arc<Self>, job: &Arc<Live>, started_at: &str) -> Result<Ending> {
        let mark = || self.store.set_running(job.id, started_at.to_owned());
        let mut work = pin!(self.execute(job));
        if job.memory_bytes > RISKY_BYTES {
            let _ = mark().await;
        } else if let Ok(outcome) = tokio::time::timeout(BRIEF, &mut work).await {
            return outcome;
        } else {
            drop(mark());
        }
        work.await
    }

    async fn execute(self: &Arc<Self>, job: &Arc<Live>) -> Result<Ending> {
        // The limit may have been lowered since the job was queued.
        self.memory.check_fits(job.memory_bytes)?;
        let found = self.store.job_request::<JobRequest>(job.id).await?;
        let (request, record) = found.ok_or(Refusal::Missing("job", job.id))?;
        self.check_allowed(&request)?;
        let graph_id = record.id;
        let facts = Facts::of(&record)?;
        let stored = self.fetch(&record).await?;
        let needs_shape = record.shape.is_none() && !record.is_endless();

        let service = self.clone();
        let job = job.clone();
        let work = tokio::task::spawn_blocking(move || {
            #[cfg(test)]
            assert_ne!(request.seed, Some(tests::PANICKING_SEED), "an injected failure");
            let mut on_progress = |progress: &Progress| {
                job.progress.send_replace(Some(progress.clone()));
            };
            let host = Host {
                scratch: Some(service.store.path()),
                ..service.host(&request, &job.interrupt, &mut on_progress)
            };
            let run = run(&request, &facts, |interrupt| stored.load(interrupt), host);
            let is_to_measure = needs_shape && job.interrupt.check().is_ok();
            let loaded = run.loaded.as_ref().filter(|_| is_to_measure);
            let measured = loaded.map(|loaded| (graph_id, Shape::of(&loaded.graph)));
            Ending { measured, ..outputs::ending(run) }
        });
        Ok(work.await?)
    }

    /// What a job or a trial gets to run with. Those that run side by side share the threads out.
    pub(super) fn host<'a>(
        &'a self,
        request: &JobRequest,
        interrupt: &Interrupt,
        on_progress: &'a mut dyn FnMut(&Progress),
    ) -> Host<'a> {
        Host {
            threads: (self.config.threads / self.queue.running().max(1)).max(1),
            interrupt: interrupt.clone(),
            cluster: self.cluster_for(request),
            scratch: None,
            on_progress,
        }
    }

    /// Writes a job's ending. If that fails, the job fails instead, as soon as that can be written.
    pub(super) async fn record(&self, job: &Live, mut ending: Ending, held: Option<Reservation>) {
        let report = ending.report.clone();
        let started_at = ending.started_at.clone();
        let mut status = ending.status;
        let mut pause = Duration::ZERO;
        while let Err(error) = self.store.end_job(job.id, ending).await {
            tracing::error!(job = %job.id, %error, "a job's ending could not be stored");
            if self.is_stopping() {
                return self.queue.retire(job);
            }
            tokio::time::sleep(pause).await;
            pause = Duration::from_secs(1);
            ending = match status {
                Status::Cancelled => Ending::bare(status, None),
                _ => Ending::bare(Status::Failed, Some(Failure::from(Refusal::from(error)))),
            };
            ending.started_at.clone_from(&started_at);
            status = ending.status;
        }
        tracing::debug!(job = %job.id, status = status.name(), "job ended");
        self.count(status, &report);
        drop(held);
        self.queue.retire(job);
    }

    fn count(&self, status: Status, report: &Report) {
        let mut totals = self.totals.lock().unwrap_or_else(PoisonError::into_inner);
        *totals.ended.entry(status.name()).or_default() += 1;
        if let Some(stats) = &report.stats {
            totals.rounds = totals.rounds.saturating_add(stats.rounds);
            totals.messages += stats.messages;
        }
        totals.run_seconds += report.timing.map_or(0.0, |timing| timing.run_seconds);
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::service::{Config, Submission};
    use crate::sim::cluster::Cluster;

    pub const PANICKING_SEED: u64 = 666_666;

    #[tokio::test]
    async fn a_panic_fails_only_its_job() {
        let folder = tempfile::tempdir().unwrap();
        let (memory_limit, max_upload) = (1 << 30, 1 << 20);
        let config = Config {
            data: folder.path().into(),
            jobs: 1,
            threads: 1,
            memory_limit,
            max_upload,
            max_queue: 9,
            cluster: Cluster::default(),
            runs_scripts: false,
            retention: None,
        };
        let service = Service::start(config).await.unwrap();
        let mut endings = Vec::new();
        for seed in [PANICKING_SEED, 1] {
            let request = json!({"algorithm": "bfs", "graph": {"edges": [[1, 2]]}, "seed": seed});
            let request = serde_json::from_value(request).unwrap();
            let submission = Submission {
                request,
                file: None,
                truth: None,
                options: <_>::default(),
                idempotency: None,
                held: service.reservation(),
            };
            let id = service.submit(submission).await.unwrap().id;
            let job = service.wait_for_job(id, Duration::from_secs(60)).await.unwrap();
            endings.push((job.status, job.report.error.map(|error| error.code)));
        }
        assert_eq!(endings, [(Status::Failed, Some("internal".into())), (Status::Succeeded, None)]);
    }
}
