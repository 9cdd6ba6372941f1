//! Insertion doubling. In each wave, an outsider that adjoins two consecutive cycle nodes may slip
//! in between them; in a dense graph that about doubles the cycle. DRA takes in any leftovers.

use super::ports::PortSet;
use super::rotation::Rotation;
use super::{FindCycle, Place, Variant};
use crate::protocols::toolkit::{Links, Tree, sum};
use crate::sim::{Message, Node, NodeId, Port};

const WAVES_BETWEEN_COUNTS: u32 = 4;

struct Inserter {
    /// `None` outside the cycle.
    successor: Option<NodeId>,
    must_announce: bool,
    /// Outside the cycle: the neighbours whose successor is a neighbour too.
    gaps: PortSet,
    /// The wave in which this node came in, and who took it in.
    host: Option<(u32, Port)>,
    guests: Vec<(u32, Port)>,
}

pub(super) async fn run(node: &mut Node, tree: &Tree, settings: FindCycle) -> Option<Place> {
    node.phase("insert");
    let (nodes, bits) = (u64::from(node.scale().nodes), node.scale().count_bits());
    // The root starts as a cycle of one, which any neighbour can enter.
    let successor = tree.is_root().then_some(node.id());
    let gaps = PortSet::empty(node.degree());
    let mut inserter =
        Inserter { successor, must_announce: tree.is_root(), gaps, host: None, guests: Vec::new() };
    let mut waves = 0;
    let length = loop {
        waves += 1;
        inserter.wave(node, waves).await;
        // The cycle at most doubles, so counting before wave lg n would be in vain.
        if waves >= node.id_bits() && waves % WAVES_BETWEEN_COUNTS == 0 {
            let is_new = inserter.host.is_some_and(|(wave, _)| wave == waves);
            let own = inserter.successor.map(|_| [1, is_new.into()]);
            let [length, newcomers] = tree.all_reduce(node, own, [bits; 2], sum).await?;
            if length == nodes || newcomers == 0 {
                break length;
            }
        }
    };
    let index = inserter.number(node, waves).await;
    let mut place =
        inserter.successor.map(|successor| Place { index, predecessor: node.id(), successor });
    if length == nodes {
        return place;
    }

    node.phase("rotation");
    match place {
        Some(place) => node.send_to(place.successor, &Message::of(1, 1)),
        None => node.broadcast(&Message::of(0, 1)),
    }
    node.next_round().await;
    let mut outsiders = PortSet::empty(node.degree());
    for mut message in &node.inbox() {
        match place.as_mut().filter(|_| message.take(1) == 1) {
            Some(place) => place.predecessor = message.sender(),
            None => outsiders.set(message.port(), true),
        }
    }
    let links = Links::all();
    // The paper's form knows which edges it has used, and this path was not made of its steps.
    let settings = FindCycle { variant: Variant::Improved, ..settings };
    Rotation::new(node, tree, &links, settings)
        .resuming(node, place, length as u32, outsiders)
        .run(node)
        .await
}

impl Inserter {
    /// Three rounds: changed successors are announced, outsiders propose, and hosts accept.
    async fn wave(&mut self, node: &mut Node, wave: u32) {
        let (start, bits) = (node.round(), node.id_bits());
        let Some(successor) = self.successor else {
            node.next_round().await;
            for mut message in &node.inbox() {
                self.gaps.set(message.port(), node.port_to(message.take(bits) as NodeId).is_some());
            }
            if let Some(port) = self.gaps.choose(node.random()) {
                node.send(port, &Message::of(1, 1));
            }
            node.sleep_until(start + 3).await;
            if let Some(mut welcome) = node.inbox().iter().next() {
                self.successor = Some(welcome.take(bits) as NodeId);
                (self.host, self.must_announce) = (Some((wave, welcome.port())), true);
            }
            return;
        };
        if std::mem::take(&mut self.must_announce) {
            node.broadcast(&Message::of(successor.into(), bits));
        }
        node.sleep_until(start + 2).await;
        let proposers: Vec<Port> = node.inbox().iter().map(|proposal| proposal.port()).collect();
        if let Some(guest) = node.random().choose(&proposers) {
            node.send(guest, &Message::of(successor.into(), bits));
            (self.successor, self.must_announce) = (Some(node.neighbours()[guest]), true);
            self.guests.push((wave, guest));
        }
        node.next_round().await;
    }

    /// Replays the waves backwards, so that each node learns how many came in behind it, and then
    /// forwards, so that each learns its index.
    async fn number(&self, node: &mut Node, waves: u32) -> u32 {
        node.phase("number");
        let (turn, bits) = (node.round() + u64::from(waves), node.scale().count_bits());
        let heard =
            |node: &Node| node.inbox().iter().map(|mut message| message.take(bits)).sum::<u64>();
        let (mut behind, mut offsets) = (1, Vec::new());
        for &(wave, _) in self.guests.iter().rev() {
            node.sleep_until(turn - u64::from(wave) + 1).await;
            offsets.push(behind);
            behind += heard(node);
        }
        let mut index = 0;
        if let Some((wave, host)) = self.host {
            node.sleep_until(turn - u64::from(wave)).await;
            node.send(host, &Message::of(behind, bits));
            node.sleep_until(turn + u64::from(wave)).await;
            index = heard(node);
        }
        for (&(wave, guest), offset) in self.guests.iter().zip(offsets.into_iter().rev()) {
            node.sleep_until(turn + u64::from(wave) - 1).await;
            node.send(guest, &Message::of(index + offset, bits));
        }
        node.sleep_until(turn + u64::from(waves)).await;
        index as u32
    }
}
