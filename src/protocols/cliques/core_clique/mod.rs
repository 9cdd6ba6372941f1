//! The maximum clique of a sparse graph, with proof, and the near-cliques that grow from it.

mod growth;
mod neighbourhood;
mod order;
mod stages;
mod vote;

use serde::{Deserialize, Serialize};

use self::growth::Growth;
use self::neighbourhood::{Lengths, Neighbourhood};
use self::order::Cores;
use self::stages::Sizes;
use super::Wanted;
use super::territory::{self, decision::decide};
use crate::protocols::toolkit::{Tree, longest};
use crate::sim::{ID, Node, Program, Scale, VOLUME, wire};
use crate::solvers::clique::MAX_VERTICES;

/// The most out-neighbours that a node searches at effort 1. Their lists cost the square of it at
/// about as many nodes, so it grows with the cube root of the effort.
const MOST_HELD: f64 = 512.0;

wire! {
    /// Of a component.
    struct Survey { innermost_core: u32 = ID, ends: u64 = VOLUME }
}

/// Edges are directed along the cores, so that every clique lies among the few out-neighbours of
/// its first node. Each node learns the edges among those, and searches them. With ε > 0, the
/// cliques then grow for as long as they stay dense as a whole.
///
/// For degeneracy d, the lists take O(d) rounds and O(d · m) words. Core numbers take O(n) rounds at
/// worst and some tens on real graphs, and the search O(D).
///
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
            growth::bits_needed(scale),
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
        let lengths = Lengths { longest: innermost_core as usize, most_held: self.most_held() };
        let mut around = Neighbourhood::learn(node, &tree, ports, lengths).await;
        let Sizes { found, bound: upper_bound } =
            stages::search(node, &tree, &mut around, self.effort).await;

        let is_search_partial = lengths.longest > lengths.most_held;
        if self.wanted.epsilon == 0.0 && !is_search_partial {
            let seat = vote::find_seat(node, &around, self.wanted.min_size).await;
            return Finding { set: seat.map(|seat| seat.tree.root().into()), upper_bound };
        }

        let growth = Growth { component: &tree, wanted: self.wanted, found, is_search_partial };
        let seat =
            vote::find_seat(node, &around, growth.least_seed().min(self.wanted.min_size)).await;
        drop(around);
        let mut candidates = Box::pin(growth.around_cliques(node, seat)).await;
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
