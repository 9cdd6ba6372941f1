//! Reading, waiting for, cancelling and deleting jobs.

use std::sync::Arc;
use std::time::Duration;

use uuid::Uuid;

use super::memory::Reservation;
use super::queue::Live;
use super::refusal::{Refusal, Result};
use super::state::{STOP_PATIENCE, Service};
use crate::run::{GraphRequest, Job, JobRequest, Status, most_parsed_bytes};
use crate::store::{Ending, JobFilter, Page, PageRequest};

impl Service {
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
                service.record(&live, Ending::bare(Status::Cancelled, None), None).await
            });
        }
        self.wait_for_job(id, STOP_PATIENCE).await
    }

    /// The request that runs the same job again.
    pub async fn job_request(&self, id: Uuid, held: &Reservation) -> Result<JobRequest> {
        held.grow(most_parsed_bytes(self.store.job_request_length(id).await?)).await?;
        let (request, graph) =
            self.store.job_request(id).await?.ok_or(Refusal::Missing("job", id))?;
        Ok(JobRequest { graph: Some(GraphRequest::stored(graph.id)), ..request })
    }

    pub async fn delete_job(&self, id: Uuid) -> Result<()> {
        self.forget("job", id, self.store.delete_job(id).await?).await
    }

    /// The graph stays if another job or a sweep uses it.
    pub async fn delete_job_and_graph(&self, id: Uuid) -> Result<()> {
        self.forget("job", id, self.store.delete_job_and_graph(id).await?).await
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
}
