//! A division of nodes into communities.

use std::ops::AddAssign;

/// Communities are numbered from 0 in the order of their lowest nodes, so equal divisions are equal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Partition {
    labels: Vec<u32>,
    count: u32,
}

impl Partition {
    /// Each label must be below the number of nodes.
    pub fn new(mut labels: Vec<u32>) -> Self {
        let mut numbers = vec![u32::MAX; labels.len()];
        let mut count = 0;
        for label in &mut labels {
            let number = &mut numbers[*label as usize];
            if *number == u32::MAX {
                *number = count;
                count += 1;
            }
            *label = *number;
        }
        Self { labels, count }
    }

    pub(super) fn singletons(nodes: u32) -> Self {
        Self { labels: Vec::from_iter(0..nodes), count: nodes }
    }

    pub(super) fn whole(nodes: u32) -> Self {
        Self::new(vec![0; nodes as usize])
    }

    pub fn count(&self) -> u32 {
        self.count
    }

    pub fn labels(&self) -> &[u32] {
        &self.labels
    }

    #[inline(always)]
    pub(super) fn of(&self, node: u32) -> u32 {
        self.labels[node as usize]
    }

    /// Joins the communities as `upper` says, which is a partition whose nodes are these
    /// communities.
    pub(super) fn joined_by(&self, upper: &Self) -> Self {
        let labels = self.labels.iter().map(|&label| upper.of(label)).collect();
        Self { labels, count: upper.count }
    }

    /// Splits each community as its entry in `splits` says, which is a partition of its members.
    pub(super) fn split_by(&self, splits: &[Self]) -> Self {
        let mut labels = vec![0; self.labels.len()];
        let mut nodes = self.nodes_in_order().into_iter();
        let mut first_label = 0;
        for split in splits {
            for (&label, node) in split.labels.iter().zip(&mut nodes) {
                labels[node as usize] = first_label + label;
            }
            first_label += split.count;
        }
        Self::new(labels)
    }

    /// This partition, with the communities of `parts` as its nodes. Each part must lie in one
    /// community.
    pub(super) fn over(&self, parts: &Self) -> Self {
        let mut labels = vec![0; parts.count as usize];
        for (&part, &label) in parts.labels.iter().zip(&self.labels) {
            labels[part as usize] = label;
        }
        Self { labels, count: self.count }
    }

    /// For each community, the sum of its nodes' `values`.
    pub(super) fn totals<T: Copy + Default + AddAssign>(&self, values: &[T]) -> Vec<T> {
        let mut totals = vec![T::default(); self.count as usize];
        for (&label, &value) in self.labels.iter().zip(values) {
            totals[label as usize] += value;
        }
        totals
    }

    /// All nodes, community by community.
    pub(super) fn nodes_in_order(&self) -> Vec<u32> {
        let mut next_places = vec![0u32; self.count as usize + 1];
        self.labels.iter().for_each(|&label| next_places[label as usize + 1] += 1);
        for label in 1..next_places.len() {
            next_places[label] += next_places[label - 1];
        }
        let mut nodes = vec![0; self.labels.len()];
        for (node, &label) in (0..).zip(&self.labels) {
            let place = &mut next_places[label as usize];
            nodes[*place as usize] = node;
            *place += 1;
        }
        nodes
    }
}
