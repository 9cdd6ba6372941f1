//! A file for each algorithm, with its parameters, their defaults, its guarantees and its memory.
//!
//! - [`partitions`]: the algorithms that find communities.
//! - [`cycles`]: those that find or verify a Hamiltonian cycle.
//! - [`cliques`]: those that find near-cliques.
//! - [`bfs`], [`random_walk`]: the two simplest.
//! - `script`, [`script_examples`]: a user's own protocol, and the examples of one.
//! - [`effort`]: a parameter that the searches for cycles and for cliques share.
//! - [`steps`]: how any graph is turned into one that changes.
//!
//! To add one, write its file after `bfs.rs` in the folder of its family, and list it in [`ALGORITHMS`].
//! `docs/adding-an-algorithm.md` has every step.

mod bfs;
mod cliques;
mod cycles;
mod effort;
mod partitions;
mod random_walk;
#[cfg(feature = "scripts")]
mod script;
mod script_examples;
mod steps;

use serde_json::Value;

pub(crate) use self::script_examples::{CHECKER_EXAMPLES, CheckerExample, SCRIPT_EXAMPLES};
use super::Entry;
use crate::graph::NodeId;
use crate::sim::Scale;

/// The algorithm that runs a user's own code.
pub(crate) const SCRIPT: &str = "script";

/// Clients list the algorithms in this order.
pub(crate) static ALGORITHMS: &[Entry] = &[
    Entry::of::<partitions::communities::Params>(),
    Entry::of::<cycles::hamiltonian_cycle::Params>(),
    Entry::of::<cliques::near_clique::Params>(),
    Entry::of::<partitions::gather_fit::Params>(),
    Entry::of::<partitions::partition_fit::Params>(),
    Entry::of::<partitions::walk_cut::Params>(),
    Entry::of::<partitions::cdrw::Params>(),
    Entry::of::<partitions::memory_lpa::Params>(),
    Entry::of::<partitions::dynamic_lpa::Params>(),
    Entry::of::<cycles::dra::Params>(),
    Entry::of::<cycles::dhc::Dhc1Params>(),
    Entry::of::<cycles::dhc::Dhc2Params>(),
    Entry::of::<cycles::upcast::Params>(),
    Entry::of::<cycles::insertion::Params>(),
    Entry::of::<cycles::verify_cycle::Params>(),
    Entry::of::<cliques::core_clique::Params>(),
    Entry::of::<cliques::ego_clique::Params>(),
    Entry::of::<cliques::peel_grow::Params>(),
    Entry::of::<cliques::dist_near_clique::Params>(),
    Entry::of::<cliques::shingles::Params>(),
    Entry::of::<bfs::Params>(),
    Entry::of::<random_walk::Params>(),
    #[cfg(feature = "scripts")]
    Entry::of::<script::Params>(),
];

/// Every job in a list carries its `resolved`, so longer parameters than this are not repeated there.
const MOST_REPEATED_BYTES: usize = 128 << 10;

/// Whether a job with these parameters is about weights: by its own word, by its check, or since its script
/// or its checker reads them.
pub(crate) fn asks_for_weights(params: &Value) -> bool {
    #[cfg(feature = "scripts")]
    let reads_weights = |source: &str| crate::script::has_member(source, "weight");
    #[cfg(not(feature = "scripts"))]
    let reads_weights = |_: &str| false;
    let mut sources = ["source", "checker"].into_iter().filter_map(|name| params[name].as_str());
    let by_default = || params["check"] == "minimum-spanning-tree" || sources.any(reads_weights);
    params["weights"].as_bool().unwrap_or_else(by_default)
}

fn mean_degree(scale: Scale) -> f64 {
    2.0 * scale.edges as f64 / f64::from(scale.nodes)
}

/// The private inputs that tell `source`, if there is one, that it is the source.
fn source_input(source: Option<NodeId>) -> Vec<(NodeId, bool)> {
    source.map(|source| (source, true)).into_iter().collect()
}
