//! Reads back what a job has left: its answer, its traffic over time and its trace.

use std::sync::Arc;

use uuid::Uuid;

use crate::graph::{Graph, Labels, NodeId};
use crate::invalid::Invalid;
use crate::report::{Answer, Summary, View};
use crate::run::{GraphRecord, Job, LoadedGraph};
use crate::service::blocking::{blocking, blocking_if};
use crate::service::budget::Reservation;
use crate::service::graphs::Graphs;
use crate::service::refusal::{Refusal, Result};
use crate::sim::RoundBucket;
use crate::store::{self, BlobKind, BlobReader, Store};

/// For an answer, packed and unpacked, and the attributes that it is exported as.
const BYTES_PER_NODE: u64 = 96;
/// A script's values have no fixed size. They are held packed, unpacked, and as a table's cells.
const COPIES_OF_VALUES: u64 = 3;
/// A period's node takes a byte or two when it is packed, and four and a share of its list when it is not.
const COPIES_OF_PERIODS: u64 = 12;

pub(crate) struct Results {
    store: Arc<Store>,
    graphs: Arc<Graphs>,
}

pub(crate) struct StoredResult {
    pub job: Job,
    pub graph: GraphRecord,
    pub labels: Labels,
    pub answer: Answer,
    pub summary: Summary,
}

/// An answer with the edges of its graph, as lists of nodes and pictures need it.
pub(crate) struct AnswerOnGraph {
    pub title: String,
    pub record: GraphRecord,
    pub graph: Graph,
    pub answer: Answer,
}

/// The graph of a job that failed or was cancelled in mid-run.
pub(crate) struct Unanswered {
    pub record: GraphRecord,
    pub graph: Graph,
    /// The nodes that its error names.
    pub at_fault: Vec<NodeId>,
}

impl Results {
    pub fn new(store: &Arc<Store>, graphs: &Arc<Graphs>) -> Self {
        Self { store: store.clone(), graphs: graphs.clone() }
    }

    async fn job(&self, id: Uuid) -> Result<Job> {
        self.store.job(id).await?.ok_or(Refusal::Missing("job", id))
    }

    async fn get(&self, id: Uuid, held: &Reservation) -> Result<StoredResult> {
        let job = self.job(id).await?;
        let summary = job.report.summary.clone().ok_or_else(|| not_ready(&job, "result"))?;
        let graph = self.graphs.get(job.graph_id).await?;
        held.grow(BYTES_PER_NODE * u64::from(graph.nodes)).await?;
        let copies = match summary {
            Summary::Values { .. } => Some(COPIES_OF_VALUES),
            _ => (!summary.periods().is_empty()).then_some(COPIES_OF_PERIODS),
        };
        if let Some(copies) = copies {
            held.grow(copies * self.store.blob_length(id, BlobKind::Answer).await?).await?;
        }
        let labels = self.graphs.labels(&graph, held).await?;
        let bytes = self.store.blob(id, BlobKind::Answer).await?.ok_or_else(Refusal::deleted)?;
        let answer = blocking(held, move |_| Ok(store::answer::unpack(&bytes)?)).await?;
        Ok(StoredResult { job, graph, labels, answer, summary })
    }

    /// The result with another of its levels or one of its periods shown and scored, if one is asked for.
    pub async fn in_view(&self, id: Uuid, view: View, held: &Reservation) -> Result<StoredResult> {
        let stored = self.get(id, held).await?;
        let is_long = view.level.or(view.period).is_some();
        let viewing =
            blocking_if(is_long, held, move || Ok((stored.answer.other_in(view)?, stored)));
        // Only the stored summary knows why the job chose its own level.
        let (answer, stored) = match viewing.await? {
            (None, stored) => return Ok(stored),
            (Some(answer), stored) => (answer, stored),
        };
        let without_graph = held.bytes();
        let LoadedGraph { graph, truth } = self.graphs.load_with_truth(&stored.graph, held).await?;
        let scoring = blocking(held, move |_| {
            let summary = stored.summary.of_view(&answer, &answer.edges_in(graph), truth.as_ref());
            Ok(StoredResult { answer, summary, ..stored })
        });
        scoring.await.inspect(|_| held.shrink_to(without_graph))
    }

    /// For a period, the graph has the edges of that period.
    pub async fn on_graph(
        &self,
        id: Uuid,
        view: View,
        held: &Reservation,
    ) -> Result<AnswerOnGraph> {
        let stored = self.get(id, held).await?;
        let graph = self.graphs.load_static(&stored.graph, held).await?;
        let part = match view.period {
            Some(place) => format!(", in period {place}"),
            None if stored.graph.is_endless() => ", with the edges of step 1".into(),
            None => String::new(),
        };
        let title = stored.title() + &part;
        let StoredResult { graph: record, answer, .. } = stored;
        blocking(held, move |_| {
            let answer = answer.in_view(view)?;
            Ok(AnswerOnGraph { title, record, graph: answer.edges_in(graph), answer })
        })
        .await
    }

    /// Another job's answer. Its graph must be that of `first`, or a copy, as from a second upload.
    pub async fn answer_beside(
        &self,
        first: &AnswerOnGraph,
        id: Uuid,
        held: &Reservation,
    ) -> Result<Answer> {
        let StoredResult { graph: record, answer, .. } = self.get(id, held).await?;
        if record.id != first.record.id {
            let without_copy = held.bytes();
            let is_copy = record.nodes == first.record.nodes
                && self.graphs.load_static(&record, held).await?.is_like(&first.graph);
            held.shrink_to(without_copy);
            if !is_copy {
                let names = format!("`{}` and `{}`", first.record.name, record.name);
                return Err(Invalid::whole(format!(
                    "the two jobs ran on different graphs, {names}"
                ))
                .into());
            }
        }
        Ok(answer)
    }

    /// The job, and its traffic over time. A job that failed in mid-run has that too.
    pub async fn rounds(&self, id: Uuid) -> Result<(Job, Vec<RoundBucket>)> {
        let job = self.job(id).await?;
        let buckets = self.store.rounds(id).await?.ok_or_else(|| not_ready(&job, "rounds"))?;
        Ok((job, buckets))
    }

    /// One of a traced job's recordings, as gzipped JSON Lines. `what` names it in a refusal.
    pub async fn recording(&self, id: Uuid, kind: BlobKind, what: &str) -> Result<BlobReader> {
        let job = self.job(id).await?;
        if let Some(lines) = self.store.blob_reader(id, kind).await? {
            return Ok(lines);
        }
        if self.store.blob_reader(id, BlobKind::Trace).await?.is_some() {
            let detail =
                format!("the job was traced by a release that recorded no {what}; run it again");
            return Err(Refusal::WrongState("no_trace", detail));
        }
        Err(untraced(&job, what))
    }

    /// The graph of a job that began and has no answer. It is `None` for any other job.
    pub async fn unanswered(&self, id: Uuid, held: &Reservation) -> Result<Option<Unanswered>> {
        let Job { status, graph_id, report, .. } = self.job(id).await?;
        if !status.has_ended() || report.stats.is_none() || report.summary.is_some() {
            return Ok(None);
        }
        let record = self.graphs.get(graph_id).await?;
        let graph = self.graphs.load_static(&record, held).await?;
        let failure = report.error.unwrap_or_default();
        let waiting = failure.waiting.iter().flatten().map(|each| &*each.node);
        let labels = failure.node.as_deref().into_iter().chain(waiting);
        let at_fault = labels.filter_map(|label| graph.find(label)).collect();
        Ok(Some(Unanswered { record, graph, at_fault }))
    }
}

impl StoredResult {
    pub fn title(&self) -> String {
        format!("{} on {}", self.job.resolved.algorithm, self.graph.name)
    }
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

fn untraced(job: &Job, what: &str) -> Refusal {
    match job.report.stats {
        Some(_) => {
            Refusal::WrongState("no_trace", "the job was not run with `\"trace\": true`".into())
        }
        None => not_ready(job, what),
    }
}
