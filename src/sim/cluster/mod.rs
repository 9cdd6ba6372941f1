//! Runs a simulation's shards in worker processes, on timely dataflow.
//!
//! The server's [`client`] hands each worker one shard. A worker's [`supervisor`] runs it in a
//! [`child`] process, since timely panics when a peer dies. The children exchange batches through
//! timely, whose progress tracking is the barrier between rounds, and report each round to the
//! server, which only keeps the books.

mod child;
mod client;
mod exchange;
mod frames;
mod mesh;
mod supervisor;

pub(crate) use self::child::{Session, serve};
pub(crate) use self::client::{BUFFERED_REPORTS, Cluster};
pub(crate) use self::frames::Portable;
pub(crate) use self::supervisor::{ChildProgram, supervise};
