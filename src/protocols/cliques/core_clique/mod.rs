//! The maximum clique of a sparse graph, with proof, and the near-cliques that grow from it.
//!
//! ```text
//! elect a tree over the component
//! find each node's core number; stop if the whole component is dense enough
//! direct each edge to the higher core and, within one, to the end that is peeled later
//! each node learns the edges among its out-neighbours
//! in stages, until the largest clique found meets the largest bound:
//!     share out a budget among the nodes whose bound is above that clique; they search
//! each node offers its best clique to the members, who form disjoint ones
//! if ε > 0, or a node may have had too many out-neighbours to search:
//!     grow the largest cliques within two hops
//!     if ε > 0: also peel the inner cores down to a dense set
//!     vote among these sets and the cliques
//! ```
//!
//! Invariants:
//!
//! - The directed edges have no cycle, so every clique lies among the out-neighbours of its first
//!   node.
//! - No node has more out-neighbours than its core number.
//! - No clique that starts at a node is larger than that node's bound, wherever its search stops.
//!
//! The files, in that order:
//!
//! - `order.rs`: core numbers, and the direction of the edges.
//! - `neighbourhood.rs`: the edges among a node's out-neighbours.
//! - `stages.rs`: the search and its budget.
//! - `vote.rs`: disjoint cliques.
//! - `growth.rs`: near-cliques.

mod growth;
mod neighbourhood;
mod order;
mod stages;
mod vote;

use serde::{Deserialize, Serialize};

use self::growth::Growth;
use self::neighbourhood::{ListLengths, Neighbourhood};
use self::order::Cores;
use self::stages::Sizes;
use super::Wanted;
use super::territory::{self, decision::decide};
use crate::protocols::toolkit::{Tree, longest};
use crate::sim::{ID, Node, Program, Scale, VOLUME, wire};
use crate::solvers::clique::MAX_VERTICES;

/// The most out-neighbours that a node searches at effort 1. About that many nodes each hold the
/// square of it, so it grows with the cube root of the effort.
const MOST_HELD: f64 = 512.0;

wire! {
    /// A component's largest core number, and its edge ends.
    struct Survey { innermost_core: u32 = ID, ends: u64 = VOLUME }
}

/// Edges are directed along the cores, so that every clique lies among the few out-neighbours of
/// its first node. Each node learns the edges among those, and searches them. With ε > 0, the
/// cliques then grow for as long as they stay dense as a whole.
///
/// # What nodes know
/// A random word that all share, for elections.
///
/// # Rounds
/// O(d) for the lists of out-neighbours, for degeneracy d, and O(D) for the search. Core numbers
/// take O(n) at worst, and some tens on real graphs.
///
/// # Messages
/// O(d · m) words for the lists.
///
/// # Reference
/// The core numbers follow Montresor, De Pellegrini and Miorandi (2013). `docs/near-cliques.md` has
/// the method.
///
/// # Example
/// ```
/// use roundwise::{graph::Graph, protocols::cliques::CoreClique, sim::Builder};
/// let graph = Graph::from_edges(5, [(0, 1), (1, 2), (0, 2), (2, 3), (3, 4)]);
/// let findings = Builder::new(&graph, CoreClique::default()).run().outputs?;
/// assert_eq!(findings.iter().filter(|finding| finding.set.is_some()).count(), 3);
/// assert!(findings.iter().all(|finding| finding.upper_bound == 3));
/// # Ok::<(), roundwise::sim::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CoreClique {
    /// Which sets are wanted.
    pub wanted: Wanted,
    /// Multiplies the budget of local steps.
    pub effort: f64,
}

impl Default for CoreClique {
    fn default() -> Self {
        Self { wanted: Wanted::default(), effort: 1.0 }
    }
}

/// What a node knows at the end of [`CoreClique`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// The label of its set.
    pub set: Option<u64>,
    /// No clique that holds this node is larger.
    pub upper_bound: u32,
}

impl CoreClique {
    pub(crate) fn bits_needed(scale: Scale) -> u32 {
        longest([
            Tree::bits_needed(scale),
            order::bits_needed(scale),
            scale.bits_of::<Survey>(),
            stages::bits_needed(scale),
            vote::bits_needed(scale),
            territory::seeding::bits_needed(scale),
            territory::bits_needed(scale),
        ])
    }

    /// The most out-neighbours that a node searches.
    pub(crate) fn most_held(&self) -> usize {
        ((MOST_HELD * libm::cbrt(self.effort.max(1.0))) as usize).min(MAX_VERTICES)
    }
}

impl Program for CoreClique {
    type Input = ();
    type Output = Finding;

    async fn run(&self, node: &mut Node, _: ()) -> Finding {
        let finding = self.find(node).await;
        node.show("is_member", finding.set.is_some());
        finding
    }
}

impl CoreClique {
    async fn find(&self, node: &mut Node) -> Finding {
        if self.wanted.accepts_all(node.scale()) {
            return Finding { set: Some(0), upper_bound: node.degree() as u32 + 1 };
        }
        node.phase("elect");
        let tree = Tree::elect_staggered(node).await;
        let cores = Cores::find(node, &tree).await;
        let Survey { innermost_core, ends } = survey(node, &tree, &cores).await;
        if self.wanted.accepts(tree.size().into(), ends) {
            return Finding { set: Some(tree.root().into()), upper_bound: innermost_core + 1 };
        }

        let ports = order::out_ports(node, &tree, &cores).await;
        let lengths = ListLengths { longest: innermost_core as usize, most_held: self.most_held() };
        let mut neighbourhood = Neighbourhood::learn(node, ports, lengths).await;
        let Sizes { found, bound: upper_bound } =
            stages::search(node, &tree, &mut neighbourhood, self.effort).await;

        let is_search_partial = lengths.longest > lengths.most_held;
        if self.wanted.epsilon == 0.0 && !is_search_partial {
            let clique = vote::form_cliques(node, &neighbourhood, self.wanted.min_size).await;
            return Finding { set: clique.map(|clique| clique.tree.root().into()), upper_bound };
        }

        let growth = Growth { component: &tree, wanted: self.wanted, found, is_search_partial };
        let clique =
            vote::form_cliques(node, &neighbourhood, growth.least_seed().min(self.wanted.min_size))
                .await;
        drop(neighbourhood);
        let mut candidates = Box::pin(growth.around_cliques(node, clique)).await;
        if self.wanted.epsilon > 0.0 {
            candidates.push(Box::pin(growth.peel_cores(node, &cores, innermost_core)).await);
        }
        Finding { set: decide(node, candidates).await, upper_bound }
    }
}

async fn survey(node: &mut Node, tree: &Tree, cores: &Cores) -> Survey {
    let own = Survey { innermost_core: cores.own, ends: node.degree() as u64 };
    let combine = |a: Survey, b: Survey| Survey {
        innermost_core: a.innermost_core.max(b.innermost_core),
        ends: a.ends + b.ends,
    };
    tree.reduce(node, Some(own), combine).await.unwrap_or(own)
}
