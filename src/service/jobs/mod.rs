//! Accepting, reading, cancelling and deleting jobs. [`runner`] runs those that the queue starts, and
//! [`results`] reads back what they leave. A [`listing`] is a page of jobs, read a few at a time.

mod listing;
mod results;
mod runner;

use std::sync::Arc;
use std::time::Duration;

use uuid::Uuid;

pub(crate) use self::listing::JobListing;
pub(super) use self::results::Results;
pub(crate) use self::results::{AnswerOnGraph, StoredResult};
pub(super) use self::runner::JobRunner;
use self::runner::Totals;
use super::Shared;
use super::blocking::blocking_if;
use super::budget::Reservation;
use super::graphs::RequestedGraph;
use super::queue::STOP_PATIENCE;
use super::refusal::{Refusal, Result, if_repeated};
use crate::catalogue;
use crate::graph::read::Options;
use crate::invalid::Invalid;
use crate::run::executor::Estimate;
use crate::run::{
    GraphRequest, Job, JobRequest, Spool, Status, UploadedFiles, check_name, to_json,
};
use crate::store::{Ending, Idempotency, Insertion, JobFilter, NewGraph, NewJob, PageRequest};

/// SQLite's own, the one that it hands over, and ours.
const COPIES_OF_STORED_TEXT: u64 = 3;

pub(crate) struct Jobs {
    shared: Arc<Shared>,
    runner: Arc<JobRunner>,
}

/// A job's request, with the files that came with it.
pub(crate) struct Submission {
    pub request: JobRequest,
    pub file: Option<Spool>,
    pub truth: Option<Spool>,
    pub options: Options,
    pub idempotency: Option<Idempotency>,
    /// It covers the request, and grows to cover the graph.
    pub held: Reservation,
}

/// A submission whose request and graph have passed every check.
struct Validated {
    job: Job,
    /// With its seed fixed, and its graph taken out.
    request_json: String,
    /// Present if the graph is not stored yet.
    new_graph: Option<NewGraph>,
    estimate: Estimate,
}

impl Jobs {
    pub(super) fn new(shared: &Arc<Shared>, runner: &Arc<JobRunner>) -> Self {
        Self { shared: shared.clone(), runner: runner.clone() }
    }

    /// Queues the jobs that had not ended when the server last stopped.
    pub(super) async fn resume(&self) -> Result<()> {
        for (id, memory_bytes) in self.shared.store.recover_queue().await? {
            self.shared.queue.restore(id, memory_bytes);
        }
        Ok(())
    }

    pub async fn estimate(&self, submission: Submission) -> Result<Estimate> {
        Ok(self.validate(submission).await?.estimate)
    }

    /// Returns once the job is on disk.
    pub async fn submit(&self, mut submission: Submission) -> Result<Job> {
        let _held_until_stored = submission.held.clone();
        let idempotency = submission.idempotency.take();
        if let Some(ours) = &idempotency
            && let Some(holder) = self.shared.store.job_with_key(&ours.key).await?
        {
            return self.get(if_repeated("job", &holder, Some(ours))?).await;
        }
        self.shared.queue.check_room()?;
        let Validated { job, request_json, new_graph, estimate } =
            self.validate(submission).await?;
        estimate.require_admitted()?;
        let new = NewJob {
            job: job.clone(),
            request: request_json,
            graph: new_graph,
            idempotency: idempotency.clone(),
        };
        match self.enqueue(new).await? {
            Insertion::Done => Ok(job),
            Insertion::GraphMissing(id) => Err(Refusal::Missing("graph", id)),
            Insertion::KeyTaken(holder) => {
                self.get(if_repeated("job", &holder, idempotency.as_ref())?).await
            }
        }
    }

    async fn validate(&self, submission: Submission) -> Result<Validated> {
        let Submission { mut request, file, truth, options, held, .. } = submission;
        options.name.as_deref().map(check_name).transpose()?;
        catalogue::find(&request.algorithm)?;
        let seed = request.fix_seed()?;
        let RequestedGraph { outline, new } = match (request.graph.take(), file) {
            (None, Some(file)) => {
                self.shared.graphs.in_files(UploadedFiles { file, truth, options }, &held).await?
            }
            (Some(graph), None) => {
                let found = self.shared.graphs.requested(&graph, seed, truth, options, &held).await;
                found.map_err(|refusal| refusal.map_invalid(|fault| fault.inside("graph")))?
            }
            _ => {
                let detail = "a job needs one graph: a `graph` field, or a `file` part";
                return Err(Invalid::at("graph", detail).into());
            }
        };
        // Parameters can be long lists, or a script to compile.
        let shared = self.shared.clone();
        blocking_if(!request.params.is_null(), &held, move || {
            let estimate = shared.executor.estimate(&request, &outline)?;
            let job = Job::queued(
                &request,
                &outline.record,
                estimate.resolved.clone(),
                estimate.memory_bytes,
            );
            Ok(Validated { job, request_json: to_json(&request), new_graph: new, estimate })
        })
        .await
    }

    async fn enqueue(&self, new: NewJob) -> Result<Insertion> {
        let handle = self.shared.queue.admit(new.job.id, new.job.memory_bytes)?;
        let insertion = self.shared.store.insert_job(new).await;
        match insertion {
            Ok(Insertion::Done) => self.shared.queue.arrive(handle),
            _ => self.shared.queue.give_up_place(&handle),
        }
        Ok(insertion?)
    }

    pub async fn get(&self, id: Uuid) -> Result<Job> {
        let job = self.shared.store.job(id).await?.ok_or(Refusal::Missing("job", id))?;
        Ok(self.shared.queue.with_progress(job))
    }

    pub async fn list(
        &self,
        filter: JobFilter,
        page: PageRequest,
        held: &Reservation,
    ) -> Result<JobListing> {
        JobListing::new(self.shared.clone(), filter, page, held).await
    }

    /// The job once it has ended, or as it stands after `patience`.
    pub async fn wait_for(&self, id: Uuid, patience: Duration) -> Result<Job> {
        self.shared.queue.wait_for(id, patience).await;
        self.get(id).await
    }

    /// The JSON of a request that runs the same job again.
    pub async fn request(&self, id: Uuid, held: &Reservation) -> Result<Vec<u8>> {
        held.grow(COPIES_OF_STORED_TEXT * self.shared.store.job_request_length(id).await?).await?;
        let found = self.shared.store.job_request(id).await?;
        let (mut json, graph) = found.ok_or(Refusal::Missing("job", id))?;
        // Parsed, it could take forty times its length, so the graph is added to the text.
        json.pop();
        json.extend(format!(r#","graph":{}}}"#, to_json(&GraphRequest::stored(graph.id))).bytes());
        Ok(json)
    }

    pub fn totals(&self) -> Totals {
        self.runner.totals()
    }

    pub async fn cancel(&self, id: Uuid) -> Result<Job> {
        let Some(handle) = self.shared.queue.handle(id) else {
            let mut job = self.get(id).await?;
            // A shutdown empties the queue, and leaves its jobs waiting in the database.
            if !job.status.has_ended() {
                self.shared.store.end_job(id, Ending::cancelled()).await?;
                job = self.get(id).await?;
            }
            return match job.status {
                Status::Succeeded | Status::Failed => {
                    Err(Refusal::already_ended("job", job.status))
                }
                _ => Ok(job),
            };
        };
        if self.shared.queue.withdraw(&handle) {
            let runner = self.runner.clone();
            tokio::spawn(async move { runner.record(&handle, Ending::cancelled(), None).await });
        }
        self.wait_for(id, STOP_PATIENCE).await
    }

    /// With `also_graph`, its graph goes too, unless another job or a sweep uses that.
    pub async fn delete(&self, id: Uuid, also_graph: bool) -> Result<()> {
        if !self.shared.store.delete_job(id, also_graph).await? {
            return Err(Refusal::Missing("job", id));
        }
        self.shared.queue.remove(id);
        self.shared.store.shrink().await;
        Ok(())
    }
}
