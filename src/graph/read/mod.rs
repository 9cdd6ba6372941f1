//! Reading graph files: one module for each format, behind shared unpacking, decoding and notes.
//!
//! An ordinary file must give the same graph as its clean form. Where two readings are fair, the
//! refusal names the line and the option that settles it.

mod build;
mod entry;
mod error;
mod formats;
mod input;
mod limits;
mod nodes;
mod notes;
mod options;
mod preview;
mod summary;
mod table;
#[cfg(test)]
mod tests;

pub(crate) use self::entry::{Reading, Upload, read_graph, read_upload};
pub(crate) use self::error::{Fault, ReadError};
use self::error::{Result, ambiguous, excerpt, invalid, unsupported};
pub(crate) use self::formats::{Label, Nesting};
pub(crate) use self::input::is_packed;
pub(crate) use self::limits::Limits;
use self::limits::{MAX_LABEL_BYTES, MAX_LINE_BYTES, MAX_NESTING, too_deep};
pub(crate) use self::nodes::{read_attributes, read_truth, truth_of_attribute};
pub(crate) use self::notes::Notes;
use self::notes::counted;
pub(crate) use self::options::{Alternative, Format, Options, ReadingOptions};
use self::options::{DateOrder, LabelSource};
pub(crate) use self::preview::preview;
pub(crate) use self::summary::Preview;
use self::summary::{ColumnKind, ColumnSummary};
