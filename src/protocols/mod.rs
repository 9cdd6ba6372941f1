//! Node programs. Each sees only what its [`Node`](crate::sim::Node) offers, so nothing here may
//! import anything from this crate but [`sim`](crate::sim), and the solvers that a node runs on
//! what it has been sent.
//!
//! Costs are given with D for the diameter, and lg for ⌈log₂ n⌉, the bits of a word.

mod bfs;
pub mod cliques;
pub mod communities;
pub mod cycles;
mod random_walk;
pub mod toolkit;

pub use self::bfs::{Bfs, Reached};
pub use self::random_walk::RandomWalk;
