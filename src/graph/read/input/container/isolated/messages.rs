//! What a process and its unpacker say to each other, in frames.

use std::io::{self, Read, Write};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::framing;
use crate::graph::read::input::container::{Origin, Wanted};
use crate::graph::read::{Alternative, Fault, ReadError, ReadingOptions};

/// The file and its content both travel in pieces of this size, which is what a pipe holds.
pub(super) const BLOCK_BYTES: usize = 64 << 10;

/// The parent's first frame. Each later one is a block that was asked for.
#[derive(Serialize, Deserialize)]
pub(super) struct FileToUnpack {
    pub file_bytes: u64,
    pub wanted: Wanted,
    pub member: Option<String>,
    pub sheet: Option<String>,
    pub unpacked_bytes: u64,
    pub memory_bytes: u64,
}

#[derive(Serialize, Deserialize)]
pub(super) enum FromUnpacker {
    /// It asks for the file's block with this number.
    Fetch(u64),
    Refused(Refusal),
    /// `memory_bytes` is what it leaves for reading the content.
    Opened {
        origin: Origin,
        memory_bytes: u64,
    },
    /// The next frame is a piece of the content. An empty one ends it.
    Content,
    /// The content breaks off here.
    Damaged {
        cause: String,
        is_out_of_memory: bool,
    },
}

/// A [`ReadError`] with the advice of its alternatives, which their own JSON leaves out.
#[derive(Serialize, Deserialize)]
pub(super) struct Refusal {
    fault: Fault,
    line: Option<u64>,
    cause: String,
    alternatives: Vec<Offer>,
}

#[derive(Serialize, Deserialize)]
struct Offer {
    reading: ReadingOptions,
    description: String,
    advice: Option<ReadingOptions>,
}

impl From<ReadError> for Refusal {
    fn from(ReadError { fault, line, cause, alternatives }: ReadError) -> Self {
        let offer =
            |Alternative { reading, description, advice }| Offer { reading, description, advice };
        Self { fault, line, cause, alternatives: alternatives.into_iter().map(offer).collect() }
    }
}

impl From<Refusal> for ReadError {
    fn from(Refusal { fault, line, cause, alternatives }: Refusal) -> Self {
        let alternative =
            |Offer { reading, description, advice }| Alternative { reading, description, advice };
        Self {
            fault,
            line,
            cause,
            alternatives: alternatives.into_iter().map(alternative).collect(),
        }
    }
}

/// The other end waits for each frame, so none may stay in a buffer.
pub(super) fn write_frame(out: &mut dyn Write, bytes: &[u8]) -> io::Result<()> {
    framing::write_frame(out, bytes)?;
    out.flush()
}

/// The other end is this same program, so a frame may have any length.
pub(super) fn read_frame(from: &mut dyn Read, bytes: &mut Vec<u8>) -> io::Result<()> {
    framing::read_frame(from, u64::MAX, bytes)
}

pub(super) fn send(out: &mut dyn Write, message: &impl Serialize) -> io::Result<()> {
    write_frame(out, &serde_json::to_vec(message)?)
}

pub(super) fn receive<T: DeserializeOwned>(from: &mut dyn Read) -> io::Result<T> {
    let mut bytes = Vec::new();
    read_frame(from, &mut bytes)?;
    Ok(serde_json::from_slice(&bytes)?)
}
