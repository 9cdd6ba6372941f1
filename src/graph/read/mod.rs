//! Reading graph files.
//!
//! Comments, quoting, encoding and compression must not change the graph. A file that can fairly be read
//! in two ways is refused, with the line and the option that settles it. Five rules hold in every format:
//!
//! 1. Every column is accounted for: `formats/delimited/unused_columns.rs`, `build/edge_attributes.rs`.
//! 2. One bad value costs one value: `build/weights.rs`, `build/times.rs`.
//! 3. A column's spelling is settled once, from all of it: `values/number_list.rs`, `build/times.rs`.
//! 4. An implausible graph is questioned: `build/plausibility.rs`, `formats/delimited/doubts.rs`.
//! 5. A format means what its specification says: `formats/`.
//!
//! Each folder uses only those above it:
//!
//! - `input/` unpacks and decodes a file into text.
//! - `values/` reads numbers and times.
//! - `table/` splits a delimited table into rows, and works out what its columns are.
//! - `build/` collects nodes, edges and weights, and builds the graph.
//! - `formats/` has a reader for each file format. **Its map says how to add one.**
//! - `nodes/` reads truths and node attributes, for a graph that is already there.
//!
//! `entry.rs` takes a graph file through those folders, and `preview.rs` does so without storing
//! anything. `advice.rs` tries each option that a message would offer. The other files are what all folders share:
//!
//! - `options.rs` has the formats' names, and what a caller may say about a file.
//! - `limits.rs` has the limits on size, nesting and memory.
//! - `error.rs` says why a file was refused, and `notes.rs` what was dropped or assumed.
//! - `summary.rs` has the types that a preview shows.

mod advice;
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
mod values;

pub(crate) use self::build::Reading;
use self::entry::read_with_preview;
pub(crate) use self::entry::{Upload, read_graph, read_upload};
pub(crate) use self::error::{Fault, ReadError};
use self::error::{Result, ambiguous, excerpt, invalid, second_graph, too_large, unsupported};
pub(crate) use self::formats::{Label, Nesting};
pub(crate) use self::input::{is_packed, serve_unpacking};
pub(crate) use self::limits::{Limits, StartUnpacker, Unpacker, UnpackerEnd};
use self::limits::{MAX_LABEL_BYTES, MAX_LINE_BYTES, MAX_NESTING, too_deep, too_long};
pub(crate) use self::nodes::{read_attributes, read_truth, truth_of_attribute};
pub(crate) use self::notes::Notes;
pub(crate) use self::options::{Alternative, Format, Options, ReadingOptions};
use self::options::{DateOrder, DecimalMark, LabelSource, Mirrored, Sides, Zeros};
pub(crate) use self::preview::preview;
pub(crate) use self::summary::Preview;
use self::summary::{ColumnKind, ColumnSummary};
pub(crate) use self::table::is_missing;
use crate::plural::counted;
