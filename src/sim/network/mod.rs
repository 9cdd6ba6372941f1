//! The way of a message from its sender to its receiver, in the order in which it passes the files.
//!
//! - [`turn_buffer`]: where a node leaves its messages during its turn.
//! - [`outgoing`]: one entry in that buffer.
//! - [`outbox`]: empties the buffer when the node waits, and takes each message through the next four.
//! - [`rules`]: say what a node may send.
//! - [`fate`]: decides whether a message arrives, and when.
//! - [`in_flight`]: holds a delayed message until the round before it arrives.
//! - [`router`]: puts a message in the batch for its receiver's shard.
//! - [`batch`]: what one shard hands another between two rounds.
//! - [`delivery`]: turns a shard's batches into its nodes' inboxes.
//!
//! Three files serve the others:
//! - [`ports`]: a shard's edges as its nodes see them, where their ids do not follow the graph's order.
//! - [`shard_layout`]: how the nodes are split into shards, and a shard's nodes into bins.
//! - [`bin_set`]: sets and lists of the nodes of one bin.
//!
//! From the router on, a message arrives in the next round, whatever the model. So a batch lasts one round,
//! and has its messages in the order of their senders. Only with delays can it have several over one edge.

pub(super) mod batch;
mod bin_set;
pub(super) mod delivery;
pub(super) mod fate;
mod in_flight;
mod outbox;
mod outgoing;
mod ports;
mod router;
mod rules;
mod shard_layout;
mod turn_buffer;

pub(super) use self::batch::Batch;
pub(super) use self::bin_set::{BinList, BinSet};
pub(super) use self::outbox::Outbox;
pub(super) use self::outgoing::{EVERYONE, Outgoing};
#[cfg(feature = "server")]
pub(crate) use self::ports::anonymous_ports;
pub(super) use self::shard_layout::{LARGEST_BIN, ShardLayout};
pub(super) use self::turn_buffer::TurnBuffer;
