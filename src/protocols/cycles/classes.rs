//! The first phase of DHC1 and DHC2: nodes draw colours, and each colour class runs DRA.

use super::rotation::Rotation;
use super::{FindCycle, Place, Variant};
use crate::protocols::toolkit::{Links, Tree};
use crate::sim::{Message, Node, bits_for};

pub(super) struct Colours {
    pub own: u32,
    /// By port.
    pub around: Box<[u32]>,
}

impl Colours {
    pub async fn draw(node: &mut Node, count: u32) -> Self {
        node.phase("colour");
        let (own, bits) = (node.random().below(count.into()), bits_for(u64::from(count) - 1));
        node.broadcast(&Message::of(own, bits));
        node.next_round().await;
        let mut around = Vec::with_capacity(node.degree());
        node.inbox().iter().for_each(|mut colour| around.push(colour.take(bits) as u32));
        Self { own: own as u32, around: around.into() }
    }

    /// The edges inside this node's class, once classes have merged in pairs `level` times.
    pub fn links(&self, node: &Node, level: u32) -> Links {
        let ports = self
            .around
            .iter()
            .enumerate()
            .filter(|(_, colour)| *colour >> level == self.own >> level);
        Links::only(node, ports.map(|(port, _)| port))
    }
}

/// DRA in one connected piece of a class.
pub(super) async fn find_cycle(
    node: &mut Node,
    tree: &Tree,
    links: &Links,
    settings: FindCycle,
) -> Option<Place> {
    node.phase("rotation");
    // The paper's DRA soon runs out of edges in a hopeless class; the improved one reuses them.
    let is_low = links.count(node) < 2;
    if tree.size() < 3 || (settings.variant == Variant::Improved && tree.any(node, is_low).await) {
        return None;
    }
    Rotation::new(node, tree, links, settings).run(node).await
}
