//! Seeded peel-and-grow, for real graphs.

use serde::{Deserialize, Serialize};

use super::Wanted;
use super::territory::decision::decide;
use super::territory::seeding::{self, attach};
use super::territory::{self, Territory};
use crate::protocols::toolkit::{Links, Tree, longest};
use crate::sim::{Node, Program, Scale};

/// Nodes of locally highest degree become seeds. Each peels its neighbourhood down to a dense set,
/// and grows that again from the nodes within two hops.
///
/// # What nodes know
/// A random word that all share, for an election.
///
/// # Rounds
/// Five a pass. A repetition has O(log n) passes on typical graphs, plus its swaps, and ends with a
/// barrier of O(D) rounds.
///
/// # Messages
/// At most O(m) a pass.
///
/// # Reference
/// `docs/near-cliques.md`.
///
/// # Example
/// ```
/// use roundwise::{graph::Graph, protocols::cliques::PeelGrow, sim::Builder};
/// let graph = Graph::from_edges(5, [(0, 1), (1, 2), (0, 2), (2, 3), (3, 4)]);
/// let sets = Builder::new(&graph, PeelGrow::default()).run().outputs?;
/// assert_eq!(Vec::from_iter(sets.iter().map(Option::is_some)), [true, true, true, false, false]);
/// # Ok::<(), roundwise::sim::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PeelGrow {
    /// Which sets are wanted.
    pub wanted: Wanted,
    /// How often new seeds are chosen.
    pub repetitions: u32,
    /// Go on adding nodes while the set as a whole stays dense, even those that adjoin few members.
    pub fill: bool,
    /// With ε = 0, the passes of local search after growing.
    pub swaps: u32,
}

impl Default for PeelGrow {
    fn default() -> Self {
        Self { wanted: Wanted::default(), repetitions: 8, fill: false, swaps: 0 }
    }
}

impl PeelGrow {
    pub(crate) fn bits_needed(scale: Scale) -> u32 {
        longest([
            Tree::bits_needed(scale),
            territory::bits_needed(scale),
            seeding::bits_needed(scale),
        ])
    }
}

impl Program for PeelGrow {
    type Input = ();
    type Output = Option<u64>;

    async fn run(&self, node: &mut Node, _: ()) -> Option<u64> {
        if self.fill && self.wanted.accepts_all(node.scale()) {
            node.show("is_member", true);
            return Some(0);
        }
        node.phase("elect");
        let global = Tree::elect_at_random(node, &Links::all()).await;
        let mut candidates = Vec::with_capacity(self.repetitions as usize);
        let mut has_seeded = false;
        for _ in 0..self.repetitions {
            let degree = (!has_seeded).then_some(node.degree() as u32);
            let place = attach(node, degree).await;
            has_seeded |= place.is_some_and(|place| place.depth == 0);
            let is_member = place.is_some_and(|place| place.depth <= 1);
            let mut territory =
                Territory::form(node, place, seeding::HEIGHT, is_member, self.wanted).await;
            territory.peel(node).await;
            territory.grow(node).await;
            if self.fill {
                territory.fill(node).await;
            }
            if self.wanted.epsilon == 0.0 {
                territory.swap(node, self.swaps).await;
            }
            candidates.push(territory.conclude(node).await);
            global.barrier(node).await;
        }
        decide(node, candidates).await
    }
}
