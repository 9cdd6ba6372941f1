//! Hamiltonian cycles: the algorithms of Chatterjee, Fathi, Pandurangan and Pham, *Fast and
//! Efficient Distributed Computation of Hamiltonian Cycles in Random Graphs*, and one of our own.
//! `docs/cycles.md` lists each departure from the paper.
//!
//! ```text
//! stop if there are under three nodes
//! elect a tree; stop if it misses a node, or a node has under two neighbours
//! run the method, which gives each node its index on the cycle and its successor
//! if it found none and there is a fallback: run the improved Upcast
//! each node sends its index to its successor, and the tree asks whether any is wrong
//! ```
//!
//! All nodes leave a method in the same round, and agree on whether it found a cycle. No cycle is
//! returned that has not passed the last step.
//!
//! - `search.rs`: the steps above, which are [`FindCycle`].
//! - `rotation/`: DRA, and DHC1 and DHC2, which run it in many parts of the graph at once.
//! - `upcast.rs`: Upcast, in which a root searches the edges that it is sent.
//! - `insertion.rs`: insertion doubling.
//! - `port_set.rs`: a set of ports, with a uniform choice among them.
//! - `verify.rs`: [`VerifyCycle`], for a cycle that comes from elsewhere.

mod insertion;
mod port_set;
mod rotation;
mod search;
#[cfg(test)]
mod tests;
mod upcast;
mod verify;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

pub use self::verify::{Flaw, VerifyCycle};
use crate::sim::{Node, NodeId};
pub(crate) use crate::solvers::cycle::Obstacle;

/// How a cycle is searched for. Costs are for G(n, p) with p = c·ln n / n^δ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Method {
    /// One path grows by extensions and rotations: Õ(n) rounds.
    Dra,
    /// DRA in this many colour classes, then over one edge of each: Õ(√n) rounds at δ = ½.
    Dhc1(u32),
    /// DRA in this many colour classes, whose cycles then merge in pairs: Õ(n^δ) rounds.
    Dhc2(u32),
    /// Each node sends this many of its edges to a root, which solves the problem: Õ(n^δ) rounds.
    Upcast(u32),
    /// A cycle doubles by taking in outside nodes: O(log n) rounds when np² is about ln n or more.
    Insertion,
}

/// Which form of a published algorithm runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Variant {
    /// Faster, and successful on sparser graphs.
    #[default]
    Improved,
    /// With only the repairs that correctness needs.
    Paper,
}

/// Searches for a Hamiltonian cycle, and checks it in a phase of its own. Each node returns its
/// predecessor and successor.
///
/// # What nodes know
/// A random word that all share, for elections.
///
/// # Rounds
/// Those of its [`Method`], and O(D) before and after it.
///
/// # Messages
/// Each has at most three words and a few bits.
///
/// # Reference
/// Chatterjee, Fathi, Pandurangan and Pham, *Fast and Efficient Distributed Computation of
/// Hamiltonian Cycles in Random Graphs*, for all methods but insertion.
///
/// # Example
/// ```
/// use roundwise::{graph::Graph, protocols::cycles::{FindCycle, Method}, sim::Builder};
/// let graph = Graph::generate(r#"{"model": "gnp", "n": 100, "p": 0.4}"#, 1)?;
/// let edges = Builder::new(&graph, FindCycle::by(Method::Insertion)).run().outputs?;
/// assert!(edges.iter().all(Result::is_ok));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FindCycle {
    /// The algorithm.
    pub method: Method,
    /// Its form.
    pub variant: Variant,
    /// Run the improved Upcast if it finds nothing.
    pub fallback: bool,
    /// Multiplies the budget of the improved Upcast's search over all the edges.
    #[serde(default = "usual_effort")]
    pub effort: f64,
}

fn usual_effort() -> f64 {
    1.0
}

/// [`FindCycle`], with the witness kept where there is no cycle.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct FindCycleOrWitness(pub FindCycle);

/// Why there is no cycle to give.
// Stored results hold the variant's number: only add at the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum NoCycle {
    /// The search gave up; there may be one.
    NotFound,
    /// The graph has fewer than three nodes.
    TooSmall,
    /// The graph is not connected.
    Disconnected,
    /// A node has fewer than two neighbours.
    LowDegree,
    /// A search over all edges ruled out every possibility.
    Exhausted,
    /// Taking away one edge would disconnect the graph.
    Bridge,
    /// Taking away one node would disconnect the graph.
    CutVertex,
    /// The graph is bipartite, and its sides differ in size.
    UnequalSides,
}

/// A [`NoCycle`], or the witness of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Failure {
    Plain(NoCycle),
    Witnessed(Obstacle),
}

impl From<NoCycle> for Failure {
    fn from(reason: NoCycle) -> Self {
        Self::Plain(reason)
    }
}

impl Failure {
    fn reason(self) -> NoCycle {
        match self {
            Self::Plain(reason) => reason,
            Self::Witnessed(Obstacle::Bridge { .. }) => NoCycle::Bridge,
            Self::Witnessed(Obstacle::CutVertex { .. }) => NoCycle::CutVertex,
            Self::Witnessed(Obstacle::UnequalSides { .. }) => NoCycle::UnequalSides,
        }
    }
}

/// A node's place on a cycle or a path.
#[derive(Clone, Copy, Debug)]
struct Place {
    /// Counted from 0.
    index: u32,
    predecessor: NodeId,
    successor: NodeId,
}

impl Place {
    fn show(self, node: &Node) {
        node.show("position", self.index + 1);
        node.show_node("successor", self.successor);
    }

    /// The same place when a cycle of `size` nodes is read the other way.
    fn reversed(self, size: u32) -> Self {
        Self {
            index: size - 1 - self.index,
            predecessor: self.successor,
            successor: self.predecessor,
        }
    }
}

impl FindCycle {
    /// The edges that each node sends in the improved Upcast.
    pub(crate) const SAMPLE: u32 = 5;

    /// The improved form of `method`, without a fallback.
    pub fn by(method: Method) -> Self {
        Self { method, variant: Variant::Improved, fallback: false, effort: usual_effort() }
    }
}
