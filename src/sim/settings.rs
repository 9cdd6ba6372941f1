//! The rules of one run.

use serde::{Deserialize, Serialize};

use super::network::fate::Faults;

/// The hard cap on rounds, unless a lower one is set. JSON holds every count up to it exactly.
pub(crate) const MAX_ROUNDS: u64 = (1 << 53) - 1;

/// The widest that a link can be.
pub const MAX_BANDWIDTH_BITS: u32 = 16_384;

/// They are the same for every shard.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Settings {
    pub seed: u64,
    pub bandwidth_bits: u32,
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
    /// A round in which anything is sent counts towards the rounds to halt, so both limits apply.
    pub(super) fn last_round_to_send(&self) -> u64 {
        self.round_limit.min(self.halt_limit.unwrap_or(MAX_ROUNDS))
    }
}
