//! The limits on reading a file.

use std::io::{self, Read, Write};

use bytesize::ByteSize;

use super::error::{Fault, ReadError, Result, too_large};
use crate::interrupt::Interrupt;

/// The longest line, XML element or JSON record.
pub(super) const MAX_LINE_BYTES: usize = 16 << 20;
/// The deepest nesting of JSON, XML or GML.
pub(super) const MAX_NESTING: usize = 64;
pub(super) const MAX_LABEL_BYTES: usize = 4096;

#[derive(Clone, Debug)]
pub(crate) struct Limits {
    pub unpacked_bytes: u64,
    pub memory_bytes: u64,
    pub interrupt: Interrupt,
    /// Without it, archives and workbooks are opened in this process, and only estimates keep them to
    /// `memory_bytes`.
    pub start_unpacker: Option<StartUnpacker>,
}

/// Starts an [`Unpacker`] that the system holds to so many bytes.
pub(crate) type StartUnpacker = fn(u64) -> io::Result<Box<dyn Unpacker>>;

/// Another process that runs [`serve_unpacking`](super::serve_unpacking). It ends when this is dropped.
pub(crate) trait Unpacker {
    fn input(&mut self) -> &mut dyn Write;
    fn output(&mut self) -> &mut dyn Read;
    /// Tells why its streams have broken.
    fn end(&mut self) -> UnpackerEnd;
}

pub(crate) enum UnpackerEnd {
    OutOfMemory,
    Died(String),
}

impl Limits {
    pub fn none() -> Self {
        Self {
            unpacked_bytes: u64::MAX,
            memory_bytes: u64::MAX,
            interrupt: Interrupt::default(),
            start_unpacker: None,
        }
    }

    pub(super) fn check_unpacked(&self, bytes: u64) -> Result<()> {
        self.interrupt.check()?;
        if bytes > self.unpacked_bytes {
            let limit = ByteSize(self.unpacked_bytes);
            return Err(too_large(format!("the file unpacks to more than the limit of {limit}")));
        }
        Ok(())
    }

    pub(super) fn check_memory(&self, what: &str, needed: u64) -> Result<()> {
        if needed > self.memory_bytes {
            let [needed, limit] = [needed, self.memory_bytes].map(ByteSize);
            let cause = format!("{what} needs at least {needed}; the memory limit is {limit}");
            return Err(ReadError::new(Fault::OutOfMemory, cause));
        }
        Ok(())
    }
}

pub(super) fn too_deep() -> ReadError {
    too_large(format!("the nesting is deeper than the limit of {MAX_NESTING} levels"))
}

/// The error for a line or a record of over [`MAX_LINE_BYTES`].
pub(super) fn too_long(what: &str) -> ReadError {
    too_large(format!("{what} is longer than the limit of {} MiB", MAX_LINE_BYTES >> 20))
}
