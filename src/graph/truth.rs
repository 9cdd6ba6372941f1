//! Known communities, to score an answer against.

use serde::{Deserialize, Serialize};

use super::NodeId;

/// Each node's known community, where it has one. Stored graphs hold this shape.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Truth {
    /// Numbered from 0 in the order of their lowest members, so that row order cannot show.
    community_of: Vec<Option<u32>>,
}

impl Truth {
    /// Takes any numbering of the communities that stays below the number of nodes or rows.
    pub fn new(mut community_of: Vec<Option<u32>>) -> Self {
        let bound = community_of.iter().flatten().max().map_or(0, |&last| last as usize + 1);
        let mut renumbered = vec![None; bound];
        let mut count = 0;
        for community in community_of.iter_mut().flatten() {
            *community = *renumbered[*community as usize].get_or_insert_with(|| {
                count += 1;
                count - 1
            });
        }
        Self { community_of }
    }

    pub fn of(&self, node: NodeId) -> Option<u32> {
        self.community_of[node as usize]
    }

    /// Whether it knows no node's community.
    pub fn is_empty(&self) -> bool {
        self.community_of.iter().all(Option::is_none)
    }

    /// The members of each community, in the order of its number.
    pub fn communities(&self) -> Vec<Vec<NodeId>> {
        let mut communities: Vec<Vec<NodeId>> = Vec::new();
        for (node, &community) in (0..).zip(&self.community_of) {
            match community.map(|community| communities.get_mut(community as usize)) {
                Some(Some(members)) => members.push(node),
                Some(None) => communities.push(vec![node]),
                None => {}
            }
        }
        communities
    }
}
