//! A simulator of the CONGEST model: every node runs a [`Program`], and every edge carries one
//! small message a round in each direction. [`wire!`] declares messages with named fields, and the
//! [`Builder`] offers the other models: LOCAL, the clique, asynchrony, anonymous nodes and crashes.
//!
//! ```
//! use roundwise::graph::Graph;
//! use roundwise::sim::{Builder, Node, Program, wire};
//!
//! wire! { struct News; }
//!
//! /// Each node tells its neighbours once, when it first hears.
//! struct Flood;
//!
//! impl Program for Flood {
//!     type Input = bool;
//!     type Output = u64;
//!
//!     async fn run(&self, node: &mut Node, is_source: bool) -> u64 {
//!         if !is_source {
//!             node.next_message().await;
//!         }
//!         node.tell_all(News);
//!         node.round()
//!     }
//! }
//!
//! let path = Graph::from_edges(3, [(0, 1), (1, 2)]);
//! let outcome = Builder::new(&path, Flood).input(0, true).run();
//! assert_eq!(outcome.outputs, Ok(vec![1, 2, 3]));
//! assert_eq!((outcome.statistics.rounds, outcome.statistics.messages), (3, 4));
//! ```

// The map of this folder. It is no doc comment, since only the names below are public.
//
// - `builder`: setting up a run.
// - `simulation`: stepping through it, and its outcome.
// - `settings`: its rules and limits.
// - `error`: the ways in which it can fail.
// - `model/`: the kinds of link, of id and of fault that it can have.
// - `message/`: a message as bits, and the `wire!` declarations that name its fields.
// - `cost/`: counting rounds, messages and bits.
// - `trace/`: recording the messages, the states that nodes show, and what else they do.
// - `network/`: checking what nodes send, deciding its fate, and delivering it.
// - `node/`: all that a program can see and do.
// - `engine/`: running the nodes round by round, in shards and on threads.
// - `cluster/`: running the shards in worker processes.
//
// Each of these folders imports only from the folders listed before it.

mod builder;
#[cfg(feature = "server")]
pub(crate) mod cluster;
mod cost;
mod engine;
mod error;
mod message;
mod model;
mod network;
mod node;
mod settings;
mod simulation;
#[cfg(test)]
mod tests;
mod trace;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use self::builder::Builder;
pub use self::cost::{MAX_MACHINES, MachineCost, PhaseCost, RoundBucket, Statistics};
pub use self::error::Error;
pub(crate) use self::error::Unreturned;
pub use self::message::{COUNT, Decoded, Field, Format, ID, Kind, VOLUME, Width, Wire, Words};
pub use self::message::{Message, Received, bits_for};
#[cfg(feature = "scripts")]
pub(crate) use self::message::{Real, Shape, put_length, take_length};
pub(crate) use self::model::{Crash, Faults, IdTable, Naming};
pub use self::model::{Delay, Ids, MAX_ID, Model};
#[cfg(feature = "server")]
pub(crate) use self::network::anonymous_ports;
#[cfg(feature = "scripts")]
pub(crate) use self::node::SharedInterpreter;
pub use self::node::{Inbox, Messages, Node};
pub(crate) use self::node::{Link, Packer, boxed};
#[cfg(feature = "server")]
pub(crate) use self::settings::LEAST_MAIL_BYTES;
pub use self::settings::MAX_BANDWIDTH_BITS;
pub(crate) use self::settings::{MAX_ROUNDS, Settings};
pub use self::simulation::{Outcome, Simulation, Step};
#[cfg(feature = "scripts")]
pub(crate) use self::trace::LOG_BYTES;
#[cfg(feature = "server")]
pub(crate) use self::trace::Output;
pub(crate) use self::trace::Recorded;
pub(crate) use self::trace::{EventKind, NodeEvent};
pub use self::trace::{SentMessage, Shown, StateChange};
pub use crate::graph::NodeId;
use crate::graph::Topology;
pub(crate) use crate::graph::{Meeting, Pooling};
pub use crate::interrupt::Interrupt;
pub use crate::random::Random;
pub(crate) use crate::random::mix;
pub use crate::wire;

/// By the name of a measure, the figures of the nodes that gave one, in the graph's order.
pub(crate) type NodeFigures = BTreeMap<String, Vec<f64>>;

/// A neighbour's place in a node's sorted list of neighbours.
pub type Port = usize;

/// What every node runs. The value itself holds the parameters, which all nodes see.
pub trait Program: Send + Sync + 'static {
    /// What one node is told in private, such as being the source.
    type Input: Clone + Default + Send + Sync + 'static;
    /// What one node knows at the end.
    type Output: Send + 'static;

    /// The life of one node. It may wait only through the methods of `node`.
    fn run(&self, node: &mut Node, input: Self::Input) -> impl Future<Output = Self::Output>;
}

/// All that nodes are told about the network as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Scale {
    /// n.
    pub nodes: u32,
    /// m; in a dynamic graph, the mean for one step.
    pub edges: u64,
}

impl Scale {
    pub(crate) fn of(topology: &Topology) -> Self {
        Self { nodes: topology.nodes(), edges: topology.edges() }
    }

    /// ⌈log₂ n⌉, and at least 1: the bits that hold any node id.
    #[inline]
    pub fn id_bits(self) -> u32 {
        bits_for(self.nodes.saturating_sub(1).into())
    }

    /// The bits that hold any number of nodes, n included.
    #[inline]
    pub fn count_bits(self) -> u32 {
        bits_for(self.nodes.into())
    }

    /// The bits that hold any sum of degrees.
    #[inline]
    pub fn volume_bits(self) -> u32 {
        bits_for(2 * self.edges)
    }

    /// 6·max(16, ⌈log₂ n⌉).
    pub fn default_bandwidth_bits(self) -> u32 {
        6 * self.id_bits().max(16)
    }
}
