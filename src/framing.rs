//! Frames on a pipe or a socket between two processes. Each is a length, and then that many bytes.

use std::io::{self, Read, Write};

/// Starts a frame, whose `bytes` must follow.
pub(crate) fn write_length(out: &mut dyn Write, bytes: &[u8]) -> io::Result<()> {
    out.write_all(&(bytes.len() as u64).to_le_bytes())
}

pub(crate) fn write_frame(out: &mut dyn Write, bytes: &[u8]) -> io::Result<()> {
    write_length(out, bytes)?;
    out.write_all(bytes)
}

/// Replaces `bytes` with the next frame, unless that is longer than `limit`.
pub(crate) fn read_frame(from: &mut dyn Read, limit: u64, bytes: &mut Vec<u8>) -> io::Result<()> {
    let mut length = [0; 8];
    from.read_exact(&mut length)?;
    let length = u64::from_le_bytes(length);
    if length > limit {
        return Err(io::Error::other("it does not speak Roundwise's protocol"));
    }
    bytes.clear();
    if (from.take(length).read_to_end(bytes)? as u64) < length {
        return Err(io::ErrorKind::UnexpectedEof.into());
    }
    Ok(())
}
