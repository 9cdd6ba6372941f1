//! A job's graph: what is known of it beforehand, and bringing it into memory.

use serde_json::Value;

use super::refusal::{Refusal, Result};
use crate::graph::generate::{self, Generator};
use crate::graph::{Graph, Labels, Truth, packed};
use crate::interrupt::Interrupt;
use crate::invalid::Invalid;
use crate::sim::Scale;
use crate::store::{GraphRecord, Source};

/// What planning needs to know of a graph.
#[derive(Clone, Debug)]
pub(super) struct Facts {
    /// For a spec that has not been generated yet, the edges are the expected number.
    pub scale: Scale,
    pub has_truth: bool,
    label_bytes: u64,
    loading_bytes_per_edge: u64,
}

impl Facts {
    pub fn of(record: &GraphRecord) -> Result<Self> {
        let forecast = match &record.source {
            Source::Generator { generator, .. } => Some(Generator::parse(generator)?.forecast),
            Source::File { .. } => None,
        };
        let expected = forecast.map_or(0, |forecast| forecast.edges.round() as u64);
        Ok(Self {
            scale: Scale {
                nodes: record.nodes,
                edges: record.shape.as_ref().map_or(expected, |shape| shape.edges),
            },
            has_truth: record.has_truth,
            label_bytes: record.label_bytes,
            loading_bytes_per_edge: forecast
                .map_or(13, |forecast| forecast.peak_bytes_per_edge + 1),
        })
    }

    /// The same facts, with the edges counted.
    pub fn measured(&self, graph: &Graph) -> Self {
        Self { scale: Scale { nodes: graph.nodes(), edges: graph.edges() }, ..self.clone() }
    }

    /// The bytes that the loaded graph holds.
    pub fn resident_bytes(&self) -> u64 {
        8 * self.scale.edges + 12 * u64::from(self.scale.nodes) + self.label_bytes
    }

    /// The bytes in use at the peak of loading it.
    pub fn loading_bytes(&self) -> u64 {
        self.loading_bytes_per_edge * self.scale.edges
            + 32 * u64::from(self.scale.nodes)
            + 2 * self.label_bytes
    }
}

pub(crate) struct Loaded {
    pub graph: Graph,
    pub truth: Option<Truth>,
}

/// A graph as the database holds it.
pub(super) struct Stored {
    pub source: Source,
    pub labels: Option<Vec<u8>>,
    pub edges: Option<Vec<u8>>,
    pub truth: Option<Vec<u8>>,
}

impl Stored {
    pub fn spec(source: Source) -> Self {
        Self { source, labels: None, edges: None, truth: None }
    }

    pub fn load(self, interrupt: &Interrupt) -> Result<Loaded> {
        let uploaded_truth = self.truth.as_deref().map(packed::unpack).transpose()?;
        if let Source::Generator { generator, seed, .. } = &self.source {
            let generated = Generator::parse(generator)?.run(*seed, interrupt)?;
            return Ok(Loaded {
                graph: generated.graph,
                truth: uploaded_truth.or(generated.truth),
            });
        }
        let (labels, edges) = self.labels.zip(self.edges).ok_or_else(deleted)?;
        Ok(Loaded {
            graph: Graph::unpack(packed::unpack::<Labels>(&labels)?, edges, interrupt)?,
            truth: uploaded_truth,
        })
    }
}

pub(super) fn deleted() -> Refusal {
    Refusal::WrongState("deleted", "it was deleted while it was being read".into())
}

/// The record of a spec that has yet to be generated.
pub(super) fn spec_record(
    spec: &Value,
    seed: u64,
    name: Option<String>,
) -> Result<GraphRecord, Invalid> {
    let forecast = Generator::parse(spec).map_err(|invalid| invalid.inside("generator"))?.forecast;
    let source = Source::Generator { generator: spec.clone(), seed, version: generate::VERSION };
    let name = name.unwrap_or_else(|| spec["model"].as_str().unwrap_or_default().to_owned());
    Ok(GraphRecord {
        has_truth: forecast.has_truth,
        ..GraphRecord::new(name, forecast.nodes, source)
    })
}
