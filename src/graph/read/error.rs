//! Why a file was refused.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::options::{Alternative, quote_advice};
use crate::interrupt::Interrupted;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Fault {
    /// The content breaks its format, or an option does not fit it.
    Invalid,
    /// There are two fair readings, and an option must choose.
    Ambiguous,
    /// It is not a graph file at all.
    Unsupported,
    /// It passes the limit on unpacked size, line length or nesting.
    TooLarge,
    /// The graph needs more memory than the reader was given.
    OutOfMemory,
    /// It is JSON that does not parse.
    NotJson,
    Interrupted,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) struct ReadError {
    pub fault: Fault,
    pub line: Option<u64>,
    pub cause: String,
    /// The readings that would settle it. Their options are quoted after the cause.
    pub alternatives: Vec<Alternative>,
}

pub(super) type Result<T, E = ReadError> = std::result::Result<T, E>;

impl ReadError {
    pub fn new(fault: Fault, cause: impl Into<String>) -> Self {
        Self { fault, line: None, cause: cause.into(), alternatives: Vec::new() }
    }

    pub fn offering(self, alternatives: impl IntoIterator<Item = Alternative>) -> Self {
        Self { alternatives: alternatives.into_iter().collect(), ..self }
    }

    /// Places the fault on `line`, unless it already has one.
    pub fn on(mut self, line: u64) -> Self {
        self.line.get_or_insert(line);
        self
    }
}

pub(super) fn invalid(cause: impl Into<String>) -> ReadError {
    ReadError::new(Fault::Invalid, cause)
}

pub(super) fn ambiguous(cause: impl Into<String>) -> ReadError {
    ReadError::new(Fault::Ambiguous, cause)
}

pub(super) fn too_large(cause: String) -> ReadError {
    ReadError::new(Fault::TooLarge, cause)
}

pub(super) fn unsupported(what: &str, remedy: &str) -> ReadError {
    ReadError::new(Fault::Unsupported, format!("this is {what}; {remedy}"))
}

impl fmt::Display for ReadError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        if let Some(line) = self.line {
            write!(formatter, "line {line}: ")?;
        }
        formatter.write_str(&self.cause)?;
        quote_advice(&self.alternatives)
            .map_or(Ok(()), |advice| write!(formatter, "; pass {advice}"))
    }
}

impl From<Interrupted> for ReadError {
    fn from(reason: Interrupted) -> Self {
        Self::new(Fault::Interrupted, reason.to_string())
    }
}

impl From<std::io::Error> for ReadError {
    fn from(error: std::io::Error) -> Self {
        match error.kind() {
            std::io::ErrorKind::OutOfMemory => Self::new(
                Fault::OutOfMemory,
                format!("unpacking the file needs more than the memory limit: {error}"),
            ),
            _ => invalid(format!("the file is damaged or cut short: {error}")),
        }
    }
}

impl From<zip::result::ZipError> for ReadError {
    fn from(error: zip::result::ZipError) -> Self {
        invalid(format!("the zip archive cannot be read: {error}"))
    }
}

/// Quotes a piece of the file, cut short enough for a message.
pub(super) fn excerpt(text: &str) -> String {
    let shown = text.trim().chars().take(60).map(|c| if c.is_control() { ' ' } else { c });
    let more = if text.trim().chars().nth(60).is_some() { "…" } else { "" };
    format!("`{}{more}`", String::from_iter(shown))
}

pub(super) fn second_graph() -> ReadError {
    invalid("the file holds a second graph; upload one at a time")
}
