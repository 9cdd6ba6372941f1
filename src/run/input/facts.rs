//! A graph's size and kind, and the memory that it takes.

use super::record::{GraphRecord, Source};
use crate::catalogue::Timeline;
use crate::graph::Graph;
use crate::graph::generate::Generator;
use crate::run::error::Result;
use crate::sim::Scale;

/// At the peak of unpacking a stored graph: its packed bytes, its rows, and both ends of each edge.
const UNPACKING_BYTES_PER_EDGE: u64 = 13;
/// An `f64` at each end of the edge. Its packed form is half of that.
const BYTES_PER_WEIGHT: u64 = 16;

/// What planning needs to know of a graph.
#[derive(Clone, Debug)]
pub(crate) struct GraphFacts {
    /// For a spec that has not been generated yet, the edges are the expected number.
    pub scale: Scale,
    pub timeline: Timeline,
    pub has_truth: bool,
    pub is_weighted: bool,
    label_bytes: u64,
    loading_bytes_per_edge: u64,
    loading_bytes_per_node: u64,
}

impl GraphFacts {
    pub fn of(record: &GraphRecord) -> Result<Self> {
        let forecast = match &record.source {
            Source::Generator { generator, .. } => Some(Generator::parse(generator)?.forecast),
            Source::File { .. } => None,
        };
        let expected = forecast.map_or(0, |forecast| forecast.edges.round() as u64);
        let endless = forecast.and_then(|forecast| forecast.endless).map(Timeline::Endless);
        let weight = record.reading.as_ref().and_then(|reading| reading.weight.as_deref());
        let is_counted = weight == Some("count");
        let trace = record.contacts.map(|span| Timeline::Trace { span, is_counted });
        Ok(Self {
            scale: Scale {
                nodes: record.nodes,
                edges: record.shape.as_ref().map_or(expected, |shape| shape.edges),
            },
            timeline: endless.or(trace).unwrap_or(Timeline::Static),
            has_truth: record.has_truth,
            is_weighted: record.weighted,
            label_bytes: record.label_bytes,
            loading_bytes_per_edge: forecast
                .map_or(UNPACKING_BYTES_PER_EDGE, |forecast| forecast.peak_bytes_per_edge + 1),
            loading_bytes_per_node: 32
                + forecast.map_or(0, |forecast| forecast.peak_bytes_per_node),
        })
    }

    /// The same facts, with the edges counted.
    pub fn measured(&self, graph: &Graph) -> Self {
        let edges = if graph.is_endless() { self.scale.edges } else { graph.edges() };
        Self { scale: Scale { edges, ..self.scale }, ..self.clone() }
    }

    /// For the contacts, their weights and their windows.
    fn contact_bytes(&self) -> u64 {
        let each = if self.is_weighted { 72 } else { 64 };
        if let Timeline::Trace { span, .. } = self.timeline { each * span.count } else { 0 }
    }

    pub fn weight_bytes(&self) -> u64 {
        u64::from(self.is_weighted) * BYTES_PER_WEIGHT * self.scale.edges
    }

    /// The bytes that the loaded graph holds.
    pub fn resident_bytes(&self) -> u64 {
        8 * self.scale.edges
            + 12 * u64::from(self.scale.nodes)
            + self.label_bytes
            + self.weight_bytes()
            + self.contact_bytes()
    }

    /// At most what its packed parts take while they are sent to a worker.
    pub fn sending_bytes(&self) -> u64 {
        2 * self.resident_bytes()
    }

    /// The bytes in use at the peak of loading it.
    pub fn loading_bytes(&self) -> u64 {
        self.loading_bytes_per_edge * self.scale.edges
            + self.loading_bytes_per_node * u64::from(self.scale.nodes)
            + 2 * self.label_bytes
            + self.weight_bytes() * 3 / 2
            + self.contact_bytes()
    }
}
