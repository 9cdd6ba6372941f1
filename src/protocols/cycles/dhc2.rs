//! DHC2: a cycle in each colour class, then classes merge in pairs until one is left.
//!
//! Two cycles merge over a bridge: edges v–u and v′–u′, where v′ follows v on the first cycle and
//! u′ is next to u on the second.

use super::classes::{Colours, find_cycle};
use super::{FindCycle, Place, Variant};
use crate::protocols::toolkit::{Links, Tree, largest, smallest, sum};
use crate::sim::{Message, Node, NodeId};

const BRIDGE_ATTEMPTS: u32 = 16;

/// A node's place on a cycle of `size` nodes.
#[derive(Clone, Copy)]
struct Ring {
    place: Place,
    size: u32,
}

pub(super) async fn run(
    node: &mut Node,
    global: &Tree,
    count: u32,
    settings: FindCycle,
) -> Option<Place> {
    let colours = Colours::draw(node, count).await;
    let is_improved = settings.variant == Variant::Improved;
    let mut ring = None;
    for level in 0..=count.next_power_of_two().ilog2() {
        let links = colours.links(node, level);
        let tree =
            if count <= 1 << level { global.clone() } else { Tree::elect(node, &links).await };
        let mut place = None;
        if level > 0 {
            let class = Class { tree: &tree, links: &links, colours: &colours, level, is_improved };
            place = class.merge(node, ring).await;
        }
        if place.is_none() && (level == 0 || is_improved) {
            place = find_cycle(node, &tree, &links, settings).await;
        }
        ring = place.map(|place| Ring { place, size: tree.size() });
        node.phase("merge");
        if count > 1 << level
            && global.join(node, [ring.is_none().into()], [1], largest).await == [1]
            && !is_improved
        {
            return None;
        }
    }
    ring.map(|ring| ring.place)
}

/// A connected piece of two classes that are merging.
struct Class<'a> {
    tree: &'a Tree,
    links: &'a Links,
    colours: &'a Colours,
    level: u32,
    is_improved: bool,
}

impl Class<'_> {
    /// Whether `colour` is in the first of the two classes.
    fn is_first(&self, colour: u32) -> bool {
        colour >> (self.level - 1) & 1 == 0
    }

    /// Joins the piece's cycles, if one from each class, or one alone, covers it.
    async fn merge(&self, node: &mut Node, ring: Option<Ring>) -> Option<Place> {
        let is_first = self.is_first(self.colours.own);
        let census = ring.filter(|ring| ring.place.index == 0).map(|ring| {
            let size = u64::from(ring.size);
            [1, size, if is_first { size } else { 0 }]
        });
        let [cycles, covered, first_size] =
            self.tree.all_reduce(node, census, [node.scale().count_bits(); 3], sum).await?;
        let ring = ring.filter(|_| covered == u64::from(self.tree.size()))?;
        if cycles == 1 {
            return Some(ring.place);
        }
        let attempts = if self.is_improved { BRIDGE_ATTEMPTS } else { 1 };
        for _ in (0..attempts).filter(|_| cycles == 2 && first_size % covered != 0) {
            let probes = self.probe(node, ring.place).await;
            let bridge = self.verify(node, ring.place, probes).await;
            let bits = node.scale().count_bits();
            if let Some(bridge) =
                self.tree.all_reduce(node, bridge, [bits, bits, 1], smallest).await
            {
                return Some(
                    self.cross(node, ring, bridge.map(|field| field as u32), first_size as u32)
                        .await,
                );
            }
        }
        None
    }

    /// Each v sends its index and v′ to the other class: in the paper to every neighbour there,
    /// and improved to a random one, which then keeps a random one of those that it gets.
    async fn probe(&self, node: &mut Node, place: Place) -> Vec<[u32; 2]> {
        let bits = [node.scale().count_bits(); 2];
        if self.is_first(self.colours.own) {
            let ports = self.links.iter(node).map(|link| link.port());
            let mut ports: Vec<_> =
                ports.filter(|&port| !self.is_first(self.colours.around[port])).collect();
            if self.is_improved {
                ports = Vec::from_iter(node.random().choose(&ports));
            }
            let probe = Message::pack([place.index.into(), place.successor.into()], bits);
            ports.into_iter().for_each(|port| node.send(port, &probe));
        }
        node.next_round().await;
        let inbox = node.inbox();
        let probes = inbox.iter().filter(|probe| self.links.contains(probe.sender()));
        let probes: Vec<_> =
            probes.map(|mut probe| probe.unpack(bits).map(|field| field as u32)).collect();
        if self.is_improved { Vec::from_iter(node.random().choose(&probes)) } else { probes }
    }

    /// Each u asks both its cycle neighbours, one probe a round, whether they adjoin v′. It returns
    /// its lowest bridge: v's index, its own, and whether u′ is its successor.
    async fn verify(
        &self,
        node: &mut Node,
        place: Place,
        probes: Vec<[u32; 2]>,
    ) -> Option<[u64; 3]> {
        let (bits, queue) = (node.scale().count_bits(), Some([probes.len() as u64]));
        let longest_queue = match self.is_improved {
            true => 1,
            false => self.tree.all_reduce(node, queue, [bits], largest).await?[0] as usize,
        };
        if self.is_first(self.colours.own) {
            node.sleep_until(node.round() + longest_queue as u64 + 1).await;
            return None;
        }
        let sides = [place.predecessor, place.successor];
        let ports = [node.port_to(sides[0])?, node.port_to(sides[1])?];
        let (mut answers, mut bridge) = ([false; 2], None);
        // A message holds the answer to the last question over its edge, and the next question.
        for turn in 0..=longest_queue {
            for (port, answer) in ports.into_iter().zip(std::mem::take(&mut answers)) {
                match probes.get(turn) {
                    Some(&[_, asked]) => {
                        node.send(port, &Message::of(answer.into(), 1).with(asked.into(), bits))
                    }
                    None if answer => node.send(port, &Message::of(1, 1)),
                    None => {}
                }
            }
            node.next_round().await;
            for mut message in &node.inbox() {
                let Some(side) = sides.iter().position(|&side| side == message.sender()) else {
                    continue;
                };
                if message.take(1) == 1 {
                    let found = [probes[turn - 1][0].into(), place.index.into(), side as u64];
                    bridge = Some(bridge.map_or(found, |other| smallest(found, other)));
                }
                answers[side] =
                    message.remaining() > 0 && node.port_to(message.take(bits) as NodeId).is_some();
            }
        }
        bridge
    }

    /// Renumbers both cycles to run v′ … v, u … u′. Those four then find each other by index.
    async fn cross(
        &self,
        node: &mut Node,
        Ring { place, size }: Ring,
        [v, u, is_backwards]: [u32; 3],
        first_size: u32,
    ) -> Place {
        let from = |place: Place, start: u32| Place {
            index: (place.index + size - start) % size,
            ..place
        };
        let (mut place, offset) = match (self.is_first(self.colours.own), is_backwards) {
            (true, _) => (from(place, (v + 1) % size), 0),
            (false, 0) => (from(place, u), first_size),
            (false, _) => (from(place.reversed(size), size - 1 - u), first_size),
        };
        let (is_start, is_end) = (place.index == 0, place.index + 1 == size);
        place.index += offset;
        let (bits, total) = (node.scale().count_bits(), self.tree.size());
        if is_start || is_end {
            self.links.send(node, &Message::of(place.index.into(), bits));
        }
        node.next_round().await;
        for mut message in
            node.inbox().iter().filter(|message| self.links.contains(message.sender()))
        {
            let index = message.take(bits) as u32;
            if is_end && index == (place.index + 1) % total {
                place.successor = message.sender();
            } else if is_start && place.index == (index + 1) % total {
                place.predecessor = message.sender();
            }
        }
        place
    }
}
