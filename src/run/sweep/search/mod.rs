//! The search for a counterexample: a sweep that has a row for each size of graph, and ends at the first
//! trial that fails.
//!
//! - [`space`]: which sizes and variations a request asks for.
//! - [`cases`]: the graph and the ids of each trial.
//! - [`finding`]: what a search reports.

mod cases;
mod finding;
mod space;

pub(crate) use self::cases::Family;
pub(super) use self::cases::{Case, SearchRow};
pub(super) use self::finding::{Counterexample, UNCHECKED, verdict_of_none};
pub(super) use self::space::{MOST_NODES, SearchSpace};
