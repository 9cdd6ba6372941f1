//! The messages of an [election](super::election).

use crate::sim::{COUNT, IdTable, Message, Node, NodeId, Received, wire};

wire! {
    pub(super) enum Election {
        /// To all neighbours: the sender has joined the wave of `root`. A root is its own parent.
        Wave { root: NodeId = COUNT, parent: NodeId = COUNT },
        /// To the parent: the sender's whole subtree has joined.
        Echo { height: u32 = COUNT, size: u32 = COUNT },
        /// From the root down: the tree is complete.
        Done { height: u32 = COUNT, size: u32 = COUNT },
    }

    /// The same among sparse ids, which a wave carries whole. The other two kinds have the same bits in both.
    enum SparseElection(id_bits: u32) {
        Wave { root: u64 = id_bits, parent: u64 = id_bits },
        Echo { height: u32 = COUNT, size: u32 = COUNT },
        Done { height: u32 = COUNT, size: u32 = COUNT },
    }
}

#[inline(always)]
pub(super) fn pack_wave(node: &Node, root: NodeId, parent: NodeId) -> Message {
    let Some(ids) = node.sparse_ids() else {
        return node.pack(Election::Wave { root, parent }, ());
    };
    let [root, parent] = [root, parent].map(|rank| ids.id_at_rank(rank));
    node.pack(SparseElection::Wave { root, parent }, ids.bits)
}

/// `None` for a message that is not the election's.
#[inline(always)]
pub(super) fn read(message: &mut Received, sparse_ids: Option<&IdTable>) -> Option<Election> {
    match sparse_ids {
        None => message.read_if_whole(),
        Some(ids) => read_sparse(*message, ids),
    }
}

/// Only a script elects among sparse ids, and its neighbours are held to electing with it.
#[cold]
fn read_sparse(mut message: Received, ids: &IdTable) -> Option<Election> {
    Some(match message.read_given(ids.bits) {
        SparseElection::Wave { root, parent } => {
            Election::Wave { root: ids.rank_of_id(root)?, parent: ids.rank_of_id(parent)? }
        }
        SparseElection::Echo { height, size } => Election::Echo { height, size },
        SparseElection::Done { height, size } => Election::Done { height, size },
    })
}
