//! A simulator of the CONGEST model: every node runs a [`Program`], and every edge carries one
//! small message a round in each direction. [`wire!`] declares messages with named fields.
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

#[cfg(feature = "server")]
pub(crate) mod cluster;
mod cost;
mod engine;
mod message;
mod network;
mod node;
mod settings;
mod simulation;
#[cfg(test)]
mod tests;
mod trace;

use serde::{Deserialize, Serialize};

pub use self::cost::machines::MAX_MACHINES;
pub use self::cost::statistics::{MachineCost, PhaseCost, RoundBucket, Statistics};
#[cfg(feature = "scripts")]
pub(crate) use self::message::Real;
pub use self::message::bits::{Message, Received, bits_for};
pub use self::message::{COUNT, Decoded, Field, Format, ID, Kind, VOLUME, Width, Wire, Words};
pub(crate) use self::network::fate::Faults;
pub use self::node::Node;
pub use self::node::inbox::{Inbox, Messages};
pub(crate) use self::node::link::Link;
pub(crate) use self::node::send::Packer;
pub(crate) use self::node::wait::boxed;
pub use self::settings::MAX_BANDWIDTH_BITS;
pub(crate) use self::settings::{MAX_ROUNDS, Settings};
#[cfg(feature = "server")]
pub(crate) use self::simulation::Recorded;
pub use self::simulation::{Builder, Outcome, Simulation, Step};
pub use self::trace::messages::SentMessage;
pub use self::trace::states::{Shown, StateChange};
pub use crate::graph::NodeId;
use crate::graph::Topology;
pub use crate::interrupt::Interrupt;
use crate::interrupt::Interrupted;
pub use crate::random::Random;
pub(crate) use crate::random::mix;
pub use crate::wire;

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

/// Why a run did not end with every node returning.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error, Serialize, Deserialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say what each field is")]
pub enum Error {
    /// A node broke the model's limit on messages.
    #[error("in round {round}, node {node} sent {cause}")]
    BandwidthExceeded { node: NodeId, round: u64, cause: String },
    /// A node wanted to send after the last allowed round.
    #[error("the run needs more than its limit of {limit} rounds")]
    RoundLimit { limit: u64 },
    /// The deadline of the run's [`Interrupt`] passed.
    #[error("the run passed its time limit")]
    TimeLimit,
    /// The run's [`Interrupt`] was cancelled.
    #[error("the run was cancelled")]
    Cancelled,
    /// Nodes wait for messages that nobody is left to send.
    #[error("after round {round}, {waiting} nodes wait for a message that cannot come")]
    Stalled { round: u64, waiting: u64 },
    /// A worker of a cluster could not be reached, refused the run, or was lost.
    #[error("the worker {address} failed: {cause}")]
    Worker { address: String, cause: String },
    /// A node's script failed, or broke the model's limit on messages.
    #[error("in round {round}, node {node} failed: {cause}")]
    #[non_exhaustive]
    Script { node: NodeId, round: u64, line: Option<u32>, cause: String, is_about_bandwidth: bool },
    /// Some nodes had not returned when the limit on the rounds to halt was reached.
    #[error(
        "the run needs more than its limit of {limit} rounds to halt: {running} of its nodes had not returned"
    )]
    #[non_exhaustive]
    HaltLimit { limit: u64, running: u64 },
}

impl From<Interrupted> for Error {
    fn from(reason: Interrupted) -> Self {
        match reason {
            Interrupted::Cancelled => Self::Cancelled,
            Interrupted::TimeLimit => Self::TimeLimit,
        }
    }
}
