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
//! For periods, each edge is followed in its list by the ticks in which its ends met, and a label for each
//! period comes back with the others.
//!
//! Invariants:
//!
//! - The root receives each edge exactly once.
//! - The lists of each subtree arrive without a break, so a node can split the labels among its
//!   children by their subtrees' sizes, and no label needs an id.
//!
//! The files:
//!
//! - `extended.rs`: the node program, and the root's part.
//! - `wave.rs`: the root and its tree.
//! - `weights.rs`: the encoding of weights.
//! - `entry.rs`, `layout.rs`: how edges and labels are packed.
//! - `upcast.rs`, `downcast.rs`: the edges' way up, and the labels' way down.

mod downcast;
mod entry;
mod extended;
mod layout;
#[cfg(test)]
mod tests;
mod upcast;
mod wave;
mod weights;

use serde::{Deserialize, Serialize};

pub(crate) use self::extended::{CONFIDENCE_PARTS, ExtendedFit, Findings, FitInput, PeriodSearch};
use super::ComponentChoice;
use crate::sim::{Node, NodeId, Program};
use crate::solvers::communities::STANDARD_LEVELS;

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
}

impl Program for GatherFit {
    type Input = ();
    type Output = Membership;

    async fn run(&self, node: &mut Node, _: ()) -> Membership {
        ExtendedFit::plain(*self).run(node, FitInput::default()).await.membership
    }
}
