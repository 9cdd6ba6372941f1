//! A division of nodes into communities.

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
        let mut nodes = self.members().nodes.into_iter();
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

    /// The number of nodes in each community.
    pub(super) fn sizes(&self) -> Vec<u32> {
        let mut sizes = vec![0; self.count as usize];
        self.labels.iter().for_each(|&label| sizes[label as usize] += 1);
        sizes
    }

    /// For each community, the sum of its nodes' `values`.
    pub(super) fn totals(&self, values: &[f64]) -> Vec<f64> {
        let mut totals = vec![0.0; self.count as usize];
        for (&label, &value) in self.labels.iter().zip(values) {
            totals[label as usize] += value;
        }
        totals
    }

    pub(super) fn members(&self) -> Members {
        let mut starts = vec![0u32; self.count as usize + 1];
        let mut places = Vec::with_capacity(self.labels.len());
        for &label in &self.labels {
            places.push(starts[label as usize + 1]);
            starts[label as usize + 1] += 1;
        }
        for label in 1..starts.len() {
            starts[label] += starts[label - 1];
        }
        let mut nodes = vec![0; self.labels.len()];
        for (node, (&label, &place)) in (0..).zip(self.labels.iter().zip(&places)) {
            nodes[(starts[label as usize] + place) as usize] = node;
        }
        Members { starts, nodes, places }
    }
}

/// The nodes of each community of a partition.
pub(super) struct Members {
    /// Where each community starts in `nodes`.
    starts: Vec<u32>,
    nodes: Vec<u32>,
    places: Vec<u32>,
}

impl Members {
    /// In ascending order.
    pub fn of(&self, label: u32) -> &[u32] {
        &self.nodes[self.starts[label as usize] as usize..self.starts[label as usize + 1] as usize]
    }

    /// The place of `node` among the members of its community.
    #[inline(always)]
    pub fn place_of(&self, node: u32) -> u32 {
        self.places[node as usize]
    }
}
