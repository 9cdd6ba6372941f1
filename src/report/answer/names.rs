//! The numbers by which a script's nodes knew each other, and which its values may hold.

use serde::{Deserialize, Serialize};

use crate::graph::NodeId;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum NodeNames {
    /// A node's id was its place among the sorted labels.
    #[default]
    Sorted,
    Ids {
        by_node: Vec<u64>,
        /// The nodes in the order of their ids.
        ascending: Vec<NodeId>,
    },
    /// The nodes were anonymous, and each had these neighbours at its ports. It is empty if the edges changed.
    Ports(Vec<Vec<NodeId>>),
}

impl NodeNames {
    pub fn of_ids(by_node: Vec<u64>) -> Self {
        let mut ascending = Vec::from_iter(0..by_node.len() as NodeId);
        ascending.sort_unstable_by_key(|&node| by_node[node as usize]);
        Self::Ids { by_node, ascending }
    }

    pub fn are_anonymous(&self) -> bool {
        matches!(self, Self::Ports(_))
    }

    pub fn id_of(&self, node: NodeId) -> Option<u64> {
        match self {
            Self::Sorted => Some(node.into()),
            Self::Ids { by_node, .. } => Some(by_node[node as usize]),
            Self::Ports(_) => None,
        }
    }

    /// The node that `speaker` means by `name`, in a graph of so many `nodes`.
    pub fn meant_by(&self, speaker: NodeId, name: u64, nodes: u32) -> Option<NodeId> {
        match self {
            Self::Sorted => NodeId::try_from(name).ok().filter(|&node| node < nodes),
            Self::Ids { by_node, ascending } => {
                let place = ascending.binary_search_by_key(&name, |&node| by_node[node as usize]);
                Some(ascending[place.ok()?])
            }
            Self::Ports(ports) => {
                let port = usize::try_from(name.checked_sub(1)?).ok()?;
                ports.get(speaker as usize)?.get(port).copied()
            }
        }
    }
}
