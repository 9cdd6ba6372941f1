//! Backtracking over edges with restarts, branching first where conflicts have been.

use super::Solution;
use super::pruning::{Conflict, EdgeStates, State};
use crate::sim::{NodeId, Random};
use crate::solvers::{Meter, Stopped};

/// Each run between restarts is longer than the last by this share of it.
const RUN_GROWTH_DIVISOR: u64 = 5;

/// An edge that the search chose to take, as opposed to one that pruning forced.
struct Guess {
    edge: u32,
    mark_before: usize,
}

/// Gives up after `branchings` guesses, or when the budget runs out.
pub(super) fn search(
    mut graph: EdgeStates,
    branchings: u64,
    meter: &Meter,
) -> Result<Solution, Stopped> {
    let nodes = graph.nodes() as u64;
    let mut conflicts = vec![0u32; graph.nodes()];
    let mut guesses: Vec<Guess> = Vec::new();
    let (mut run_length, mut restart_at) = (nodes, nodes);
    for branching in 0..branchings {
        if let Some(cycle) = graph.cycle() {
            return Ok(Solution::Cycle(cycle));
        }
        if branching == restart_at {
            graph.undo_to(guesses.first().map_or(graph.mark(), |first| first.mark_before));
            guesses.clear();
            run_length += run_length.div_ceil(RUN_GROWTH_DIVISOR);
            restart_at += run_length;
        }
        let Some(edge) = most_constrained_edge(&graph, &conflicts, meter.node.random()) else {
            break;
        };
        guesses.push(Guess { edge, mark_before: graph.mark() });
        let mut outcome = graph.take(edge).and_then(|()| graph.prune());
        while let Err(Conflict(node)) = outcome {
            conflicts[node as usize] += 1;
            let Some(Guess { edge, mark_before }) = guesses.pop() else {
                return Ok(Solution::None);
            };
            graph.undo_to(mark_before);
            graph.drop_edge(edge);
            outcome = graph.prune();
        }
        meter.spend(nodes)?;
        if meter.is_exhausted() {
            break;
        }
    }
    Ok(graph.cycle().map_or(Solution::GaveUp, Solution::Cycle))
}

/// A random open edge at the node that has had the most conflicts for each of its open edges.
fn most_constrained_edge(graph: &EdgeStates, conflicts: &[u32], random: &Random) -> Option<u32> {
    let (mut best, mut best_weight, mut best_open) = (0, 0, 1);
    let counts = graph.open.iter().zip(&graph.taken).zip(conflicts).enumerate();
    for (node, ((&open, &taken), &conflicts)) in counts {
        let weight = if open > 0 { u64::from(1 + conflicts) * u64::from(1 + taken) } else { 0 };
        if weight * best_open > best_weight * u64::from(open) {
            (best, best_weight, best_open) = (node, weight, open.into());
        }
    }
    let mut open = graph.around(best as NodeId).filter(|edge| edge.state == State::Open);
    open.nth(random.below(best_open) as usize).map(|chosen| chosen.edge)
}
