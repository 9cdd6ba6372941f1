//! The limits on reading a file.

use bytesize::ByteSize;

use super::error::{Fault, ReadError, Result};
use crate::interrupt::Interrupt;

/// The longest line, XML element or JSON record.
pub(super) const MAX_LINE_BYTES: usize = 16 << 20;
/// The deepest nesting of JSON, XML or GML.
pub(crate) const MAX_NESTING: usize = 64;
pub(super) const MAX_LABEL_BYTES: usize = 4096;

#[derive(Clone, Debug)]
pub(crate) struct Limits {
    pub unpacked_bytes: u64,
    pub memory_bytes: u64,
    pub interrupt: Interrupt,
}

impl Limits {
    pub fn none() -> Self {
        Self { unpacked_bytes: u64::MAX, memory_bytes: u64::MAX, interrupt: Interrupt::default() }
    }

    pub(super) fn check_unpacked(&self, bytes: u64) -> Result<()> {
        self.interrupt.check()?;
        if bytes > self.unpacked_bytes {
            let cause = format!(
                "the file unpacks to more than the limit of {}",
                ByteSize(self.unpacked_bytes)
            );
            return Err(ReadError::new(Fault::TooLarge, cause));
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
    ReadError::new(
        Fault::TooLarge,
        format!("the nesting is deeper than the limit of {MAX_NESTING} levels"),
    )
}
