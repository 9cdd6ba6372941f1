//! Seeds that are more than two hops apart, and the territories around them.

use super::Attachment;
use crate::protocols::toolkit::Link;
use crate::sim::{ID, Node, NodeId, Scale, wire};

/// How far a territory reaches from its seed.
pub const HEIGHT: u32 = 2;

wire! {
    /// The greatest of these nearby becomes a seed.
    #[derive(PartialOrd, Ord)]
    struct Seed { degree: u32 = ID, noise: u16, node: NodeId = ID }
}

pub fn bits_needed(scale: Scale) -> u32 {
    scale.bits_of::<Seed>()
}

/// In four rounds, the node that stands with the highest `degree` within two hops becomes a seed.
/// Its neighbours hang on it, and nodes two hops away on the best seed on offer.
pub async fn attach(node: &mut Node, degree: Option<u32>) -> Option<Attachment> {
    node.phase("seed");
    let own = degree.map(|degree| Seed {
        degree,
        noise: node.random().bits(u16::BITS) as u16,
        node: node.id(),
    });
    let mut best = own;
    for _ in 0..HEIGHT {
        if let Some(best) = best {
            node.tell_all(best);
        }
        node.next_round().await;
        best = best.max(node.inbox().read().max());
    }

    let mut offer = own.filter(|_| own == best);
    let mut place = offer.map(|_| Attachment { root: node.id(), parent: None, depth: 0 });
    for depth in 1..=HEIGHT {
        if let Some(seed) = offer.take() {
            node.tell_all(seed);
        }
        node.next_round().await;
        if place.is_some() {
            continue;
        }
        let inbox = node.inbox();
        let offers = inbox.iter().map(|mut heard| (heard.read::<Seed>(), heard));
        if let Some((seed, heard)) = offers.max_by_key(|(seed, _)| *seed) {
            offer = Some(seed);
            place = Some(Attachment { root: seed.node, parent: Some(Link::of(&heard)), depth });
        }
    }
    place
}
