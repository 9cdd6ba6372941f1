//! The checks of a Hamiltonian cycle, of a reason for having none, and of a verdict on a claimed one.

use super::counting::count_once;
use super::rejection::{Rejection, require};
use super::tree::distances_from;
use crate::graph::{Graph, NodeId, Shape, components, count_components};
use crate::protocols::cycles::{Failure, Flaw, NoCycle, Obstacle};
use crate::report::answer::CycleSearch;

pub(super) fn check_search(graph: &Graph, search: &CycleSearch) -> Result<(), Rejection> {
    let holds = match search.outcome {
        Ok(ref cycle) => return check_cycle(graph, cycle),
        Err(Failure::Plain(reason)) => is_reason_true(graph, reason),
        Err(Failure::Witnessed(obstacle)) => has_obstacle(graph, obstacle),
    };
    require(holds, "the reason given for having no cycle is not so")
}

fn check_cycle(graph: &Graph, cycle: &[NodeId]) -> Result<(), Rejection> {
    require(count_once(graph, cycle.iter())? == graph.nodes().max(3), "the cycle misses a node")?;
    let mut steps = cycle.iter().zip(cycle.iter().cycle().skip(1));
    require(steps.all(|(&a, &b)| graph.has_edge(a, b)), "the cycle uses a non-edge")
}

fn is_reason_true(graph: &Graph, reason: NoCycle) -> bool {
    match reason {
        NoCycle::TooSmall => graph.nodes() < 3,
        NoCycle::Disconnected => Shape::of(graph).components > 1,
        NoCycle::LowDegree => Shape::of(graph).degree.min < 2,
        // These must come as an `Obstacle`, which names a witness. Without one they show nothing.
        NoCycle::Bridge | NoCycle::CutVertex | NoCycle::UnequalSides => false,
        // These cannot be checked, and their results say `verified: false`.
        NoCycle::NotFound | NoCycle::Exhausted => true,
    }
}

fn has_obstacle(graph: &Graph, obstacle: Obstacle) -> bool {
    match obstacle {
        Obstacle::Bridge { ends: [a, b] } => {
            let lowest = components(graph, |x, y| [x, y] != [a, b] && [y, x] != [a, b]);
            graph.has_edge(a, b) && lowest[a as usize] != lowest[b as usize]
        }
        // The node itself is left as a component, which does not count.
        Obstacle::CutVertex { node } => {
            let without = count_components(&components(graph, |x, y| x != node && y != node)) - 1;
            without > count_components(&components(graph, |_, _| true))
        }
        Obstacle::UnequalSides { on_larger, larger } => {
            2 * u64::from(larger) > graph.nodes().into()
                && size_of_side(graph, on_larger) == Some(larger)
        }
    }
}

/// Counts the nodes at an even distance from `start`; `None` if its component is not bipartite.
fn size_of_side(graph: &Graph, start: NodeId) -> Option<u32> {
    let distances = distances_from(graph, vec![start]);
    let crosses = |[a, b]: [NodeId; 2]| {
        distances[a as usize].is_none() || distances[a as usize] != distances[b as usize]
    };
    let even = distances.iter().flatten().filter(|distance| distance.is_multiple_of(2));
    graph.edge_list().all(crosses).then(|| even.count() as u32)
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

#[cfg(test)]
mod tests {
    use super::*;

    fn check_outcome(
        graph: &Graph,
        outcome: Result<Vec<NodeId>, Failure>,
    ) -> Result<(), Rejection> {
        check_search(graph, &CycleSearch { outcome })
    }

    fn check_obstacle(graph: &Graph, obstacle: Obstacle) -> Result<(), Rejection> {
        check_outcome(graph, Err(Failure::Witnessed(obstacle)))
    }

    fn square_with_a_diagonal() -> Graph {
        Graph::from_edges(4, [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)])
    }

    #[test]
    fn a_wrong_cycle_or_reason_is_caught() {
        let graph = square_with_a_diagonal();
        assert_eq!(check_outcome(&graph, Ok(vec![0, 1, 2, 3])), Ok(()));
        let wrong_cycles = [vec![0, 1, 2], vec![0, 2, 1, 3], vec![0, 1, 0, 1]].map(Ok);
        let wrong_reasons = [NoCycle::TooSmall, NoCycle::Disconnected, NoCycle::LowDegree];
        for wrong in wrong_cycles.into_iter().chain(wrong_reasons.map(|why| Err(why.into()))) {
            assert!(check_outcome(&graph, wrong.clone()).is_err(), "{wrong:?}");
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
