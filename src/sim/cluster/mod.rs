//! Runs a simulation's shards in worker processes, on timely dataflow.
//!
//! The server hands each worker one shard. The workers exchange batches with each other, and report
//! each round to the server, which only adds up the costs. A worker's processes are in `run/executor`.
//!
//! In the server:
//! - [`client`]: hands out the shards, and merges the reports.
//! - [`connection`]: talks to one worker, and finds the one to blame for a failure.
//!
//! In a worker:
//! - [`shard`]: runs its shard.
//! - [`exchange`]: swaps batches between the workers, through timely.
//! - [`mesh`]: the sockets that timely runs over.
//!
//! In both:
//! - [`frames`]: what a server and a worker say to each other.

mod client;
mod connection;
mod exchange;
pub(crate) mod frames;
mod mesh;
mod shard;

pub(crate) use self::client::Cluster;
pub(crate) use self::connection::{BUFFERED_REPORTS, greet, worker_error};
pub(crate) use self::frames::Portable;
pub(crate) use self::shard::{AssignedShard, run_shard};
