//! Decoded text, read by the line or as a stream, with line numbers and a bound on memory.

use std::cell::Cell;
use std::io::{self, BufRead, Read};
use std::rc::Rc;

use super::decode::Decoder;
use crate::graph::read::{Fault, MAX_LINE_BYTES, ReadError, Result, too_long};

pub(crate) struct Text<'a> {
    pub decoder: Decoder<'a>,
    buffer: String,
    position: usize,
    /// The lines taken so far; when streaming, the line ends passed.
    pub line: u64,
    /// The bytes streamed since the parser last set this to 0, at the end of a record.
    pub record_bytes: Rc<Cell<usize>>,
    /// The real cause behind an `io::Error` that a stream parser saw.
    pub stream_fault: Option<ReadError>,
}

/// Splits at LF, CRLF or a bare CR.
pub(crate) fn lines_of(mut text: &str) -> impl Iterator<Item = &str> + Clone {
    std::iter::from_fn(move || {
        let end = text.find(['\n', '\r']).unwrap_or(text.len());
        let (line, rest) = (!text.is_empty()).then(|| text.split_at(end))?;
        text = rest.strip_prefix("\r\n").or(rest.get(1..)).unwrap_or("");
        Some(line)
    })
}

/// The lines that are not blank, trimmed.
pub(crate) fn filled_lines(text: &str) -> impl Iterator<Item = &str> + Clone {
    lines_of(text).map(str::trim).filter(|line| !line.is_empty())
}

impl<'a> Text<'a> {
    pub fn new(decoder: Decoder<'a>) -> Result<Self> {
        let (buffer, record_bytes) = Default::default();
        let mut text =
            Self { decoder, buffer, position: 0, line: 0, record_bytes, stream_fault: None };
        text.read_more()?;
        Ok(text)
    }

    fn read_more(&mut self) -> Result<()> {
        self.buffer.drain(..self.position);
        self.position = 0;
        self.decoder.read_into(&mut self.buffer).map_err(|error| match error.fault {
            Fault::Ambiguous => {
                error.on(self.line + lines_of(&format!("{}?", self.buffer)).count() as u64)
            }
            _ => error,
        })
    }

    /// The text that is in memory and not yet taken.
    #[inline]
    pub fn ahead(&self) -> &str {
        &self.buffer[self.position..]
    }

    pub fn is_exhausted(&self) -> bool {
        self.decoder.ended && self.ahead().trim().is_empty()
    }

    /// The whole lines among [`ahead`](Self::ahead), or all of it if there is no line end.
    pub fn lines_ahead(&self) -> &str {
        let end = self.ahead().rfind(['\n', '\r']).filter(|_| !self.decoder.ended);
        &self.ahead()[..end.unwrap_or(self.ahead().len())]
    }

    /// Reads all the rest into memory, for as long as `check` allows its size.
    pub fn rest(&mut self, check: impl Fn(usize) -> Result<()>) -> Result<&str> {
        check(self.ahead().len())?;
        while !self.decoder.ended {
            self.read_more()?;
            check(self.ahead().len())?;
        }
        Ok(self.ahead())
    }

    /// Passes over whole lines that the caller has read from [`ahead`](Self::ahead).
    pub fn skip(&mut self, bytes: usize, lines: u64) {
        self.position += bytes;
        self.line += lines;
    }

    /// The next line and its number, without its line end.
    #[inline]
    pub fn next_line(&mut self) -> Result<Option<(u64, &str)>> {
        let mut searched = 0;
        let (length, line_end) = loop {
            let ahead = self.ahead().as_bytes();
            let found = memchr::memchr2(b'\n', b'\r', &ahead[searched..]).map(|i| i + searched);
            match found.map(|length| (length, &ahead[length..])) {
                Some((length, [b'\r', b'\n', ..])) => break (length, 2),
                Some((_, [b'\r'])) if !self.decoder.ended => {}
                Some((length, _)) => break (length, 1),
                // Old DOS programs end a file with Ctrl-Z.
                None if self.decoder.ended && matches!(ahead, [] | [0x1a]) => return Ok(None),
                None if self.decoder.ended => break (ahead.len(), 0),
                None => {}
            }
            if ahead.len() > MAX_LINE_BYTES {
                return Err(too_long("the line").on(self.line + 1));
            }
            searched = ahead.len().saturating_sub(1);
            self.read_more()?;
        };
        let start = self.position;
        self.skip(length + line_end, 1);
        Ok(Some((self.line, &self.buffer[start..start + length])))
    }

    /// Calls `read` with each line that is not blank, trimmed, and places its faults on that line.
    pub fn for_each_line(&mut self, mut read: impl FnMut(&str) -> Result<()>) -> Result<()> {
        while let Some((number, line)) = self.next_line()? {
            if !line.trim().is_empty() {
                read(line.trim()).map_err(|error| error.on(number))?;
            }
        }
        Ok(())
    }

    /// Keeps `fault` for the caller, and gives a stream parser an error that it understands.
    pub fn fail_stream(&mut self, fault: ReadError) -> io::Error {
        self.stream_fault = Some(fault);
        io::ErrorKind::InvalidData.into()
    }
}

impl BufRead for Text<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.record_bytes.get() > MAX_LINE_BYTES {
            return Err(self.fail_stream(too_long("one record").on(self.line + 1)));
        }
        while self.position == self.buffer.len() && !self.decoder.ended {
            self.read_more().map_err(|fault| self.fail_stream(fault))?;
        }
        Ok(&self.buffer.as_bytes()[self.position..])
    }

    fn consume(&mut self, bytes: usize) {
        let taken = &self.buffer.as_bytes()[self.position..][..bytes];
        self.skip(bytes, taken.iter().filter(|&&byte| byte == b'\n').count() as u64);
        self.record_bytes.set(self.record_bytes.get() + bytes);
    }
}

impl Read for Text<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let bytes = self.fill_buf()?.read(into)?;
        self.consume(bytes);
        Ok(bytes)
    }
}
