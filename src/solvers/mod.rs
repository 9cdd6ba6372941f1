//! Sequential searches that one node runs on what it has been sent. They never see the real graph.
//!
//! Local work takes no rounds, so a solver is a plain function. It books its steps with a [`Meter`],
//! and a node calls it through [`run`], which is how a cancel or the time limit stops it.
//!
//! - `clique/`: a largest clique in a node's neighbourhood, for `CoreClique` and `EgoClique`.
//! - `communities/`: Leiden at several resolutions, for `GatherFit`, and the criteria by which
//!   `GatherFit` and `PartitionFit` choose a partition.
//! - `cycle/`: a Hamiltonian cycle or a proof that there is none, for Upcast.
//! - `meter.rs`: the budget of steps, and stopping early.
//! - `workers.rs`: sharing a search among the job's threads.

pub(crate) mod clique;
pub(crate) mod communities;
pub(crate) mod cycle;
mod meter;
#[cfg(test)]
mod tests;
mod workers;

pub(crate) use self::meter::{Meter, Stopped, run};
pub(crate) use self::workers::Workers;
