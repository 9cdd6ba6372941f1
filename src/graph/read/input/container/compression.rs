//! gzip, bzip2, xz and zstd.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek};

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;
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
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Self::Zstd,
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
        let source = BufReader::with_capacity(64 << 10, file);
        // zstd's buffer grows by doubling, so its window may take only half the limit.
        let largest_window = limits.memory_bytes / 2;
        let codec = match self {
            Self::None => return Ok((Box::new(source), None)),
            Self::Xz => {
                let kibibytes = u32::try_from(limits.memory_bytes >> 10).unwrap_or(u32::MAX);
                let decoder = lzma_rust2::XzReader::new_mem_limit(source, true, kibibytes);
                return Ok((Box::new(decoder), None));
            }
            Self::Gzip => Codec::Gzip,
            Self::Bzip2 => Codec::Bzip2,
            Self::Zstd => Codec::Zstd { largest_window },
        };
        let stream = codec.next_stream(source)?;
        let name = stream.as_ref().and_then(Stream::file_name);
        Ok((Box::new(JoinedStreams { codec, stream }), name))
    }
}

/// Files that were compressed apart and then joined are one file. This reads one stream after another.
struct JoinedStreams<R: BufRead> {
    codec: Codec,
    stream: Option<Stream<R>>,
}

impl<R: BufRead> Read for JoinedStreams<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while let Some(stream) = &mut self.stream {
            let count = stream.read(into)?;
            if count > 0 || into.is_empty() {
                return Ok(count);
            }
            if let Some(ended) = self.stream.take() {
                self.stream = self.codec.next_stream(ended.close()?)?;
            }
        }
        Ok(0)
    }
}

#[derive(Clone, Copy)]
enum Codec {
    Gzip,
    Bzip2,
    Zstd { largest_window: u64 },
}

impl Codec {
    /// Passes over the zeros that pad a file to whole blocks, and over zstd's skippable frames.
    fn next_stream<R: BufRead>(self, mut source: R) -> io::Result<Option<Stream<R>>> {
        loop {
            match (self, source.fill_buf()?.first()) {
                (_, None) => return Ok(None),
                (_, Some(0)) => source.consume(1),
                (Self::Zstd { .. }, Some(0x50..=0x5f)) => skip_frame(&mut source)?,
                _ => return self.open(source).map(Some),
            }
        }
    }

    fn open<R: BufRead>(self, source: R) -> io::Result<Stream<R>> {
        match self {
            Self::Gzip => Ok(Stream::Gzip(Box::new(GzDecoder::new(source)))),
            Self::Bzip2 => Ok(Stream::Bzip2(BzDecoder::new(source))),
            Self::Zstd { largest_window } => {
                match StreamingDecoder::new_with_max_window_size(source, largest_window) {
                    Ok(frame) => Ok(Stream::Zstd(Box::new(frame))),
                    Err(error @ FrameDecoderError::WindowSizeTooBig { .. }) => {
                        Err(io::Error::new(ErrorKind::OutOfMemory, error))
                    }
                    Err(error) => Err(io::Error::other(error)),
                }
            }
        }
    }
}

fn skip_frame(source: &mut impl Read) -> io::Result<()> {
    let mut head = [0; 8];
    source.read_exact(&mut head)?;
    let [_, 0x2a, 0x4d, 0x18, length @ ..] = head else {
        return Err(io::Error::other("what follows a frame is not another"));
    };
    let length = u64::from(u32::from_le_bytes(length));
    let skipped = io::copy(&mut source.take(length), &mut io::sink())?;
    if skipped == length { Ok(()) } else { Err(ErrorKind::UnexpectedEof.into()) }
}

enum Stream<R: BufRead> {
    Gzip(Box<GzDecoder<R>>),
    Bzip2(BzDecoder<R>),
    Zstd(Box<StreamingDecoder<R, FrameDecoder>>),
}

impl<R: BufRead> Stream<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Gzip(decoder) => decoder.read(into),
            Self::Bzip2(decoder) => decoder.read(into),
            Self::Zstd(decoder) => decoder.read(into),
        }
    }

    fn file_name(&self) -> Option<String> {
        let Self::Gzip(decoder) = self else { return None };
        Some(String::from_utf8_lossy(decoder.header()?.filename()?).into_owned())
    }

    /// Returns what follows the stream. Only zstd's decoder leaves its checksum to the caller.
    fn close(self) -> io::Result<R> {
        match self {
            Self::Gzip(decoder) => Ok(decoder.into_inner()),
            Self::Bzip2(decoder) => Ok(decoder.into_inner()),
            Self::Zstd(decoder) => {
                let (source, frame) = decoder.into_parts();
                let stated = frame.get_checksum_from_data();
                if stated.is_some() && stated != frame.get_calculated_checksum() {
                    return Err(io::Error::other("its checksum does not match"));
                }
                Ok(source)
            }
        }
    }
}
