//! Turning an uploaded file into a graph that is ready to store.

use std::io::{Seek, SeekFrom};

use super::memory::Reservation;
use super::refusal::{Refusal, Result};
use super::state::{Service, blocking};
use crate::graph::packed;
use crate::graph::read::{self, Fault, Limits, Options, Upload};
use crate::invalid::Invalid;
use crate::run::{Loaded, MAX_NAME_CHARS, RunError, Spool, describe};
use crate::store::{BlobKind, NewGraph};

pub(super) enum Ingested {
    /// The reservation covers the packed graph until it has been written.
    Graph(Box<NewGraph>, Reservation),
    Generator(serde_json::Value),
}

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
                Err(Refusal::Run(RunError::File(error)))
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
    blobs.extend(graph.pack_weights().map(|weights| (BlobKind::Weights, weights)));
    blobs.extend(graph.contacts().map(|contacts| (BlobKind::Contacts, packed::pack(contacts))));
    blobs.extend(truth.map(|truth| (BlobKind::Truth, packed::pack(&truth))));
    Ok(Ingested::Graph(Box::new(NewGraph { record, blobs }), reservation))
}
