//! The unpacker's side: opening a file that its parent holds.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};

use super::messages::{self, BLOCK_BYTES, FileToUnpack, FromUnpacker};
use crate::graph::read::input::container::{Content, Request, with_content};
use crate::graph::read::{Limits, Options};

/// A zip's reader goes back and forth between its directory and its members.
const KEPT_BLOCKS: usize = 8;

/// Unpacks one file for the process at the other end of these streams. `held_bytes` tells how much
/// memory this process holds.
pub(crate) fn serve_unpacking(
    mut from_parent: impl Read,
    to_parent: impl Write,
    held_bytes: impl Fn() -> u64,
) -> io::Result<()> {
    let FileToUnpack { file_bytes, wanted, member, sheet, unpacked_bytes, memory_bytes } =
        messages::receive(&mut from_parent)?;
    let to_parent = &RefCell::new(BufWriter::with_capacity(2 * BLOCK_BYTES, to_parent));
    let mut file =
        ParentsFile { from_parent, to_parent, file_bytes, position: 0, blocks: VecDeque::new() };
    let options = &Options { member, sheet, ..Options::default() };
    let limits = &Limits { unpacked_bytes, memory_bytes, ..Limits::none() };

    let sent = with_content(&mut file, Request { wanted, options, limits }, |content| {
        let Content { bytes, origin, limits } = content;
        let memory_bytes = limits.memory_bytes.min(memory_bytes.saturating_sub(held_bytes()));
        messages::send(
            &mut *to_parent.borrow_mut(),
            &FromUnpacker::Opened { origin, memory_bytes },
        )?;
        Ok(send_content(bytes, to_parent)?)
    });
    sent.or_else(|error| {
        messages::send(&mut *to_parent.borrow_mut(), &FromUnpacker::Refused(error.into()))
    })
}

/// The bytes before any damage are sent too, since a preview reads a file that breaks off.
fn send_content(bytes: &mut dyn Read, to_parent: &RefCell<impl Write>) -> io::Result<()> {
    let mut piece = Vec::with_capacity(BLOCK_BYTES);
    loop {
        piece.clear();
        let read = bytes.take(BLOCK_BYTES as u64).read_to_end(&mut piece);
        let out = &mut *to_parent.borrow_mut();
        if read.is_ok() || !piece.is_empty() {
            messages::send(out, &FromUnpacker::Content)?;
            messages::write_frame(out, &piece)?;
        }
        match read {
            Ok(0) => return Ok(()),
            Ok(_) => {}
            Err(error) => {
                let is_out_of_memory = error.kind() == io::ErrorKind::OutOfMemory;
                return messages::send(
                    out,
                    &FromUnpacker::Damaged { cause: error.to_string(), is_out_of_memory },
                );
            }
        }
    }
}

struct ParentsFile<'a, R, W> {
    from_parent: R,
    to_parent: &'a RefCell<W>,
    file_bytes: u64,
    position: u64,
    /// Each with its number, the last used first.
    blocks: VecDeque<(u64, Vec<u8>)>,
}

impl<R: Read, W: Write> ParentsFile<'_, R, W> {
    fn block(&mut self, number: u64) -> io::Result<&[u8]> {
        let place = self.blocks.iter().position(|(kept, _)| *kept == number);
        let block = match place.and_then(|place| self.blocks.remove(place)) {
            Some(kept) => kept,
            None => {
                let mut bytes = Vec::with_capacity(BLOCK_BYTES);
                messages::send(&mut *self.to_parent.borrow_mut(), &FromUnpacker::Fetch(number))?;
                messages::read_frame(&mut self.from_parent, &mut bytes)?;
                (number, bytes)
            }
        };
        self.blocks.truncate(KEPT_BLOCKS - 1);
        self.blocks.push_front(block);
        Ok(&self.blocks[0].1)
    }
}

impl<R: Read, W: Write> Read for ParentsFile<'_, R, W> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if self.position >= self.file_bytes {
            return Ok(0);
        }
        let (number, offset) =
            (self.position / BLOCK_BYTES as u64, self.position % BLOCK_BYTES as u64);
        let count = self.block(number)?.get(offset as usize..).unwrap_or_default().read(into)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl<R, W> Seek for ParentsFile<'_, R, W> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.file_bytes.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
