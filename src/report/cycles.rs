//! Checking and explaining answers about Hamiltonian cycles.

use super::rejection::{Rejection, count_once, require};
use crate::graph::{Graph, NodeId, Shape};
use crate::protocols::cycles::{Flaw, NoCycle};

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
        // These cannot be checked, and their results say `verified: false`.
        Err(NoCycle::NotFound | NoCycle::Exhausted) => true,
    };
    require(holds, "the reason given for having no cycle is not so")
}

/// Whether the reason has been checked, and the reason in words.
pub(super) fn explain(reason: NoCycle) -> (bool, &'static str) {
    match reason {
        NoCycle::NotFound => {
            (false, "not found: the search gave up, and another seed or algorithm may succeed")
        }
        NoCycle::TooSmall => (true, "none exists: the graph has under three nodes"),
        NoCycle::Disconnected => (true, "none exists: the graph is disconnected"),
        NoCycle::LowDegree => (true, "none exists: a node has degree below two"),
        NoCycle::Exhausted => (false, "none exists: a search over all edges was exhausted"),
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
    fn a_wrong_verdict_is_caught() {
        let (graph, square) = (square_with_a_diagonal(), [[0, 1], [1, 2], [2, 3], [3, 0]]);
        assert_eq!(check_verdict(&graph, &square, None), Ok(()));
        assert!(check_verdict(&graph, &square, Some(Flaw::SeveralCycles)).is_err());
        assert!(check_verdict(&graph, &square[..3], None).is_err());
    }
}
