//! The way of a message from its sender to its receiver, in the order in which it passes the files.
//!
//! - [`turn_buffer`]: where a node leaves its messages during its turn.
//! - [`outgoing`]: one entry in that buffer.
//! - [`outbox`]: empties the buffer when the node waits, and takes each message through the next three.
//! - [`model`]: the rules of CONGEST, which say what a node may send.
//! - [`fate`]: decides whether a message arrives.
//! - [`router`]: puts a message in the batch for its receiver's shard.
//! - [`batch`]: what one shard hands another between two rounds.
//! - [`delivery`]: turns a shard's batches into its nodes' inboxes.
//!
//! Two files serve the others:
//! - [`shard_layout`]: how the nodes are split into shards, and a shard's nodes into bins.
//! - [`bin_set`]: sets and lists of the nodes of one bin.
//!
//! A message arrives in the next round or never, and much rests on that. `engine/clock.rs` skips silent
//! rounds, and ends or stalls a run, as soon as nothing was sent. A batch lasts one round. An inbox has at
//! most one message from each neighbour, in the order of the senders. A job's memory is estimated for one
//! round of messages.

pub(super) mod batch;
mod bin_set;
pub(super) mod delivery;
pub(super) mod fate;
mod model;
mod outbox;
mod outgoing;
mod router;
mod shard_layout;
mod turn_buffer;

pub(super) use self::batch::Batch;
pub(super) use self::bin_set::{BinList, BinSet};
pub(super) use self::outbox::Outbox;
pub(super) use self::outgoing::{EVERYONE, Outgoing};
pub(super) use self::shard_layout::{LARGEST_BIN, ShardLayout};
pub(super) use self::turn_buffer::TurnBuffer;
