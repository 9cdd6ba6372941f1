//! The graph that work runs on.
//!
//! - [`record`]: what is known of a graph without its edges, as the database keeps it.
//! - [`facts`]: its size and kind, from which memory is estimated.
//! - [`files`]: reading an upload, which waits in a [`spool`], into a record and a graph.
//! - [`load`]: the graph as a task carries it, and bringing it into memory.

mod facts;
mod files;
mod load;
mod record;
mod spool;

pub(crate) use self::facts::GraphFacts;
pub(crate) use self::files::{ReadGraph, UploadedFiles};
pub(crate) use self::load::{GraphInput, LoadedGraph, PackedGraph};
pub(super) use self::record::MAX_NAME_CHARS;
pub(crate) use self::record::{
    AttributeList, GraphOutline, GraphRecord, Source, all_warnings, check_name,
};
pub(crate) use self::spool::Spool;
