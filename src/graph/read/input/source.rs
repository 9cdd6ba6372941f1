//! Opening a file as text, and what is known of that text before it is read.

use std::io::{Read, Seek};

use super::container::{Content, Origin, Request, with_content};
use super::decode::Decoder;
use super::text::Text;
use crate::graph::read::{Fault, Limits, Options, Result, counted, excerpt, invalid};

/// Whether an upload is a whole file.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Extent {
    Whole,
    /// It is the start of one, sent for a preview, and may break off anywhere.
    Start,
}

/// Where a text came from, and the options and limits that hold for it.
pub(crate) struct Source<'a> {
    pub origin: &'a Origin,
    pub options: &'a Options,
    pub limits: &'a Limits,
    pub extent: Extent,
}

impl Source<'_> {
    /// The ending of the innermost name that has one, in lower case and without that of a compression.
    pub fn ending(&self) -> String {
        let Origin { member, packed_name, .. } = self.origin;
        let names = [member, packed_name, &self.options.file_name, &self.options.name];
        let ending_of = |name: &String| {
            let name = name.to_lowercase();
            let mut endings = name.rsplit('.').take(name.matches('.').count());
            let ending = endings.find(|ending| !["gz", "bz2", "xz", "zst"].contains(ending))?;
            (!ending.is_empty()).then(|| ending.to_owned())
        };
        names.into_iter().flatten().find_map(ending_of).unwrap_or_default()
    }

    /// The notes on which part of the file was read, and in which encoding.
    pub fn origin_notes(&self, text: &Text) -> Vec<String> {
        let mut notes = Vec::new();
        if let Some(member) = self.origin.member.as_deref().map(excerpt) {
            notes.push(format!("The archive's file {member} was read; `member` names another."));
        }
        if let Some(sheet) = self.origin.sheet.as_deref().map(excerpt) {
            notes.push(format!("The workbook's sheet {sheet} was read; `sheet` names another."));
        }
        if let count @ 1.. = self.origin.merged_cells {
            let sentence = "# empty cell[ was|s were] filled from a merged cell above.";
            notes.push(counted(count, sentence));
        }
        let guess =
            "The file is not UTF-8, and was read as Windows-1252. `encoding` names another.";
        notes.extend(text.decoder.guessed_windows_1252.then(|| guess.to_owned()));
        notes
    }
}

/// Unpacks and decodes `file`, and calls `read` with its text.
pub(crate) fn with_text<T>(
    file: &mut (impl Read + Seek),
    request: Request,
    extent: Extent,
    read: impl FnOnce(&mut Text, &Source) -> Result<T>,
) -> Result<T> {
    with_content(file, request, |Content { bytes, origin, limits }| {
        let mut options = request.options.clone();
        if origin.sheet.is_some() {
            (options.delimiter, options.encoding) = (Some(",".into()), None);
        }
        let mut unbroken = UntilError(&mut *bytes);
        let bytes: &mut dyn Read = if extent == Extent::Start { &mut unbroken } else { unbroken.0 };
        let mut text = Text::new(Decoder::new(bytes, options.encoding.as_deref(), limits)?)?;
        let start = text.ahead();
        if start.trim().is_empty() && text.decoder.ended {
            return Err(invalid("the file is empty"));
        }
        let needs_no_lines = start.starts_with(['{', '[', '<']) || start.ends_with(['}', ']']);
        let is_one_line = !start.contains(['\n', '\r']) && !needs_no_lines;

        let source = Source { origin: &origin, options: &options, limits, extent };
        read(&mut text, &source).map_err(|mut error| {
            if is_one_line && matches!(error.fault, Fault::Invalid | Fault::Ambiguous) {
                error.cause += ". The upload has no line breaks: `curl -d @file` strips them, so use `--data-binary @file`";
            }
            error
        })
    })
}

/// Calls `read` with text that has been decoded already.
pub(crate) fn with_decoded<T>(
    text: &str,
    limits: &Limits,
    read: impl FnOnce(&mut Text) -> T,
) -> Result<T> {
    Ok(read(&mut Text::new(Decoder::new(&mut text.as_bytes(), Some("utf-8"), limits)?)?))
}

/// A reader that takes an error for the end, which is where a compressed stream breaks off.
struct UntilError<'a>(&'a mut dyn Read);

impl Read for UntilError<'_> {
    fn read(&mut self, into: &mut [u8]) -> std::io::Result<usize> {
        Ok(self.0.read(into).unwrap_or(0))
    }
}
