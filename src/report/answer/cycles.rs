//! Answers about Hamiltonian cycles, and the words in which they are explained.

use serde::{Deserialize, Serialize};

use crate::graph::{Graph, NodeId};
use crate::protocols::cycles::{Failure, Flaw, NoCycle, Obstacle};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct CycleSearch {
    /// The nodes in the order of the cycle, or the reason for having none.
    pub outcome: Result<Vec<NodeId>, Failure>,
}

impl CycleSearch {
    /// Collects each node's predecessor and successor, or else the first failure that a node reports.
    pub fn of_outputs(outputs: Vec<Result<[NodeId; 2], Failure>>) -> Self {
        let links: Result<Vec<_>, _> = outputs.into_iter().collect();
        Self { outcome: links.map(|links| follow_successors(&links)) }
    }

    /// The nodes in the order of the cycle; none if there is no cycle.
    pub fn nodes(&self) -> &[NodeId] {
        self.outcome.as_deref().unwrap_or_default()
    }

    /// Whether the graph has a cycle; `None` if the search gave up without knowing.
    pub fn exists(&self) -> Option<bool> {
        (self.outcome != Err(NoCycle::NotFound.into())).then_some(self.outcome.is_ok())
    }

    /// Whether the outcome is of a kind that the check confirms by itself.
    pub fn is_verified(&self) -> bool {
        let Err(Failure::Plain(reason)) = self.outcome else { return true };
        matches!(reason, NoCycle::TooSmall | NoCycle::Disconnected | NoCycle::LowDegree)
    }

    /// The reason for having no cycle, in words.
    pub fn reason(&self, graph: &Graph) -> Option<String> {
        match self.outcome {
            Ok(_) => None,
            Err(Failure::Plain(reason)) => Some(explain(reason).into()),
            Err(Failure::Witnessed(obstacle)) => Some(explain_obstacle(graph, obstacle)),
        }
    }
}

/// Walks round the cycle from node 0. Where a successor does not name the node as its predecessor,
/// the list stops short, and so fails its check.
fn follow_successors(links: &[[NodeId; 2]]) -> Vec<NodeId> {
    let next = |&node: &NodeId| {
        let [_, successor] = links[node as usize];
        let &[predecessor, _] = links.get(successor as usize)?;
        (predecessor == node).then_some(successor)
    };
    let mut cycle = Vec::from_iter(std::iter::successors(next(&0), next).take(links.len()));
    // The walk has ended at node 0, which the list starts with.
    let turn = cycle.len().min(1);
    cycle.rotate_right(turn);
    cycle
}

fn explain(reason: NoCycle) -> &'static str {
    match reason {
        NoCycle::NotFound => GAVE_UP,
        NoCycle::TooSmall => "none exists: the graph has under three nodes",
        NoCycle::Disconnected => "none exists: the graph is disconnected",
        NoCycle::LowDegree => "none exists: a node has degree below two",
        NoCycle::Exhausted => "none exists: a search over all edges was exhausted",
        NoCycle::Bridge => "none exists: the graph has a bridge",
        NoCycle::CutVertex => "none exists: the graph has a cut vertex",
        NoCycle::UnequalSides => "none exists: the graph is bipartite, with unequal sides",
    }
}

const GAVE_UP: &str = "not found: the search gave up. `hamiltonian-cycle` and `upcast` search for \
    longer with a higher `effort`, and another seed may succeed";

fn explain_obstacle(graph: &Graph, obstacle: Obstacle) -> String {
    match obstacle {
        Obstacle::Bridge { ends: [a, b] } => format!(
            "none exists: the edge between `{}` and `{}` is a bridge, which a cycle would have to \
             cross twice",
            graph.label(a),
            graph.label(b)
        ),
        Obstacle::CutVertex { node } => format!(
            "none exists: the node `{}` is a cut vertex, which a cycle would have to visit twice",
            graph.label(node)
        ),
        Obstacle::UnequalSides { on_larger, larger } => format!(
            "none exists: the graph is bipartite, and a cycle would alternate between its sides, \
             but the side of `{}` has {larger} nodes and the other {}",
            graph.label(on_larger),
            graph.nodes() - larger
        ),
    }
}

/// Whether the `claimed` edges are a Hamiltonian cycle, which they are if they have no `flaw`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct CycleVerdict {
    pub claimed: Vec<[NodeId; 2]>,
    pub flaw: Option<Flaw>,
}

impl CycleVerdict {
    /// The flaw, in words.
    pub fn reason(&self) -> Option<&'static str> {
        Some(match self.flaw? {
            Flaw::NotAnEdge => "a claimed edge is not in the graph",
            Flaw::WrongDegree => "a node does not have exactly two claimed edges",
            Flaw::SeveralCycles => "the claimed edges form several disjoint cycles",
        })
    }
}
