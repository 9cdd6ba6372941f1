//! Hamiltonian cycles: the algorithms of Chatterjee, Fathi, Pandurangan and Pham, *Fast and
//! Efficient Distributed Computation of Hamiltonian Cycles in Random Graphs*, and one of our own.
//! `docs/cycles.md` lists each departure from the paper.

mod insertion;
mod port_set;
mod rotation;
#[cfg(test)]
mod tests;
mod upcast;
mod verify;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use self::rotation::{Rotation, dhc1, dhc2};
pub use self::verify::{Flaw, VerifyCycle};
use super::toolkit::{Links, Tree, longest};
use crate::sim::{COUNT, Node, NodeId, Program, Scale, boxed, wire};
pub(crate) use crate::solvers::cycle::Obstacle;

wire! {
    /// From each node of a finished cycle to its successor.
    struct Check { index: u32 = COUNT }
}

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
/// predecessor and successor. Messages have at most three words and a few bits.
///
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
    /// From 0.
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

    pub(crate) fn bits_needed(scale: Scale) -> u32 {
        longest([
            Tree::bits_needed(scale),
            rotation::bits_needed(scale),
            upcast::bits_needed(scale),
            insertion::bits_needed(scale),
        ])
    }

    /// A search is boxed, so that a node holds the state of one method only.
    async fn search(&self, node: &mut Node, tree: &Tree) -> Result<Place, Failure> {
        let place = match self.method {
            // But these nodes wake for every message, so their state lies where the engine fetches ahead.
            Method::Dra => {
                node.phase("rotation");
                let links = Links::all();
                Rotation::new(node, tree, &links, *self).run(node).await
            }
            Method::Dhc1(colours) => boxed(dhc1::run(node, tree, colours, *self)).await,
            Method::Dhc2(colours) => boxed(dhc2::run(node, tree, colours, *self)).await,
            Method::Upcast(sample) => return boxed(upcast::run(node, tree, sample, *self)).await,
            Method::Insertion => boxed(insertion::run(node, tree, *self)).await,
        };
        place.ok_or(NoCycle::NotFound.into())
    }
}

impl Program for FindCycle {
    type Input = ();
    type Output = Result<[NodeId; 2], NoCycle>;

    async fn run(&self, node: &mut Node, _: ()) -> Self::Output {
        FindCycleOrWitness(*self).run(node, ()).await.map_err(Failure::reason)
    }
}

impl Program for FindCycleOrWitness {
    type Input = ();
    type Output = Result<[NodeId; 2], Failure>;

    async fn run(&self, node: &mut Node, _: ()) -> Self::Output {
        let Self(program) = self;
        let tree = Box::pin(rule_out(node, program)).await?;
        let mut searcher = *program;
        let place = loop {
            let place = searcher.search(node, &tree).await;
            if !searcher.fallback || !matches!(place, Err(Failure::Plain(NoCycle::NotFound))) {
                break place;
            }
            let upcast = FindCycle::by(Method::Upcast(FindCycle::SAMPLE));
            searcher = FindCycle { effort: program.effort, ..upcast };
        };
        Ok(Box::pin(check(node, &tree, place?)).await?)
    }
}

/// Builds the global tree, unless the graph plainly has no cycle.
async fn rule_out(node: &mut Node, program: &FindCycle) -> Result<Tree, NoCycle> {
    if node.scale().nodes < 3 {
        return Err(NoCycle::TooSmall);
    }
    node.phase("elect");
    let tree = match (program.method, program.variant) {
        // Elections are most of its messages.
        (Method::Dhc2(_), Variant::Improved) => Tree::elect_staggered(node).await,
        _ => Tree::elect_at_random(node, &Links::all()).await,
    };
    if tree.size() < node.scale().nodes {
        return Err(NoCycle::Disconnected);
    }
    let is_low = node.degree() < 2;
    if tree.any(node, is_low).await { Err(NoCycle::LowDegree) } else { Ok(tree) }
}

/// If every node hears from exactly one other, whose index is one lower modulo n, then following
/// successors visits all n nodes.
async fn check(node: &mut Node, tree: &Tree, place: Place) -> Result<[NodeId; 2], NoCycle> {
    node.phase("verify");
    place.show(node);
    if let Some(port) = node.port_to(place.successor) {
        node.tell(port, Check { index: place.index });
    }
    node.next_round().await;

    let predecessor = sole_predecessor(node, place);
    let has_fault = tree.any(node, predecessor.is_none()).await;
    predecessor
        .filter(|_| !has_fault)
        .map(|predecessor| [predecessor, place.successor])
        .ok_or(NoCycle::NotFound)
}

fn sole_predecessor(node: &Node, place: Place) -> Option<NodeId> {
    let inbox = node.inbox();
    let mut messages = inbox.iter();
    let mut first = messages.next()?;
    let is_one_lower = (first.read::<Check>().index + 1) % node.scale().nodes == place.index;
    (is_one_lower && messages.next().is_none()).then(|| first.sender())
}
