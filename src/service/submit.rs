//! Checking a job's request, and putting it durably in the queue.

use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use super::ingest::Ingested;
use super::memory::Reservation;
use super::refusal::{Refusal, Result};
use super::state::Service;
use crate::catalogue;
use crate::graph::read::{Fault, Options};
use crate::graph::{Labels, packed};
use crate::invalid::Invalid;
use crate::run::{
    Engine, Facts, GraphRecord, GraphRequest, Job, JobRequest, Plan, Report, Resolved, RunError,
    Spool, Status, check_name, now, seed_or_draw,
};
use crate::sim::cluster::Cluster;
use crate::store::{BlobKind, Idempotency, Insertion, NewGraph, NewJob};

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
        Ok(RunError::unless_fits(needed, self.memory_limit_bytes)?)
    }
}

/// The graph that a request names.
pub(super) struct Target {
    pub record: GraphRecord,
    pub labels: Labels,
    /// Present if the graph is not stored yet.
    pub new: Option<NewGraph>,
}

/// A submission that has passed every check.
struct Examined {
    /// With its seed fixed, and its graph taken out.
    request: JobRequest,
    target: Target,
    estimate: Estimate,
}

impl Service {
    pub async fn estimate(&self, submission: Submission) -> Result<Estimate> {
        Ok(self.examine(submission).await?.estimate)
    }

    /// Returns once the job is on disk.
    pub async fn submit(&self, mut submission: Submission) -> Result<Job> {
        let _held_until_stored = submission.held.clone();
        let idempotency = submission.idempotency.take();
        if let Some(ours) = &idempotency
            && let Some((id, fingerprint)) = self.store.job_with_key(&ours.key).await?
        {
            return self.replay(id, &fingerprint, Some(ours)).await;
        }
        self.queue.check_room(self.config.max_queue)?;
        let Examined { request, mut target, estimate } = self.examine(submission).await?;
        estimate.require_admitted()?;
        let job = Job {
            id: Uuid::new_v4(),
            status: Status::Queued,
            algorithm: request.algorithm.clone(),
            graph_id: target.record.id,
            graph_name: target.record.name.clone(),
            warnings: target.record.all_warnings(),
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
        match self.enqueue(new).await? {
            Insertion::Done => Ok(job),
            Insertion::GraphMissing(id) => Err(Refusal::Missing("graph", id)),
            Insertion::KeyTaken(id, theirs) => self.replay(id, &theirs, idempotency.as_ref()).await,
        }
    }

    async fn enqueue(&self, new: NewJob) -> Result<Insertion> {
        let live = self.queue.admit(new.job.id, new.job.memory_bytes, self.config.max_queue)?;
        let insertion = self.store.insert_job(new).await;
        match insertion {
            Ok(Insertion::Done) => self.queue.arrive(live),
            _ => self.queue.give_up_place(&live),
        }
        Ok(insertion?)
    }

    async fn replay(&self, id: Uuid, fingerprint: &str, ours: Option<&Idempotency>) -> Result<Job> {
        let is_same_request = ours.is_some_and(|ours| ours.fingerprint == fingerprint);
        if is_same_request { self.job(id).await } else { Err(Refusal::KeyReused("job", id)) }
    }

    async fn examine(&self, submission: Submission) -> Result<Examined> {
        let Submission { mut request, file, truth, options, held, .. } = submission;
        options.name.as_deref().map(check_name).transpose()?;
        catalogue::find(&request.algorithm)?;
        let seed = seed_or_draw(request.seed)?;
        request.seed = Some(seed);
        let target = match (request.graph.take(), file) {
            (None, Some(file)) => self.target_in_file(file, truth, options, &held).await?,
            (Some(graph), None) => self
                .target(graph, truth, options, seed, &held)
                .await
                .map_err(|r| r.inside("graph"))?,
            _ => {
                return Err(Invalid::at(
                    "graph",
                    "a job needs one graph: a `graph` field, or a `file` part",
                )
                .into());
            }
        };
        let estimate = self.estimate_on(&request, &target.record, &target.labels)?;
        Ok(Examined { request, target, estimate })
    }

    pub(super) fn estimate_on(
        &self,
        request: &JobRequest,
        graph: &GraphRecord,
        labels: &Labels,
    ) -> Result<Estimate> {
        self.check_allowed(request)?;
        let plan = Plan::new(request, &Facts::of(graph)?, labels, None)?;
        let memory_limit_bytes = self.memory.limit;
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

    /// Also asked as a job starts, since the server may have been restarted with other flags.
    pub(super) fn check_allowed(&self, request: &JobRequest) -> Result<()> {
        let is_allowed = self.config.runs_scripts || !request.is_script();
        if is_allowed { Ok(()) } else { Err(RunError::ScriptsOff.into()) }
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
        held: &Reservation,
    ) -> Result<Target> {
        let (record, is_new) = match graph {
            GraphRequest { edges: Some(edges), id: None, generator: None, seed: None } => {
                let file = Spool::in_memory(format!("{{\"edges\":{edges}}}"));
                return self.target_in_file(file, truth, options, held).await.map_err(|refusal| {
                    match refusal {
                        Refusal::Run(RunError::File(error)) if error.fault == Fault::Invalid => {
                            Invalid::at("edges", error.cause).into()
                        }
                        other => other,
                    }
                });
            }
            _ if truth.is_some() => {
                let detail = "a `truth` file goes with an uploaded graph; for another, use `PUT /graphs/{id}/truth`";
                return Err(Invalid::whole(detail).into());
            }
            GraphRequest { id: Some(id), edges: None, generator: None, seed: None } => {
                (self.graph(id).await?, false)
            }
            GraphRequest { generator: Some(spec), seed, id: None, edges: None } => (
                GraphRecord::of_spec(&spec, seed_or_draw(seed.or(Some(job_seed)))?, options.name)?,
                true,
            ),
            _ => {
                let detail = "`graph` takes one of `id`, `edges` and `generator`, and `seed` only with `generator`";
                return Err(Invalid::whole(detail).into());
            }
        };
        let new = is_new.then(|| NewGraph { record: record.clone(), blobs: Vec::new() });
        Ok(Target { labels: self.labels(&record, held).await?, record, new })
    }

    async fn target_in_file(
        &self,
        file: Spool,
        truth: Option<Spool>,
        options: Options,
        held: &Reservation,
    ) -> Result<Target> {
        let Ingested::Graph(graph) = self.ingest(file, truth, options, held).await? else {
            return Err(Invalid::at(
                "file",
                "a generator spec goes in the `graph` field, not in `file`",
            )
            .into());
        };
        let labels = graph.blobs.iter().find(|(kind, _)| matches!(kind, BlobKind::Labels));
        let labels = packed::unpack(labels.map_or(&[], |(_, bytes)| bytes))?;
        Ok(Target { record: graph.record.clone(), labels, new: Some(*graph) })
    }
}
