//! A file that has been received whole.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};

/// A request's file, received whole: in memory if small, and otherwise in a nameless file.
pub(crate) enum Spool {
    Memory(Cursor<Vec<u8>>),
    Disk(File),
}

impl Spool {
    pub fn in_memory(bytes: impl Into<Vec<u8>>) -> Self {
        Self::Memory(Cursor::new(bytes.into()))
    }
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
