//! Creating, loading and deleting stored graphs. [`uploads`] reads their files within the budget,
//! [`node_tables`] adds a truth or attributes to a graph that is stored, and [`recent`] keeps the graphs that
//! clients are looking into.

mod node_tables;
mod recent;
mod uploads;

use std::sync::Arc;

use uuid::Uuid;

pub(super) use self::node_tables::NodeTables;
use self::recent::RecentGraphs;
use self::uploads::Uploaded;
pub(super) use self::uploads::Uploads;
use super::blocking::blocking;
use super::budget::Reservation;
use super::queue::Queue;
use super::refusal::{Refusal, Result};
use crate::graph::read::Options;
use crate::graph::{Attributes, Graph, Labels, Shape, Truth, packed};
use crate::invalid::{Invalid, decode};
use crate::run::{
    GeneratorRequest, GraphChoice, GraphFacts, GraphInput, GraphOutline, GraphRecord, GraphRequest,
    LoadedGraph, RunError, Source, Spool, UploadedFiles, seed_or_draw,
};
use crate::store::{BlobKind, Deletion, NewGraph, Store};

pub(crate) struct Graphs {
    store: Arc<Store>,
    queue: Arc<Queue>,
    uploads: Uploads,
    recent: Arc<RecentGraphs>,
}

/// The graph that a job or a sweep names.
pub(super) struct RequestedGraph {
    pub outline: GraphOutline,
    /// Present if the graph is not stored yet.
    pub new: Option<NewGraph>,
}

impl Graphs {
    pub(super) fn new(store: &Arc<Store>, queue: &Arc<Queue>, uploads: Uploads) -> Arc<Self> {
        Arc::new(Self {
            store: store.clone(),
            queue: queue.clone(),
            uploads,
            recent: Arc::default(),
        })
    }

    /// Stores the graph in a file, or the generator spec that the file turns out to be.
    pub async fn create(&self, files: UploadedFiles, held: &Reservation) -> Result<GraphRecord> {
        let name = files.options.name.clone();
        let graph = match self.uploads.read(files, held).await? {
            Uploaded::Graph(graph) => *graph,
            Uploaded::Generator(request) => {
                let GeneratorRequest { generator, seed } = decode(&request)?;
                let mut record = GraphRecord::of_spec(&generator, seed_or_draw(seed)?, name)?;
                record.shape = self.measure(&record, held).await?;
                NewGraph::generated(record)
            }
        };
        let record = graph.record.clone();
        self.store.insert_graph(graph).await?;
        Ok(record)
    }

    /// Finds or reads the graph in a request's `graph` field, and stores nothing.
    pub(super) async fn requested(
        &self,
        graph: &GraphRequest,
        job_seed: u64,
        truth: Option<Spool>,
        options: Options,
        held: &Reservation,
    ) -> Result<RequestedGraph> {
        let (record, new) = match graph.choice(job_seed, options.name.clone())? {
            GraphChoice::Inline(file) => {
                let read = self.in_files(UploadedFiles { file, truth, options }, held).await;
                return read.map_err(|refusal| refusal.map_run_error(RunError::in_inline_edges));
            }
            _ if truth.is_some() => {
                let detail = "a `truth` file goes with an uploaded graph; for another, use `PUT /graphs/{id}/truth`";
                return Err(Invalid::whole(detail).into());
            }
            GraphChoice::Stored(id) => (self.get(id).await?, None),
            GraphChoice::Generated(record) => (*record.clone(), Some(NewGraph::generated(*record))),
        };
        let labels = self.labels(&record, held).await?;
        Ok(RequestedGraph { outline: GraphOutline { record, labels }, new })
    }

    /// Reads the graph that came as a job's `file`, and stores nothing.
    pub(super) async fn in_files(
        &self,
        files: UploadedFiles,
        held: &Reservation,
    ) -> Result<RequestedGraph> {
        let Uploaded::Graph(new) = self.uploads.read(files, held).await? else {
            let detail = "a generator spec goes in the `graph` field, not in `file`";
            return Err(Invalid::at("file", detail).into());
        };
        let labels = new.packed.labels(&new.record)?;
        let outline = GraphOutline { record: new.record.clone(), labels };
        Ok(RequestedGraph { outline, new: Some(*new) })
    }

    pub async fn get(&self, id: Uuid) -> Result<GraphRecord> {
        self.store.graph(id).await?.ok_or(Refusal::Missing("graph", id))
    }

    /// The graph with its shape, which a spec lacks until its first job has generated it.
    pub async fn get_measured(&self, id: Uuid, held: &Reservation) -> Result<GraphRecord> {
        let mut record = self.get(id).await?;
        if record.shape.is_none() {
            // A reservation of its own gives the graph's memory back as soon as it has been measured.
            record.shape = self.measure(&record, &held.budget().reservation()).await?;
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
        let loaded = self.load(record, held).await?;
        blocking(held, move |_| Ok(Some(Shape::of(&loaded.graph)))).await
    }

    /// Fetches a graph's packed parts, for which the caller has reserved the memory.
    pub(super) async fn input(&self, record: GraphRecord) -> Result<GraphInput> {
        let packed = self.store.packed_graph(&record).await?.ok_or_else(Refusal::deleted)?;
        Ok(GraphInput::packed(record, packed))
    }

    /// Brings a graph into memory for a request.
    pub async fn load(&self, record: &GraphRecord, held: &Reservation) -> Result<LoadedGraph> {
        held.grow(GraphFacts::of(record)?.loading_bytes()).await?;
        let input = self.input(record.clone()).await?;
        blocking(held, move |interrupt| Ok(input.load(interrupt)?)).await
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
        let LoadedGraph { graph, .. } = self.load(record, held).await?;
        let Some(step) = step else { return Ok(graph) };
        blocking(held, move |interrupt| Ok(graph.snapshot(step, interrupt)?)).await
    }

    /// [`load`](Self::load) for a graph that a client is looking into, and so will ask for again. Its truth may
    /// have been replaced since.
    async fn load_recent(
        &self,
        record: &GraphRecord,
        held: &Reservation,
    ) -> Result<Arc<LoadedGraph>> {
        let bytes = GraphFacts::of(record)?.resident_bytes();
        let before = held.bytes();
        if let Some(loaded) = self.recent.get(record.id) {
            // The cache may let go of it meanwhile, so the request answers for it too.
            held.grow(bytes).await?;
            return Ok(loaded);
        }
        let loaded = Arc::new(self.load(record, held).await?);
        held.shrink_to(before + bytes);
        self.recent.keep(record.id, loaded.clone(), bytes, held.budget());
        Ok(loaded)
    }

    /// A graph with edges to look at: an endless one has those of its first step.
    pub async fn load_static(&self, record: &GraphRecord, held: &Reservation) -> Result<Graph> {
        if record.is_endless() {
            return self.load_edges(record, Some(1), held).await;
        }
        let loaded = self.load_recent(record, held).await?;
        blocking(held, move |_| Ok(loaded.graph.clone())).await
    }

    /// A graph with its latest truth, to score a partition that a client is looking at.
    pub(super) async fn load_with_truth(
        &self,
        record: &GraphRecord,
        held: &Reservation,
    ) -> Result<LoadedGraph> {
        let loaded = self.load_recent(record, held).await?;
        let uploaded = self.store.blob(record.id, BlobKind::Truth).await?;
        blocking(held, move |_| {
            let uploaded: Option<Truth> = uploaded.as_deref().map(packed::unpack).transpose()?;
            Ok(LoadedGraph {
                graph: loaded.graph.clone(),
                truth: uploaded.or_else(|| loaded.truth.clone()),
            })
        })
        .await
    }

    /// A graph's labels, without the cost of its edges.
    pub(super) async fn labels(&self, record: &GraphRecord, held: &Reservation) -> Result<Labels> {
        if let Source::Generator { .. } = record.source {
            return Ok(record.numbered_labels());
        }
        held.grow(2 * record.label_bytes).await?;
        let bytes = self.store.blob(record.id, BlobKind::Labels).await?;
        let bytes = bytes.ok_or_else(Refusal::deleted)?;
        match bytes.len() {
            ..65_536 => Ok(packed::unpack(&bytes)?),
            _ => blocking(held, move |_| Ok(packed::unpack(&bytes)?)).await,
        }
    }

    pub async fn attributes(&self, record: &GraphRecord, held: &Reservation) -> Result<Attributes> {
        held.grow(2 * record.attributes.bytes).await?;
        let Some(bytes) = self.store.blob(record.id, BlobKind::Attributes).await? else {
            return Ok(Attributes::default());
        };
        blocking(held, move |_| Ok(packed::unpack(&bytes)?)).await
    }

    pub async fn delete(&self, id: Uuid, cascade: bool) -> Result<()> {
        match self.store.delete_graph(id, cascade).await? {
            Deletion::Done(users) => users.into_iter().for_each(|user| self.queue.remove(user)),
            Deletion::Missing => return Err(Refusal::Missing("graph", id)),
            Deletion::UsedBy(count) => {
                let detail = format!(
                    "{count} jobs or sweeps use this graph; delete them first, or pass `cascade=true`"
                );
                return Err(Refusal::WrongState("graph_in_use", detail));
            }
        }
        self.recent.forget(id);
        self.store.shrink().await;
        Ok(())
    }
}
