//! What keeps a script inside its node, its memory and its time.
//!
//! - `library.rs` and `library.luau` cut Luau's globals down to what cannot reach outside a node.
//! - `heap.rs` holds all the interpreters of a shard to one memory limit.
//! - `watchdog.rs` gets a cancel or the time limit through to a script that never waits.

pub(super) mod heap;
pub(super) mod library;
pub(super) mod watchdog;
