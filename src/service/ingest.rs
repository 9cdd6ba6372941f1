//! Turning an uploaded file into a graph that is ready to store.

use std::io::{Seek, SeekFrom};

use super::memory::Reservation;
use super::refusal::{Refusal, Result};
use super::state::{Service, blocking};
use crate::graph::read::{self, Fault, Limits, Options, Preview, Upload};
use crate::graph::{Attributes, packed};
use crate::invalid::Invalid;
use crate::run::{GraphRecord, Loaded, MAX_NAME_CHARS, RunError, Spool, describe};
use crate::store::{BlobKind, NewGraph};

pub(super) enum Ingested {
    /// The reservation covers the packed graph until it has been written.
    Graph(Box<NewGraph>, Reservation),
    Generator(serde_json::Value),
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
    ) -> Result<Ingested> {
        if options.name.as_ref().is_some_and(|name| name.chars().count() > MAX_NAME_CHARS) {
            return Err(Invalid::at(
                "name",
                format!("`name` is limited to {MAX_NAME_CHARS} characters"),
            )
            .into());
        }
        let guess = first_guess(&mut file);
        let read = |(file, truth, options): &mut (Spool, Option<Spool>, Options),
                    limits: &Limits| {
            match read::read_upload(file, options, limits)? {
                Upload::Generator(request) => Ok(Err(request)),
                Upload::Graph(reading) => {
                    Ok(Ok(packed_graph(describe(*reading, truth.as_mut(), options, limits)?)))
                }
            }
        };
        Ok(match self.read_within_memory((file, truth, options), guess, 0, read).await? {
            (Ok(graph), reservation) => Ingested::Graph(Box::new(graph), reservation),
            (Err(request), _) => Ingested::Generator(request),
        })
    }

    /// What an upload would make of `file`.
    pub async fn preview(&self, mut file: Spool, options: Options) -> Result<Preview> {
        let guess = first_guess(&mut file);
        let read = |(file, options): &mut (Spool, Options), limits: &Limits| {
            Ok(read::preview(file, options, limits)?)
        };
        Ok(self.read_within_memory((file, options), guess, 0, read).await?.0)
    }

    /// Calls `read` with a `guess` at the memory that it needs, beside the `held_bytes` of its input.
    /// A file that needs more, as a packed one may, is read again with more.
    pub(super) async fn read_within_memory<I: Send + 'static, T: Send + 'static>(
        &self,
        mut input: I,
        guess: u64,
        held_bytes: u64,
        read: fn(&mut I, &Limits) -> Result<T>,
    ) -> Result<(T, Reservation)> {
        let mut allowance = guess;
        loop {
            let reserved = allowance.saturating_add(held_bytes).min(self.memory.limit);
            let reservation = self.memory.reserve(reserved).await?;
            let (memory_bytes, unpacked_bytes) =
                (reserved.saturating_sub(held_bytes), self.config.max_upload);
            let outcome;
            (outcome, input) = blocking(move |interrupt| {
                let limits = Limits { unpacked_bytes, memory_bytes, interrupt: interrupt.clone() };
                Ok((read(&mut input, &limits).map(|found| (found, reservation)), input))
            })
            .await?;
            match outcome {
                Err(Refusal::Run(RunError::File(error)))
                    if error.fault == Fault::OutOfMemory && reserved < self.memory.limit =>
                {
                    allowance = allowance.saturating_mul(4);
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
