//! A job's graph: what is known of it beforehand, and bringing it into memory.

use serde_json::Value;

use super::refusal::{Refusal, Result};
use crate::graph::generate::{self, Generator, Rates};
use crate::graph::{Graph, Span, Truth, packed};
use crate::interrupt::Interrupt;
use crate::invalid::Invalid;
use crate::sim::Scale;
use crate::store::{GraphRecord, Source};

/// How a graph changes over time.
#[derive(Clone, Copy, Debug)]
pub(super) enum Timeline {
    Static,
    Trace(Span),
    Endless(Rates),
}

impl Timeline {
    pub fn rates(self) -> Option<Rates> {
        if let Self::Endless(rates) = self { Some(rates) } else { None }
    }
}

/// What planning needs to know of a graph.
#[derive(Clone, Debug)]
pub(super) struct Facts {
    /// For a spec that has not been generated yet, the edges are the expected number.
    pub scale: Scale,
    pub timeline: Timeline,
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
        let endless = forecast.and_then(|forecast| forecast.endless).map(Timeline::Endless);
        Ok(Self {
            scale: Scale {
                nodes: record.nodes,
                edges: record.shape.as_ref().map_or(expected, |shape| shape.edges),
            },
            timeline: endless.or(record.contacts.map(Timeline::Trace)).unwrap_or(Timeline::Static),
            has_truth: record.has_truth,
            label_bytes: record.label_bytes,
            loading_bytes_per_edge: forecast
                .map_or(13, |forecast| forecast.peak_bytes_per_edge + 1),
        })
    }

    /// The same facts, with the edges counted.
    pub fn measured(&self, graph: &Graph) -> Self {
        let edges = if graph.is_endless() { self.scale.edges } else { graph.edges() };
        Self { scale: Scale { edges, ..self.scale }, ..self.clone() }
    }

    /// For the contacts and their windows.
    fn contact_bytes(&self) -> u64 {
        if let Timeline::Trace(span) = self.timeline { 64 * span.count } else { 0 }
    }

    /// The bytes that the loaded graph holds.
    pub fn resident_bytes(&self) -> u64 {
        8 * self.scale.edges
            + 12 * u64::from(self.scale.nodes)
            + self.label_bytes
            + self.contact_bytes()
    }

    /// The bytes in use at the peak of loading it.
    pub fn loading_bytes(&self) -> u64 {
        self.loading_bytes_per_edge * self.scale.edges
            + 32 * u64::from(self.scale.nodes)
            + 2 * self.label_bytes
            + self.contact_bytes()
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
    pub contacts: Option<Vec<u8>>,
    pub truth: Option<Vec<u8>>,
}

impl Stored {
    pub fn spec(source: Source) -> Self {
        Self { source, labels: None, edges: None, contacts: None, truth: None }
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
        let contacts = self.contacts.map(|bytes| packed::unpack(&bytes)).transpose()?;
        let graph =
            Graph::unpack(packed::unpack(&labels)?, edges, interrupt)?.with_contacts(contacts);
        Ok(Loaded { graph, truth: uploaded_truth })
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
        dynamic: forecast.endless.is_some(),
        ..GraphRecord::new(name, forecast.nodes, source)
    })
}
