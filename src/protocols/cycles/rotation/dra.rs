//! One run of DRA.
//!
//! The improved head looks one rotation ahead. It asks its neighbours, each of those asks its
//! successor whether it could extend or close the path as head, and the answers come back the same
//! way.

use std::hint::select_unpredictable;

use crate::protocols::cycles::port_set::PortSet;
use crate::protocols::cycles::{FindCycle, Method, Place, Variant};
use crate::protocols::toolkit::{Links, Tree};
use crate::sim::{COUNT, Node, NodeId, Port, Received, Scale, wire};

wire! {
    enum Dra {
        /// From the head to a neighbour.
        Step { position: u32 = COUNT },
        /// From a new head to all its neighbours, and a step to the one that it names.
        Joined { position: u32 = COUNT, next: NodeId = COUNT },
        /// From a pivot that would part two twins, to the head.
        Refuse,
        /// Flooded: the path is reversed behind the pivot. All will know in `wait` more rounds.
        Rotate { head: u32 = COUNT, pivot: u32 = COUNT, wait: u64 = COUNT + 1 },
        /// Flooded when the run is over. It is padded to the length of a rotation.
        End { is_closed: bool = COUNT * 2, wait: u64 = COUNT + 1 },
        /// The look-ahead, from the head to the possible pivots.
        Look { is_complete: bool = COUNT },
        /// From a pivot to its successor, which would be the next head.
        Ask { is_complete: bool = COUNT },
        /// From that successor back to the pivot, if it could extend or close the path.
        Promise,
        /// From the pivot to the head, when it has had that promise.
        Offer,
    }
}

pub(super) fn bits_needed(scale: Scale) -> u32 {
    scale.bits_of::<Dra>()
}

const NEVER: u64 = u64::MAX;
/// One round each for `Look`, `Ask`, `Promise` and `Offer`.
const LOOK_AHEAD_ROUNDS: u64 = 4;

/// The rotations without growth after which a run with a fallback gives up, since Upcast is cheaper
/// than their floods. Among s nodes of degree d, looking ahead finds the last node once in s/d²
/// rotations.
fn most_stuck(scale: Scale, size: u32) -> u32 {
    const LEAST: f64 = 30.0;
    const MARGIN: f64 = 30.0;
    let (nodes, size) = (f64::from(scale.nodes), f64::from(size));
    let degree = 2.0 * scale.edges as f64 * size / (nodes * nodes);
    (LEAST + MARGIN * size / (degree * degree)) as u32
}

/// One node's part in one run of DRA.
pub struct Rotation<'a> {
    tree: &'a Tree,
    /// The edges that the path may use.
    links: &'a Links,
    /// The edges over which this run's messages come. Those over other edges belong to other runs.
    scope: &'a Links,
    /// This node's position on the path, from 1; 0 while it is off the path.
    position: u32,
    predecessor: NodeId,
    successor: NodeId,
    rotations_left: u64,
    /// The rotations since the path last grew, its length then, and how many of those are allowed.
    stuck_for: u32,
    stuck_at: u32,
    most_stuck: u32,
    /// The round in which this node next acts as head, or returns.
    turn: u64,
    /// Once the run is over, whether the cycle closed.
    outcome: Option<bool>,
    is_improved: bool,
    /// The paper's bound for DRA is on its steps, so they get a phase of their own.
    has_step_phase: bool,
    /// How many nodes the cycle must have.
    size: u32,
    tail: NodeId,
    /// A neighbour that must stay next to this node.
    twin: Option<NodeId>,
    /// The edges that a head may extend over: in the paper the unused ones, and in the improved
    /// form those to nodes off the path.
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
        let most_rotations = u64::from(tree.size()) * if is_last_resort { 20 } else { 2 } + 50;
        let most_stuck = settings.fallback.then(|| most_stuck(node.scale(), tree.size()));
        let mut open = PortSet::empty(node.degree());
        links.iter(node).for_each(|link| open.set(link.port(), true));
        let mut rotation = Self {
            tree,
            links,
            scope: links,
            position: 0,
            predecessor: node.id(),
            successor: node.id(),
            rotations_left: if is_improved { most_rotations } else { NEVER },
            stuck_for: 0,
            stuck_at: 0,
            most_stuck: most_stuck.unwrap_or(u32::MAX),
            turn: NEVER,
            outcome: None,
            is_improved,
            has_step_phase: settings.method == Method::Dra,
            size: tree.size(),
            tail: tree.root(),
            twin: None,
            open,
            has_announced: false,
            is_looking: false,
            contacts: Vec::new(),
        };
        rotation.start_at(node, tree.root());
        rotation
    }

    fn start_at(&mut self, node: &Node, tail: NodeId) {
        self.tail = tail;
        self.position = (node.id() == tail).into();
        self.turn = if node.id() == tail { node.round() } else { NEVER };
    }

    /// For a cycle from `tail` through only `size` nodes, which come in twins. The other nodes of the
    /// tree relay the floods.
    pub fn over_twins(
        mut self,
        node: &Node,
        size: u32,
        tail: NodeId,
        twin: Option<NodeId>,
    ) -> Self {
        if let Some(port) = twin.and_then(|twin| node.port_to(twin)) {
            self.open.set(port, false);
        }
        self.start_at(node, tail);
        let rotations_left = if self.is_improved { 20 * u64::from(size) + 50 } else { NEVER };
        let scope = const { &Links::all() };
        Self { scope, size, twin, rotations_left, most_stuck: u32::MAX, ..self }
    }

    /// Carries on from a path of `length` nodes that starts at the root. `open` has the ports to the
    /// nodes that are not on it.
    pub fn resuming(self, node: &Node, place: Option<Place>, length: u32, open: PortSet) -> Self {
        let Some(Place { index, predecessor, successor }) = place else {
            return Self { open, position: 0, turn: NEVER, ..self };
        };
        let position = index + 1;
        let turn = if position == length { node.round() } else { NEVER };
        Self { open, position, predecessor, successor, has_announced: true, turn, ..self }
    }

    /// All of the tree returns in the same round. A node that only relayed gets an empty place.
    pub async fn run(&mut self, node: &mut Node) -> Option<Place> {
        self.lead_if_due(node);
        while self.outcome.is_none() {
            node.next_message_or(self.turn).await;
            self.take_turn(node);
        }
        node.sleep_until(self.turn).await;
        let Self { position, predecessor, successor, .. } = *self;
        let index = position.saturating_sub(1);
        self.outcome?.then_some(Place { index, predecessor, successor })
    }

    /// Reads the inbox, and acts as head if that is due. Nearly every inbox is one message of a
    /// flood, so that case has no loop and no call.
    #[inline(always)]
    fn take_turn(&mut self, node: &Node) {
        match node.inbox().single() {
            Some(message) => self.hear(node, message),
            None => self.hear_all(node),
        }
        self.lead_if_due(node);
    }

    #[inline(never)]
    fn hear_all(&mut self, node: &Node) {
        for message in &node.inbox() {
            self.hear(node, message);
        }
    }

    #[inline(always)]
    fn lead_if_due(&mut self, node: &Node) {
        if self.turn == node.round() && self.outcome.is_none() {
            self.turn = NEVER;
            if self.is_improved {
                self.lead_with_look_ahead(node)
            } else {
                self.lead_at_random(node)
            }
        }
    }

    /// The port to this node's twin, if the path has just entered their pair and so must go there
    /// next.
    fn forced_port(&self, node: &Node) -> Option<Port> {
        node.port_to(self.twin.filter(|_| self.position % 2 == 1)?)
    }

    /// The paper's head steps over a random unused edge.
    #[inline(never)]
    fn lead_at_random(&mut self, node: &Node) {
        let Some(port) = self.forced_port(node).or_else(|| self.open.choose(node.random())) else {
            return self.give_up(node);
        };
        self.open.set(port, false);
        if !self.has_step_phase {
            return self.step(node, port);
        }
        node.phase("step");
        self.step(node, port);
        node.phase("rotation");
    }

    /// The improved head closes if it can, else extends, else rotates at a pivot that lets the next
    /// head do one of those, else rotates at random.
    #[inline(never)]
    fn lead_with_look_ahead(&mut self, node: &Node) {
        let is_complete = self.position == self.size;
        if let Some(port) = node.port_to(self.tail).filter(|_| is_complete) {
            return self.step(node, port);
        }
        let next = self.forced_port(node).or_else(|| self.open.choose(node.random()));
        if !self.has_announced {
            self.has_announced = true;
            self.successor = next.map_or(node.id(), |port| node.neighbours()[port]);
            self.links.tell(node, Dra::Joined { position: self.position, next: self.successor });
            self.show(node);
            self.turn = if next.is_some() { NEVER } else { node.round() + 1 };
        } else if let Some(port) = next {
            self.step(node, port);
        } else if self.rotations_left == 0 || self.is_stuck() {
            self.give_up(node);
        } else if !self.is_looking {
            self.contacts.clear();
            self.links.tell(node, Dra::Look { is_complete });
            self.is_looking = true;
            self.turn = node.round() + LOOK_AHEAD_ROUNDS;
        } else {
            self.is_looking = false;
            if self.contacts.is_empty() {
                let others =
                    self.links.iter(node).filter(|link| link.neighbour != self.predecessor);
                self.contacts.extend(others.map(|link| link.port()));
            }
            match node.random().choose(&self.contacts) {
                Some(pivot) => self.step(node, pivot),
                None => self.give_up(node),
            }
        }
    }

    /// Whether the path, of which this node is the head, has gone too long without growing.
    fn is_stuck(&self) -> bool {
        self.stuck_at == self.position && self.stuck_for > self.most_stuck
    }

    fn step(&mut self, node: &Node, port: Port) {
        self.successor = node.neighbours()[port];
        node.tell(port, Dra::Step { position: self.position });
        self.show(node);
    }

    #[inline]
    fn show(&self, node: &Node) {
        node.show("position", self.position);
        node.show_node("successor", Some(self.successor).filter(|&next| next != node.id()));
    }

    #[inline(always)]
    fn hear(&mut self, node: &Node, mut heard: Received) {
        let sender = heard.sender();
        if !self.scope.contains(sender) {
            return;
        }
        match heard.read() {
            Dra::Rotate { head, pivot, wait } => self.rotate(node, head, pivot, wait, sender),
            Dra::End { is_closed, wait } => self.end(node, is_closed, wait, sender),
            message => self.hear_neighbour(node, message, sender),
        }
    }

    #[inline(never)]
    fn hear_neighbour(&mut self, node: &Node, message: Dra, sender: NodeId) {
        let Some(port) = self.scope.port_to(node, sender) else { return };
        match message {
            Dra::Joined { next, .. } if next != node.id() => self.open.set(port, false),
            Dra::Step { position } | Dra::Joined { position, .. } => {
                self.open.set(port, false);
                self.receive_step(node, position, port);
            }
            Dra::Refuse => {
                self.turn = node.round();
                self.rotations_left = self.rotations_left.saturating_sub(1);
            }
            Dra::Look { is_complete } => {
                if self.may_pivot() && self.successor != sender {
                    self.contacts = vec![port];
                    node.tell_to(self.successor, Dra::Ask { is_complete });
                }
            }
            Dra::Ask { is_complete } => {
                let could_close = || node.port_to(self.tail).is_some();
                let could_go_on = if is_complete { could_close() } else { !self.open.is_empty() };
                if could_go_on {
                    node.tell(port, Dra::Promise);
                }
            }
            Dra::Promise => node.tell(self.contacts[0], Dra::Offer),
            Dra::Offer => self.contacts.push(port),
            Dra::Rotate { .. } | Dra::End { .. } => {}
        }
    }

    fn may_pivot(&self) -> bool {
        self.twin.is_none() || self.position.is_multiple_of(2)
    }

    /// The path's head, at position `head`, has stepped here over `port`.
    fn receive_step(&mut self, node: &Node, head: u32, port: Port) {
        let sender = node.neighbours()[port];
        if self.position == 0 {
            self.position = head + 1;
            self.predecessor = sender;
            self.turn = node.round();
        } else if self.position == 1 && head == self.size {
            self.predecessor = sender;
            self.end(node, true, self.flood_rounds(), node.id());
        } else if self.may_pivot() {
            self.successor = sender;
            self.rotate(node, head, self.position, self.flood_rounds(), node.id());
        } else {
            node.tell(port, Dra::Refuse);
        }
        self.show(node);
    }

    /// No two nodes of the tree are more than twice its height apart.
    fn flood_rounds(&self) -> u64 {
        2 * u64::from(self.tree.height())
    }

    fn give_up(&mut self, node: &Node) {
        self.end(node, false, self.flood_rounds(), node.id());
    }

    /// Forwards the end, which will have reached everyone in `wait` rounds.
    #[cold]
    fn end(&mut self, node: &Node, is_closed: bool, wait: u64, came_from: NodeId) {
        self.tree.tell_onward(node, came_from, || Dra::End { is_closed, wait: wait - 1 });
        self.outcome = Some(is_closed);
        self.turn = node.round() + wait;
    }

    /// Forwards a rotation, which will have reached everyone in `wait` rounds, and follows it.
    #[inline(always)]
    fn rotate(&mut self, node: &Node, head: u32, pivot: u32, wait: u64, came_from: NodeId) {
        self.tree.tell_onward(node, came_from, || Dra::Rotate { head, pivot, wait: wait - 1 });
        self.rotations_left = self.rotations_left.saturating_sub(1);
        self.stuck_for = if head == self.stuck_at { self.stuck_for.saturating_add(1) } else { 1 };
        self.stuck_at = head;
        // Half the path is behind the pivot, so a branch on that could not be predicted.
        let is_reversed = self.position > pivot;
        let mirrored = (head + pivot + 1).wrapping_sub(self.position);
        self.position = select_unpredictable(is_reversed, mirrored, self.position);
        let ends = [self.predecessor, self.successor];
        [self.predecessor, self.successor] =
            select_unpredictable(is_reversed, [ends[1], ends[0]], ends);
        if self.position == head {
            self.turn = node.round() + wait;
        }
        if node.is_watched() {
            self.show_rotation(node, head, pivot);
        }
    }

    #[cold]
    #[inline(never)]
    fn show_rotation(&self, node: &Node, head: u32, pivot: u32) {
        if self.position > pivot {
            node.show("position", self.position);
            node.show_node("successor", (self.position < head).then_some(self.successor));
        }
    }
}
