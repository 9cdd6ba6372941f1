//! Builds the lists of a step of a dynamic graph, in which a node has only a few edges.
//!
//! A loop over each node's list, as in [`Adjacency::from_pairs`], is slow when lists are short,
//! since the processor cannot predict its end. So there is none here: two counting sorts put the
//! edges in order, and then each list fills up in order by itself.

use super::{Adjacency, NodeId};
use crate::interrupt::{Interrupt, Interrupted};

type Edge = [NodeId; 2];

const BATCH: usize = 256;

/// Hands out places in order, and writes each edge's entries there.
///
/// All of a batch's places are found before any is written to. Where loads may not pass a store whose
/// address is unknown, as in many virtual machines, the cache misses would otherwise come one by one.
#[inline(always)]
fn scatter<T, const ENTRIES: usize>(
    edges: &[Edge],
    cursors: &mut [u32],
    out: &mut [T],
    interrupt: &Interrupt,
    entries: impl Fn(Edge) -> [(NodeId, T); ENTRIES],
) -> Result<(), Interrupted> {
    let mut places = [[0; ENTRIES]; BATCH];
    for (index, batch) in edges.chunks(BATCH).enumerate() {
        interrupt.check_sometimes(index * BATCH)?;
        for (&edge, places) in batch.iter().zip(&mut places) {
            for ((node, _), place) in entries(edge).into_iter().zip(places) {
                *place = cursors[node as usize];
                cursors[node as usize] += 1;
            }
        }
        for (&edge, places) in batch.iter().zip(&places) {
            for ((_, value), &place) in entries(edge).into_iter().zip(places) {
                out[place as usize] = value;
            }
        }
    }
    Ok(())
}

/// Turns each count into the sum of those before it.
fn accumulate(counts: &mut [u32]) {
    let mut total = 0;
    for count in counts {
        total += std::mem::replace(count, total);
    }
}

impl Adjacency {
    /// Builds the lists from distinct edges between distinct nodes, in any order.
    pub(super) fn from_distinct_edges(
        nodes: u32,
        mut edges: Vec<Edge>,
        interrupt: &Interrupt,
    ) -> Result<Self, Interrupted> {
        edges.iter_mut().for_each(|edge| *edge = [edge[0].min(edge[1]), edge[0].max(edge[1])]);
        let mut as_low = vec![0; nodes as usize + 1];
        let mut as_high = vec![0; nodes as usize + 1];
        for (index, &[low, high]) in edges.iter().enumerate() {
            interrupt.check_sometimes(index)?;
            as_low[low as usize] += 1;
            as_high[high as usize] += 1;
        }
        accumulate(&mut as_low);
        accumulate(&mut as_high);
        let offsets = Vec::from_iter(as_low.iter().zip(&as_high).map(|(low, high)| low + high));

        let mut by_high = vec![[0; 2]; edges.len()];
        scatter(&edges, &mut as_high, &mut by_high, interrupt, |edge| [(edge[1], edge)])?;
        scatter(&by_high, &mut as_low, &mut edges, interrupt, |edge| [(edge[0], edge)])?;

        let mut targets = by_high.into_flattened();
        let mut cursors = as_low;
        cursors.copy_from_slice(&offsets);
        scatter(&edges, &mut cursors, &mut targets, interrupt, |[low, high]| {
            [(low, high), (high, low)]
        })?;
        Ok(Self::from_lists(offsets, targets))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Purpose, Random};
    use crate::testing::random_graph;

    #[test]
    fn it_makes_the_same_lists_as_the_general_way() {
        let interrupt = &Interrupt::default();
        for (nodes, count) in [(1, 0), (9, 30), (300, 200), (300, 3000)] {
            let mut edges = Vec::from_iter(random_graph(nodes, count, 1).edge_list());
            Random::new(1, Purpose::Generator, 0).shuffle(&mut edges);
            edges.iter_mut().step_by(2).for_each(|edge| edge.reverse());
            let general = Adjacency::from_pairs(nodes, edges.clone(), interrupt).unwrap();
            assert_eq!(Adjacency::from_distinct_edges(nodes, edges, interrupt).unwrap(), general);
        }
    }
}
