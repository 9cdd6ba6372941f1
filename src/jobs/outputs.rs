//! What a job leaves beside its row: the answer, the rounds and the trace, packed and read back.

use std::io::{self, BufWriter, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use super::input::deleted;
use super::memory::Reservation;
use super::refusal::{Refusal, Result};
use super::run::Run;
use super::service::{Service, blocking};
use crate::graph::{Graph, Labels, packed};
use crate::report::{Answer, Summary};
use crate::sim::{RoundBucket, SentMessage};
use crate::store::{BlobKind, Ending, GraphRecord, Job, Status};

/// One line of a trace.
#[derive(Serialize, ToSchema)]
pub(crate) struct TraceLine<'a> {
    /// From 1.
    round: u64,
    from: &'a str,
    to: &'a str,
    bits: u32,
    /// The bits as one hexadecimal number, with the first field at the low end.
    payload: &'a str,
    phase: &'a str,
}

/// The stored form of a [`RoundBucket`], which may itself gain fields.
type PackedBucket = (u64, u64, u64, u64, Vec<u64>);

pub(super) fn ending(run: Run, labels: Option<&Labels>) -> Ending {
    let pack_bucket =
        |b: RoundBucket| (b.first_round, b.last_round, b.messages, b.bits, b.phase_messages);
    let rounds = run
        .rounds
        .map(|rounds| Vec::<PackedBucket>::from_iter(rounds.into_iter().map(pack_bucket)));
    let trace =
        run.trace.zip(labels).and_then(|(trace, labels)| gzipped_lines(&trace, labels).ok());
    let blobs = [
        (BlobKind::Answer, run.answer.map(|answer| packed::pack(&answer))),
        (BlobKind::Rounds, rounds.map(|rounds| packed::pack(&rounds))),
        (BlobKind::Trace, trace),
    ];
    Ending {
        status: if run.report.error.is_some() { Status::Failed } else { Status::Succeeded },
        resolved: run.resolved,
        report: run.report,
        blobs: blobs.into_iter().filter_map(|(kind, bytes)| Some((kind, bytes?))).collect(),
    }
}

fn gzipped_lines(trace: &[SentMessage], labels: &Labels) -> io::Result<Vec<u8>> {
    let mut out =
        BufWriter::with_capacity(1 << 16, GzEncoder::new(Vec::new(), Compression::fast()));
    for sent in trace {
        let (from, to, payload) = (&labels.get(sent.from), &labels.get(sent.to), &sent.payload());
        let line =
            TraceLine { round: sent.round, from, to, bits: sent.bits, payload, phase: &sent.phase };
        serde_json::to_writer(&mut out, &line)?;
        out.write_all(b"\n")?;
    }
    out.into_inner()?.finish()
}

pub(crate) struct StoredResult {
    pub job: Job,
    pub graph: GraphRecord,
    pub labels: Labels,
    pub answer: Answer,
    pub summary: Summary,
    pub reservation: Reservation,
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
    pub async fn result(&self, id: Uuid) -> Result<StoredResult> {
        let job = self.job(id).await?;
        let summary = job.report.summary.clone().ok_or_else(|| not_ready(&job, "result"))?;
        let graph = self.graph(job.graph_id).await?;
        let reservation =
            self.memory.reserve(2 * graph.label_bytes + 64 * u64::from(graph.nodes)).await?;
        let labels = self.labels(&graph).await?;
        let bytes = self.store.blob(id, BlobKind::Answer).await?.ok_or_else(deleted)?;
        let answer = blocking(move |_| Ok(packed::unpack(&bytes)?)).await?;
        Ok(StoredResult { job, graph, labels, answer, summary, reservation })
    }

    /// Calls `draw` with a title, the job's graph and its answer. An endless graph shows one step.
    pub async fn draw<T: Send + 'static>(
        &self,
        id: Uuid,
        draw: fn(&str, &Graph, &Answer) -> T,
    ) -> Result<T> {
        let StoredResult { job, graph: record, answer, reservation, .. } = self.result(id).await?;
        let step = record.is_endless().then_some(1);
        let (graph, for_graph) = self.load_edges(&record, step).await?;
        let title = format!(
            "{} on {}{}",
            job.resolved.algorithm,
            record.name,
            if step.is_some() { ", at step 1" } else { "" }
        );
        blocking(move |_| Ok((draw(&title, &graph, &answer), reservation, for_graph).0)).await
    }

    /// The job, and its traffic over time. A job that failed in mid-run has that too.
    pub async fn rounds(&self, id: Uuid) -> Result<(Job, Vec<RoundBucket>)> {
        let job = self.job(id).await?;
        let bytes = self
            .store
            .blob(id, BlobKind::Rounds)
            .await?
            .ok_or_else(|| not_ready(&job, "rounds"))?;
        let unpack_bucket = |(first_round, last_round, messages, bits, phase_messages)| {
            RoundBucket { first_round, last_round, messages, bits, phase_messages }
        };
        Ok((
            job,
            packed::unpack::<Vec<PackedBucket>>(&bytes)?.into_iter().map(unpack_bucket).collect(),
        ))
    }

    /// The trace, as gzipped JSON Lines.
    pub async fn trace(&self, id: Uuid) -> Result<Vec<u8>> {
        let job = self.job(id).await?;
        self.store.blob(id, BlobKind::Trace).await?.ok_or_else(|| match job.report.stats {
            Some(_) => {
                Refusal::WrongState("no_trace", "the job was not run with `\"trace\": true`".into())
            }
            None => not_ready(&job, "trace"),
        })
    }
}
