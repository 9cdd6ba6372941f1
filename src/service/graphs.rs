//! Creating, loading and deleting stored graphs.

use uuid::Uuid;

use super::ingest::Ingested;
use super::memory::Reservation;
use super::refusal::{Refusal, Result};
use super::state::{Service, blocking};
use crate::graph::read::Options;
use crate::graph::{Graph, Labels, Shape, packed};
use crate::invalid::{Invalid, decode};
use crate::run::{
    Facts, GeneratorRequest, GraphRecord, Loaded, Source, Spool, Stored, seed_or_draw,
};
use crate::store::{BlobKind, Deletion, NewGraph};

impl Service {
    /// Stores the graph in a file, or the generator spec that the file turns out to be.
    pub async fn create_graph(
        &self,
        file: Spool,
        truth: Option<Spool>,
        options: Options,
        held: &Reservation,
    ) -> Result<GraphRecord> {
        let name = options.name.clone();
        let graph = match self.ingest(file, truth, options, held).await? {
            Ingested::Graph(graph) => *graph,
            Ingested::Generator(request) => {
                let GeneratorRequest { generator, seed } = decode(&request)?;
                let mut record = GraphRecord::of_spec(&generator, seed_or_draw(seed)?, name)?;
                record.shape = self.measure(&record, held).await?;
                NewGraph { record, blobs: Vec::new() }
            }
        };
        let record = graph.record.clone();
        self.store.insert_graph(graph).await?;
        Ok(record)
    }

    pub async fn graph(&self, id: Uuid) -> Result<GraphRecord> {
        self.store.graph(id).await?.ok_or(Refusal::Missing("graph", id))
    }

    /// The graph with its shape, which a spec lacks until its first job has generated it.
    pub async fn measured_graph(&self, id: Uuid) -> Result<GraphRecord> {
        let mut record = self.graph(id).await?;
        if record.shape.is_none() {
            record.shape = self.measure(&record, &self.reservation()).await?;
            if let Some(shape) = &record.shape {
                // It can be measured again, so a full disk need not fail a read.
                let _ = self.store.set_shape(id, shape.clone()).await;
            }
        }
        Ok(record)
    }

    async fn measure(&self, record: &GraphRecord, held: &Reservation) -> Result<Option<Shape>> {
        if record.is_endless() {
            return Ok(None);
        }
        let loaded = self.load_graph(record, held).await?;
        blocking(held, move |_| Ok(Some(Shape::of(&loaded.graph)))).await
    }

    /// Brings a graph into memory for a request.
    pub async fn load_graph(&self, record: &GraphRecord, held: &Reservation) -> Result<Loaded> {
        held.grow(Facts::of(record)?.loading_bytes()).await?;
        let stored = self.fetch(record).await?;
        blocking(held, move |interrupt| Ok(stored.load(interrupt)?)).await
    }

    /// One step of a dynamic graph, or with `None`, a graph that has all its edges at once.
    pub async fn load_edges(
        &self,
        record: &GraphRecord,
        step: Option<u64>,
        held: &Reservation,
    ) -> Result<Graph> {
        const MAX_STEP: u64 = 100_000;
        match (step, record.dynamic) {
            (None, _) if record.is_endless() => Err(Invalid::at(
                "step",
                "this graph changes for ever, so `step` must say which edges to give",
            )),
            (Some(_), false) => {
                Err(Invalid::at("step", "`step` is for dynamic graphs, and this one is static"))
            }
            _ => Invalid::unless_within("step", step.unwrap_or(1), 1..=MAX_STEP),
        }?;
        let Loaded { graph, .. } = self.load_graph(record, held).await?;
        let Some(step) = step else { return Ok(graph) };
        blocking(held, move |interrupt| Ok(graph.snapshot(step, interrupt)?)).await
    }

    pub(super) async fn fetch(&self, record: &GraphRecord) -> Result<Stored> {
        let mut stored = Stored::spec(record.source.clone());
        if let Source::File { .. } = record.source {
            stored.labels = Some(self.blob(record.id, BlobKind::Labels).await?);
            stored.edges = Some(self.blob(record.id, BlobKind::Edges).await?);
        }
        if record.weighted {
            stored.weights = Some(self.blob(record.id, BlobKind::Weights).await?);
        }
        if record.contacts.is_some() {
            stored.contacts = self.store.blob(record.id, BlobKind::Contacts).await?;
        }
        if record.has_truth {
            stored.truth = self.store.blob(record.id, BlobKind::Truth).await?;
        }
        Ok(stored)
    }

    /// A part that its owner must have, unless the owner has just been deleted.
    pub(super) async fn blob(&self, owner: Uuid, kind: BlobKind) -> Result<Vec<u8>> {
        self.store.blob(owner, kind).await?.ok_or_else(Refusal::deleted)
    }

    /// A graph's labels, without the cost of its edges.
    pub(super) async fn labels(&self, record: &GraphRecord, held: &Reservation) -> Result<Labels> {
        if let Source::Generator { .. } = record.source {
            return Ok(Labels::Consecutive { first: 0, count: record.nodes });
        }
        held.grow(2 * record.label_bytes).await?;
        let bytes = self.blob(record.id, BlobKind::Labels).await?;
        match bytes.len() {
            ..65_536 => Ok(packed::unpack(&bytes)?),
            _ => blocking(held, move |_| Ok(packed::unpack(&bytes)?)).await,
        }
    }

    pub async fn delete_graph(&self, id: Uuid, cascade: bool) -> Result<()> {
        match self.store.delete_graph(id, cascade).await? {
            Deletion::Done(users) => users.into_iter().for_each(|user| self.queue.abandon(user)),
            Deletion::Missing => return Err(Refusal::Missing("graph", id)),
            Deletion::UsedBy(count) => {
                let detail = format!(
                    "{count} jobs or sweeps use this graph; delete them first, or pass `cascade=true`"
                );
                return Err(Refusal::WrongState("graph_in_use", detail));
            }
        }
        self.store.shrink().await;
        Ok(())
    }
}
