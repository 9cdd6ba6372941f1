//! Reading a graph's file, and the file of its truth.

use super::load::{GraphInput, LoadedGraph};
use super::record::{AttributeList, GraphRecord, MAX_NAME_CHARS, Source};
use super::spool::Spool;
use crate::graph::read::{self, Limits, Notes, Options, Reading};
use crate::graph::{Attributes, Contacts, Shape};
use crate::run::error::Result;

/// A file as it was sent, with how to read it. A graph's file may have its truth beside it.
pub(crate) struct UploadedFiles {
    pub file: Spool,
    pub truth: Option<Spool>,
    pub options: Options,
}

pub(crate) struct ReadGraph {
    pub record: GraphRecord,
    pub loaded: LoadedGraph,
    pub attributes: Attributes,
}

impl UploadedFiles {
    /// Reads a graph that is to be run and not stored.
    pub fn into_input(mut self, limits: &Limits) -> Result<GraphInput> {
        let reading = read::read_graph(&mut self.file, &self.options, limits)?;
        let ReadGraph { record, loaded, .. } = self.complete(reading, limits)?;
        Ok(GraphInput::in_memory(record, loaded))
    }

    /// Adds the truth's file, if there is one, to the reading of the graph's, and makes the record.
    pub fn complete(&mut self, reading: Reading, limits: &Limits) -> Result<ReadGraph> {
        let Reading { graph, mut truth, attributes, format, options: reading, notes } = reading;
        let options = &self.options;
        let mut truth_notes = Notes::default();
        if let Some(file) = &mut self.truth {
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
            notes: notes.routine,
            warnings: notes.warnings,
            truth_notes: truth_notes.routine,
            truth_warnings: truth_notes.warnings,
            reading: Some(reading),
            attributes: AttributeList::of(&attributes, Vec::new()),
            ..GraphRecord::new(name, graph.nodes(), Source::File { format })
        };
        Ok(ReadGraph { record, loaded: LoadedGraph { graph, truth }, attributes })
    }
}
