//! The rules of one run.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::NodeId;
use super::model::{Delay, Faults, Ids, LOCAL_BITS, Model, Naming};

/// The hard cap on rounds, unless a lower one is set. JSON holds every count up to it exactly.
pub(crate) const MAX_ROUNDS: u64 = (1 << 53) - 1;

/// The widest that a link can be, but in the LOCAL model.
pub const MAX_BANDWIDTH_BITS: u32 = 16_384;

/// What the engine is reckoned to need for a message in flight, beside its bits.
#[cfg(feature = "server")]
pub(crate) const LEAST_MAIL_BYTES: u64 = 64;

/// The rules of one run, which are the same for every shard.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Settings {
    pub seed: u64,
    pub model: Model,
    /// The LOCAL model has no use for it; see [`largest_message_bits`](Self::largest_message_bits).
    pub bandwidth_bits: u32,
    pub is_broadcast_only: bool,
    pub delay: Option<Delay>,
    pub ids: Ids,
    /// Whether the program is an interpreter, which shows ids to its scripts and keeps ranks to itself.
    pub hides_ranks: bool,
    /// In an oriented graph, the next node from each. It is empty in any other.
    pub forward: Arc<[Option<NodeId>]>,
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

/// Two settings that make no sense together.
pub(crate) struct Conflict {
    /// The one to change, by its name in a job's `network`.
    pub field: &'static str,
    pub reason: &'static str,
}

impl Settings {
    /// CONGEST with seed 0 and sorted ids, and without faults, limits or a trace.
    pub fn congest(bandwidth_bits: u32) -> Self {
        Self {
            seed: 0,
            model: Model::Congest,
            bandwidth_bits,
            is_broadcast_only: false,
            delay: None,
            ids: Ids::Sorted,
            hides_ranks: false,
            forward: Arc::default(),
            machines: None,
            round_limit: MAX_ROUNDS,
            halt_limit: None,
            faults: Faults::default(),
            trace_limit: 0,
            state_limit: 0,
        }
    }

    pub(super) fn largest_message_bits(&self) -> u32 {
        if self.model == Model::Local { LOCAL_BITS } else { self.bandwidth_bits }
    }

    /// The last round in which a node may send under both limits. A round in which anything is sent
    /// counts towards the rounds to halt.
    pub(super) fn last_round_to_send(&self) -> u64 {
        self.round_limit.min(self.halt_limit.unwrap_or(MAX_ROUNDS))
    }

    /// Whether more can be in flight than a message of the bandwidth in each direction of each edge.
    #[cfg(feature = "server")]
    pub fn has_unbounded_mail(&self) -> bool {
        self.model != Model::Congest || self.delay.is_some()
    }

    pub(super) fn naming(&self, nodes: u32) -> Naming {
        Naming::new(&self.ids, nodes, self.seed, self.hides_ranks)
    }

    pub fn conflict(&self, nodes: u32, is_dynamic: bool) -> Option<Conflict> {
        let is_delayed = self.delay.is_some();
        let (field, reason) = if self.model == Model::Clique && !self.ids.are_dense(nodes) {
            ("ids", "nodes of the clique reach each other by id, so the ids must be 0 to n − 1")
        } else if self.machines.is_some() && self.model == Model::Local {
            ("machines", "the cost on k machines follows from a bandwidth, and LOCAL has none")
        } else if self.machines.is_some() && is_delayed {
            ("machines", "the cost on k machines is that of synchronous rounds, not of delays")
        } else if is_dynamic && is_delayed {
            ("delay", "a dynamic graph's edges last for one round, so no message can take longer")
        } else {
            return None;
        };
        Some(Conflict { field, reason })
    }
}
