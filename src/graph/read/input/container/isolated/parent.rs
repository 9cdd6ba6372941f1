//! Handing a file to an unpacker, and reading what it sends back.

use std::io::{self, Cursor, Read, Seek, SeekFrom};

use bytesize::ByteSize;

use super::messages::{self, BLOCK_BYTES, FileToUnpack, FromUnpacker};
use crate::graph::read::input::container::{Content, Request};
use crate::graph::read::{Fault, Limits, ReadError, Result, StartUnpacker, Unpacker, UnpackerEnd};

pub(in crate::graph::read::input::container) fn with_content<T>(
    start: StartUnpacker,
    file: &mut (impl Read + Seek),
    Request { wanted, options, limits }: Request,
    read: impl FnOnce(Content) -> Result<T>,
) -> Result<T> {
    let to_unpack = FileToUnpack {
        file_bytes: file.seek(SeekFrom::End(0))?,
        wanted,
        member: options.member.clone(),
        sheet: options.sheet.clone(),
        unpacked_bytes: limits.unpacked_bytes,
        memory_bytes: limits.memory_bytes,
    };
    let unpacker = start(limits.memory_bytes).map_err(|error| {
        ReadError::new(
            Fault::Interrupted,
            format!("no process could be started to unpack the file: {error}"),
        )
    })?;
    let mut session = Session { unpacker, file, limits };
    session.talk(|unpacker| messages::send(unpacker.input(), &to_unpack))?;
    let FromUnpacker::Opened { origin, memory_bytes } = session.next_message()? else {
        return Err(session.cause_of_end());
    };

    let mut bytes = UnpackedBytes { session, piece: Cursor::default(), end: None, failure: None };
    let limits = &Limits { memory_bytes, ..limits.clone() };
    let outcome = read(Content { bytes: &mut bytes, origin, limits });
    // To the reader, the unpacker's failure has looked like a damaged file.
    bytes.failure.map_or(outcome, Err)
}

struct Session<'a, F> {
    unpacker: Box<dyn Unpacker>,
    file: F,
    limits: &'a Limits,
}

impl<F: Read + Seek> Session<'_, F> {
    /// Serves the unpacker's requests for blocks, until it says anything else.
    fn next_message(&mut self) -> Result<FromUnpacker> {
        loop {
            self.limits.interrupt.check()?;
            match self.talk(|unpacker| messages::receive(unpacker.output()))? {
                FromUnpacker::Fetch(number) => self.send_block(number)?,
                FromUnpacker::Refused(refusal) => return Err(refusal.into()),
                other => return Ok(other),
            }
        }
    }

    fn send_block(&mut self, number: u64) -> Result<()> {
        let mut block = Vec::with_capacity(BLOCK_BYTES);
        self.file.seek(SeekFrom::Start(number * BLOCK_BYTES as u64))?;
        (&mut self.file).take(BLOCK_BYTES as u64).read_to_end(&mut block)?;
        self.talk(|unpacker| messages::write_frame(unpacker.input(), &block))
    }

    fn talk<T>(&mut self, step: impl FnOnce(&mut dyn Unpacker) -> io::Result<T>) -> Result<T> {
        step(&mut *self.unpacker).map_err(|_| self.cause_of_end())
    }

    fn cause_of_end(&mut self) -> ReadError {
        match self.unpacker.end() {
            UnpackerEnd::OutOfMemory => {
                let limit = ByteSize(self.limits.memory_bytes);
                let cause = format!(
                    "opening the archive or workbook needs more than the memory limit of {limit}; \
                     send the edges alone, as CSV"
                );
                ReadError::new(Fault::OutOfMemory, cause)
            }
            UnpackerEnd::Died(cause) => {
                let cause =
                    format!("the process that unpacks the file ended unexpectedly, with {cause}");
                ReadError::new(Fault::Interrupted, cause)
            }
        }
    }
}

struct UnpackedBytes<'a, F> {
    session: Session<'a, F>,
    piece: Cursor<Vec<u8>>,
    /// How the content ended, once it has: whole, or with this damage.
    end: Option<Result<(), (io::ErrorKind, String)>>,
    failure: Option<ReadError>,
}

impl<F: Read + Seek> UnpackedBytes<'_, F> {
    fn fetch_piece(&mut self) -> Result<()> {
        match self.session.next_message()? {
            FromUnpacker::Content => {
                let piece = self.piece.get_mut();
                self.session.talk(|unpacker| messages::read_frame(unpacker.output(), piece))?;
                self.end = piece.is_empty().then_some(Ok(()));
                self.piece.set_position(0);
            }
            FromUnpacker::Damaged { cause, is_out_of_memory } => {
                let kind = if is_out_of_memory {
                    io::ErrorKind::OutOfMemory
                } else {
                    io::ErrorKind::Other
                };
                self.end = Some(Err((kind, cause)));
            }
            _ => return Err(self.session.cause_of_end()),
        }
        Ok(())
    }
}

impl<F: Read + Seek> Read for UnpackedBytes<'_, F> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let is_used_up = self.piece.position() == self.piece.get_ref().len() as u64;
        if is_used_up
            && self.end.is_none()
            && let Err(failure) = self.fetch_piece()
        {
            self.end = Some(Err((io::ErrorKind::Other, failure.to_string())));
            self.failure = Some(failure);
        }
        match &self.end {
            Some(Err((kind, cause))) => Err(io::Error::new(*kind, cause.clone())),
            _ => self.piece.read(into),
        }
    }
}
