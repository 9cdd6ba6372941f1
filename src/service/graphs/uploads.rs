//! Reading uploaded files within the memory budget.

use std::io::{Seek, SeekFrom};

use crate::graph::read::{self, Fault, Limits, Preview, StartUnpacker, Upload};
use crate::run::{RunError, Spool, UploadedFiles, check_name};
use crate::service::blocking::blocking;
use crate::service::budget::Reservation;
use crate::service::refusal::{Refusal, Result};
use crate::store::NewGraph;

/// The readers' own buffers.
const READING_OVERHEAD: u64 = 4 << 20;
/// A guess that is too low means unpacking a file again, so a packed file is guessed to grow this much.
const PACKED_EXPANSION: u64 = 32;
const MOST_FOR_UNPACKING: u64 = 64 << 20;

#[derive(Clone, Copy)]
pub(crate) struct Uploads {
    /// The largest upload, both as sent and unpacked.
    pub max_bytes: u64,
    pub start_unpacker: Option<StartUnpacker>,
}

/// What an uploaded file turns out to hold.
pub(super) enum Uploaded {
    Graph(Box<NewGraph>),
    Generator(serde_json::Value),
}

impl Uploads {
    /// Reads a graph, and perhaps its truth, into the form in which it is stored.
    pub(super) async fn read(
        &self,
        mut files: UploadedFiles,
        held: &Reservation,
    ) -> Result<Uploaded> {
        files.options.name.as_deref().map(check_name).transpose()?;
        let guess = first_guess(&mut files.file);
        let before = held.bytes();
        let uploaded = self.read_within_memory(files, guess, held, read_files).await?;
        if let Uploaded::Graph(graph) = &uploaded {
            // A job unpacks the labels again, and the database copies a chunk at a time.
            held.shrink_to(before + 2 * graph.packed_bytes() + graph.record.label_bytes);
        }
        Ok(uploaded)
    }

    /// What an upload would make of the file.
    pub async fn preview(&self, mut files: UploadedFiles, held: &Reservation) -> Result<Preview> {
        let guess = first_guess(&mut files.file);
        let read = |files: &mut UploadedFiles, limits: &Limits| {
            Ok(read::preview(&mut files.file, &files.options, limits)?)
        };
        self.read_within_memory(files, guess, held, read).await
    }

    /// Nobody knows what a file needs before it is read. So `read` first gets as much of a generous
    /// `guess` as is free now. Only if it runs out does the request wait for more, and read again.
    pub(super) async fn read_within_memory<I: Send + 'static, T: Send + 'static>(
        &self,
        mut input: I,
        guess: u64,
        held: &Reservation,
        read: fn(&mut I, &Limits) -> Result<T>,
    ) -> Result<T> {
        let before = held.bytes();
        let most = held.room();
        let mut needed = READING_OVERHEAD;
        let mut wished = guess;
        loop {
            held.grow(needed.min(most)).await?;
            held.grow_if_free(wished.saturating_sub(needed));
            let memory_bytes = held.bytes() - before;
            let Self { max_bytes: unpacked_bytes, start_unpacker } = *self;
            let attempt = blocking(held, move |interrupt| {
                let limits = Limits {
                    unpacked_bytes,
                    memory_bytes,
                    interrupt: interrupt.clone(),
                    start_unpacker,
                };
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

fn read_files(files: &mut UploadedFiles, limits: &Limits) -> Result<Uploaded> {
    Ok(match read::read_upload(&mut files.file, &files.options, limits)? {
        Upload::Generator(request) => Uploaded::Generator(request),
        Upload::Graph(reading) => {
            Uploaded::Graph(Box::new(NewGraph::of_file(files.complete(*reading, limits)?)))
        }
    })
}
