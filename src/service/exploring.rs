//! Loading what a person explores: a graph together with one answer on it, or two.

use uuid::Uuid;

use super::memory::Reservation;
use super::outputs::StoredResult;
use super::refusal::Result;
use super::state::{Service, blocking};
use crate::graph::Graph;
use crate::invalid::Invalid;
use crate::report::Answer;
use crate::run::GraphRecord;

pub(crate) struct Answered {
    pub title: String,
    pub record: GraphRecord,
    pub graph: Graph,
    pub answer: Answer,
}

impl Service {
    /// A graph with edges to look at: an endless one has those of its first step.
    pub async fn still_graph(&self, record: &GraphRecord, held: &Reservation) -> Result<Graph> {
        self.load_edges(record, record.is_endless().then_some(1), held).await
    }

    pub async fn answered(
        &self,
        id: Uuid,
        level: Option<u32>,
        held: &Reservation,
    ) -> Result<Answered> {
        let StoredResult { job, graph: record, mut answer, .. } = self.result(id, held).await?;
        if let Some(level) = level {
            answer = blocking(held, move |_| Ok(answer.at_level(level)?)).await?;
        }
        let graph = self.still_graph(&record, held).await?;
        let step = if record.is_endless() { ", with the edges of step 1" } else { "" };
        let title = format!("{} on {}{step}", job.resolved.algorithm, record.name);
        Ok(Answered { title, record, graph, answer })
    }

    /// Another job's answer. Its graph must be that of `first`, or a copy, as from a second upload.
    pub async fn answer_beside(
        &self,
        first: &Answered,
        id: Uuid,
        held: &Reservation,
    ) -> Result<Answer> {
        let StoredResult { graph: record, answer, .. } = self.result(id, held).await?;
        if record.id != first.record.id {
            let without_copy = held.bytes();
            let is_copy = record.nodes == first.record.nodes
                && self.still_graph(&record, held).await?.is_like(&first.graph);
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
}
