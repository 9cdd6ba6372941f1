//! What a shard is told before a round, what it reports after it, and which round comes next.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use crate::sim::cost::machines::Crossings;
use crate::sim::node::lockstep::RollCall;
use crate::sim::{Error, NodeId, SentMessage, Settings, StateChange};

#[derive(Clone, Copy, Debug, Default)]
pub(in crate::sim) struct RoundPlan {
    pub round: u64,
    /// How many more messages the trace takes.
    pub trace_room: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::sim) struct PhaseTraffic {
    pub phase: Cow<'static, str>,
    pub messages: u64,
    pub bits: u64,
}

/// The phase of a node that has named none.
pub(in crate::sim) const FIRST_PHASE: &str = "main";

/// The nodes that entered a phase in one round, less those that left it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::sim) struct Arrival {
    pub phase: Cow<'static, str>,
    pub nodes: i64,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(in crate::sim) struct RoundReport {
    pub round: u64,
    pub traffic: Vec<PhaseTraffic>,
    pub arrivals: Vec<Arrival>,
    pub max_message_bits: u32,
    pub lost_messages: u64,
    pub crossings: Crossings,
    pub trace: Vec<SentMessage>,
    pub states: Vec<StateChange>,
    pub published: Vec<(NodeId, u64)>,
    pub roll_call: RollCall,
    /// The earliest round for which a node has set an alarm.
    pub next_alarm: Option<u64>,
    /// Nodes that have not yet returned.
    pub running: u64,
    pub error: Option<Error>,
}

impl RoundReport {
    /// Adds the report of a later shard.
    pub fn merge(&mut self, other: Self) {
        for theirs in other.traffic {
            match self.traffic.iter_mut().find(|ours| ours.phase == theirs.phase) {
                Some(ours) => {
                    ours.messages += theirs.messages;
                    ours.bits += theirs.bits;
                }
                None => self.traffic.push(theirs),
            }
        }
        for theirs in other.arrivals {
            match self.arrivals.iter_mut().find(|ours| ours.phase == theirs.phase) {
                Some(ours) => ours.nodes += theirs.nodes,
                None => self.arrivals.push(theirs),
            }
        }
        self.round = self.round.max(other.round);
        self.max_message_bits = self.max_message_bits.max(other.max_message_bits);
        self.lost_messages += other.lost_messages;
        self.crossings.messages += other.crossings.messages;
        self.crossings.bits_by_link.extend(other.crossings.bits_by_link);
        self.trace.extend(other.trace);
        self.states.extend(other.states);
        self.published.extend(other.published);
        self.roll_call.merge(other.roll_call);
        self.next_alarm = self.next_alarm.into_iter().chain(other.next_alarm).min();
        self.running += other.running;
        self.error = self.error.take().or(other.error);
    }

    /// Fails the round if a node is out of step. It must be the merged report of all shards.
    pub fn close_roll_call(&mut self) {
        // A failed shard has not run all its nodes, so their absence would mean nothing.
        if self.error.is_none() {
            self.error = self.roll_call.failure(self.round);
        }
    }

    /// The part of it that decides whether the run goes on, and in which round.
    pub fn summary(&self) -> Self {
        let Self { round, next_alarm, running, .. } = *self;
        Self {
            round,
            next_alarm,
            running,
            traffic: self.traffic.clone(),
            roll_call: self.roll_call.clone(),
            error: self.error.clone(),
            ..Self::default()
        }
    }

    pub fn messages(&self) -> u64 {
        self.traffic.iter().map(|traffic| traffic.messages).sum()
    }
}

/// The limit on sending allows silent rounds after it. Without a limit on the rounds to halt, this
/// ends a program that only ever ticks.
const SILENT_ROUNDS_PAST_LIMIT: u64 = 1 << 20;

/// Decides the next round from the last one's report, and from nothing else.
pub(in crate::sim) struct Clock {
    plan: RoundPlan,
    round_limit: u64,
    halt_limit: Option<u64>,
    rounds_past_limit: u64,
}

impl Clock {
    pub fn new(settings: &Settings) -> Self {
        let plan = RoundPlan { round: 1, trace_room: settings.trace_limit };
        let Settings { round_limit, halt_limit, .. } = *settings;
        Self { plan, round_limit, halt_limit, rounds_past_limit: 0 }
    }

    pub fn plan(&self) -> RoundPlan {
        self.plan
    }

    /// Moves to the next round in which anything happens. False means that all have returned.
    pub fn advance(&mut self, report: &RoundReport) -> Result<bool, Error> {
        if let Some(error) = &report.error {
            return Err(error.clone());
        }
        let sent = report.messages();
        self.plan.trace_room = self.plan.trace_room.saturating_sub(sent as usize);
        let next_round = match report.next_alarm {
            _ if sent > 0 => self.plan.round + 1,
            _ if report.running == 0 => return Ok(false),
            Some(alarm) => alarm,
            None => return Err(Error::Stalled { round: self.plan.round, waiting: report.running }),
        };
        self.plan.round = self.within_limits(next_round, report.running)?;
        Ok(true)
    }

    /// The round to run when nothing happens before `next_round`, and `running` nodes have not returned.
    fn within_limits(&mut self, next_round: u64, running: u64) -> Result<u64, Error> {
        match self.halt_limit {
            // Returning takes no round, so nodes may still do that in the round after the limit.
            Some(limit) if self.plan.round <= limit => Ok(next_round.min(limit + 1)),
            Some(limit) => Err(Error::HaltLimit { limit, running }),
            None => {
                self.rounds_past_limit += u64::from(next_round > self.round_limit);
                if self.rounds_past_limit > SILENT_ROUNDS_PAST_LIMIT {
                    return Err(Error::RoundLimit { limit: self.round_limit });
                }
                Ok(next_round)
            }
        }
    }
}
