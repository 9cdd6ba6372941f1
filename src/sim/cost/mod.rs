//! Counting what a run costs. Each shard has a meter, and the simulation's ledger adds up their
//! readings.
//!
//! - [`meter`]: counts one shard's messages and bits in a round, by phase.
//! - [`machines`]: counts the traffic between the machines of the k-machine model.
//! - [`ledger`]: adds up the rounds, and says which phase each round belongs to.
//! - [`buckets`]: keeps the traffic over time, in bounded memory.
//! - [`statistics`]: the public types that hold the result.

mod buckets;
mod ledger;
mod machines;
mod meter;
mod statistics;

pub(super) use self::ledger::Ledger;
pub use self::machines::MAX_MACHINES;
pub(super) use self::meter::{Meter, RoundCost};
pub use self::statistics::{MachineCost, PhaseCost, RoundBucket, Statistics};
