//! Backtracking over edges with restarts, branching first where conflicts have been.

use super::Solution;
use super::pruning::{Choices, Conflict, State};
use crate::sim::{NodeId, Random};
use crate::solvers::meter::Meter;

/// Each run between restarts is longer than the last by this share of it.
const RUN_GROWTH_DIVISOR: u64 = 5;

/// An edge that was taken without need.
struct Guess {
    edge: u32,
    mark_before: usize,
}

pub(super) async fn search(
    mut choices: Choices,
    branchings: u64,
    meter: &mut Meter<'_>,
) -> Solution {
    let (start, nodes) = (choices.mark(), choices.nodes() as u64);
    let mut conflicts = vec![0u32; choices.nodes()];
    let mut guesses: Vec<Guess> = Vec::new();
    let (mut allowance, mut restart_at) = (nodes, nodes);
    for branching in 0..branchings {
        if let Some(cycle) = choices.cycle() {
            return Solution::Cycle(cycle);
        }
        if branching == restart_at {
            choices.undo_to(
                guesses.first().map_or(choices.mark(), |first| first.mark_before).max(start),
            );
            guesses.clear();
            allowance += allowance.div_ceil(RUN_GROWTH_DIVISOR);
            restart_at += allowance;
        }
        let Some(edge) = most_pressing_edge(&choices, &conflicts, meter.node.random()) else {
            break;
        };
        guesses.push(Guess { edge, mark_before: choices.mark() });
        let mut outcome = choices.take(edge).and_then(|()| choices.prune());
        while let Err(Conflict(node)) = outcome {
            conflicts[node as usize] += 1;
            let Some(Guess { edge, mark_before }) = guesses.pop() else { return Solution::None };
            choices.undo_to(mark_before);
            choices.drop_edge(edge);
            outcome = choices.prune();
        }
        if !meter.spend(nodes).await {
            break;
        }
    }
    choices.cycle().map_or(Solution::GaveUp, Solution::Cycle)
}

/// A random open edge at the node with the most conflicts and the least choice.
fn most_pressing_edge(choices: &Choices, conflicts: &[u32], random: &Random) -> Option<u32> {
    let (mut best, mut best_weight, mut best_open) = (0, 0, 1);
    let counts = choices.open.iter().zip(&choices.taken).zip(conflicts).enumerate();
    for (node, ((&open, &taken), &conflicts)) in counts {
        let weight = if open > 0 { u64::from(1 + conflicts) * u64::from(1 + taken) } else { 0 };
        if weight * best_open > best_weight * u64::from(open) {
            (best, best_weight, best_open) = (node, weight, open.into());
        }
    }
    let mut open = choices.around(best as NodeId).filter(|edge| edge.state == State::Open);
    open.nth(random.below(best_open) as usize).map(|chosen| chosen.edge)
}
