//! Checking and explaining answers about Hamiltonian cycles.

use std::collections::VecDeque;

use super::rejection::{Rejection, count_once, require};
use crate::graph::{Graph, NodeId, Shape, components};
use crate::protocols::cycles::{Flaw, NoCycle, Obstacle};

pub(super) fn check_cycle(
    graph: &Graph,
    answer: &Result<Vec<NodeId>, NoCycle>,
) -> Result<(), Rejection> {
    let holds = match answer {
        Ok(cycle) => {
            require(
                count_once(graph, cycle.iter())? == graph.nodes().max(3),
                "the cycle misses a node",
            )?;
            let next = cycle.iter().cycle().skip(1);
            return require(
                cycle.iter().zip(next).all(|(&a, &b)| graph.has_edge(a, b)),
                "the cycle uses a non-edge",
            );
        }
        Err(NoCycle::TooSmall) => graph.nodes() < 3,
        Err(NoCycle::Disconnected) => Shape::of(graph).components > 1,
        Err(NoCycle::LowDegree) => Shape::of(graph).degree.min < 2,
        // These come with a witness, and without it they show nothing.
        Err(NoCycle::Bridge | NoCycle::CutVertex | NoCycle::UnequalSides) => false,
        // These cannot be checked, and their results say `verified: false`.
        Err(NoCycle::NotFound | NoCycle::Exhausted) => true,
    };
    require(holds, "the reason given for having no cycle is not so")
}

pub(super) fn check_obstacle(graph: &Graph, obstacle: Obstacle) -> Result<(), Rejection> {
    let count_pieces = |lowest: Vec<NodeId>| (0..).zip(lowest).filter(|(a, b)| a == b).count();
    let holds = match obstacle {
        Obstacle::Bridge { ends: [a, b] } => {
            let lowest = components(graph, |x, y| [x, y] != [a, b] && [y, x] != [a, b]);
            graph.has_edge(a, b) && lowest[a as usize] != lowest[b as usize]
        }
        // The node itself is left as a piece, which does not count.
        Obstacle::CutVertex { node } => {
            let without = count_pieces(components(graph, |x, y| x != node && y != node)) - 1;
            without > count_pieces(components(graph, |_, _| true))
        }
        Obstacle::UnequalSides { on_larger, larger } => {
            2 * u64::from(larger) > graph.nodes().into()
                && side_of(graph, on_larger).is_some_and(|size| size == larger)
        }
    };
    require(holds, "the reason given for having no cycle is not so")
}

/// The nodes at an even distance from `start`, if no edge joins two nodes of one parity.
fn side_of(graph: &Graph, start: NodeId) -> Option<u32> {
    let mut is_even = vec![None; graph.nodes() as usize];
    is_even[start as usize] = Some(true);
    let mut queue = VecDeque::from([(start, true)]);
    while let Some((node, parity)) = queue.pop_front() {
        for &neighbour in graph.neighbours(node) {
            match is_even[neighbour as usize].replace(!parity) {
                None => queue.push_back((neighbour, !parity)),
                Some(theirs) if theirs == parity => return None,
                Some(_) => {}
            }
        }
    }
    Some(is_even.iter().filter(|&&parity| parity == Some(true)).count() as u32)
}

/// Whether the reason has been checked, and the reason in words.
pub(super) fn explain(reason: NoCycle) -> (bool, &'static str) {
    match reason {
        NoCycle::NotFound => (false, GAVE_UP),
        NoCycle::TooSmall => (true, "none exists: the graph has under three nodes"),
        NoCycle::Disconnected => (true, "none exists: the graph is disconnected"),
        NoCycle::LowDegree => (true, "none exists: a node has degree below two"),
        NoCycle::Exhausted => (false, "none exists: a search over all edges was exhausted"),
        NoCycle::Bridge => (false, "none exists: the graph has a bridge"),
        NoCycle::CutVertex => (false, "none exists: the graph has a cut vertex"),
        NoCycle::UnequalSides => (false, "none exists: the graph is bipartite, with unequal sides"),
    }
}

const GAVE_UP: &str = "not found: the search gave up. `hamiltonian-cycle` and `upcast` search for \
    longer with a higher `effort`, and another seed may succeed";

pub(super) fn name_obstacle(graph: &Graph, obstacle: Obstacle) -> String {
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

pub(super) fn check_verdict(
    graph: &Graph,
    claimed: &[[NodeId; 2]],
    flaw: Option<Flaw>,
) -> Result<(), Rejection> {
    let claimed_graph =
        Shape::of(&Graph::from_edges(graph.nodes(), claimed.iter().map(|&edge| edge.into())));
    let expected = if !claimed.iter().all(|&[a, b]| graph.has_edge(a, b)) {
        Some(Flaw::NotAnEdge)
    } else if [claimed_graph.degree.min, claimed_graph.degree.max] != [2; 2] {
        Some(Flaw::WrongDegree)
    } else {
        (claimed_graph.components > 1).then_some(Flaw::SeveralCycles)
    };
    require(flaw == expected, "the verdict is wrong")
}

pub(super) fn describe(flaw: Flaw) -> &'static str {
    match flaw {
        Flaw::NotAnEdge => "a claimed edge is not in the graph",
        Flaw::WrongDegree => "a node does not have exactly two claimed edges",
        Flaw::SeveralCycles => "the claimed edges form several disjoint cycles",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn square_with_a_diagonal() -> Graph {
        Graph::from_edges(4, [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)])
    }

    #[test]
    fn a_wrong_cycle_or_reason_is_caught() {
        let graph = square_with_a_diagonal();
        assert_eq!(check_cycle(&graph, &Ok(vec![0, 1, 2, 3])), Ok(()));
        let wrong_cycles = [vec![0, 1, 2], vec![0, 2, 1, 3], vec![0, 1, 0, 1]].map(Ok);
        for wrong in wrong_cycles
            .into_iter()
            .chain([NoCycle::TooSmall, NoCycle::Disconnected, NoCycle::LowDegree].map(Err))
        {
            assert!(check_cycle(&graph, &wrong).is_err(), "{wrong:?}");
        }
    }

    #[test]
    fn a_wrong_obstacle_is_caught() {
        let path = Graph::from_edges(3, [(0, 1), (1, 2)]);
        for obstacle in [
            Obstacle::Bridge { ends: [0, 1] },
            Obstacle::CutVertex { node: 1 },
            Obstacle::UnequalSides { on_larger: 0, larger: 2 },
        ] {
            assert_eq!(check_obstacle(&path, obstacle), Ok(()));
            assert!(check_obstacle(&square_with_a_diagonal(), obstacle).is_err(), "{obstacle:?}");
        }
        for wrong in [
            Obstacle::Bridge { ends: [0, 2] },
            Obstacle::CutVertex { node: 0 },
            Obstacle::UnequalSides { on_larger: 1, larger: 2 },
        ] {
            assert!(check_obstacle(&path, wrong).is_err(), "{wrong:?}");
        }
    }

    #[test]
    fn a_wrong_verdict_is_caught() {
        let (graph, square) = (square_with_a_diagonal(), [[0, 1], [1, 2], [2, 3], [3, 0]]);
        assert_eq!(check_verdict(&graph, &square, None), Ok(()));
        assert!(check_verdict(&graph, &square, Some(Flaw::SeveralCycles)).is_err());
        assert!(check_verdict(&graph, &square[..3], None).is_err());
    }
}
