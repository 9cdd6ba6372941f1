//! The models that a run can be held to. This file says what links carry, and when they deliver it.
//!
//! - [`ids`]: the ids that nodes are given, and how a program refers to a node under each kind.
//! - [`faults`]: lost messages, and crashes.

mod faults;
mod ids;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

pub(crate) use self::faults::{Crash, Faults};
pub(crate) use self::ids::{IdTable, Naming};
pub use self::ids::{Ids, MAX_ID};

/// Where a node may send, and how much.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Model {
    /// One message over each edge in a round, of at most the bandwidth.
    #[default]
    Congest,
    /// One message over each edge in a round, of any size. Its bits are still counted.
    Local,
    /// One message to each node in a round, of at most the bandwidth. A broadcast reaches all the others.
    Clique,
}

/// The bandwidth of the LOCAL model, which only keeps a message's size within its type.
pub(crate) const LOCAL_BITS: u32 = i32::MAX as u32;

/// The asynchronous model: each message takes from 1 to `max` rounds, as the seed decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Delay {
    pub(crate) max: u32,
    pub(crate) is_fifo: bool,
    pub(crate) is_per_edge: bool,
}

impl Delay {
    /// Each message has a delay of its own, and those over one edge arrive in the order of their sending.
    ///
    /// # Panics
    /// If `max` is 0.
    pub fn up_to(max: u32) -> Self {
        assert!(max > 0, "a message takes at least one round");
        Self { max, is_fifo: true, is_per_edge: false }
    }

    /// Lets a message overtake those that were sent over its edge before it.
    #[must_use]
    pub fn unordered(self) -> Self {
        Self { is_fifo: false, ..self }
    }

    /// Gives each direction of an edge one delay for all its messages.
    #[must_use]
    pub fn per_edge(self) -> Self {
        Self { is_per_edge: true, ..self }
    }
}
