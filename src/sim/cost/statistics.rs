//! The exact cost of a run.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The cost of a run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Statistics {
    /// The running time: the rounds until every node has returned, silent ones included. Only
    /// statistics that release 0.1.0 stored lack it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rounds_to_halt: Option<u64>,
    /// In the asynchronous model, the running time in units of the longest delay: `rounds_to_halt` over `max`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub time: Option<f64>,
    /// The last round in which any message was sent, or 0.
    pub rounds: u64,
    /// Messages sent. A broadcast is one for each neighbour.
    pub messages: u64,
    /// The sum of their sizes.
    pub bits: u64,
    /// On a network with loss, the messages that never arrived. They are paid for like the others.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lost_messages: Option<u64>,
    /// The largest message allowed. In the LOCAL model it is 2^31 − 1.
    pub bandwidth_bits: u32,
    /// The largest message sent.
    pub max_message_bits: u32,
    /// The largest sum, at one node, of messages sent and received.
    pub max_node_messages: u64,
    /// Whether a trace was asked for and reached its cap.
    pub trace_truncated: bool,
    /// Present when the record of what nodes show reached its cap.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub states_truncated: bool,
    /// Present when the record of what a script prints reached its cap.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub log_truncated: bool,
    /// Present when the record of when a script's nodes sleep and return reached its cap.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub activity_truncated: bool,
    /// The cost by phase, in the order in which phases first sent anything or took a round.
    pub phases: Vec<PhaseCost>,
    /// The cost in the k-machine model, when asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub k_machine: Option<MachineCost>,
    /// On a cluster, the bytes that really crossed between workers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cluster_bytes: Option<u64>,
}

/// `time` is never NaN.
impl Eq for Statistics {}

/// The cost of one phase. Messages, bits and elapsed rounds sum to the totals; `rounds` need not.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PhaseCost {
    /// The name that the senders gave it.
    pub name: String,
    /// Its share of `rounds_to_halt`. A round goes to the phase that sends most in it. A silent one
    /// goes to the phase that most nodes enter in it, or else where the round before went.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub elapsed_rounds: Option<u64>,
    /// The rounds in which it sent anything.
    pub rounds: u64,
    /// Its messages.
    pub messages: u64,
    /// The sum of their sizes.
    pub bits: u64,
}

/// The cost with the nodes hashed to k machines.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MachineCost {
    /// k.
    pub machines: u32,
    /// Each round up to the last message costs what its busiest machine link needs, and at least 1.
    /// A message pays for its sender's and its receiver's id too.
    pub rounds: u64,
    /// Messages between nodes on different machines.
    pub messages: u64,
}

/// The traffic of a run of consecutive rounds.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RoundBucket {
    /// The first round in it.
    pub first_round: u64,
    /// The last round in it.
    pub last_round: u64,
    /// Messages sent in those rounds.
    pub messages: u64,
    /// The sum of their sizes.
    pub bits: u64,
    /// The messages of each phase, in the order of the statistics' `phases`.
    pub phase_messages: Vec<u64>,
}
