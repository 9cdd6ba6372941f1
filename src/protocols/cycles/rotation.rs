//! The distributed rotation algorithm, DRA.
//!
//! A path grows from the tree's root. Its head steps to a neighbour: a new node becomes the head,
//! and one that is on the path becomes a pivot, behind which the path is reversed. The reversal is
//! flooded over the tree, and the new head waits until everyone must have heard of it.

use super::ports::PortSet;
use super::{FindCycle, Place, Variant};
use crate::protocols::toolkit::{Links, Tree};
use crate::sim::{Message, Node, NodeId, Port, Received};

const TAG_BITS: u32 = 4;
/// Head to a neighbour, with its position.
const STEP: u64 = 0;
/// A new head to all its neighbours: a `STEP` to the one that it names.
const JOINED: u64 = 1;
/// A pivot that would part two twins, to the head.
const REFUSE: u64 = 2;
/// Flooded, with the head's position and the pivot's.
const ROTATE: u64 = 3;
/// Flooded, with whether the cycle was closed.
const END: u64 = 4;
// The look-ahead: head to pivots, pivots to their successors, and both answers.
const LOOK: u64 = 5;
const ASK: u64 = 6;
const PROMISE: u64 = 7;
const OFFER: u64 = 8;

const NEVER: u64 = u64::MAX;

/// One node's part in one run of DRA.
pub(super) struct Rotation<'a> {
    tree: &'a Tree,
    /// The edges that the path may use.
    links: &'a Links,
    /// Messages over other edges belong to other runs.
    scope: &'a Links,
    /// From 1; 0 while off the path.
    position: u32,
    predecessor: NodeId,
    successor: NodeId,
    rotations_left: u64,
    /// The round in which this node next acts as head, or returns.
    turn: u64,
    outcome: Option<bool>,
    is_improved: bool,
    size: u32,
    tail: NodeId,
    /// A neighbour that must stay next to this node.
    twin: Option<NodeId>,
    /// In the paper, the unused edges; improved, those to nodes off the path.
    open: PortSet,
    has_announced: bool,
    is_looking: bool,
    /// The head that last looked ahead through this node; or, at that head, the pivots on offer.
    contacts: Vec<Port>,
}

impl<'a> Rotation<'a> {
    /// For a cycle through all of `tree`, which spans `links`.
    pub fn new(node: &Node, tree: &'a Tree, links: &'a Links, settings: FindCycle) -> Self {
        let is_last_resort = tree.size() == node.scale().nodes && !settings.fallback;
        let is_improved = settings.variant == Variant::Improved;
        let patience = u64::from(tree.size()) * if is_last_resort { 20 } else { 2 } + 50;
        let mut open = PortSet::empty(node.degree());
        links.iter(node).for_each(|link| open.set(link.port(), true));
        let rotation = Self {
            tree,
            links,
            scope: links,
            position: 0,
            predecessor: node.id(),
            successor: node.id(),
            rotations_left: if is_improved { patience } else { NEVER },
            turn: NEVER,
            outcome: None,
            is_improved,
            size: tree.size(),
            tail: tree.root(),
            twin: None,
            open,
            has_announced: false,
            is_looking: false,
            contacts: Vec::new(),
        };
        rotation.starting_at(node, tree.root())
    }

    fn starting_at(self, node: &Node, tail: NodeId) -> Self {
        let is_tail = node.id() == tail;
        Self {
            tail,
            position: is_tail.into(),
            turn: if is_tail { node.round() } else { NEVER },
            ..self
        }
    }

    /// For a cycle through only `size` nodes that come in twins. The rest of the tree relays.
    pub fn over_twins(
        mut self,
        node: &Node,
        scope: &'a Links,
        size: u32,
        tail: NodeId,
        twin: Option<NodeId>,
    ) -> Self {
        if let Some(port) = twin.and_then(|twin| node.port_to(twin)) {
            self.open.set(port, false);
        }
        let rotations_left = if self.is_improved { 20 * u64::from(size) + 50 } else { NEVER };
        Self { scope, size, twin, rotations_left, ..self }.starting_at(node, tail)
    }

    /// Carries on from a path of `length` nodes that starts at the root.
    pub fn resuming(
        self,
        node: &Node,
        place: Option<Place>,
        length: u32,
        off_path: PortSet,
    ) -> Self {
        let mut resumed = Self { open: off_path, position: 0, turn: NEVER, ..self };
        if let Some(Place { index, predecessor, successor }) = place {
            let turn = if index + 1 == length { node.round() } else { NEVER };
            resumed = Self {
                position: index + 1,
                predecessor,
                successor,
                has_announced: true,
                turn,
                ..resumed
            };
        }
        resumed
    }

    /// All of the tree returns in the same round. A node that only relayed gets an empty place.
    pub async fn run(&mut self, node: &mut Node) -> Option<Place> {
        loop {
            if self.turn == node.round() && self.outcome.is_none() {
                self.turn = NEVER;
                if self.is_improved { self.lead_with_care(node) } else { self.lead_blindly(node) }
            }
            if let Some(is_closed) = self.outcome {
                node.sleep_until(self.turn).await;
                let (predecessor, successor) = (self.predecessor, self.successor);
                return is_closed.then_some(Place {
                    index: self.position.saturating_sub(1),
                    predecessor,
                    successor,
                });
            }
            node.next_message_or(self.turn).await;
            for message in &node.inbox() {
                if self.scope.contains(message.sender()) {
                    self.hear(node, message);
                }
            }
        }
    }

    /// The twin, when the path has just entered their pair.
    fn forced_port(&self, node: &Node) -> Option<Port> {
        node.port_to(self.twin.filter(|_| self.position % 2 == 1)?)
    }

    /// The paper's head steps over a random unused edge.
    fn lead_blindly(&mut self, node: &Node) {
        let Some(port) = self.forced_port(node).or_else(|| self.open.choose(node.random())) else {
            return self.flood(node, END, [0, 0]);
        };
        self.open.set(port, false);
        self.step(node, port);
    }

    /// The improved head closes if it can, else extends, else rotates at a pivot that lets the next
    /// head do one of those, else rotates at random.
    fn lead_with_care(&mut self, node: &Node) {
        let is_complete = self.position == self.size;
        if let Some(port) = node.port_to(self.tail).filter(|_| is_complete) {
            return self.step(node, port);
        }
        let next = self.forced_port(node).or_else(|| self.open.choose(node.random()));
        if !std::mem::replace(&mut self.has_announced, true) {
            self.successor = next.map_or(node.id(), |port| node.neighbours()[port]);
            self.links.send(node, &message(node, JOINED, [self.position, self.successor]));
            self.turn = if next.is_some() { NEVER } else { node.round() + 1 };
        } else if let Some(port) = next {
            self.step(node, port);
        } else if self.rotations_left == 0 {
            self.flood(node, END, [0, 0]);
        } else if !self.is_looking {
            self.contacts.clear();
            self.links.send(node, &message(node, LOOK, [is_complete.into()]));
            (self.is_looking, self.turn) = (true, node.round() + 4);
        } else {
            self.is_looking = false;
            if self.contacts.is_empty() {
                let others =
                    self.links.iter(node).filter(|link| link.neighbour != self.predecessor);
                self.contacts.extend(others.map(|link| link.port()));
            }
            match node.random().choose(&self.contacts) {
                Some(pivot) => self.step(node, pivot),
                None => self.flood(node, END, [0, 0]),
            }
        }
    }

    fn step(&mut self, node: &Node, port: Port) {
        self.successor = node.neighbours()[port];
        node.send(port, &message(node, STEP, [self.position]));
    }

    #[inline]
    fn hear(&mut self, node: &Node, mut heard: Received) {
        let bits = node.scale().count_bits();
        match heard.take(TAG_BITS) {
            tag @ (ROTATE | END) => {
                let [first, second, wait] = heard.unpack([bits, bits, bits + 1]);
                self.pass_on(node, tag, [first as u32, second as u32], wait, heard.sender());
            }
            tag => self.hear_neighbour(node, tag, heard),
        }
    }

    #[inline(never)]
    fn hear_neighbour(&mut self, node: &Node, tag: u64, mut heard: Received) {
        let (bits, port) = (node.scale().count_bits(), heard.port());
        let may_pivot = self.twin.is_none() || self.position.is_multiple_of(2);
        match tag {
            STEP | JOINED => {
                self.open.set(port, false);
                let head = heard.take(bits) as u32;
                if tag == JOINED && heard.take(bits) != u64::from(node.id()) {
                } else if self.position == 0 {
                    (self.position, self.predecessor, self.turn) =
                        (head + 1, heard.sender(), node.round());
                } else if self.position == 1 && head == self.size {
                    self.predecessor = heard.sender();
                    self.flood(node, END, [1, 0]);
                } else if may_pivot {
                    self.successor = heard.sender();
                    self.flood(node, ROTATE, [head, self.position]);
                } else {
                    node.send(port, &message(node, REFUSE, []));
                }
            }
            REFUSE => {
                (self.turn, self.rotations_left) =
                    (node.round(), self.rotations_left.saturating_sub(1))
            }
            LOOK if may_pivot && self.successor != heard.sender() => {
                self.contacts = vec![port];
                node.send_to(self.successor, &message(node, ASK, [heard.take(bits) as u32]));
            }
            ASK => {
                let is_complete = heard.take(bits) == 1;
                if if is_complete {
                    node.port_to(self.tail).is_some()
                } else {
                    !self.open.is_empty()
                } {
                    node.send(port, &message(node, PROMISE, []));
                }
            }
            PROMISE => node.send(self.contacts[0], &message(node, OFFER, [])),
            OFFER => self.contacts.push(port),
            _ => {}
        }
    }

    /// No two nodes of the tree are more than twice its height apart.
    fn flood(&mut self, node: &Node, tag: u64, values: [u32; 2]) {
        self.pass_on(node, tag, values, 2 * u64::from(self.tree.height()), node.id());
    }

    /// Forwards a flood that will have reached everyone in `wait` rounds, and acts on it.
    #[inline(always)]
    fn pass_on(
        &mut self,
        node: &Node,
        tag: u64,
        [head, pivot]: [u32; 2],
        wait: u64,
        came_from: NodeId,
    ) {
        let rest =
            || message(node, tag, [head, pivot]).with(wait - 1, node.scale().count_bits() + 1);
        self.tree.send_on(node, came_from, rest);
        if tag == END {
            (self.outcome, self.turn) = (Some(head == 1), node.round() + wait);
            return;
        }
        self.rotations_left = self.rotations_left.saturating_sub(1);
        if self.position > pivot {
            self.position = head + pivot + 1 - self.position;
            std::mem::swap(&mut self.predecessor, &mut self.successor);
            if self.position == head {
                self.turn = node.round() + wait;
            }
        }
    }
}

#[inline(always)]
fn message<const N: usize>(node: &Node, tag: u64, values: [u32; N]) -> Message {
    let mut message = Message::of(tag, TAG_BITS);
    message.put_all(values.map(u64::from), [node.scale().count_bits(); N]);
    message
}
