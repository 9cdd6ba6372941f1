//! A job's graph: what is known of it beforehand, and bringing it into memory.

use super::error::{Result, RunError};
use super::record::{AttributeList, GraphRecord, MAX_NAME_CHARS, Source};
use super::spool::Spool;
use crate::catalogue::Timeline;
use crate::graph::generate::Generator;
use crate::graph::read::{self, Limits, Notes, Options, Reading};
use crate::graph::{Attributes, Contacts, Graph, Shape, Truth, packed};
use crate::interrupt::Interrupt;
use crate::sim::Scale;

/// At the peak of unpacking a stored graph: its packed bytes, its rows, and both ends of each edge.
const UNPACKING_BYTES_PER_EDGE: u64 = 13;
/// An `f64` at each end of the edge. Its packed form is half of that.
const BYTES_PER_WEIGHT: u64 = 16;

/// What planning needs to know of a graph.
#[derive(Clone, Debug)]
pub(crate) struct Facts {
    /// For a spec that has not been generated yet, the edges are the expected number.
    pub scale: Scale,
    pub timeline: Timeline,
    pub has_truth: bool,
    pub is_weighted: bool,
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
            is_weighted: record.weighted,
            label_bytes: record.label_bytes,
            loading_bytes_per_edge: forecast
                .map_or(UNPACKING_BYTES_PER_EDGE, |forecast| forecast.peak_bytes_per_edge + 1),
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

    /// The bytes in use at the peak of loading it.
    pub fn loading_bytes(&self) -> u64 {
        self.loading_bytes_per_edge * self.scale.edges
            + 32 * u64::from(self.scale.nodes)
            + 2 * self.label_bytes
            + self.weight_bytes() * 3 / 2
            + self.contact_bytes()
    }
}

#[derive(Clone)]
pub(crate) struct Loaded {
    pub graph: Graph,
    pub truth: Option<Truth>,
}

/// A graph as the database holds it.
pub(crate) struct Stored {
    pub source: Source,
    pub labels: Option<Vec<u8>>,
    pub edges: Option<Vec<u8>>,
    pub weights: Option<Vec<u8>>,
    pub contacts: Option<Vec<u8>>,
    pub truth: Option<Vec<u8>>,
}

impl Stored {
    pub fn spec(source: Source) -> Self {
        Self { source, labels: None, edges: None, weights: None, contacts: None, truth: None }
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
        let (labels, edges) = self.labels.zip(self.edges).ok_or(RunError::Damaged)?;
        let contacts = self.contacts.map(|bytes| packed::unpack(&bytes)).transpose()?;
        let mut graph =
            Graph::unpack(packed::unpack(&labels)?, edges, interrupt)?.with_contacts(contacts);
        if let Some(packed) = &self.weights {
            graph = graph.with_packed_weights(packed)?;
        }
        Ok(Loaded { graph, truth: uploaded_truth })
    }
}

/// The record of a file that has been read, with the truth from `truth_file` if there is one.
pub(crate) fn describe(
    reading: Reading,
    truth_file: Option<&mut Spool>,
    options: &Options,
    limits: &Limits,
) -> Result<(GraphRecord, Loaded, Attributes)> {
    let Reading { graph, mut truth, attributes, format, options: reading, notes, warnings } =
        reading;
    let mut truth_notes = Notes::default();
    if let Some(file) = truth_file {
        // The other options are about the graph's own file.
        let for_truth = Options { column: options.column.clone(), ..Options::default() };
        let (from_file, notes) = read::read_truth(file, graph.labels(), &for_truth, limits)
            .map_err(|mut error| {
                error.cause.insert_str(0, "in the truth file, ");
                error
            })?;
        truth = Some(from_file);
        truth_notes = notes;
    }

    let name = options.name.as_ref().or(options.file_name.as_ref());
    let name = name.map_or("upload", String::as_str).chars().take(MAX_NAME_CHARS).collect();
    let contacts = graph.contacts().map(Contacts::span);
    let record = GraphRecord {
        shape: Some(Shape::of(&graph)),
        contacts,
        dynamic: contacts.is_some(),
        label_bytes: graph.labels().heap_bytes(),
        has_truth: truth.is_some(),
        weighted: graph.is_weighted(),
        notes,
        warnings,
        truth_notes: truth_notes.routine,
        truth_warnings: truth_notes.warnings,
        reading: Some(reading),
        attributes: AttributeList::of(&attributes, Vec::new()),
        ..GraphRecord::new(name, graph.nodes(), Source::File { format })
    };
    Ok((record, Loaded { graph, truth }, attributes))
}
