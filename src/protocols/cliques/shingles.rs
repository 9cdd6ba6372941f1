//! The paper's baseline.

use serde::{Deserialize, Serialize};

use super::Wanted;
use crate::sim::{Message, Node, Program, Scale};

/// Each node takes the smallest random number around it as its label, and the labels that make
/// dense sets survive. It takes four rounds and at most 6m + n messages.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Shingles {
    /// Which sets survive.
    pub wanted: Wanted,
}

impl Shingles {
    pub(crate) fn bits_needed(scale: Scale) -> u32 {
        2 * scale.id_bits()
    }
}

impl Program for Shingles {
    type Input = ();
    type Output = Option<u64>;

    async fn run(&self, node: &mut Node, _: ()) -> Option<u64> {
        node.phase("label");
        let (id, bits) = (node.id(), node.id_bits());
        let shingle = node.random().bits(2 * bits);
        node.broadcast(&Message::of(shingle, 2 * bits));
        node.next_round().await;
        let (_, leader) = node
            .inbox()
            .iter()
            .map(|mut m| (m.take(2 * bits), m.sender()))
            .fold((shingle, id), Ord::min);
        node.broadcast(&Message::of(leader.into(), bits));
        node.next_round().await;

        node.phase("count");
        let inside: u64 = node
            .inbox()
            .iter()
            .map(|mut label| u64::from(label.take(bits) == u64::from(leader)))
            .sum();
        if leader != id {
            node.send_to(leader, &Message::of(inside, bits));
        }
        node.next_round().await;
        let own = if leader == id { (1, inside) } else { (0, 0) };
        let (size, ends) =
            node.inbox().iter().fold(own, |(size, ends), mut m| (size + 1, ends + m.take(bits)));
        let survives = self.wanted.accepts(size, ends);
        if survives {
            node.broadcast(&Message::of(1, 1));
        }
        node.next_round().await;
        let is_member = if leader == id { survives } else { node.inbox().from(leader).is_some() };
        is_member.then_some(leader.into())
    }
}
