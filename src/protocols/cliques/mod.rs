//! Near-cliques: sets in which at least a 1 − ε share of the pairs are edges.
//!
//! Each node returns the label of its set, or `None`. The sets are disjoint, and the nodes have
//! counted each one's density exactly. `docs/near-cliques.md` compares the protocols, and lists
//! each departure from their paper.
//!
//! - `core_clique/`: [`CoreClique`], the maximum clique with proof, and the sets that grow from it.
//! - `dist_near_clique/`: [`DistNearClique`], which tries every subset of a small random sample.
//! - `peel_grow.rs`: [`PeelGrow`], which peels and grows the neighbourhoods of hubs.
//! - `ego_clique.rs`: [`EgoClique`], the largest set around one node.
//! - `shingles.rs`: [`Shingles`], a baseline of four rounds.
//! - `territory/`: what all but the last share, which is to improve, count and choose among
//!   candidate sets.

mod core_clique;
mod dist_near_clique;
mod ego_clique;
mod peel_grow;
mod shingles;
mod territory;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

pub use self::core_clique::{CoreClique, Finding};
pub use self::dist_near_clique::DistNearClique;
pub(crate) use self::ego_clique::{EgoClique, EgoFinding};
pub use self::peel_grow::PeelGrow;
pub use self::shingles::Shingles;
use crate::sim::Scale;

/// Which sets are wanted.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Wanted {
    /// The share of a set's pairs that may be missing.
    pub epsilon: f64,
    /// The fewest nodes in a set.
    pub min_size: u32,
}

impl Default for Wanted {
    fn default() -> Self {
        Self { epsilon: 0.2, min_size: 3 }
    }
}

impl Wanted {
    /// Whether `part` is at least 1 − ε of `whole`.
    fn is_enough(self, part: u64, whole: u64) -> bool {
        whole == 0 || part as f64 / whole as f64 >= 1.0 - self.epsilon
    }

    /// Whether `size` nodes with `ends` edge ends among them are a near-clique.
    fn is_dense(self, size: u64, ends: u64) -> bool {
        self.is_enough(ends, size * size.saturating_sub(1))
    }

    fn accepts(self, size: u64, ends: u64) -> bool {
        size >= self.min_size.into() && self.is_dense(size, ends)
    }

    /// Whether the whole graph is such a set, which n and m tell every node.
    fn accepts_all(self, scale: Scale) -> bool {
        self.accepts(scale.nodes.into(), 2 * scale.edges)
    }
}
