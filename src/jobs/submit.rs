//! Checking a job's request, and putting it durably in the queue.

use std::io::Cursor;
use std::sync::Arc;

use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use super::catalogue;
use super::ingest::{Ingested, Spool};
use super::input::{Facts, spec_record};
use super::memory::Reservation;
use super::plan::Plan;
use super::refusal::{Refusal, Result};
use super::request::{Engine, GraphRequest, JobRequest, seed_or_draw};
use super::service::Service;
use crate::graph::read::{Fault, Options};
use crate::graph::{Labels, packed};
use crate::invalid::Invalid;
use crate::sim::cluster::Cluster;
use crate::store::{
    BlobKind, GraphRecord, Idempotency, Insertion, Job, NewGraph, NewJob, Report, Resolved, Status,
    now,
};

/// A job's request, with the files that came with it.
pub(crate) struct Submission {
    pub request: JobRequest,
    pub file: Option<Spool>,
    pub truth: Option<Spool>,
    pub options: Options,
    pub idempotency: Option<Idempotency>,
}

/// What a job would need.
#[derive(Serialize, ToSchema)]
pub(crate) struct Estimate {
    /// An upper estimate of its peak memory.
    pub memory_bytes: u64,
    /// On a cluster, the same for each worker. It is held to the server's limit too.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub worker_memory_bytes: Option<u64>,
    pub memory_limit_bytes: u64,
    /// Whether it fits in the limit. It may still have to wait for other jobs.
    pub admitted: bool,
    pub resolved: Resolved,
}

impl Estimate {
    pub(super) fn require_admitted(&self) -> Result<()> {
        let needed = self.memory_bytes.max(self.worker_memory_bytes.unwrap_or(0));
        if self.admitted {
            Ok(())
        } else {
            Err(Refusal::NeverFits { needed, limit: self.memory_limit_bytes })
        }
    }
}

/// The graph that a request names.
pub(super) struct Target {
    pub record: GraphRecord,
    pub labels: Labels,
    /// Present if the graph is not stored yet.
    pub new: Option<NewGraph>,
    _reservation: Option<Reservation>,
}

impl Service {
    pub async fn estimate(&self, submission: Submission) -> Result<Estimate> {
        Ok(self.examine(submission).await?.2)
    }

    /// Returns once the job is on disk.
    pub async fn submit(self: &Arc<Self>, mut submission: Submission) -> Result<Job> {
        let idempotency = submission.idempotency.take();
        if let Some(ours) = &idempotency
            && let Some((id, fingerprint)) = self.store.job_with_key(&ours.key).await?
        {
            return self.replay(id, fingerprint == ours.fingerprint).await;
        }
        self.queue.check_room(self.config.max_queue)?;
        let (request, mut target, estimate) = self.examine(submission).await?;
        estimate.require_admitted()?;
        let job = Job {
            id: Uuid::new_v4(),
            status: Status::Queued,
            algorithm: request.algorithm.clone(),
            graph_id: target.record.id,
            seed: request.seed.unwrap_or(0),
            resolved: estimate.resolved,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            memory_bytes: estimate.memory_bytes,
            created_at: now(),
            started_at: None,
            finished_at: None,
            report: Report::default(),
        };
        let request = serde_json::to_string(&request)
            .map_err(|error| Refusal::Internal(error.to_string()))?;
        let new = NewJob {
            job: job.clone(),
            request,
            graph: target.new.take(),
            idempotency: idempotency.clone(),
        };
        // In a task of its own: a client that hangs up must not leave a stored job out of the queue.
        match tokio::spawn(self.clone().enqueue(new)).await?? {
            Insertion::Done => Ok(job),
            Insertion::GraphMissing => Err(Refusal::Missing("graph", job.graph_id)),
            Insertion::KeyTaken(id, theirs) => {
                self.replay(id, idempotency.is_some_and(|ours| ours.fingerprint == theirs)).await
            }
        }
    }

    async fn enqueue(self: Arc<Self>, new: NewJob) -> Result<Insertion> {
        let live = self.queue.admit(new.job.id, new.job.memory_bytes, self.config.max_queue)?;
        let insertion = self.store.insert_job(new).await;
        self.queue.arrive(live, matches!(insertion, Ok(Insertion::Done)));
        Ok(insertion?)
    }

    async fn replay(&self, id: Uuid, is_same_request: bool) -> Result<Job> {
        if is_same_request { self.job(id).await } else { Err(Refusal::KeyReused(id)) }
    }

    /// Checks everything, and returns the request with its seed fixed and its graph taken out.
    async fn examine(&self, submission: Submission) -> Result<(JobRequest, Target, Estimate)> {
        let Submission { mut request, file, truth, options, .. } = submission;
        catalogue::find(&request.algorithm)?;
        let seed = *request.seed.insert(seed_or_draw(request.seed)?);
        let target = match (request.graph.take(), file) {
            (None, Some(file)) => self.target_in_file(file, truth, options).await?,
            (Some(graph), None) => {
                self.target(graph, truth, options, seed).await.map_err(|r| r.inside("graph"))?
            }
            _ => {
                return Err(Invalid::at(
                    "graph",
                    "a job needs one graph: a `graph` field, or a `file` part",
                )
                .into());
            }
        };
        let estimate = self.estimate_on(&request, &target.record, &target.labels)?;
        Ok((request, target, estimate))
    }

    pub(super) fn estimate_on(
        &self,
        request: &JobRequest,
        graph: &GraphRecord,
        labels: &Labels,
    ) -> Result<Estimate> {
        let (plan, memory_limit_bytes) =
            (Plan::new(request, &Facts::of(graph)?, labels, None)?, self.memory.limit);
        let workers = self.cluster_for(request).map(|cluster| cluster.addresses.len());
        if workers == Some(0) {
            return Err(Invalid::at(
                "engine",
                "`cluster` needs workers, and this server was started without `--workers`",
            )
            .into());
        }
        let memory_bytes = workers.map_or_else(
            || plan.memory_bytes(self.config.threads),
            |workers| plan.server_bytes(workers),
        );
        let worker_memory_bytes = workers.map(|workers| plan.worker_bytes(workers));
        let admitted = memory_bytes.max(worker_memory_bytes.unwrap_or(0)) <= memory_limit_bytes;
        Ok(Estimate {
            memory_bytes,
            worker_memory_bytes,
            memory_limit_bytes,
            admitted,
            resolved: plan.resolved(),
        })
    }

    pub(super) fn cluster_for(&self, request: &JobRequest) -> Option<&Cluster> {
        (request.engine == Some(Engine::Cluster)).then_some(&self.config.cluster)
    }

    pub(super) async fn target(
        &self,
        graph: GraphRequest,
        truth: Option<Spool>,
        options: Options,
        job_seed: u64,
    ) -> Result<Target> {
        let (record, is_new) = match graph {
            GraphRequest { edges: Some(edges), id: None, generator: None, seed: None } => {
                let file =
                    Spool::Memory(Cursor::new(format!("{{\"edges\":{edges}}}").into_bytes()));
                return self.target_in_file(file, truth, options).await.map_err(|refusal| {
                    match refusal {
                        Refusal::File(error) if error.fault == Fault::Invalid => {
                            Invalid::at("edges", error.cause).into()
                        }
                        other => other,
                    }
                });
            }
            _ if truth.is_some() => {
                let detail = "a `truth` file goes with an uploaded graph; for another, use `PUT /graphs/{id}/truth`";
                return Err(Invalid { pointer: String::new(), detail: detail.into() }.into());
            }
            GraphRequest { id: Some(id), edges: None, generator: None, seed: None } => {
                (self.graph(id).await?, false)
            }
            GraphRequest { generator: Some(spec), seed, id: None, edges: None } => {
                (spec_record(&spec, seed_or_draw(seed.or(Some(job_seed)))?, options.name)?, true)
            }
            _ => {
                let detail = "`graph` takes one of `id`, `edges` and `generator`, and `seed` only with `generator`";
                return Err(Invalid { pointer: String::new(), detail: detail.into() }.into());
            }
        };
        let new = is_new.then(|| NewGraph { record: record.clone(), blobs: Vec::new() });
        Ok(Target { labels: self.labels(&record).await?, record, new, _reservation: None })
    }

    async fn target_in_file(
        &self,
        file: Spool,
        truth: Option<Spool>,
        options: Options,
    ) -> Result<Target> {
        let Ingested::Graph(graph, reservation) = self.ingest(file, truth, options).await? else {
            return Err(Invalid::at(
                "file",
                "a generator spec goes in the `graph` field, not in `file`",
            )
            .into());
        };
        let labels = graph.blobs.iter().find(|blob| matches!(blob.0, BlobKind::Labels));
        let labels = packed::unpack(labels.map_or(&[], |blob| &blob.1))?;
        Ok(Target {
            record: graph.record.clone(),
            labels,
            new: Some(*graph),
            _reservation: Some(reservation),
        })
    }
}
