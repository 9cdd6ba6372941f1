//! What the meetings of single nodes say of their having moved.
//!
//! A node that divides its time between two communities meets one of them more, by chance, in any stretch of time.
//! The model puts it there, and takes each of those meetings for strong evidence, since it expects next to none between
//! communities. So a node's move is also judged by the node's own rates.

use std::collections::BTreeMap;
use std::ops::Range;

use super::model::Evidence;

/// Nats of evidence that the nodes which differ between two partitions changed whom they meet. It is `None` if
/// communities merged or split, which is no matter of single nodes. `sides` has each partition's slices and labels.
pub(super) fn evidence_of_moves(
    evidence: &Evidence,
    sides: [(Range<usize>, &[u32]); 2],
) -> Option<f64> {
    let [(_, before), (_, after)] = sides;
    let has_moved = movers(before, after)?;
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
    Some(tables.into_values().map(dependence).sum())
}

/// Whether each node has left most of its old community, and is new to most of its new one.
fn movers(before: &[u32], after: &[u32]) -> Option<Vec<bool>> {
    let in_both = || before.iter().zip(after).filter(|&(&old, &new)| old > 0 && new > 0);
    let (mut flows, mut old_sizes, mut new_sizes) =
        (BTreeMap::new(), BTreeMap::new(), BTreeMap::new());
    for (old, new) in in_both() {
        *flows.entry((old, new)).or_insert(0) += 1;
        *old_sizes.entry(old).or_insert(0) += 1;
        *new_sizes.entry(new).or_insert(0) += 1;
    }
    let is_most_of = |(old, new), flow: u32| [2 * flow > old_sizes[old], 2 * flow > new_sizes[new]];
    if flows
        .iter()
        .any(|(&ends, &flow)| matches!(is_most_of(ends, flow), [true, false] | [false, true]))
    {
        return None;
    }
    let has_moved =
        |ends| flows.get(&ends).is_some_and(|&flow| is_most_of(ends, flow) == [false; 2]);
    Some(before.iter().zip(after).map(has_moved).collect())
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
