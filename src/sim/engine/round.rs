//! What a shard is told before a round, and what it reports after it.

use serde::{Deserialize, Serialize};

use crate::sim::cost::RoundCost;
use crate::sim::node::LockstepCheck;
use crate::sim::{Error, EventKind, Naming, NodeEvent, NodeId, SentMessage, StateChange};

#[derive(Clone, Copy, Debug)]
pub(in crate::sim) struct RoundPlan {
    pub round: u64,
    /// How many more messages the trace takes.
    pub trace_room: usize,
}

/// What happened in one round, in one shard or in several.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(in crate::sim) struct RoundReport {
    pub round: u64,
    pub cost: RoundCost,
    pub trace: Vec<SentMessage>,
    pub states: Vec<StateChange>,
    pub events: Vec<NodeEvent>,
    pub published: Vec<(NodeId, u64)>,
    pub lockstep: LockstepCheck,
    /// The earliest later round that must run, for a node that waits for it or for a delayed message.
    pub next_timer: Option<u64>,
    /// The nodes that have not yet returned.
    pub running: u64,
    pub error: Option<Error>,
}

impl RoundReport {
    /// Adds the report of a later shard.
    pub fn merge(&mut self, other: Self) {
        self.round = self.round.max(other.round);
        self.cost.merge(other.cost);
        self.trace.extend(other.trace);
        self.states.extend(other.states);
        self.events.extend(other.events);
        self.published.extend(other.published);
        self.lockstep.merge(other.lockstep);
        self.next_timer = self.next_timer.into_iter().chain(other.next_timer).min();
        self.running += other.running;
        self.error = self.error.take().or(other.error);
    }

    /// Fails the round if a node is out of step. It must be the merged report of all shards.
    #[inline]
    pub fn check_lockstep(&mut self, naming: &Naming) {
        // A failed shard has not run all its nodes, so their absence would mean nothing.
        if !self.lockstep.is_empty() && self.error.is_none() {
            self.error = self.lockstep.failure(self.round, naming);
        }
    }

    /// A shard stops at its first failed script, so how much of that round ran depends on how the nodes
    /// are split into shards, and none of it is counted. The nodes up to the failed one have run in any
    /// case, and what they printed is kept, since it may tell why.
    pub fn discard_if_a_script_failed(&mut self) {
        let Some(Error::Script { node, .. }) = self.error else { return };
        let Self { round, error, mut events, .. } = std::mem::take(self);
        events.retain(|event| event.node <= node && matches!(event.kind, EventKind::Printed(_)));
        *self = Self { round, error, events, ..Self::default() };
    }

    /// A copy of only what the [`Clock`](super::Clock) needs, for the other workers of a cluster.
    pub fn summary(&self) -> Self {
        let Self { round, next_timer, running, .. } = *self;
        Self {
            round,
            next_timer,
            running,
            cost: self.cost.traffic_only(),
            lockstep: self.lockstep.clone(),
            error: self.error.clone(),
            ..Self::default()
        }
    }
}
