//! Insertion doubling. In each wave, an outsider that adjoins two consecutive cycle nodes may slip
//! in between them; in a dense graph that about doubles the cycle. DRA takes in any leftovers.
//!
//! The node behind which an outsider comes in is its *host*, and the outsider is that node's
//! *guest*. During the waves a node knows only its successor. Indices are worked out at the end,
//! over the tree of hosts and guests.

use super::port_set::PortSet;
use super::rotation::Rotation;
use super::{FindCycle, Place, Variant};
use crate::protocols::toolkit::{Links, Tree};
use crate::sim::{COUNT, ID, Node, NodeId, Port, Scale, wire};

wire! {
    /// From a node of the cycle to all its neighbours.
    struct Gap { successor: NodeId = ID }

    /// From an outsider that adjoins both sides of a gap.
    struct Proposal;

    /// To the outsider that is taken in.
    struct Welcome { successor: NodeId = ID }

    /// The nodes on the cycle, and how many of them came in with the last wave.
    struct Census { length: u32 = COUNT, newcomers: u32 = COUNT }

    /// From a guest to its host: the number of nodes in the guest's subtree.
    struct Party { size: u32 = COUNT }

    /// From a host to a guest: the guest's index on the cycle.
    struct Seat { index: u32 = COUNT }

    /// Before DRA takes over: from a node of the cycle to its successor, or from an outsider to all.
    struct Standing { is_on_cycle: bool }
}

impl Census {
    fn combine(self, other: Self) -> Self {
        Self { length: self.length + other.length, newcomers: self.newcomers + other.newcomers }
    }
}

pub(super) fn bits_needed(scale: Scale) -> u32 {
    scale.bits_of::<Census>()
}

/// The wave in which a guest came in, and the port between it and its host.
#[derive(Clone, Copy)]
struct Arrival {
    wave: u32,
    port: Port,
}

const WAVES_BETWEEN_COUNTS: u32 = 4;

struct Inserter {
    /// `None` outside the cycle.
    successor: Option<NodeId>,
    /// Whether the successor has changed since the neighbours were last told.
    must_announce: bool,
    /// Outside the cycle: the neighbours whose successor is a neighbour too.
    gaps: PortSet,
    host: Option<Arrival>,
    guests: Vec<Arrival>,
}

pub(super) async fn run(node: &mut Node, tree: &Tree, settings: FindCycle) -> Option<Place> {
    node.phase("insert");
    let nodes = node.scale().nodes;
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
            let is_new = inserter.host.is_some_and(|host| host.wave == waves);
            let own = inserter.successor.map(|_| Census { length: 1, newcomers: is_new.into() });
            let Census { length, newcomers } = tree.reduce(node, own, Census::combine).await?;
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
        Some(place) => node.tell_to(place.successor, Standing { is_on_cycle: true }),
        None => node.tell_all(Standing { is_on_cycle: false }),
    }
    node.next_round().await;
    let mut outsiders = PortSet::empty(node.degree());
    for mut message in &node.inbox() {
        match &mut place {
            Some(place) if message.read::<Standing>().is_on_cycle => {
                place.predecessor = message.sender();
            }
            _ => outsiders.set(message.port(), true),
        }
    }
    // The paper's DRA tracks which edges it has used, so it cannot take over a path that it did not
    // build.
    let settings = FindCycle { variant: Variant::Improved, ..settings };
    let rotation = Rotation::new(node, tree, const { &Links::all() }, settings);
    rotation.resuming(node, place, length, outsiders).run(node).await
}

impl Inserter {
    /// Three rounds: changed successors are announced, outsiders propose, and hosts accept.
    async fn wave(&mut self, node: &mut Node, wave: u32) {
        let start = node.round();
        let Some(successor) = self.successor else {
            node.next_round().await;
            for mut message in &node.inbox() {
                let Gap { successor } = message.read();
                self.gaps.set(message.port(), node.port_to(successor).is_some());
            }
            if let Some(port) = self.gaps.choose(node.random()) {
                node.tell(port, Proposal);
            }
            node.sleep_until(start + 3).await;
            if let Some(mut message) = node.inbox().iter().next() {
                self.follow(node, message.read::<Welcome>().successor);
                self.host = Some(Arrival { wave, port: message.port() });
            }
            return;
        };
        if self.must_announce {
            node.tell_all(Gap { successor });
            self.must_announce = false;
        }
        node.sleep_until(start + 2).await;
        let proposers: Vec<Port> = node.inbox().iter().map(|proposal| proposal.port()).collect();
        if let Some(port) = node.random().choose(&proposers) {
            node.tell(port, Welcome { successor });
            self.follow(node, node.neighbours()[port]);
            self.guests.push(Arrival { wave, port });
        }
        node.next_round().await;
    }

    fn follow(&mut self, node: &Node, successor: NodeId) {
        self.successor = Some(successor);
        self.must_announce = true;
        node.show_node("successor", successor);
    }

    /// Replays the waves backwards, so that each node learns how many came in behind it, and then
    /// forwards, so that each learns its index.
    async fn number(&self, node: &mut Node, waves: u32) -> u32 {
        node.phase("number");
        let turn = node.round() + u64::from(waves);
        let mut party = 1;
        let mut offsets = Vec::new();
        for guest in self.guests.iter().rev() {
            node.sleep_until(turn - u64::from(guest.wave) + 1).await;
            offsets.push(party);
            party += node.inbox().read().map(|Party { size }| size).sum::<u32>();
        }

        let mut index = 0;
        if let Some(host) = self.host {
            node.sleep_until(turn - u64::from(host.wave)).await;
            node.tell(host.port, Party { size: party });
            node.sleep_until(turn + u64::from(host.wave)).await;
            index = node.inbox().read().map(|Seat { index }| index).sum();
            node.show("position", index + 1);
        }
        for (guest, offset) in self.guests.iter().zip(offsets.into_iter().rev()) {
            node.sleep_until(turn + u64::from(guest.wave) - 1).await;
            node.tell(guest.port, Seat { index: index + offset });
        }
        node.sleep_until(turn + u64::from(waves)).await;
        index
    }
}
