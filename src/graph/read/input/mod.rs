//! From a file's bytes to its text.
//!
//! - `container/` unpacks compressed files, archives and workbooks.
//! - `binary_formats.rs` refuses images, databases and the like by name.
//! - `decode.rs` turns any encoding into UTF-8.
//! - `text.rs` hands that out by the line or as a stream, within a bound on memory.
//! - `source.rs` takes a file through those steps, and is where a reader starts.

mod binary_formats;
mod container;
mod decode;
mod source;
mod text;

pub(super) use self::container::{Request, Wanted};
pub(crate) use self::container::{is_packed, serve_unpacking};
pub(super) use self::source::{Extent, Source, with_decoded, with_text};
pub(super) use self::text::{Text, filled_lines, lines_of};
