//! Turning an uploaded file into a graph that is ready to store.

use std::io::{Seek, SeekFrom};

use super::memory::Reservation;
use super::refusal::{Refusal, Result};
use super::state::{Service, blocking};
use crate::graph::read::{self, Fault, Limits, Options, Preview, Upload};
use crate::graph::{Attributes, packed};
use crate::run::{GraphRecord, Loaded, RunError, Spool, check_name, describe};
use crate::store::{BlobKind, NewGraph};

pub(super) enum Ingested {
    Graph(Box<NewGraph>),
    Generator(serde_json::Value),
}

struct Files {
    graph: Spool,
    truth: Option<Spool>,
    options: Options,
}

impl Files {
    fn read(&mut self, limits: &Limits) -> Result<Ingested> {
        Ok(match read::read_upload(&mut self.graph, &self.options, limits)? {
            Upload::Generator(request) => Ingested::Generator(request),
            Upload::Graph(reading) => {
                let described = describe(*reading, self.truth.as_mut(), &self.options, limits)?;
                Ingested::Graph(Box::new(packed_graph(described)))
            }
        })
    }
}

/// The readers' own buffers.
const READING_OVERHEAD: u64 = 4 << 20;
/// Each wrong guess unpacks a file again, so a packed one starts with more, up to a point.
const PACKED_EXPANSION: u64 = 32;
const MOST_FOR_UNPACKING: u64 = 64 << 20;

impl Service {
    /// Reads a graph, and perhaps its truth.
    pub(super) async fn ingest(
        &self,
        mut file: Spool,
        truth: Option<Spool>,
        options: Options,
        held: &Reservation,
    ) -> Result<Ingested> {
        options.name.as_deref().map(check_name).transpose()?;
        let guess = first_guess(&mut file);
        let before = held.bytes();
        let files = Files { graph: file, truth, options };
        let ingested = self.read_within_memory(files, guess, held, Files::read).await?;
        if let Ingested::Graph(graph) = &ingested {
            // A job unpacks the labels again, and the database copies a chunk at a time.
            held.shrink_to(before + 2 * graph.packed_bytes() + graph.record.label_bytes);
        }
        Ok(ingested)
    }

    /// What an upload would make of `file`.
    pub async fn preview(
        &self,
        mut file: Spool,
        options: Options,
        held: &Reservation,
    ) -> Result<Preview> {
        let guess = first_guess(&mut file);
        let read = |(file, options): &mut (Spool, Options), limits: &Limits| {
            Ok(read::preview(file, options, limits)?)
        };
        self.read_within_memory((file, options), guess, held, read).await
    }

    /// Calls `read` with as much of a generous `guess` at its memory as can be spared. It waits only
    /// for what a file has proved to need, by running out, and then reads it again.
    pub(super) async fn read_within_memory<I: Send + 'static, T: Send + 'static>(
        &self,
        mut input: I,
        guess: u64,
        held: &Reservation,
        read: fn(&mut I, &Limits) -> Result<T>,
    ) -> Result<T> {
        let before = held.bytes();
        let most = self.memory.limit - before;
        let mut needed = READING_OVERHEAD;
        let mut wished = guess;
        loop {
            held.grow(needed.min(most)).await?;
            held.grow_if_spare(wished.saturating_sub(needed));
            let memory_bytes = held.bytes() - before;
            let unpacked_bytes = self.config.max_upload;
            let attempt = blocking(held, move |interrupt| {
                let limits = Limits { unpacked_bytes, memory_bytes, interrupt: interrupt.clone() };
                Ok((read(&mut input, &limits), input))
            });
            let outcome;
            (outcome, input) = attempt.await?;
            match outcome {
                Err(Refusal::Run(RunError::File(error)))
                    if error.fault == Fault::OutOfMemory && memory_bytes < most =>
                {
                    held.shrink_to(before);
                    needed = memory_bytes + memory_bytes / 3;
                    wished = wished.max(memory_bytes.saturating_mul(4));
                }
                outcome => return outcome,
            }
        }
    }
}

pub(super) fn first_guess(file: &mut Spool) -> u64 {
    let size = file.seek(SeekFrom::End(0)).unwrap_or(0);
    let for_unpacking =
        if read::is_packed(file) { (PACKED_EXPANSION * size).min(MOST_FOR_UNPACKING) } else { 0 };
    READING_OVERHEAD + 4 * size + for_unpacking
}

fn packed_graph(
    (record, Loaded { graph, truth }, attributes): (GraphRecord, Loaded, Attributes),
) -> NewGraph {
    let mut blobs = vec![
        (BlobKind::Labels, packed::pack(graph.labels())),
        (BlobKind::Edges, graph.pack_edges()),
    ];
    blobs.extend(graph.pack_weights().map(|weights| (BlobKind::Weights, weights)));
    blobs.extend(graph.contacts().map(|contacts| (BlobKind::Contacts, packed::pack(contacts))));
    blobs.extend(truth.map(|truth| (BlobKind::Truth, packed::pack(&truth))));
    if !record.attributes.names.is_empty() {
        blobs.push((BlobKind::Attributes, packed::pack(&attributes)));
    }
    NewGraph { record, blobs }
}
