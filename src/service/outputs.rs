//! What a job leaves beside its row: the answer, the rounds and the trace, packed and read back.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::memory::Reservation;
use super::refusal::{Refusal, Result};
use super::state::{Service, blocking};
use crate::graph::{Labels, packed};
use crate::report::{Answer, Remarks, Summary};
use crate::run::{GraphRecord, Job, Loaded, Recording, Run, Status};
use crate::sim::RoundBucket;
use crate::store::{BlobKind, BlobReader, Ending};

/// For an answer, packed and unpacked, and the attributes that it is exported as.
const BYTES_PER_NODE: u64 = 96;
/// A script's values have no fixed size. They are held packed, unpacked, and as a table's cells.
const COPIES_OF_VALUES: u64 = 3;

/// The stored form of a [`RoundBucket`], which may itself gain fields. Never change it.
#[derive(Serialize, Deserialize)]
struct PackedBucket {
    first_round: u64,
    last_round: u64,
    messages: u64,
    bits: u64,
    phase_messages: Vec<u64>,
}

impl From<RoundBucket> for PackedBucket {
    fn from(bucket: RoundBucket) -> Self {
        let RoundBucket { first_round, last_round, messages, bits, phase_messages } = bucket;
        Self { first_round, last_round, messages, bits, phase_messages }
    }
}

impl From<PackedBucket> for RoundBucket {
    fn from(bucket: PackedBucket) -> Self {
        let PackedBucket { first_round, last_round, messages, bits, phase_messages } = bucket;
        Self { first_round, last_round, messages, bits, phase_messages }
    }
}

pub(super) fn ending(run: Run) -> Ending {
    let mut blobs = Vec::new();
    if let Some(answer) = run.answer {
        blobs.push((BlobKind::Answer, packed::pack(&answer)));
    }
    if let Some(rounds) = run.rounds {
        let rounds = Vec::from_iter(rounds.into_iter().map(PackedBucket::from));
        blobs.push((BlobKind::Rounds, packed::pack(&rounds)));
    }
    let mut recordings = Vec::new();
    if let Some(Recording { messages, states }) = run.recording {
        recordings = vec![(BlobKind::Trace, messages), (BlobKind::States, states)];
    }
    let status = if run.report.error.is_some() { Status::Failed } else { Status::Succeeded };
    Ending {
        resolved: run.resolved,
        report: run.report,
        blobs,
        recordings,
        ..Ending::bare(status, None)
    }
}

pub(crate) struct StoredResult {
    pub job: Job,
    pub graph: GraphRecord,
    pub labels: Labels,
    pub answer: Answer,
    pub summary: Summary,
}

fn not_ready(job: &Job, what: &str) -> Refusal {
    let (code, cause) = match (job.status.has_ended(), &job.report.error) {
        (false, _) => ("not_finished", String::new()),
        (true, None) => ("no_result", String::new()),
        (true, Some(failure)) => ("no_result", format!(" ({})", failure.detail)),
    };
    Refusal::WrongState(
        code,
        format!("the job has no {what}: its status is `{}`{cause}", job.status.name()),
    )
}

impl Service {
    pub async fn result(&self, id: Uuid, held: &Reservation) -> Result<StoredResult> {
        let job = self.job(id).await?;
        let summary = job.report.summary.clone().ok_or_else(|| not_ready(&job, "result"))?;
        let graph = self.graph(job.graph_id).await?;
        held.grow(BYTES_PER_NODE * u64::from(graph.nodes)).await?;
        if matches!(summary, Summary::Values { .. }) {
            held.grow(COPIES_OF_VALUES * self.store.blob_length(id, BlobKind::Answer).await?)
                .await?;
        }
        let labels = self.labels(&graph, held).await?;
        let bytes = self.blob(id, BlobKind::Answer).await?;
        let answer = blocking(held, move |_| Ok(packed::unpack(&bytes)?)).await?;
        Ok(StoredResult { job, graph, labels, answer, summary })
    }

    /// The result with another of its levels shown, and scored.
    pub async fn result_at_level(
        &self,
        id: Uuid,
        level: u32,
        held: &Reservation,
    ) -> Result<StoredResult> {
        let stored = self.result(id, held).await?;
        let without_graph = held.bytes();
        let Loaded { graph, truth } = self.load_graph(&stored.graph, held).await?;
        let scoring = blocking(held, move |_| {
            let answer = stored.answer.at_level(level)?;
            let summary = Summary::of(&answer, &graph, truth.as_ref(), &Remarks::default());
            Ok(StoredResult { answer, summary, ..stored })
        });
        scoring.await.inspect(|_| held.shrink_to(without_graph))
    }

    /// The job, and its traffic over time. A job that failed in mid-run has that too.
    pub async fn rounds(&self, id: Uuid) -> Result<(Job, Vec<RoundBucket>)> {
        let job = self.job(id).await?;
        let bytes = self
            .store
            .blob(id, BlobKind::Rounds)
            .await?
            .ok_or_else(|| not_ready(&job, "rounds"))?;
        let buckets: Vec<PackedBucket> = packed::unpack(&bytes)?;
        Ok((job, buckets.into_iter().map(RoundBucket::from).collect()))
    }

    /// The trace, as gzipped JSON Lines.
    pub async fn trace(&self, id: Uuid) -> Result<BlobReader> {
        let job = self.job(id).await?;
        self.store.blob_reader(id, BlobKind::Trace).await?.ok_or_else(|| untraced(&job, "trace"))
    }

    /// What the nodes showed, as gzipped JSON Lines.
    pub async fn states(&self, id: Uuid) -> Result<BlobReader> {
        let job = self.job(id).await?;
        if let Some(lines) = self.store.blob_reader(id, BlobKind::States).await? {
            return Ok(lines);
        }
        if self.store.blob_reader(id, BlobKind::Trace).await?.is_some() {
            let detail = "the job was traced by a release that recorded no states; run it again";
            return Err(Refusal::WrongState("no_trace", detail.into()));
        }
        Err(untraced(&job, "states"))
    }
}

fn untraced(job: &Job, what: &str) -> Refusal {
    match job.report.stats {
        Some(_) => {
            Refusal::WrongState("no_trace", "the job was not run with `\"trace\": true`".into())
        }
        None => not_ready(job, what),
    }
}
