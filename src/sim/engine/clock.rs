//! Which round runs next, and when the run ends. Rounds in which nothing happens are skipped.

use std::ops::ControlFlow::{self, Break, Continue};

use super::round::{RoundPlan, RoundReport};
use crate::sim::{Error, Settings};

/// Nodes may stay awake in silence after the last round in which they may send. A run with no limit
/// on the rounds to halt fails after this many such rounds, since it might never end.
const SILENT_ROUNDS_PAST_LIMIT: u64 = 1 << 20;

/// `Break` says that the run has ended, and whether every node returned.
type Progress<T> = ControlFlow<Result<(), Error>, T>;

/// It decides from the last round's report alone, so each worker of a cluster can keep its own.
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

    /// Moves to the next round in which anything happens, unless the run has ended.
    pub fn advance(&mut self, report: &RoundReport) -> Progress<()> {
        if let Some(error) = &report.error {
            return Break(Err(error.clone()));
        }
        let (sent, running) = (report.cost.messages(), report.running);
        self.plan.trace_room = self.plan.trace_room.saturating_sub(sent as usize);
        let next_round = match report.next_timer {
            _ if sent > 0 => self.plan.round + 1,
            _ if running == 0 => return Break(Ok(())),
            Some(round) => round,
            None => return Break(Err(Error::Stalled { round: self.plan.round, waiting: running })),
        };
        self.plan.round = self.within_limits(next_round, running)?;
        Continue(())
    }

    /// The round to run when nothing happens before `next_round`, and `running` nodes have not
    /// returned.
    fn within_limits(&mut self, next_round: u64, running: u64) -> Progress<u64> {
        match self.halt_limit {
            // Returning takes no round, so nodes may still do that in the round after the limit.
            Some(limit) if self.plan.round <= limit => Continue(next_round.min(limit + 1)),
            Some(limit) => Break(Err(Error::HaltLimit { limit, running })),
            None => {
                self.rounds_past_limit += u64::from(next_round > self.round_limit);
                if self.rounds_past_limit > SILENT_ROUNDS_PAST_LIMIT {
                    return Break(Err(Error::RoundLimit { limit: self.round_limit }));
                }
                Continue(next_round)
            }
        }
    }
}
