//! The first phase of DHC1 and DHC2: nodes draw colours, and each colour class runs DRA.

use super::dra::Rotation;
use crate::protocols::cycles::{FindCycle, Place, Variant};
use crate::protocols::toolkit::{Links, Tree};
use crate::sim::{Node, bits_for, wire};

wire! {
    struct Drawn(colours: u32) { colour: u32 = bits_for(u64::from(colours) - 1) }
}

pub(super) struct Colours {
    pub own: u32,
    /// The neighbours' colours, by port.
    pub around: Box<[u32]>,
}

impl Colours {
    pub async fn draw(node: &mut Node, count: u32) -> Self {
        node.phase("colour");
        let own = node.random().below(count.into()) as u32;
        node.show("colour", own);
        node.broadcast(&node.pack(Drawn { colour: own }, count));
        node.next_round().await;

        let mut around: Box<[u32]> = vec![0; node.degree()].into();
        node.inbox().iter().for_each(|mut message| {
            around[message.port()] = message.read_given::<Drawn>(count).colour;
        });
        Self { own, around }
    }

    /// The edges inside this node's class, once classes have merged in pairs `level` times.
    pub fn links(&self, node: &Node, level: u32) -> Links {
        Links::matching(node, &self.around, |colour| colour >> level == self.own >> level)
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
    // A class with a node of degree below 2 has no cycle. The paper's DRA soon runs out of edges
    // there, but the improved one reuses them, and so checks first.
    let is_low = links.count(node) < 2;
    if tree.size() < 3 || (settings.variant == Variant::Improved && tree.any(node, is_low).await) {
        return None;
    }
    Rotation::new(node, tree, links, settings).run(node).await
}
