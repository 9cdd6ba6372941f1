//! A graph as a task carries it, and bringing it into memory.

use serde::{Deserialize, Serialize, Serializer};

use super::record::{GraphOutline, GraphRecord, Source};
use crate::graph::generate::Generator;
use crate::graph::{Contacts, Graph, Labels, Truth, packed};
use crate::interrupt::Interrupt;
use crate::run::as_json;
use crate::run::error::{Result, RunError};

/// A graph in memory. Clones share its edges.
#[derive(Clone)]
pub(crate) struct LoadedGraph {
    pub graph: Graph,
    pub truth: Option<Truth>,
}

/// A graph's parts as the database holds them. A generated graph has none, but for an uploaded truth.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct PackedGraph {
    #[serde(with = "serde_bytes")]
    pub labels: Option<Vec<u8>>,
    #[serde(with = "serde_bytes")]
    pub edges: Option<Vec<u8>>,
    #[serde(with = "serde_bytes")]
    pub weights: Option<Vec<u8>>,
    #[serde(with = "serde_bytes")]
    pub contacts: Option<Vec<u8>>,
    #[serde(with = "serde_bytes")]
    pub truth: Option<Vec<u8>>,
}

impl PackedGraph {
    pub fn of(LoadedGraph { graph, truth }: &LoadedGraph) -> Self {
        Self {
            labels: Some(packed::pack(graph.labels())),
            edges: Some(graph.pack_edges()),
            weights: graph.pack_weights(),
            contacts: graph.contacts().map(Contacts::pack),
            truth: truth.as_ref().map(packed::pack),
        }
    }

    pub fn labels(&self, record: &GraphRecord) -> Result<Labels> {
        let unpacked = self.labels.as_deref().map(packed::unpack).transpose()?;
        Ok(unpacked.unwrap_or_else(|| record.numbered_labels()))
    }

    fn load(self, source: &Source, interrupt: &Interrupt) -> Result<LoadedGraph> {
        let uploaded_truth = self.truth.as_deref().map(packed::unpack).transpose()?;
        if let Source::Generator { generator, seed, .. } = source {
            let generated = Generator::parse(generator)?.run(*seed, interrupt)?;
            let truth = uploaded_truth.or(generated.truth);
            return Ok(LoadedGraph { graph: generated.graph, truth });
        }
        let (labels, edges) = self.labels.zip(self.edges).ok_or(RunError::Damaged)?;
        let contacts = self.contacts.map(|bytes| Contacts::unpack(&bytes)).transpose()?;
        let mut graph =
            Graph::unpack(packed::unpack(&labels)?, edges, interrupt)?.with_contacts(contacts);
        if let Some(packed) = &self.weights {
            graph = graph.with_packed_weights(packed)?;
        }
        Ok(LoadedGraph { graph, truth: uploaded_truth })
    }
}

/// Everything that it takes to bring a graph into memory, in any process.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct GraphInput {
    #[serde(with = "as_json")]
    pub record: GraphRecord,
    contents: Contents,
}

/// A graph that is in memory already is packed only if it has to leave the process.
#[derive(Clone, Deserialize)]
#[serde(from = "PackedGraph")]
enum Contents {
    Packed(PackedGraph),
    InMemory(LoadedGraph),
}

impl From<PackedGraph> for Contents {
    fn from(packed: PackedGraph) -> Self {
        Self::Packed(packed)
    }
}

impl Serialize for Contents {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Packed(packed) => packed.serialize(serializer),
            Self::InMemory(loaded) => PackedGraph::of(loaded).serialize(serializer),
        }
    }
}

impl GraphInput {
    pub fn packed(record: GraphRecord, packed: PackedGraph) -> Self {
        Self { record, contents: Contents::Packed(packed) }
    }

    pub fn in_memory(record: GraphRecord, loaded: LoadedGraph) -> Self {
        Self { record, contents: Contents::InMemory(loaded) }
    }

    /// The graph that the spec in `record` makes.
    pub fn generated(record: GraphRecord) -> Self {
        Self::packed(record, PackedGraph::default())
    }

    pub fn outline(&self) -> Result<GraphOutline> {
        let labels = match &self.contents {
            Contents::InMemory(loaded) => loaded.graph.labels().clone(),
            Contents::Packed(packed) => packed.labels(&self.record)?,
        };
        Ok(GraphOutline { record: self.record.clone(), labels })
    }

    pub fn load(self, interrupt: &Interrupt) -> Result<LoadedGraph> {
        match self.contents {
            Contents::Packed(packed) => packed.load(&self.record.source, interrupt),
            Contents::InMemory(loaded) => Ok(loaded),
        }
    }
}
