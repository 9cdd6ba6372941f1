//! Turns a file's bytes into UTF-8, whatever they were saved as.

use std::io::Read;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::binary_formats::refuse_binary;
use crate::graph::read::{Limits, Result, ambiguous, excerpt, invalid, unsupported};

const CHUNK_BYTES: u64 = 256 << 10;

pub(crate) struct Decoder<'a> {
    source: &'a mut dyn Read,
    limits: &'a Limits,
    bytes: Vec<u8>,
    total_bytes: u64,
    decoder: encoding_rs::Decoder,
    /// Nothing has named the encoding, and only ASCII has been seen.
    undecided: bool,
    pub ended: bool,
    pub guessed_windows_1252: bool,
}

impl<'a> Decoder<'a> {
    pub fn new(source: &'a mut dyn Read, named: Option<&str>, limits: &'a Limits) -> Result<Self> {
        let mut start = Vec::new();
        source.take(1024).read_to_end(&mut start)?;
        refuse_binary(&start)?;
        let unknown = |name| invalid(format!("{} is not a known text encoding", excerpt(name)));
        let named = named.map(|name| Encoding::for_label(name.as_bytes()).ok_or(unknown(name)));
        let known = named.transpose()?.or_else(|| marked_encoding(&start));
        Ok(Self {
            source,
            limits,
            total_bytes: start.len() as u64,
            bytes: start,
            decoder: known.unwrap_or(UTF_8).new_decoder(),
            undecided: known.is_none(),
            ended: false,
            guessed_windows_1252: false,
        })
    }

    /// Appends the next chunk to `text`. On a fault, `text` ends just before it.
    pub fn read_into(&mut self, text: &mut String) -> Result<()> {
        let is_first = !self.bytes.is_empty();
        let count = self.source.take(CHUNK_BYTES).read_to_end(&mut self.bytes)? as u64;
        self.ended = count < CHUNK_BYTES;
        self.total_bytes += count;
        self.limits.check_unpacked(self.total_bytes)?;
        if self.undecided && !self.bytes.is_ascii() {
            self.decide();
        }
        text.reserve(3 * self.bytes.len() + 16);
        let (result, _) =
            self.decoder.decode_to_string_without_replacement(&self.bytes, text, self.ended);
        self.bytes.clear();
        if is_first && text.bytes().take(1024).filter(|&byte| byte < 9).count() > 2 {
            return Err(unsupported(
                "a binary file",
                "upload the graph as text, such as a CSV of edges",
            ));
        }
        if let DecoderResult::Malformed(..) = result {
            let name = self.decoder.encoding().name();
            return Err(ambiguous(format!(
                "the file looks like {name}, but a character here is not; save it as UTF-8, or \
                 name its encoding, as in `encoding=windows-1252`"
            )));
        }
        Ok(())
    }

    /// Chooses the encoding at the first byte beyond ASCII. Text with any valid multi-byte
    /// character is UTF-8, since other code pages almost never make one.
    fn decide(&mut self) {
        self.undecided = false;
        let has_utf8 = self.bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
        let fault = std::str::from_utf8(&self.bytes).err();
        let is_cut_by_chunk = fault.is_some_and(|fault| fault.error_len().is_none()) && !self.ended;
        if !has_utf8 && !is_cut_by_chunk {
            self.decoder = WINDOWS_1252.new_decoder_without_bom_handling();
            self.guessed_windows_1252 = true;
        }
    }
}

/// The encoding shown by a byte-order mark, the zero bytes of UTF-16, or an XML declaration.
fn marked_encoding(start: &[u8]) -> Option<&'static Encoding> {
    match start {
        _ if Encoding::for_bom(start).is_some() => Encoding::for_bom(start).map(|found| found.0),
        [1..=127, 0, 1..=127, 0, ..] => Some(UTF_16LE),
        [0, 1..=127, 0, 1..=127, ..] => Some(UTF_16BE),
        _ => {
            let declaration = start.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
            let after_key = memchr::memmem::find(declaration, b"encoding")?;
            let name = declaration[after_key..].split(|byte| b"\"'".contains(byte)).nth(1)?;
            // A file that was saved again often still declares UTF-8 or UTF-16.
            Encoding::for_label(name).filter(|encoding| encoding.output_encoding() != UTF_8)
        }
    }
}
