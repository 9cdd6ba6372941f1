//! Directs every edge so that no node has more out-edges than its core number.

use crate::protocols::toolkit::{Tree, longest};
use crate::sim::{ID, Node, Port, Scale, wire};

/// The fewest rounds of gossip before the tree asks whether it has died down.
const SHORTEST_STRETCH: u64 = 8;

wire! {
    /// The sender's core number is at most this.
    struct Estimate { core: u32 = ID }

    /// The sender takes its place in the order, before this many of its neighbours at most.
    struct Leaving { remaining: u32 = ID }
}

pub(super) fn bits_needed(scale: Scale) -> u32 {
    longest([scale.bits_of::<Estimate>(), scale.bits_of::<Leaving>()])
}

/// A step in which a node speaks only in answer to what it has heard.
trait Gossip {
    fn has_news(&self) -> bool;
    fn speak(&mut self, node: &Node);
    fn listen(&mut self, node: &Node);
}

/// Runs `gossip` until no node has news. The tree asks that after each stretch of rounds, and each
/// stretch is longer than the last, so that asking takes a bounded share of the time.
async fn until_quiet(node: &mut Node, tree: &Tree, gossip: &mut impl Gossip) {
    let mut stretch = SHORTEST_STRETCH.max(2 * u64::from(tree.height()));
    loop {
        let end = node.round() + stretch;
        while node.round() < end {
            if gossip.has_news() {
                gossip.speak(node);
            }
            node.next_message_or(end).await;
            gossip.listen(node);
        }
        if !tree.any(node, gossip.has_news()).await {
            return;
        }
        stretch += stretch / 2;
    }
}

/// Core numbers: each node lowers its own to the h-index of its neighbours', until none changes
/// (Montresor, De Pellegrini and Miorandi, 2013).
pub(super) struct Cores {
    pub own: u32,
    /// The neighbours' core numbers, by port.
    pub around: Vec<u32>,
    /// How many neighbours have at least this node's number.
    supporters: u32,
    has_announced: bool,
}

impl Cores {
    pub async fn find(node: &mut Node, tree: &Tree) -> Self {
        node.phase("cores");
        let degree = node.degree() as u32;
        let around = vec![u32::MAX; node.degree()];
        let mut cores = Self { own: degree, around, supporters: degree, has_announced: false };
        until_quiet(node, tree, &mut cores).await;
        cores
    }

    fn lower_to_h_index(&mut self) {
        let mut counts = vec![0; self.own as usize + 1];
        for &core in &self.around {
            counts[core.min(self.own) as usize] += 1;
        }
        while self.supporters < self.own {
            self.own -= 1;
            self.supporters += counts[self.own as usize];
        }
        self.has_announced = false;
    }
}

impl Gossip for Cores {
    fn has_news(&self) -> bool {
        !self.has_announced
    }

    fn speak(&mut self, node: &Node) {
        node.show("core", self.own);
        node.tell_all(Estimate { core: self.own });
        self.has_announced = true;
    }

    fn listen(&mut self, node: &Node) {
        node.inbox().iter().for_each(|mut message| {
            let Estimate { core } = message.read();
            let before = std::mem::replace(&mut self.around[message.port()], core);
            self.supporters -= u32::from(before >= self.own && core < self.own);
        });
        if self.supporters < self.own {
            self.lower_to_h_index();
        }
    }
}

/// The ports of this node's out-edges, in ascending order. An edge leads to the higher core and,
/// within one, to the end that is peeled off later.
pub(super) async fn out_ports(node: &mut Node, tree: &Tree, cores: &Cores) -> Vec<Port> {
    node.phase("order");
    let is_out = cores.around.iter().map(|&core| core >= cores.own).collect();
    let mut peeling = Peeling { cores, is_out, remaining: cores.supporters, has_left: false };
    until_quiet(node, tree, &mut peeling).await;
    (0..node.degree()).filter(|&port| peeling.is_out[port]).collect()
}

/// Peeling within each core: a node leaves once at most its core number of out-edges remain. Those
/// stay its out-edges, and are in-edges at their other ends.
struct Peeling<'a> {
    cores: &'a Cores,
    /// Whether each edge is still an out-edge, by port.
    is_out: Vec<bool>,
    /// How many out-edges there are. It is frozen when this node leaves.
    remaining: u32,
    has_left: bool,
}

impl Gossip for Peeling<'_> {
    fn has_news(&self) -> bool {
        !self.has_left && self.remaining <= self.cores.own
    }

    fn speak(&mut self, node: &Node) {
        let leaving = node.pack(Leaving { remaining: self.remaining }, ());
        for (port, &core) in self.cores.around.iter().enumerate() {
            if self.is_out[port] && core == self.cores.own {
                node.send(port, &leaving);
            }
        }
        self.has_left = true;
    }

    /// Nobody speaks to a node that is known to have left. So one that hears after leaving has left
    /// in the same round as the sender, and the one with fewer neighbours counts as the earlier.
    fn listen(&mut self, node: &Node) {
        for mut message in &node.inbox() {
            let Leaving { remaining } = message.read();
            if !self.has_left {
                self.is_out[message.port()] = false;
                self.remaining -= 1;
            } else if (remaining, message.sender()) < (self.remaining, node.id()) {
                self.is_out[message.port()] = false;
            }
        }
    }
}
