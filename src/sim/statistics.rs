//! The exact cost of a run, added up from what was sent.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::round::RoundReport;
use super::trace::Formats;
use super::{SentMessage, Settings, StateChange};

/// The cost of a run.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Statistics {
    /// The last round in which any message was sent, or 0.
    pub rounds: u64,
    /// Messages sent. A broadcast is one for each neighbour.
    pub messages: u64,
    /// The sum of their sizes.
    pub bits: u64,
    /// The largest message allowed.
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
    /// The cost by phase, in the order in which phases first sent anything.
    pub phases: Vec<PhaseCost>,
    /// The cost in the k-machine model, when asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub k_machine: Option<MachineCost>,
    /// On a cluster, the bytes that really crossed between workers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cluster_bytes: Option<u64>,
}

/// The cost of one phase. Messages and bits sum to the totals; rounds need not.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PhaseCost {
    /// The name that the senders gave it.
    pub name: String,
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
    /// Each round costs what its busiest machine link needs, and at least 1.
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

impl RoundBucket {
    fn add(&mut self, phase: usize, messages: u64) {
        if self.phase_messages.len() <= phase {
            self.phase_messages.resize(phase + 1, 0);
        }
        self.phase_messages[phase] += messages;
        self.messages += messages;
    }
}

const MAX_BUCKETS: u64 = 2000;

pub(super) struct Ledger {
    pub statistics: Statistics,
    pub trace: Vec<SentMessage>,
    pub states: Vec<StateChange>,
    trace_limit: usize,
    /// What may still be recorded.
    trace_room: usize,
    state_room: usize,
    formats: Formats,
    buckets: Vec<RoundBucket>,
    /// Each bucket holds 2^`bucket_bits` rounds.
    bucket_bits: u32,
}

impl Ledger {
    pub fn new(settings: &Settings) -> Self {
        let statistics = Statistics {
            bandwidth_bits: settings.bandwidth_bits,
            k_machine: settings.machines.map(|machines| MachineCost { machines, ..<_>::default() }),
            ..Statistics::default()
        };
        Self {
            statistics,
            trace: Vec::new(),
            states: Vec::new(),
            trace_limit: settings.trace_limit,
            trace_room: settings.trace_limit,
            state_room: settings.state_limit,
            formats: Formats::default(),
            buckets: Vec::new(),
            bucket_bits: 0,
        }
    }

    /// Books a round, and returns the place among the phases of its busiest one.
    pub fn record(&mut self, report: &mut RoundReport) -> Option<usize> {
        if !report.states.is_empty() {
            self.record_states(&report.states);
        }
        if report.traffic.is_empty() {
            return None;
        }
        let bucket = self.bucket_for(report.round);
        let totals = &mut self.statistics;
        if let Some(cost) = &mut totals.k_machine {
            let silent_rounds = report.round - totals.rounds - 1;
            let load = report.crossings.heaviest_load();
            cost.rounds += silent_rounds + load.div_ceil(totals.bandwidth_bits.into()).max(1);
            cost.messages += report.crossings.messages;
        }
        totals.rounds = report.round;
        totals.max_message_bits = totals.max_message_bits.max(report.max_message_bits);

        // Shards meet phases in different orders.
        report.traffic.sort_by(|a, b| a.phase.cmp(&b.phase));
        let mut busiest = (0, 0);
        for traffic in &report.traffic {
            let known = totals.phases.iter().position(|phase| phase.name == traffic.phase);
            let index = known.unwrap_or_else(|| {
                totals.phases.push(PhaseCost { name: traffic.phase.to_string(), ..<_>::default() });
                totals.phases.len() - 1
            });
            let phase = &mut totals.phases[index];
            phase.rounds += 1;
            phase.messages += traffic.messages;
            phase.bits += traffic.bits;
            totals.messages += traffic.messages;
            totals.bits += traffic.bits;
            self.buckets[bucket].add(index, traffic.messages);
            self.buckets[bucket].bits += traffic.bits;
            busiest = busiest.max((traffic.messages, index));
        }
        if self.trace_limit > 0 {
            let mut recorded = std::mem::take(&mut report.trace);
            recorded.truncate(self.trace_room);
            self.trace_room -= recorded.len();
            recorded.iter_mut().for_each(|sent| self.formats.share(sent));
            // A round's messages can be the whole trace, which is not worth a second copy.
            if self.trace.is_empty() {
                self.trace = recorded;
            } else {
                self.trace.append(&mut recorded);
            }
            totals.trace_truncated = totals.messages > self.trace_limit as u64;
        }
        Some(busiest.1)
    }

    /// A node's changes in one round are kept or left out together, since half would be no state.
    fn record_states(&mut self, changes: &[StateChange]) {
        for turn in changes.chunk_by(StateChange::is_same_turn) {
            self.statistics.states_truncated |= turn.len() > self.state_room;
            if self.statistics.states_truncated {
                return;
            }
            self.state_room -= turn.len();
            self.states.extend_from_slice(turn);
        }
    }

    /// Finds the round's bucket, first joining neighbours in pairs until there is room for it.
    fn bucket_for(&mut self, round: u64) -> usize {
        while (round - 1) >> self.bucket_bits >= MAX_BUCKETS {
            self.bucket_bits += 1;
            let join = |pair: &[RoundBucket]| {
                let mut joined = RoundBucket::default();
                for bucket in pair {
                    joined.bits += bucket.bits;
                    for (phase, &messages) in bucket.phase_messages.iter().enumerate() {
                        joined.add(phase, messages);
                    }
                }
                joined
            };
            self.buckets = self.buckets.chunks(2).map(join).collect();
        }
        let index = ((round - 1) >> self.bucket_bits) as usize;
        if self.buckets.len() <= index {
            self.buckets.resize_with(index + 1, RoundBucket::default);
        }
        index
    }

    pub fn take_buckets(&mut self) -> Vec<RoundBucket> {
        let mut buckets = std::mem::take(&mut self.buckets);
        for (bucket, index) in buckets.iter_mut().zip(0u64..) {
            bucket.first_round = (index << self.bucket_bits) + 1;
            bucket.last_round = ((index + 1) << self.bucket_bits).min(self.statistics.rounds);
            bucket.phase_messages.resize(self.statistics.phases.len(), 0);
        }
        buckets
    }
}
