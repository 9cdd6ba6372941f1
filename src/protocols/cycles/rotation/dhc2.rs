//! DHC2: a cycle in each colour class, then classes merge in pairs until one is left.
//!
//! Two cycles merge over a bridge: edges v–u and v′–u′, where v′ follows v on the first cycle and
//! u′ is next to u on the second.

use super::classes::{Colours, find_cycle};
use crate::protocols::cycles::{FindCycle, Place, Variant};
use crate::protocols::toolkit::{Link, Links, Tree, longest};
use crate::sim::{COUNT, Node, NodeId, Packer, Port, Scale, wire};

wire! {
    /// The cycles in a piece, the nodes on them, and how many of those are in the first class.
    struct Census { cycles: u32 = COUNT, covered: u32 = COUNT, first_size: u32 = COUNT }

    /// From v to u: where v is on its cycle, and who v′ is.
    struct Probe { v_index: u32 = COUNT, v_next: NodeId = COUNT }

    /// The most probes that any node has to check.
    #[derive(PartialOrd, Ord)]
    struct LongestQueue { probes: u32 = COUNT }

    /// From u′ to u: the answer to the last question over their edge. A new question may follow it.
    struct Answer { adjoins_v_next: bool }

    /// From u to u′: do you adjoin v′?
    struct Question { v_next: NodeId = COUNT }

    /// A bridge between the two cycles. Of all that are found, the lowest is taken.
    #[derive(PartialOrd, Ord)]
    struct Bridge { v_index: u32 = COUNT, u_index: u32 = COUNT, u_next_is_successor: bool }

    /// From each of the bridge's four nodes: its index on the merged cycle.
    struct BridgeEnd { index: u32 = COUNT }
}

impl Census {
    fn combine(self, other: Self) -> Self {
        Self {
            cycles: self.cycles + other.cycles,
            covered: self.covered + other.covered,
            first_size: self.first_size + other.first_size,
        }
    }
}

pub(super) fn bits_needed(scale: Scale) -> u32 {
    longest([scale.bits_of::<Census>(), scale.bits_of::<Probe>(), scale.bits_of::<Bridge>()])
}

/// The improved variant tries one random probe a node, and so may need several tries.
const BRIDGE_ATTEMPTS: u32 = 16;

/// A node's place on a cycle of `size` nodes.
#[derive(Clone, Copy)]
struct ClassCycle {
    place: Place,
    size: u32,
}

pub async fn run(node: &mut Node, global: &Tree, count: u32, settings: FindCycle) -> Option<Place> {
    let colours = Colours::draw(node, count).await;
    let is_improved = settings.variant == Variant::Improved;
    let mut cycle = None;
    for level in 0..=count.next_power_of_two().ilog2() {
        let is_last_level = count <= 1 << level;
        let links = colours.links(node, level);
        node.phase("elect");
        let tree = if is_last_level {
            global.clone()
        } else if is_improved {
            let class_size = (u64::from(node.scale().nodes) << level) / u64::from(count);
            Tree::elect_staggered_among(node, &links, class_size as u32).await
        } else {
            Tree::elect_at_random(node, &links).await
        };
        node.show("colour", colours.own >> level);

        let mut place = None;
        if level > 0 {
            node.phase("merge");
            let pair =
                ClassPair { tree: &tree, links: &links, colours: &colours, level, is_improved };
            place = pair.merge(node, cycle).await;
        }
        if place.is_none() && (level == 0 || is_improved) {
            place = find_cycle(node, &tree, &links, settings).await;
        }
        cycle = place.map(|place| ClassCycle { place, size: tree.size() });

        node.phase("merge");
        if !is_last_level {
            let has_any_failed = global.meet_and_ask(node, cycle.is_none()).await;
            if has_any_failed && !is_improved {
                return None;
            }
        }
    }
    cycle.map(|cycle| cycle.place)
}

/// A connected piece of two classes that are merging.
struct ClassPair<'a> {
    tree: &'a Tree,
    links: &'a Links,
    colours: &'a Colours,
    level: u32,
    is_improved: bool,
}

/// One of the two neighbours that u has on its cycle, and so a candidate for u′.
struct Side {
    neighbour: NodeId,
    port: Port,
    is_successor: bool,
    /// This node's answer to the neighbour's last question.
    answer: Answer,
}

const NO: Answer = Answer { adjoins_v_next: false };

impl Side {
    fn new(node: &Node, place: Place, neighbour: NodeId) -> Option<Self> {
        let is_successor = neighbour == place.successor;
        Some(Self { neighbour, port: node.port_to(neighbour)?, is_successor, answer: NO })
    }

    /// Sends the answer that is due, and the question of the next probe. A lone no is silence.
    fn speak(&mut self, node: &Node, next: Option<&Probe>) {
        if let Some(&Probe { v_next, .. }) = next {
            let both = Packer::new(node).fields(self.answer, ()).fields(Question { v_next }, ());
            node.send(self.port, &both.finish());
        } else if self.answer.adjoins_v_next {
            node.tell(self.port, self.answer);
        }
        self.answer = NO;
    }
}

impl ClassPair<'_> {
    /// Whether this node is in the first of the two classes.
    fn is_first(&self) -> bool {
        self.colours.own >> (self.level - 1) & 1 == 0
    }

    /// Returns this node's place on a cycle through the whole piece. That takes one cycle that
    /// covers it already, or one from each class and a bridge between them.
    async fn merge(&self, node: &mut Node, cycle: Option<ClassCycle>) -> Option<Place> {
        let own =
            cycle.filter(|cycle| cycle.place.index == 0).map(|ClassCycle { size, .. }| {
                let first_size = if self.is_first() { size } else { 0 };
                Census { cycles: 1, covered: size, first_size }
            });
        let Census { cycles, covered, first_size } =
            self.tree.reduce(node, own, Census::combine).await?;
        let cycle = cycle.filter(|_| covered == self.tree.size())?;
        if cycles == 1 {
            return Some(cycle.place);
        }
        if cycles > 2 || first_size == 0 || first_size == covered {
            return None;
        }

        let attempts = if self.is_improved { BRIDGE_ATTEMPTS } else { 1 };
        for _ in 0..attempts {
            let probes = self.probe(node, cycle.place).await;
            let found = self.verify(node, cycle.place, probes).await;
            if let Some(bridge) = self.tree.reduce(node, found, Ord::min).await {
                return Some(self.join_over(node, cycle, bridge, first_size).await);
            }
        }
        None
    }

    /// Each v probes the other class, and each u returns the probes that it is to check. In the
    /// paper v probes every neighbour there. In the improved form it probes a random one, which
    /// keeps a random one of its probes.
    async fn probe(&self, node: &mut Node, place: Place) -> Vec<Probe> {
        if self.is_first() {
            let probe = node.pack(Probe { v_index: place.index, v_next: place.successor }, ());
            let other_class = (self.colours.own >> (self.level - 1)) ^ 1;
            let is_other = |colour: &u32| colour >> (self.level - 1) == other_class;
            let others = Link::select(node, &self.colours.around, is_other);
            if self.is_improved {
                node.send_over(node.random().choose(&others).as_slice(), &probe);
            } else {
                node.send_over(&others, &probe);
            }
        }
        node.next_round().await;

        let inbox = node.inbox();
        let from_pair = inbox.iter().filter(|message| self.links.contains(message.sender()));
        let probes: Vec<Probe> = from_pair.map(|mut message| message.read()).collect();
        if self.is_improved { Vec::from_iter(node.random().choose(&probes)) } else { probes }
    }

    /// Each u asks both its cycle neighbours, one probe a round, whether they adjoin v′. It returns
    /// its lowest bridge.
    async fn verify(&self, node: &mut Node, place: Place, probes: Vec<Probe>) -> Option<Bridge> {
        let turns = if self.is_improved {
            1
        } else {
            let own = LongestQueue { probes: probes.len() as u32 };
            self.tree.reduce(node, Some(own), Ord::max).await?.probes as usize
        };
        if self.is_first() {
            node.sleep_until(node.round() + turns as u64 + 1).await;
            return None;
        }

        let mut sides =
            [Side::new(node, place, place.predecessor)?, Side::new(node, place, place.successor)?];
        let mut lowest: Option<Bridge> = None;
        for turn in 0..=turns {
            for side in &mut sides {
                side.speak(node, probes.get(turn));
            }
            node.next_round().await;
            for mut message in &node.inbox() {
                let sender = message.sender();
                let Some(side) = sides.iter_mut().find(|side| side.neighbour == sender) else {
                    continue;
                };
                if message.read::<Answer>().adjoins_v_next {
                    let (v_index, u_index) = (probes[turn - 1].v_index, place.index);
                    let found = Bridge { v_index, u_index, u_next_is_successor: side.is_successor };
                    lowest = Some(lowest.map_or(found, |other| found.min(other)));
                }
                if let Some(Question { v_next }) = message.read_if_whole() {
                    side.answer.adjoins_v_next = node.port_to(v_next).is_some();
                }
            }
        }
        lowest
    }

    /// Renumbers both cycles to run v′ … v, u … u′. Those four then find each other by index.
    async fn join_over(
        &self,
        node: &mut Node,
        cycle: ClassCycle,
        bridge: Bridge,
        first_size: u32,
    ) -> Place {
        let ClassCycle { place, size } = cycle;
        let counted_from =
            |from: Place, start| Place { index: (from.index + size - start) % size, ..from };
        let mut place = if self.is_first() {
            counted_from(place, (bridge.v_index + 1) % size)
        } else if bridge.u_next_is_successor {
            counted_from(place.reversed(size), size - 1 - bridge.u_index)
        } else {
            counted_from(place, bridge.u_index)
        };
        let is_start = place.index == 0;
        let is_end = place.index + 1 == size;
        if !self.is_first() {
            place.index += first_size;
        }

        if is_start || is_end {
            self.links.tell(node, BridgeEnd { index: place.index });
        }
        node.next_round().await;
        let total = self.tree.size();
        for mut message in &node.inbox() {
            if !self.links.contains(message.sender()) {
                continue;
            }
            let BridgeEnd { index } = message.read();
            if is_end && index == (place.index + 1) % total {
                place.successor = message.sender();
            } else if is_start && place.index == (index + 1) % total {
                place.predecessor = message.sender();
            }
        }
        place.show(node);
        place
    }
}
