//! Opening an archive or a workbook in another process, the *unpacker*.
//!
//! The crates that open them take as much memory as a file tells them to. The system can hold a process
//! to a cap, and one that passes it costs only its own file. The unpacker asks for the file a block at
//! a time, and sends back the bytes that are inside, which this process reads as usual.
//!
//! - `parent.rs` is this process's side, and `unpacker.rs` the other's.
//! - `messages.rs` has what they say to each other.

mod messages;
mod parent;
mod unpacker;

pub(super) use self::parent::with_content;
pub(crate) use self::unpacker::serve_unpacking;
