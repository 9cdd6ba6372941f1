//! Shingles, the baseline against which the paper compares DistNearClique.

use serde::{Deserialize, Serialize};

use super::Wanted;
use crate::sim::{ID, Node, NodeId, Program, Scale, wire};

wire! {
    struct Shingle { draw: u64 = ID * 2 }

    /// The node with the smallest draw around the sender.
    struct Label { leader: NodeId = ID }

    /// To the leader: the sender's neighbours with the same label.
    struct Inside { neighbours: u64 = ID }

    /// From a leader whose set is dense enough.
    struct Survives;
}

/// Each node takes the smallest random number around it as its label, and the labels that make
/// dense sets survive.
///
/// # Rounds
/// Four.
///
/// # Messages
/// At most 6m + n.
///
/// # Reference
/// Brakerski and Patt-Shamir, *Distributed Discovery of Large Near-Cliques*.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Shingles {
    /// Which sets survive.
    pub wanted: Wanted,
}

impl Shingles {
    pub(crate) fn bits_needed(scale: Scale) -> u32 {
        scale.bits_of::<Shingle>()
    }
}

impl Program for Shingles {
    type Input = ();
    type Output = Option<u64>;

    async fn run(&self, node: &mut Node, _: ()) -> Option<u64> {
        node.phase("label");
        let id = node.id();
        let own = node.random().bits(2 * node.id_bits());
        node.tell_all(Shingle { draw: own });
        node.next_round().await;
        let (_, leader) = node
            .inbox()
            .iter()
            .map(|mut message| (message.read::<Shingle>().draw, message.sender()))
            .fold((own, id), Ord::min);
        node.show_node("leader", leader);
        node.tell_all(Label { leader });
        node.next_round().await;

        node.phase("count");
        let inside = node.inbox().read::<Label>().filter(|label| label.leader == leader).count();
        if leader != id {
            node.tell_to(leader, Inside { neighbours: inside as u64 });
        }
        node.next_round().await;
        let mut size = u64::from(leader == id);
        let mut ends = size * inside as u64;
        for Inside { neighbours } in node.inbox().read() {
            size += 1;
            ends += neighbours;
        }

        let survives = self.wanted.accepts(size, ends);
        if survives {
            node.tell_all(Survives);
        }
        node.next_round().await;
        let is_member = if leader == id { survives } else { node.inbox().from(leader).is_some() };
        node.show("is_member", is_member);
        is_member.then_some(leader.into())
    }
}
