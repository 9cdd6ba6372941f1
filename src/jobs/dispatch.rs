//! Taking jobs from the queue, running them off the async threads, and recording how they end.

use std::sync::{Arc, PoisonError};
use std::time::Duration;

use super::input::Facts;
use super::memory::Reservation;
use super::outputs;
use super::queue::{Live, Work};
use super::refusal::{Refusal, Result};
use super::request::JobRequest;
use super::run::{CANCELLED, Host, run};
use super::service::Service;
use crate::graph::Shape;
use crate::store::{Ending, Failure, Status};

/// A job above this could take the server down, so its start must be on disk before it runs, to
/// count against it. Smaller jobs do not wait for the flush.
const RISKY_BYTES: u64 = 32 << 20;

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

    async fn see_through(self: Arc<Self>, job: Arc<Live>, _reservation: Reservation) {
        let marked = self.store.set_running(job.id, true);
        if job.memory_bytes > RISKY_BYTES {
            let _ = marked.await;
        }
        let outcome = self.execute(&job).await;
        self.queue.free_slot(false);
        let mut ending =
            outcome.unwrap_or_else(|refusal| Ending::bare(Status::Failed, Some(refusal.into())));
        if ending.report.error.take_if(|failure| failure.code == CANCELLED).is_some() {
            ending.status = Status::Cancelled;
            if self.is_stopping() {
                let _ = self.store.set_running(job.id, false).await;
                return self.queue.retire(&job);
            }
        }
        self.record(&job, ending).await;
    }

    async fn execute(self: &Arc<Self>, job: &Arc<Live>) -> Result<Ending> {
        // The limit may have been lowered since the job was queued.
        self.memory.check_fits(job.memory_bytes)?;
        let found = self.store.job_request::<JobRequest>(job.id).await?;
        let (request, graph_id) = found.ok_or(Refusal::Missing("job", job.id))?;
        let record = self.graph(graph_id).await?;
        let (facts, stored) = (Facts::of(&record)?, self.fetch(&record).await?);
        let (service, job, threads) = (self.clone(), job.clone(), self.threads_for_one());
        let work = tokio::task::spawn_blocking(move || {
            #[cfg(test)]
            assert_ne!(request.seed, Some(tests::PANICKING_SEED), "an injected failure");
            let on_progress =
                &mut |progress: &_| drop(job.progress.send_replace(Some(Clone::clone(progress))));
            let host = Host {
                threads,
                interrupt: job.interrupt.clone(),
                cluster: service.cluster_for(&request),
                on_progress,
            };
            let (run, loaded) = run(&request, &facts, |interrupt| stored.load(interrupt), host);
            if let Some(loaded) = loaded.as_ref().filter(|_| {
                record.shape.is_none() && !record.is_endless() && job.interrupt.check().is_ok()
            }) {
                drop(service.store.set_shape(graph_id, &Shape::of(&loaded.graph)));
            }
            outputs::ending(run, loaded.as_ref().map(|loaded| loaded.graph.labels()))
        });
        Ok(work.await?)
    }

    /// Jobs that run side by side share the threads out.
    pub(super) fn threads_for_one(&self) -> usize {
        (self.config.threads / self.queue.lengths()[1].max(1)).max(1)
    }

    /// Writes a job's ending. If that fails, the job fails instead, as soon as that can be written.
    pub(super) async fn record(&self, job: &Live, mut ending: Ending) {
        let (mut status, stats, timing) =
            (ending.status, ending.report.stats.clone(), ending.report.timing);
        let mut pause = Duration::ZERO;
        while let Err(error) = self.store.end_job(job.id, ending).await {
            tracing::error!(job = %job.id, %error, "a job's ending could not be stored");
            if self.is_stopping() {
                return self.queue.retire(job);
            }
            tokio::time::sleep(std::mem::replace(&mut pause, Duration::from_secs(1))).await;
            let failure =
                (status != Status::Cancelled).then(|| Failure::from(Refusal::from(error)));
            status = if failure.is_some() { Status::Failed } else { status };
            ending = Ending::bare(status, failure);
        }
        tracing::debug!(job = %job.id, status = status.name(), "job ended");
        let mut totals = self.totals.lock().unwrap_or_else(PoisonError::into_inner);
        *totals.ended.entry(status.name()).or_default() += 1;
        totals.rounds =
            totals.rounds.saturating_add(stats.as_ref().map_or(0, |stats| stats.rounds));
        totals.messages += stats.map_or(0, |stats| stats.messages);
        totals.run_seconds += timing.map_or(0.0, |timing| timing.run_seconds);
        self.queue.retire(job);
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::jobs::{Config, Submission};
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
            };
            let id = service.submit(submission).await.unwrap().id;
            let job = service.wait_for_job(id, Duration::from_secs(60)).await.unwrap();
            endings.push((job.status, job.report.error.map(|error| error.code)));
        }
        assert_eq!(endings, [(Status::Failed, Some("internal".into())), (Status::Succeeded, None)]);
    }
}
