//! What a node knows of who it is and who its neighbours are, under each kind of [`Ids`](crate::sim::Ids).

use super::Node;
use crate::sim::{IdTable, Naming, NodeId, Port};

impl Node {
    /// This node's id, from 0 to n − 1.
    ///
    /// Where ids are sparse or absent, a [`NodeId`] cannot stand for one. This is then 0 at every node, a
    /// neighbour's `NodeId` is its port, and [`identifier`](Self::identifier) gives the id.
    #[inline]
    pub fn id(&self) -> NodeId {
        match &self.context.naming {
            Naming::Indices => self.index,
            Naming::Ranks(table) => table.rank_of(self.index),
            Naming::Ports(_) => 0,
        }
    }

    /// This node's id under any kind of [`Ids`](crate::sim::Ids); `None` if it is anonymous.
    pub fn identifier(&self) -> Option<u64> {
        self.context.naming.id_of(self.index)
    }

    /// The same for the neighbour at `port`, if there is one.
    pub fn identifier_at(&self, port: Port) -> Option<u64> {
        let neighbour = *self.neighbours().get(port)?;
        self.context.naming.id_of(self.index_of(neighbour)?)
    }

    /// The bits that hold any [`identifier`](Self::identifier).
    pub fn identifier_bits(&self) -> Option<u32> {
        match &self.context.naming {
            Naming::Indices => Some(self.id_bits()),
            Naming::Ranks(table) | Naming::Ports(Some(table)) => Some(table.bits),
            Naming::Ports(None) => None,
        }
    }

    /// In an [oriented](crate::sim::Builder::oriented) graph, the port to the next node, if there is one.
    pub fn forward(&self) -> Option<Port> {
        let next = (*self.context.settings.forward.get(self.index as usize)?)?;
        let inboxes = self.context.inboxes.borrow();
        Some(match &inboxes.ports {
            Some(ports) => ports.handle_of(&inboxes.edges, self.index, next).1,
            None => inboxes.edges.rank_in_list(self.index, next),
        })
    }

    /// The node's place in the graph, by which outputs, errors and traces name it. No result may depend on it.
    #[inline]
    pub(crate) fn index(&self) -> NodeId {
        self.index
    }

    /// The index of the node that this one calls `handle`.
    pub(super) fn index_of(&self, handle: NodeId) -> Option<NodeId> {
        let inboxes = self.context.inboxes.borrow();
        inboxes.ports.as_ref().map_or(Some(handle), |ports| ports.index_of(self.index, handle))
    }

    /// If this node's handles are ranks among sparse ids, the table between the two. A message must carry
    /// the id, and pay for it.
    #[inline]
    pub(crate) fn sparse_ids(&self) -> Option<&IdTable> {
        match &self.context.naming {
            Naming::Ranks(table) if !table.are_dense => Some(table),
            _ => None,
        }
    }
}
