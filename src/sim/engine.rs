//! What a simulation asks of the place where its shards run.

use super::Error;
use super::round::{RoundPlan, RoundReport};
use super::shard::Remains;

pub(super) trait Engine<O> {
    /// Runs a round in every shard, and merges their reports in order.
    fn run_round(&mut self, plan: RoundPlan) -> Result<RoundReport, Error>;

    /// What each shard leaves, and the bytes that crossed between processes, if any could.
    fn finish(self: Box<Self>) -> Result<(Vec<Remains<O>>, Option<u64>), Error>;
}
