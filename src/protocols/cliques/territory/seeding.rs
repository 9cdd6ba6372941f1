//! Seeds that are more than two hops apart, and the territories around them.

use super::TreePosition;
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

/// Chooses the seeds and returns this node's position, in four rounds. A node with a `degree` is a
/// candidate, and becomes a seed if no candidate within two hops beats it. Its neighbours attach to
/// it, and each node two hops away to the best seed that it hears of.
pub async fn attach(node: &mut Node, degree: Option<u32>) -> Option<TreePosition> {
    node.phase("seed");
    let noise = || node.random().bits(u16::BITS) as u16;
    let own = degree.map(|degree| Seed { degree, noise: noise(), node: node.id() });
    let mut best = own;
    for _ in 0..HEIGHT {
        if let Some(best) = best {
            node.tell_all(best);
        }
        node.next_round().await;
        best = best.max(node.inbox().read().max());
    }

    let mut offer = own.filter(|_| own == best);
    let mut place = offer.map(|_| TreePosition { root: node.id(), parent: None, depth: 0 });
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
            place = Some(TreePosition { root: seed.node, parent: Some(Link::of(&heard)), depth });
        }
    }
    place
}
