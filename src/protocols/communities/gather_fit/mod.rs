//! Communities by gathering: the edges travel to one node, which searches them and sends the labels
//! back.
//!
//! ```text
//! elect a tree; over it, find the node of highest degree, and agree how to encode weights
//! that node floods a wave, which builds a second tree and gives each edge to one of its ends
//! each node sends its list of edges up that tree, and then its children's lists
//! the root searches at several resolutions, and chooses one to show
//! the labels come back down in the order in which the lists arrived
//! ```
//!
//! Invariants:
//!
//! - The root receives each edge exactly once.
//! - The lists of each subtree arrive without a break, so a node can split the labels among its
//!   children by their subtrees' sizes, and no label needs an id.
//!
//! The files:
//!
//! - `wave.rs`: the root and its tree.
//! - `weights.rs`: the encoding of weights.
//! - `entry.rs`, `layout.rs`: how edges and labels are packed.
//! - `upcast.rs`, `downcast.rs`: the edges' way up, and the labels' way down.

mod downcast;
mod entry;
mod layout;
#[cfg(test)]
mod tests;
mod upcast;
mod wave;
mod weights;

use serde::{Deserialize, Serialize};

use self::entry::network_of;
use self::layout::Labels;
use self::upcast::{Gathered, Subtree};
use self::weights::WeightCode;
use super::ComponentChoice;
use crate::protocols::toolkit::{Tree, longest};
use crate::sim::{Node, NodeId, Program, Scale};
use crate::solvers::communities::{Fit, STANDARD_LEVELS, fit};
use crate::solvers::{self, Meter, Workers};

/// Finds connected communities at several resolutions, by Leiden at the root of each component. It
/// is not fully distributed, since the root holds the whole component.
///
/// # What nodes know
/// The weights of their own edges in a weighted graph, and a random word that all share, for an
/// election.
///
/// # Rounds
/// O(D + m) at worst, and far fewer where the root has many edges.
///
/// # Messages
/// O(m log n + mD) at worst.
///
/// # Reference
/// Leiden is by Traag, Waltman and van Eck (2019). `docs/communities.md` has the method.
///
/// # Example
/// ```
/// use roundwise::{graph::Graph, protocols::communities::GatherFit, sim::Builder};
/// let graph = Graph::from_edges(6, [(0, 1), (1, 2), (0, 2), (2, 3), (3, 4), (4, 5), (3, 5)]);
/// let nodes = Builder::new(&graph, GatherFit::Fitted).run().outputs?;
/// assert!(nodes[0].community == nodes[2].community && nodes[2].community != nodes[3].community);
/// # Ok::<(), roundwise::sim::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub enum GatherFit {
    /// Chooses its own resolution, and returns one community where there is no structure.
    Fitted,
    /// Maximises modularity at this resolution; 1 is the usual one.
    Modularity(f64),
}

/// What a node learns from [`GatherFit`]. Communities are numbered from 0 in each component.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Membership {
    /// The node that gathered this node's component.
    pub root: NodeId,
    /// Its community in the answer.
    pub community: u32,
    /// Its community at each of [`GatherFit::resolutions`].
    pub levels: [u32; LEVELS],
    /// At a root that has edges: the answer's resolution, which is 0 where it found no structure.
    pub resolution: Option<f64>,
    /// At a root that has edges: why it shows that resolution.
    #[serde(default)]
    pub(crate) choice: Option<ComponentChoice>,
}

const LEVELS: usize = STANDARD_LEVELS.len();

impl GatherFit {
    /// The resolutions of [`Membership::levels`], coarsest first.
    pub fn resolutions(self) -> [f64; LEVELS] {
        STANDARD_LEVELS.map(|factor| factor * self.resolution().unwrap_or(1.0))
    }

    fn resolution(self) -> Option<f64> {
        match self {
            Self::Fitted => None,
            Self::Modularity(resolution) => Some(resolution),
        }
    }

    pub(crate) fn bits_needed(scale: Scale) -> u32 {
        longest([
            wave::bits_needed(scale),
            WeightCode::bits_needed(scale),
            upcast::bits_needed(scale),
            layout::bits_needed(scale),
        ])
    }

    /// The root's part after the upcast.
    async fn search_and_send(
        self,
        node: &mut Node,
        gathered: Gathered,
        code: WeightCode,
    ) -> (Labels, ComponentChoice) {
        let network = network_of(gathered.entries, code, node.scale());
        let fit = solvers::run(node, |Meter { node, .. }| {
            fit(&network, self.resolution(), node.scale().edges, node.random(), Workers::of(node))
        })
        .await;
        drop(network);

        let Fit { grounds, resolution, .. } = fit;
        let choice =
            ComponentChoice { grounds, resolution, nodes: fit.shown.labels().len() as u32 };
        (send_labels(node, gathered.subtrees, &fit).await, choice)
    }
}

impl Program for GatherFit {
    type Input = ();
    type Output = Membership;

    async fn run(&self, node: &mut Node, _: ()) -> Membership {
        if node.degree() == 0 {
            node.show("label", 0u32);
            let levels = [0; LEVELS];
            return Membership {
                root: node.id(),
                community: 0,
                levels,
                resolution: None,
                choice: None,
            };
        }

        node.phase("elect");
        let component = Tree::elect_staggered(node).await;
        let root = wave::find_hub(node, &component).await;
        let code = WeightCode::agree(node, &component).await;
        drop(component);
        let (tree, own_list) = wave::flood(node, root, code).await;
        node.show_node("parent", tree.parent());

        node.phase("upcast");
        let gathered = upcast::upcast(node, &tree, own_list, code.bits()).await;

        node.phase("downcast");
        let (labels, choice) = match tree.parent() {
            Some(parent) => (downcast::receive(node, parent, gathered.subtrees).await, None),
            // Boxed, so that the other nodes need no room for the root's work.
            None => {
                let (labels, choice) = Box::pin(self.search_and_send(node, gathered, code)).await;
                (labels, Some(choice))
            }
        };
        let Labels { answer: community, standard: levels } = labels;
        node.show("label", community);
        let resolution = choice.map(|choice| choice.resolution);
        Membership { root, community, levels, resolution, choice }
    }
}

/// The answer is sent as a level of its own only if it is none of the standard ones.
async fn send_labels(node: &mut Node, subtrees: Vec<Subtree>, fit: &Fit) -> Labels {
    let mut levels = Vec::from_iter(fit.standard.iter().map(|level| level.labels()));
    let answer = fit.shown.labels();
    let shown = levels.iter().position(|&level| level == answer).unwrap_or_else(|| {
        levels.push(answer);
        LEVELS
    });
    downcast::send(node, subtrees, &levels, shown).await
}
