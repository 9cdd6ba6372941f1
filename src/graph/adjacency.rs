//! Sorted neighbour lists in two flat arrays, and the steps that build them.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::NodeId;
use crate::interrupt::{Interrupt, Interrupted};
use crate::prefetch::fetch_line;

/// One sorted list of node ids for each node.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Adjacency {
    offsets: Vec<u32>,
    targets: Vec<NodeId>,
}

/// Each edge once, in the row of its lower end. Rows are added in order.
#[derive(Debug)]
pub(crate) struct EdgeRows(Adjacency);

/// What simplifying a list of pairs removed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Dropped {
    pub self_loops: u64,
    /// Pairs listed again in the same direction.
    pub duplicates: u64,
    /// Edges listed in both directions.
    pub mirrored: u64,
}

impl Adjacency {
    pub fn empty(nodes: u32) -> Self {
        Self { offsets: vec![0; nodes as usize + 1], targets: Vec::new() }
    }

    /// The lists must be sorted. Those of a graph have each edge at both its ends.
    pub fn from_lists(offsets: Vec<u32>, targets: Vec<NodeId>) -> Self {
        Self { offsets, targets }
    }

    /// The simple undirected graph of `pairs`, which may be in any order.
    pub fn from_pairs(
        nodes: u32,
        pairs: Vec<[NodeId; 2]>,
        interrupt: &Interrupt,
    ) -> Result<Self, Interrupted> {
        let (rows, _) = EdgeRows::from_pairs(nodes, &pairs, interrupt)?;
        drop(pairs);
        rows.mirror(interrupt)
    }

    #[inline]
    pub fn nodes(&self) -> u32 {
        (self.offsets.len() - 1) as u32
    }

    pub fn edge_count(&self) -> u64 {
        self.targets.len() as u64 / 2
    }

    #[inline]
    pub fn of(&self, node: NodeId) -> &[NodeId] {
        let node = node as usize;
        &self.targets[self.offsets[node] as usize..self.offsets[node + 1] as usize]
    }

    /// How many neighbours of `node` are below `other`.
    ///
    /// In a long list every step of a binary search misses the cache. Ids are often spread evenly, so
    /// the place where `other` would then be is tried first.
    #[inline]
    pub fn rank_in_list(&self, node: NodeId, other: NodeId) -> usize {
        const REACH: i64 = 12;
        let list = self.of(node);
        let last = list.len() as i64 - 1;
        let mut near = 0..list.len();
        if last > 8 * REACH {
            let places_for = |ids: i64| ids * last / i64::from(self.nodes());
            let first_guess = places_for(other.into()).min(last);
            let ids_to_go = i64::from(other) - i64::from(list[first_guess as usize]);
            let guess = first_guess + places_for(ids_to_go);
            let [low, high] = [-REACH, REACH].map(|reach| (guess + reach).clamp(0, last) as usize);
            if (list[low]..=list[high]).contains(&other) {
                near = low..high + 1;
            }
        }
        near.start + list[near].partition_point(|&neighbour| neighbour < other)
    }

    /// Where the list of `node` lies among all the lists.
    #[inline]
    pub fn entries_of(&self, node: NodeId) -> Range<usize> {
        self.offsets[node as usize] as usize..self.offsets[node as usize + 1] as usize
    }

    /// Where the neighbours of [`above`](Self::above) lie among all the lists.
    pub fn entries_above(&self, node: NodeId) -> Range<usize> {
        let end = self.entries_of(node).end;
        end - self.above(node).len()..end
    }

    /// For prefetching: as many ids as `node`'s list has, from `distance` entries further on. Near
    /// the end of the lists it is `node`'s own.
    #[inline(always)]
    pub fn beyond(&self, node: NodeId, distance: usize) -> &[NodeId] {
        let (start, own) = (self.offsets[node as usize] as usize + distance, self.of(node));
        self.targets.get(start..start + own.len()).unwrap_or(own)
    }

    /// The neighbours of `node` that lie in `range`.
    #[inline]
    pub fn within(&self, node: NodeId, range: &Range<NodeId>) -> &[NodeId] {
        let all = self.of(node);
        if range.len() == self.nodes() as usize {
            return all;
        }
        let start = all.partition_point(|&other| other < range.start);
        &all[start..all.partition_point(|&other| other < range.end)]
    }

    /// The neighbours of `node` with a higher id.
    pub fn above(&self, node: NodeId) -> &[NodeId] {
        let all = self.of(node);
        &all[all.partition_point(|&other| other < node)..]
    }

    /// The sum of the degrees of the nodes in `range`.
    pub fn volume(&self, range: &Range<NodeId>) -> u64 {
        u64::from(self.offsets[range.end as usize] - self.offsets[range.start as usize])
    }

    /// The edges that `keep` accepts, which must not depend on the order of their ends.
    pub fn filtered(
        &self,
        keep: impl Fn(NodeId, NodeId) -> bool,
        interrupt: &Interrupt,
    ) -> Result<Self, Interrupted> {
        let mut kept =
            Self { offsets: Vec::with_capacity(self.offsets.len()), targets: Vec::new() };
        kept.offsets.push(0);
        for node in 0..self.nodes() {
            interrupt.check_sometimes(node as usize * 16)?;
            kept.targets.extend(self.of(node).iter().filter(|&&other| keep(node, other)));
            kept.offsets.push(kept.targets.len() as u32);
        }
        Ok(kept)
    }

    /// Each edge once, lower end first, in order.
    pub fn edges(&self) -> impl Iterator<Item = [NodeId; 2]> + '_ {
        (0..self.nodes()).flat_map(|low| self.above(low).iter().map(move |&high| [low, high]))
    }
}

impl EdgeRows {
    pub fn with_capacity(nodes: u32, edges: usize) -> Self {
        let mut offsets = Vec::with_capacity(nodes as usize + 1);
        offsets.push(0);
        Self(Adjacency { offsets, targets: Vec::with_capacity(edges) })
    }

    /// Adds an edge. Edges must arrive in ascending order, with `low < high`.
    #[inline]
    pub fn push(&mut self, low: NodeId, high: NodeId) {
        self.close_rows_before(low);
        self.0.targets.push(high);
    }

    /// Ends the list at `nodes` nodes.
    pub fn finish(mut self, nodes: u32) -> Self {
        self.close_rows_before(nodes);
        self
    }

    #[inline]
    fn close_rows_before(&mut self, node: NodeId) {
        while self.0.offsets.len() <= node as usize {
            self.0.offsets.push(self.0.targets.len() as u32);
        }
    }

    /// Sorts `pairs` into rows, and counts what a simple undirected graph cannot keep.
    pub fn from_pairs(
        nodes: u32,
        pairs: &[[NodeId; 2]],
        interrupt: &Interrupt,
    ) -> Result<(Self, Dropped), Interrupted> {
        // The lowest bit of a target remembers the direction in which its pair was listed.
        let entries = || pairs.iter().map(|&[a, b]| [a.min(b), a.max(b) << 1 | u32::from(a > b)]);
        let mut grouped = group_by_row(nodes, entries, interrupt)?;
        let mut dropped = Dropped::default();
        let (mut start, mut kept) = (0, 0);
        for row in 0..nodes {
            interrupt.check_sometimes(row as usize)?;
            let end = grouped.offsets[row as usize + 1] as usize;
            grouped.targets[start..end].sort_unstable();
            let mut previous = u32::MAX;
            for index in start..end {
                let entry = grouped.targets[index];
                if entry >> 1 == row {
                    dropped.self_loops += 1;
                } else if entry == previous {
                    dropped.duplicates += 1;
                } else if entry >> 1 == previous >> 1 {
                    dropped.mirrored += 1;
                } else {
                    grouped.targets[kept] = entry >> 1;
                    kept += 1;
                }
                previous = entry;
            }
            grouped.offsets[row as usize + 1] = kept as u32;
            start = end;
        }
        grouped.targets.truncate(kept);
        Ok((Self(grouped), dropped))
    }

    /// Lists every edge at both of its ends.
    pub fn mirror(self, interrupt: &Interrupt) -> Result<Adjacency, Interrupted> {
        const WRITES_AHEAD: usize = 24;
        let upper = self.0;
        let nodes = upper.nodes();
        let mut cursors = vec![0u32; nodes as usize];
        for (index, &high) in upper.targets.iter().enumerate() {
            interrupt.check_sometimes(index)?;
            cursors[high as usize] += 1;
        }
        let mut offsets = Vec::with_capacity(nodes as usize + 1);
        let mut total = 0;
        for (node, cursor) in (0..).zip(&mut cursors) {
            offsets.push(total);
            total += std::mem::replace(cursor, total) + upper.of(node).len() as u32;
        }
        offsets.push(total);

        let mut targets = vec![0; total as usize];
        for low in 0..nodes {
            interrupt.check_sometimes(low as usize * 16)?;
            let (row, start) = (upper.of(low), cursors[low as usize] as usize);
            targets[start..start + row.len()].copy_from_slice(row);
            for (&high, &later) in row.iter().zip(upper.beyond(low, WRITES_AHEAD)) {
                fetch_line(targets.as_ptr().wrapping_add(cursors[later as usize] as usize));
                let cursor = &mut cursors[high as usize];
                targets[*cursor as usize] = low;
                *cursor += 1;
            }
        }
        Ok(Adjacency { offsets, targets })
    }
}

/// A counting sort of `[row, value]` entries.
fn group_by_row<I: Iterator<Item = [u32; 2]>>(
    rows: u32,
    entries: impl Fn() -> I,
    interrupt: &Interrupt,
) -> Result<Adjacency, Interrupted> {
    // A row's count is kept two places after its own offset, so that filling the row leaves its end
    // in the right place.
    let mut offsets = vec![0u32; rows as usize + 2];
    for (index, [row, _]) in entries().enumerate() {
        interrupt.check_sometimes(index)?;
        offsets[row as usize + 2] += 1;
    }
    let mut total = 0;
    for offset in &mut offsets {
        total += *offset;
        *offset = total;
    }
    let mut targets = vec![0; total as usize];
    for (index, [row, value]) in entries().enumerate() {
        interrupt.check_sometimes(index)?;
        let cursor = &mut offsets[row as usize + 1];
        targets[*cursor as usize] = value;
        *cursor += 1;
    }
    offsets.pop();
    Ok(Adjacency { offsets, targets })
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;

    use super::*;

    #[test]
    fn counts_what_it_drops() {
        let pairs = [[0, 1], [1, 0], [0, 1], [2, 2], [1, 2], [1, 0]];
        let (_, dropped) = EdgeRows::from_pairs(3, &pairs, &Interrupt::default()).unwrap();
        assert_eq!(dropped, Dropped { self_loops: 1, duplicates: 2, mirrored: 1 });
    }

    #[test]
    fn a_rank_is_found_however_the_ids_are_spread() {
        for list in [
            Vec::new(),
            Vec::from_iter((1..9000).step_by(7)),
            Vec::from_iter((1..300).chain(8800..9000)),
        ] {
            let pairs = list.iter().map(|&leaf| [0, leaf]).collect();
            let star = Adjacency::from_pairs(9000, pairs, &Interrupt::default()).unwrap();
            for other in (0..9000).chain([u32::MAX]) {
                assert_eq!(star.rank_in_list(0, other), list.partition_point(|&id| id < other));
            }
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded_cases(200))]
        #[test]
        fn equals_a_set_of_pairs(pairs in prop::collection::vec([0..20u32, 0..20u32], 0..120)) {
            let both_ways = pairs.iter().flat_map(|&[a, b]| [(a, b), (b, a)]);
            let expected: BTreeSet<_> = both_ways.filter(|(a, b)| a != b).collect();
            let adjacency = Adjacency::from_pairs(20, pairs, &Interrupt::default()).unwrap();
            let listed: Vec<_> =
                (0..20).flat_map(|a| adjacency.of(a).iter().map(move |&b| (a, b))).collect();
            prop_assert_eq!(listed, Vec::from_iter(expected));
        }
    }
}
