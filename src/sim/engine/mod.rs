//! What a simulation asks of the place where its shards run.

pub(super) mod round;
pub(super) mod scheduler;
pub(super) mod shard;
pub(super) mod spin_receive;
pub(super) mod threads;
pub(super) mod timers;

use crate::sim::Error;
use crate::sim::engine::round::{RoundPlan, RoundReport};
use crate::sim::engine::shard::Remains;

pub(in crate::sim) trait Engine<O> {
    /// Runs a round in every shard, and merges their reports in order.
    fn run_round(&mut self, plan: RoundPlan) -> Result<RoundReport, Error>;

    /// What each shard leaves, and the bytes that crossed between processes, if any could.
    fn finish(self: Box<Self>) -> Result<(Vec<Remains<O>>, Option<u64>), Error>;
}
