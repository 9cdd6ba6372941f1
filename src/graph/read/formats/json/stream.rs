//! JSON text on its way to the parser.

use std::io::{self, Read};

use crate::graph::read::input::Text;
use crate::graph::read::{MAX_NESTING, Result, too_deep};

/// Follows the depth of JSON text, since serde_json sets no limit on the values that it skips.
#[derive(Default)]
pub(crate) struct Nesting {
    depth: usize,
    in_string: bool,
    escaped: bool,
}

impl Nesting {
    pub fn follow(&mut self, bytes: &[u8]) -> Result<()> {
        for &byte in bytes {
            match byte {
                _ if self.escaped => self.escaped = false,
                b'"' => self.in_string = !self.in_string,
                b'\\' => self.escaped = self.in_string,
                b'[' | b'{' if !self.in_string => self.depth += 1,
                b']' | b'}' if !self.in_string => self.depth = self.depth.saturating_sub(1),
                _ => {}
            }
            if self.depth > MAX_NESTING {
                return Err(too_deep());
            }
        }
        Ok(())
    }
}

/// Limits the nesting, and rewrites the `NaN` and `Infinity` that Python writes though JSON has neither.
#[derive(Default)]
pub(super) struct Sanitiser {
    nesting: Nesting,
    /// The letters that are still to come of such a word.
    rest_of_word: &'static [u8],
}

impl Sanitiser {
    pub fn sanitise(&mut self, bytes: &[u8], sanitised: &mut Vec<u8>) -> Result<()> {
        for &byte in bytes {
            if let Some(rest) = self.rest_of_word.strip_prefix(&[byte]) {
                self.rest_of_word = rest;
                continue;
            }
            self.nesting.follow(&[byte])?;
            let (replacement, rest): (&[u8], &[u8]) = match byte {
                // Any other word must stay an error.
                _ if !self.rest_of_word.is_empty() => (b"?", b""),
                b'N' if !self.nesting.in_string => (b"null", b"aN"),
                b'I' if !self.nesting.in_string => (b"1e999", b"nfinity"),
                _ => {
                    sanitised.push(byte);
                    continue;
                }
            };
            sanitised.extend_from_slice(replacement);
            self.rest_of_word = rest;
        }
        Ok(())
    }
}

pub(super) struct SanitisedText<'a, 'b> {
    text: &'a mut Text<'b>,
    sanitiser: Sanitiser,
    ready: io::Cursor<Vec<u8>>,
}

impl<'a, 'b> SanitisedText<'a, 'b> {
    pub fn new(text: &'a mut Text<'b>) -> Self {
        Self { text, sanitiser: Sanitiser::default(), ready: io::Cursor::default() }
    }
}

impl Read for SanitisedText<'_, '_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.ready.read(into)?;
            if count > 0 {
                return Ok(count);
            }
            let count = self.text.read(into)?;
            if count == 0 {
                return Ok(0);
            }
            self.ready.set_position(0);
            self.ready.get_mut().clear();
            let sanitised = self.sanitiser.sanitise(&into[..count], self.ready.get_mut());
            sanitised.map_err(|fault| self.text.fail_stream(fault))?;
        }
    }
}
