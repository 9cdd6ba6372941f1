//! Runs a simulation's shards in worker processes, on timely dataflow.
//!
//! The server hands each worker one shard. The worker runs it in a child process, since timely panics
//! when a peer dies. The children exchange batches with each other, and report each round to the
//! server, which only adds up the costs.
//!
//! In the server:
//! - [`client`]: hands out the shards, and merges the reports.
//! - [`connection`]: talks to one worker, and finds the one to blame for a failure.
//!
//! In a worker:
//! - [`supervisor`]: admits a server, starts a child for it, and relays between the two.
//! - [`child`]: the child process, which runs one shard.
//! - [`exchange`]: swaps batches between the children, through timely.
//! - [`mesh`]: the sockets that timely runs over.
//!
//! In both:
//! - [`frames`]: what a server and a worker say to each other.

mod child;
mod client;
mod connection;
mod exchange;
mod frames;
mod mesh;
mod supervisor;

pub(crate) use self::child::{Session, serve};
pub(crate) use self::client::Cluster;
pub(crate) use self::connection::BUFFERED_REPORTS;
pub(crate) use self::frames::Portable;
pub(crate) use self::supervisor::{ChildProgram, supervise};
