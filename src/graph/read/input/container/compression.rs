//! gzip, bzip2, xz and zstd.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek};

use ruzstd::decoding::errors::FrameDecoderError;
use ruzstd::decoding::{FrameDecoder, StreamingDecoder};

use crate::graph::read::{Limits, Result};

#[derive(Clone, Copy)]
pub(super) enum Compression {
    None,
    Gzip,
    Bzip2,
    Xz,
    Zstd,
}

impl Compression {
    pub fn of(start: &[u8]) -> Self {
        match start {
            [0x1f, 0x8b, ..] => Self::Gzip,
            [b'B', b'Z', b'h', _, b'1', b'A', b'Y', b'&', ..] => Self::Bzip2,
            [0xfd, b'7', b'z', b'X', b'Z', ..] => Self::Xz,
            [0x28, 0xb5, 0x2f, 0xfd, ..] => Self::Zstd,
            _ => Self::None,
        }
    }

    /// Returns the limits for the decoder and for the graph. An xz or zstd file chooses how much
    /// memory its decoder takes, so each of the two gets half.
    pub fn share_of(self, limits: &Limits) -> Limits {
        let shares = if matches!(self, Self::Xz | Self::Zstd) { 2 } else { 1 };
        Limits { memory_bytes: limits.memory_bytes / shares, ..limits.clone() }
    }

    /// Returns the unpacked bytes from the start, and the file's own name if gzip has kept it.
    pub fn open<'a>(
        self,
        file: &'a mut (impl Read + Seek),
        limits: &Limits,
    ) -> Result<(Box<dyn Read + 'a>, Option<String>)> {
        file.rewind()?;
        let mut name = None;
        let bytes: Box<dyn Read> = match self {
            Self::None => Box::new(file),
            Self::Gzip => {
                let decoder = flate2::read::MultiGzDecoder::new(file);
                let stored = decoder.header().and_then(|header| header.filename());
                name = stored.map(|name| String::from_utf8_lossy(name).into_owned());
                Box::new(decoder)
            }
            Self::Bzip2 => Box::new(bzip2::read::MultiBzDecoder::new(file)),
            Self::Xz => {
                let kibibytes = u32::try_from(limits.memory_bytes >> 10).unwrap_or(u32::MAX);
                Box::new(lzma_rust2::XzReader::new_mem_limit(BufReader::new(file), true, kibibytes))
            }
            // The decoder's buffer grows by doubling, so the window may take only half the limit.
            Self::Zstd => Box::new(ZstdFrames::new(BufReader::new(file), limits.memory_bytes / 2)?),
        };
        Ok((bytes, name))
    }
}

/// Reads one zstd frame after another, since files that were compressed apart and then joined are
/// one stream.
struct ZstdFrames<R: BufRead> {
    frame: Option<StreamingDecoder<R, FrameDecoder>>,
    largest_window: u64,
}

impl<R: BufRead> ZstdFrames<R> {
    fn new(source: R, largest_window: u64) -> io::Result<Self> {
        match StreamingDecoder::new_with_max_window_size(source, largest_window) {
            Ok(frame) => Ok(Self { frame: Some(frame), largest_window }),
            Err(error @ FrameDecoderError::WindowSizeTooBig { .. }) => {
                Err(io::Error::new(ErrorKind::OutOfMemory, error))
            }
            Err(error) => Err(io::Error::other(error)),
        }
    }
}

impl<R: BufRead> Read for ZstdFrames<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while let Some(frame) = &mut self.frame {
            let count = frame.read(into)?;
            if count > 0 || into.is_empty() {
                return Ok(count);
            }
            let Some((mut source, ended)) = self.frame.take().map(StreamingDecoder::into_parts)
            else {
                break;
            };
            let stated = ended.get_checksum_from_data();
            if stated.is_some() && stated != ended.get_calculated_checksum() {
                return Err(io::Error::other("its checksum does not match"));
            }
            if !source.fill_buf()?.is_empty() {
                *self = Self::new(source, self.largest_window)?;
            }
        }
        Ok(0)
    }
}
