//! What the meetings of single nodes say of their having moved.
//!
//! A node that divides its time between two communities meets one of them more, by chance, in any stretch of time.
//! The model puts it there, and takes each of those meetings for strong evidence, since it expects next to none between
//! communities. So a node's move is also judged by the node's own rates.

use std::collections::BTreeMap;
use std::ops::Range;

use super::model::Evidence;
use super::transition::Transition;

/// Nats of evidence that the nodes which move in a `transition` changed whom they meet. `sides` has each
/// partition's slices and labels.
pub(super) fn evidence_of_moves(
    evidence: &Evidence,
    sides: [(Range<usize>, &[u32]); 2],
    transition: &Transition,
) -> f64 {
    let [(_, before), (_, after)] = sides;
    let has_moved =
        Vec::from_iter(before.iter().zip(after).map(|(&old, &new)| transition.is_move(old, new)));
    // For each mover and side: its meetings with its old community, and with its new one.
    let mut tables = BTreeMap::<usize, [[f64; 2]; 2]>::new();
    for (side, (slices, _)) in sides.into_iter().enumerate() {
        for meeting in evidence.slices[slices].iter().flatten() {
            let [a, b] = evidence.history.pairs[meeting.pair as usize].map(|node| node as usize);
            for (node, other) in [(a, b), (b, a)].into_iter().filter(|&(node, _)| has_moved[node]) {
                let (is_old, is_new) = (before[other] == before[node], after[other] == after[node]);
                if is_old != is_new {
                    tables.entry(node).or_default()[side][usize::from(is_new)] +=
                        f64::from(meeting.weight);
                }
            }
        }
    }
    tables.into_values().map(dependence).sum()
}

/// The log of how many times likelier a table of counts is if each row has shares of its own.
fn dependence([[a, b], [c, d]]: [[f64; 2]; 2]) -> f64 {
    let sum = |counts: &[f64]| {
        counts
            .iter()
            .map(|&count| if count > 0.0 { count * libm::log(count) } else { 0.0 })
            .sum::<f64>()
    };
    sum(&[a, b, c, d, a + b + c + d]) - sum(&[a + b, c + d, a + c, b + d])
}
