//! The ways in which a run can fail.

use serde::{Deserialize, Serialize};

use super::NodeId;
use crate::interrupt::Interrupted;

/// Why a run did not end with an output from every node that survived.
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
    /// The deadline of the run's [`Interrupt`](super::Interrupt) passed.
    #[error("the run passed its time limit")]
    TimeLimit,
    /// The run's [`Interrupt`](super::Interrupt) was cancelled.
    #[error("the run was cancelled")]
    Cancelled,
    /// Nodes wait for messages that nobody is left to send.
    #[error(
        "after round {round}, {waiting} {} for a message that cannot come",
        if *waiting == 1 { "node waits" } else { "nodes wait" }
    )]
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
    /// A node did what its model has no place for.
    #[error("in round {round}, node {node} {cause}")]
    #[non_exhaustive]
    Forbidden { node: NodeId, round: u64, cause: String },
}

/// A node that had not returned when its run ended, and where it stood.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Unreturned {
    pub node: NodeId,
    /// The round since which it has waited, if only a message could wake it.
    pub since: Option<u64>,
    /// Its script's line.
    pub line: Option<u32>,
    /// Whether the run was stopped in the middle of its turn.
    pub was_running: bool,
}

impl Unreturned {
    /// The most that a run tells of.
    pub const MOST: usize = 10;
}

impl From<Interrupted> for Error {
    fn from(reason: Interrupted) -> Self {
        match reason {
            Interrupted::Cancelled => Self::Cancelled,
            Interrupted::TimeLimit => Self::TimeLimit,
        }
    }
}
