//! How a job ends: its row's last state, and what it leaves beside the row.

use serde::{Deserialize, Serialize};
use tempfile::SpooledData;
use uuid::Uuid;

use super::blobs::BlobKind;
use super::rows::damaged;
use super::{Result, Store};
use crate::graph::{Shape, packed};
use crate::interrupt::Interrupted;
use crate::run::{Failure, Recording, Report, Resolved, Status, TaskOutcome};
use crate::sim::RoundBucket;

pub(crate) struct Ending {
    pub status: Status,
    pub report: Report,
    /// For a job that ended before it was marked as running.
    pub started_at: Option<String>,
    /// `None` keeps what was resolved at submission.
    pub(super) resolved: Option<Resolved>,
    pub(super) blobs: Vec<(BlobKind, Vec<u8>)>,
    pub(super) recordings: Vec<(BlobKind, SpooledData)>,
    /// Of a graph that the job was the first to generate.
    pub(super) shape: Option<Shape>,
}

impl Ending {
    /// Packs what a task left, which takes time in proportion to the graph.
    pub fn of(outcome: TaskOutcome) -> Self {
        let TaskOutcome { shape, resolved, mut report, answer, rounds, recording, .. } = outcome;
        let mut blobs = Vec::new();
        if let Some(answer) = answer {
            blobs.push((BlobKind::Answer, super::answer::pack(answer)));
        }
        if let Some(rounds) = rounds {
            let rounds = Vec::from_iter(rounds.into_iter().map(StoredBucket));
            blobs.push((BlobKind::Rounds, packed::pack(&rounds)));
        }
        let recordings =
            recording.map_or(Vec::new(), |Recording { messages, states, activity, log }| {
                vec![
                    (BlobKind::Trace, messages),
                    (BlobKind::States, states),
                    (BlobKind::Activity, activity),
                    (BlobKind::Log, log),
                ]
            });
        // A cancelled job has a status of its own, and shows no error.
        let status = match report.error.take_if(|failure| failure.is_cancellation()) {
            Some(_) => Status::Cancelled,
            None if report.error.is_some() => Status::Failed,
            None => Status::Succeeded,
        };
        Self { status, report, started_at: None, resolved, blobs, recordings, shape }
    }

    /// For a job that left nothing but its failure.
    pub fn failed(failure: Failure) -> Self {
        Self::of(TaskOutcome::failed(failure))
    }

    /// For a job that left nothing at all.
    pub fn cancelled() -> Self {
        Self::failed(Interrupted::Cancelled.into())
    }
}

#[derive(Serialize, Deserialize)]
struct StoredBucket(#[serde(with = "StoredFields")] RoundBucket);

/// What is stored of a [`RoundBucket`], in order. Never change it: a field that the bucket gains goes
/// here with `#[serde(skip)]`.
#[derive(Serialize, Deserialize)]
#[serde(remote = "RoundBucket")]
struct StoredFields {
    first_round: u64,
    last_round: u64,
    messages: u64,
    bits: u64,
    phase_messages: Vec<u64>,
}

impl Store {
    /// A job's traffic over time, if it got as far as its first round.
    pub async fn rounds(&self, job: Uuid) -> Result<Option<Vec<RoundBucket>>> {
        let Some(bytes) = self.blob(job, BlobKind::Rounds).await? else { return Ok(None) };
        let buckets: Vec<StoredBucket> =
            packed::unpack(&bytes).map_err(|_| damaged("rounds", "it cannot be unpacked"))?;
        Ok(Some(buckets.into_iter().map(|StoredBucket(bucket)| bucket).collect()))
    }
}
