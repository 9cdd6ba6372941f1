//! Node programs. Each sees only what its [`Node`](crate::sim::Node) offers, so nothing here may
//! import anything from this crate but [`sim`](crate::sim), and the solvers that a node runs on
//! what it has been sent.
//!
//! - [`toolkit`]: elections, trees, and moving values over them, for these programs and your own.
//! - [`communities`], [`cliques`], [`cycles`]: the protocols for each problem.
//! - [`Bfs`] in `bfs.rs` and [`RandomWalk`] in `random_walk.rs`: two short programs to read first.
//!
//! Costs are given with n for the nodes, m for the edges, D for the diameter, and lg for ⌈log₂ n⌉,
//! the bits of a word. Every node knows n, m, its own and its neighbours' ids, and the program's
//! fields; "What nodes know" lists anything more.

mod bfs;
pub mod cliques;
pub mod communities;
pub mod cycles;
mod random_walk;
pub mod toolkit;

pub use self::bfs::{Bfs, Reached};
pub use self::random_walk::RandomWalk;
