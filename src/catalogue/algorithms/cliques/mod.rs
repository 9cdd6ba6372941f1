//! The algorithms that find near-cliques, and what they share: which sets are wanted, and how often to
//! look for them.
//!
//! - [`near_clique`] picks [`core_clique`], or with a `source`, [`ego_clique`]. Both bound the size of a true clique.
//! - [`peel_grow`] is a heuristic for real graphs.
//! - [`dist_near_clique`] and [`shingles`] are those of Brakerski and Patt-Shamir.

pub(super) mod core_clique;
pub(super) mod dist_near_clique;
pub(super) mod ego_clique;
pub(super) mod near_clique;
pub(super) mod peel_grow;
pub(super) mod shingles;

use crate::catalogue::{Collector, Footprint, Prepared, Setup};
use crate::invalid::Invalid;
use crate::protocols::cliques::Wanted;
use crate::report::answer::{Answer, NearCliques};
use crate::sim::Program;

/// The graph of the examples.
const PLANTED_SET: &str = r#""graph": {"generator": {"model": "planted-clique", "n": 100, "size": 30, "density": 0.98, "p": 0.04}}"#;
const MAX_REPETITIONS: u32 = 1000;
/// What a node keeps of each repetition, until the best of their sets are chosen.
const BYTES_PER_CANDIDATE: u64 = 100;

fn resolve_wanted(epsilon: Option<f64>, min_size: Option<u32>) -> Result<Wanted, Invalid> {
    let default = Wanted::default();
    let epsilon = epsilon.unwrap_or(default.epsilon);
    Invalid::unless_within("epsilon", epsilon, 0.0..=0.99)?;
    let min_size = min_size.unwrap_or(default.min_size);
    Invalid::unless_within("min_size", min_size, 2..=u32::MAX)?;
    Ok(Wanted { epsilon, min_size })
}

fn resolve_repetitions(given: Option<u32>, default: u32) -> Result<u32, Invalid> {
    Invalid::unless_within("repetitions", given.unwrap_or(default), 1..=MAX_REPETITIONS)
}

/// The same run, with its sets held to the size that is `wanted`.
fn with_min_size(wanted: Wanted, mut prepared: Prepared) -> Prepared {
    prepared.promises.min_size = wanted.min_size;
    prepared
}

/// The setup of a program whose nodes each return the label of their set.
fn setup_of_search<P: Program<Output = Option<u64>>>(
    program: P,
    wanted: Wanted,
    bits_needed: u32,
    footprint: Footprint,
) -> Setup<P, impl Collector<Option<u64>>> {
    let collect =
        move |labels: Vec<_>| Answer::NearCliques(NearCliques::of_labels(labels, wanted.epsilon));
    Setup { program, inputs: Vec::new(), bits_needed, footprint, collect }
}
