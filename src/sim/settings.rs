//! The rules of one run.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::NodeId;

/// The hard cap on rounds, unless a lower one is set. JSON holds every count up to it exactly.
pub(crate) const MAX_ROUNDS: u64 = (1 << 53) - 1;

/// The widest that a link can be.
pub const MAX_BANDWIDTH_BITS: u32 = 16_384;

/// The rules of one run, which are the same for every shard.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Settings {
    pub seed: u64,
    pub bandwidth_bits: u32,
    /// The k of the k-machine model, if its cost is to be counted too.
    pub machines: Option<u32>,
    /// The last round in which a node may send.
    pub round_limit: u64,
    /// The most rounds that may pass before every node has returned.
    pub halt_limit: Option<u64>,
    pub faults: Faults,
    /// The most messages to record; 0 for no trace.
    pub trace_limit: usize,
    /// The most changes of shown values to record; 0 without a trace.
    pub state_limit: usize,
}

impl Settings {
    /// The last round in which a node may send under both limits. A round in which anything is sent
    /// counts towards the rounds to halt.
    pub(super) fn last_round_to_send(&self) -> u64 {
        self.round_limit.min(self.halt_limit.unwrap_or(MAX_ROUNDS))
    }
}

/// The message loss and the crashes of a run. By default there are none.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Faults {
    /// The probability that a message is lost.
    pub loss: f64,
    /// For each node that crashes, the first round in which it does nothing.
    pub crashes: BTreeMap<NodeId, u64>,
}

impl Faults {
    /// Makes `node` crash at the start of `round`, unless it crashes earlier already.
    pub fn crash(&mut self, node: NodeId, round: u64) {
        let earliest = self.crashes.entry(node).or_insert(round);
        *earliest = round.min(*earliest);
    }
}
