//! Running the nodes. A node is a future that is polled when its wait is over, so a sleeping node costs
//! nothing. The nodes are split into shards, which share nothing and swap batches after each round.
//!
//! - [`clock`]: decides which round runs next, and when the run ends.
//! - [`round`]: what a shard is told before a round, and what it reports after it.
//! - [`threads`]: the [`Engine`] that runs each shard on a thread of this process.
//! - [`spin_receive`]: how those threads wait for each other.
//! - [`shard`]: starts a shard's nodes, and collects their outputs.
//! - [`scheduler`]: runs one round of a shard.
//! - [`restraints`]: holds a node to its crash, and to a model without clocks.
//! - [`timers`]: remembers which nodes wait for which later round.

mod clock;
mod restraints;
mod round;
mod scheduler;
mod shard;
mod spin_receive;
mod threads;
mod timers;

pub(super) use self::clock::Clock;
pub(super) use self::round::{RoundPlan, RoundReport};
pub(super) use self::shard::{RunSetup, Shard, ShardOutcome};
pub(super) use self::threads::ThreadEngine;
use super::Error;

/// Runs all the shards of a simulation, on threads or on a cluster's workers.
pub(super) trait Engine<O> {
    /// Runs a round in every shard, and merges their reports in order.
    fn run_round(&mut self, plan: RoundPlan) -> Result<RoundReport, Error>;

    fn finish(self: Box<Self>) -> Result<Finished<O>, Error>;
}

/// What an engine hands back when the run has ended.
pub(super) struct Finished<O> {
    pub shards: Vec<ShardOutcome<O>>,
    /// On a cluster, the bytes that crossed between the workers.
    pub cluster_bytes: Option<u64>,
}
