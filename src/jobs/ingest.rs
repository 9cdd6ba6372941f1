//! Turning an uploaded file into a graph that is ready to store.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};

use super::input::Loaded;
use super::memory::Reservation;
use super::refusal::{Refusal, Result};
use super::service::{Service, blocking};
use crate::graph::read::{self, Fault, Limits, Options, Reading, Upload};
use crate::graph::{Contacts, Shape, packed};
use crate::invalid::Invalid;
use crate::store::{BlobKind, GraphRecord, NewGraph, Source};

/// A request's file, received whole: in memory if small, and otherwise in a nameless file.
pub(crate) enum Spool {
    Memory(Cursor<Vec<u8>>),
    Disk(File),
}

impl Read for Spool {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Memory(bytes) => bytes.read(into),
            Self::Disk(file) => file.read(into),
        }
    }
}

impl Seek for Spool {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        match self {
            Self::Memory(bytes) => bytes.seek(to),
            Self::Disk(file) => file.seek(to),
        }
    }
}

pub(super) enum Ingested {
    /// The reservation covers the packed graph until it has been written.
    Graph(Box<NewGraph>, Reservation),
    Generator(serde_json::Value),
}

const MAX_NAME_CHARS: usize = 200;
/// The readers' own buffers.
const READING_OVERHEAD: u64 = 4 << 20;

impl Service {
    /// Reads a graph, and perhaps its truth. The file's size gives a first guess at the memory
    /// needed; a file that needs more, as a packed one may, is read again with more.
    pub(super) async fn ingest(
        &self,
        mut file: Spool,
        mut truth: Option<Spool>,
        options: Options,
    ) -> Result<Ingested> {
        if options.name.as_ref().is_some_and(|name| name.chars().count() > MAX_NAME_CHARS) {
            return Err(Invalid::at(
                "name",
                format!("`name` is limited to {MAX_NAME_CHARS} characters"),
            )
            .into());
        }
        let mut allowance = READING_OVERHEAD + 4 * file.seek(SeekFrom::End(0)).unwrap_or(0);
        loop {
            let memory_bytes = allowance.min(self.memory.limit);
            let reservation = self.memory.reserve(memory_bytes).await?;
            let (options, unpacked_bytes) = (options.clone(), self.config.max_upload);
            let outcome;
            (outcome, file, truth) = blocking(move |interrupt| {
                let limits = Limits { unpacked_bytes, memory_bytes, interrupt: interrupt.clone() };
                Ok((
                    read_files(&mut file, truth.as_mut(), &options, &limits, reservation),
                    file,
                    truth,
                ))
            })
            .await?;
            match outcome {
                Err(Refusal::File(error))
                    if error.fault == Fault::OutOfMemory && allowance < self.memory.limit =>
                {
                    allowance = allowance.saturating_mul(4);
                }
                outcome => return outcome,
            }
        }
    }
}

fn read_files(
    file: &mut Spool,
    truth: Option<&mut Spool>,
    options: &Options,
    limits: &Limits,
    reservation: Reservation,
) -> Result<Ingested> {
    let reading = match read::read_upload(file, options, limits)? {
        Upload::Generator(request) => return Ok(Ingested::Generator(request)),
        Upload::Graph(reading) => *reading,
    };
    let (record, Loaded { graph, truth }) = describe(reading, truth, options, limits)?;
    let mut blobs = vec![
        (BlobKind::Labels, packed::pack(graph.labels())),
        (BlobKind::Edges, graph.pack_edges()),
    ];
    blobs.extend(graph.contacts().map(|contacts| (BlobKind::Contacts, packed::pack(contacts))));
    blobs.extend(truth.map(|truth| (BlobKind::Truth, packed::pack(&truth))));
    Ok(Ingested::Graph(Box::new(NewGraph { record, blobs }), reservation))
}

/// The record of a file that has been read, with the truth from `truth_file` if there is one.
pub(super) fn describe(
    reading: Reading,
    truth_file: Option<&mut Spool>,
    options: &Options,
    limits: &Limits,
) -> Result<(GraphRecord, Loaded)> {
    let Reading { graph, mut truth, format, notes } = reading;
    let name =
        options.name.as_ref().or(options.file_name.as_ref()).map_or("upload", String::as_str);
    let mut record = GraphRecord::new(
        name.chars().take(MAX_NAME_CHARS).collect(),
        graph.nodes(),
        Source::File { format },
    );
    if let Some(file) = truth_file {
        let read = read::read_truth(file, graph.labels(), &Options::default(), limits).map_err(
            |mut error| {
                error.cause.insert_str(0, "in the truth file, ");
                error
            },
        )?;
        (truth, record.truth_notes) = (Some(read.0), read.1);
    }
    record.shape = Some(Shape::of(&graph));
    record.contacts = graph.contacts().map(Contacts::span);
    record.dynamic = record.contacts.is_some();
    record.label_bytes = graph.labels().heap_bytes();
    (record.has_truth, record.notes) = (truth.is_some(), notes);
    Ok((record, Loaded { graph, truth }))
}
