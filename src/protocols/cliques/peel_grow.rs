//! Seeded peel-and-grow, for real graphs.

use serde::{Deserialize, Serialize};

use super::Wanted;
use super::territory::{self, Attachment, Territory, decide};
use crate::protocols::toolkit::{Link, Links, Tree, longest};
use crate::sim::{ID, Node, NodeId, Program, Scale, wire};

wire! {
    /// The greatest of these nearby becomes a seed.
    #[derive(PartialOrd, Ord)]
    struct Seed { degree: u32 = ID, noise: u16, node: NodeId = ID }
}

/// Nodes of locally highest degree become seeds. Each peels its neighbourhood down to a dense set,
/// and grows that again from the nodes within two hops.
///
/// A pass takes five rounds and O(m) messages at most. A repetition has O(log n) passes on typical
/// graphs, plus its swaps, and ends with a barrier of O(D) rounds.
///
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

const TERRITORY_HEIGHT: u32 = 2;

impl PeelGrow {
    pub(crate) fn bits_needed(scale: Scale) -> u32 {
        longest([Tree::bits_needed(scale), territory::bits_needed(scale), scale.bits_of::<Seed>()])
    }
}

impl Program for PeelGrow {
    type Input = ();
    type Output = Option<u64>;

    async fn run(&self, node: &mut Node, _: ()) -> Option<u64> {
        node.phase("elect");
        let global = Tree::elect(node, &Links::all()).await;
        let (mut candidates, mut has_seeded) =
            (Vec::with_capacity(self.repetitions as usize), false);
        for _ in 0..self.repetitions {
            let place = attach(node, has_seeded).await;
            has_seeded |= place.is_some_and(|place| place.depth == 0);
            let is_member = place.is_some_and(|place| place.depth <= 1);
            let mut territory =
                Territory::form(node, place, TERRITORY_HEIGHT, is_member, self.wanted).await;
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

/// In four rounds, the best unused node within two hops becomes a seed. Its neighbours hang on it,
/// and nodes two hops away on the best seed on offer.
async fn attach(node: &mut Node, has_seeded: bool) -> Option<Attachment> {
    node.phase("seed");
    let own = (!has_seeded).then(|| Seed {
        degree: node.degree() as u32,
        noise: node.random().bits(u16::BITS) as u16,
        node: node.id(),
    });
    let mut best = own;
    for _ in 0..TERRITORY_HEIGHT {
        if let Some(best) = best {
            node.tell_all(best);
        }
        node.next_round().await;
        best = best.max(node.inbox().read().max());
    }

    let mut offer = own.filter(|_| own == best);
    let mut place = offer.map(|_| Attachment { root: node.id(), parent: None, depth: 0 });
    for depth in 1..=TERRITORY_HEIGHT {
        if let Some(seed) = offer.take() {
            node.tell_all(seed);
        }
        node.next_round().await;
        if place.is_some() {
            continue;
        }
        let inbox = node.inbox();
        let offers = inbox.iter().map(|mut heard| (heard.read::<Seed>(), heard));
        if let Some((seed, heard)) = offers.max_by_key(|(seed, _)| *seed) {
            offer = Some(seed);
            place = Some(Attachment { root: seed.node, parent: Some(Link::of(&heard)), depth });
        }
    }
    place
}
