//! The ids that nodes are given.
//!
//! The engine always keeps a node at its *index*, its place among the graph's sorted labels. A program
//! sees no index unless the ids are sorted. It refers to a node by a *handle*, which the run's [`Naming`]
//! defines, and which the engine translates wherever a message leaves or arrives.

use std::sync::Arc;

use hashbrown::HashSet;
use serde::{Deserialize, Serialize};

use crate::random::{Purpose, Random};
use crate::sim::{NodeId, bits_for};

/// The largest id. A script's numbers hold it exactly, with room for some arithmetic.
pub const MAX_ID: u64 = (1 << 48) - 1;

/// How the nodes are told apart. Inputs, crashes, outputs and traces always go by the graph's own numbers.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Ids {
    /// The graph's own numbers, from 0 to n − 1.
    #[default]
    Sorted,
    /// Those from n − 1 down to 0.
    Reversed,
    /// Those in an order that the seed fixes.
    Shuffled,
    /// Distinct numbers below min(n³, 2^48), which the seed fixes.
    Sparse,
    /// A distinct number for each node, of at most [`MAX_ID`].
    Given(Arc<[u64]>),
    /// No ids. Each node has its edges in an order of its own, which the seed fixes.
    Anonymous,
}

fn sparse_bound(nodes: u32) -> u64 {
    u64::from(nodes).saturating_pow(3).min(MAX_ID + 1)
}

impl Ids {
    /// The id of each node in a run with this seed; `None` if they are anonymous.
    pub fn of_nodes(&self, nodes: u32, seed: u64) -> Option<Vec<u64>> {
        let random = Random::new(seed, Purpose::Ids, 0);
        let mut ids = Vec::from_iter(0..u64::from(nodes));
        match self {
            Self::Sorted => {}
            Self::Reversed => ids.reverse(),
            Self::Shuffled => random.shuffle(&mut ids),
            Self::Sparse => {
                let mut taken = HashSet::with_capacity(ids.len());
                let draws = std::iter::repeat_with(|| random.below(sparse_bound(nodes)));
                ids = draws.filter(|&id| taken.insert(id)).take(ids.len()).collect();
            }
            Self::Given(given) => ids.copy_from_slice(given),
            Self::Anonymous => return None,
        }
        Some(ids)
    }

    /// The bits that hold any id.
    pub(crate) fn bits(&self, nodes: u32) -> u32 {
        bits_for(self.largest(nodes))
    }

    /// Whether the ids are the numbers from 0 to n − 1, in any order.
    pub(crate) fn are_dense(&self, nodes: u32) -> bool {
        match self {
            Self::Sparse | Self::Anonymous => false,
            _ => self.largest(nodes) < nodes.max(1).into(),
        }
    }

    fn largest(&self, nodes: u32) -> u64 {
        match self {
            Self::Sparse => sparse_bound(nodes).saturating_sub(1),
            Self::Given(ids) => ids.iter().copied().max().unwrap_or(0),
            _ => nodes.saturating_sub(1).into(),
        }
    }
}

/// The ids of a run. A node's *rank* is the place of its id among them all, from 0.
pub(crate) struct IdTable {
    pub bits: u32,
    /// Whether each id is its node's rank.
    pub are_dense: bool,
    /// By index.
    ranks: Vec<NodeId>,
    /// By rank: the id, and the index.
    ascending: Vec<(u64, NodeId)>,
}

impl IdTable {
    fn new(ids: &Ids, nodes: u32, seed: u64) -> Option<Self> {
        let mut ascending = Vec::from_iter(ids.of_nodes(nodes, seed)?.into_iter().zip(0..));
        ascending.sort_unstable();
        let mut ranks = vec![0; ascending.len()];
        for (rank, &(_, index)) in (0..).zip(&ascending) {
            ranks[index as usize] = rank;
        }
        Some(Self { bits: ids.bits(nodes), are_dense: ids.are_dense(nodes), ranks, ascending })
    }

    pub(in crate::sim) fn rank_of(&self, index: NodeId) -> NodeId {
        self.ranks[index as usize]
    }

    pub(in crate::sim) fn id_of(&self, index: NodeId) -> u64 {
        self.id_at_rank(self.rank_of(index))
    }

    pub(in crate::sim) fn index_at_rank(&self, rank: NodeId) -> Option<NodeId> {
        Some(self.ascending.get(rank as usize)?.1)
    }

    pub fn id_at_rank(&self, rank: NodeId) -> u64 {
        self.ascending[rank as usize].0
    }

    pub fn rank_of_id(&self, id: u64) -> Option<NodeId> {
        let rank = self.ascending.binary_search_by_key(&id, |&(id, _)| id).ok()?;
        Some(rank as NodeId)
    }
}

/// What a handle is.
#[derive(Clone)]
pub(crate) enum Naming {
    /// A node's index, which is its id.
    Indices,
    /// A node's rank.
    Ranks(Arc<IdTable>),
    /// The port that leads to a neighbour. The ports are in the order of the ids, if there are any.
    Ports(Option<Arc<IdTable>>),
}

impl Naming {
    /// A rank among sparse ids is more than a node may know, so only a program that `hides_ranks` gets it.
    pub(in crate::sim) fn new(ids: &Ids, nodes: u32, seed: u64, hides_ranks: bool) -> Self {
        if *ids == Ids::Sorted {
            return Self::Indices;
        }
        match IdTable::new(ids, nodes, seed).map(Arc::new) {
            Some(table) if table.are_dense || hides_ranks => Self::Ranks(table),
            table => Self::Ports(table),
        }
    }

    /// The id of the node at `index`, unless it is anonymous.
    pub(in crate::sim) fn id_of(&self, index: NodeId) -> Option<u64> {
        match self {
            Self::Indices => Some(index.into()),
            Self::Ranks(table) | Self::Ports(Some(table)) => Some(table.id_of(index)),
            Self::Ports(None) => None,
        }
    }

    /// A node's stream follows its id. One that followed the index would give that away to whoever has
    /// seen a run with sorted ids.
    pub(in crate::sim) fn stream_of(&self, index: NodeId, seed: u64) -> Random {
        match self.id_of(index) {
            Some(id) => Random::new(seed, Purpose::Node, id),
            None => Random::new(seed, Purpose::AnonymousNode, index.into()),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    /// A stored job's request must give the same ids in every release.
    #[test]
    fn a_seed_fixes_the_ids() {
        assert_eq!(Ids::Reversed.of_nodes(4, 1).unwrap(), [3, 2, 1, 0]);
        assert_eq!(Ids::Shuffled.of_nodes(6, 1).unwrap(), [1, 3, 0, 5, 4, 2]);
        assert_eq!(Ids::Sparse.of_nodes(6, 1).unwrap(), [88, 211, 116, 20, 66, 214]);
    }

    #[test]
    fn sparse_ids_are_distinct_and_fit_their_bits() {
        for (nodes, bits) in [(1, 1), (2, 3), (10, 10), (1000, 30), (70_000, 48)] {
            let ids = BTreeSet::from_iter(Ids::Sparse.of_nodes(nodes, 7).unwrap());
            assert_eq!((ids.len(), Ids::Sparse.bits(nodes)), (nodes as usize, bits));
            assert!(ids.last() < Some(&u64::from(nodes).pow(3).min(1 << 48)));
        }
    }
}
