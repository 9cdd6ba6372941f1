//! The algorithms that find communities.
//!
//! - [`communities`] picks one of the others.
//! - [`gather_fit`], [`partition_fit`] and [`cdrw`] are for static graphs, and [`walk_cut`] for one node's community.
//! - [`memory_lpa`] and [`dynamic_lpa`] are for graphs that change.
//! - [`fitting`]: the parameters that `communities`, `gather-fit` and `partition-fit` share.
//! - [`weighing`], [`periods`], [`count`]: one or two parameters each, and what the nodes are told for them.

pub(super) mod cdrw;
pub(super) mod communities;
mod count;
pub(super) mod dynamic_lpa;
mod fitting;
pub(super) mod gather_fit;
pub(super) mod memory_lpa;
pub(super) mod partition_fit;
mod periods;
pub(super) mod walk_cut;
mod weighing;

// The graphs of the examples.
const FOUR_BLOCKS: &str = r#""graph": {"generator": {"model": "planted-partition", "n": 120, "blocks": 4, "p": 0.3, "q": 0.015}}"#;
const TWO_BLOCKS: &str = r#""graph": {"generator": {"model": "dynamic-planted-partition", "n": 300, "blocks": 2, "p": 0.02, "q": 0.00001}}"#;
