//! Leader election and breadth-first trees, by the echo algorithm with extinction.
//!
//! Candidates start waves, and a node joins the best wave that it has heard. A wave echoes back
//! only once every node has joined it, so only the best one does; its root then knows that the
//! tree is complete, and tells everyone.

use super::election_messages::{self, Election};
use super::{Link, Links, Tree};
use crate::sim::{Node, NodeId, Scale, mix};

/// An order of the nodes that all of them know.
#[derive(Clone, Copy, Default)]
struct Ranking {
    key: u64,
}

impl Ranking {
    fn random(node: &Node) -> Self {
        Self { key: node.shared_word() }
    }

    /// Lower is better. Ids are scrambled, since ids in order along a path would cost n² messages.
    #[inline]
    fn of(self, node: NodeId) -> u64 {
        mix((u64::from(node) + 1) ^ self.key)
    }
}

/// In a staggered election, the rounds by which the wave of this rank starts late: two for each
/// doubling of the nodes that are expected to outrank it.
fn start_delay(rank: u64, expected_nodes: u32) -> u64 {
    const MOST_DOUBLINGS: u32 = 5;
    let better_nodes = ((rank >> 32) * u64::from(expected_nodes)) >> 32;
    2 * u64::from((1 + better_nodes).ilog2().min(MOST_DOUBLINGS))
}

impl Tree {
    /// The narrowest bandwidth at which a tree can be built.
    pub fn bits_needed(scale: Scale) -> u32 {
        scale.bits_of::<Election>()
    }

    /// The same for the ids that `node` has, which may be sparse.
    #[cfg(feature = "scripts")]
    pub(crate) fn bits_needed_at(node: &Node) -> u32 {
        Self::bits_needed(node.scale()).max(election_messages::pack_wave(node, 0, 0).bits())
    }

    /// Elects a root in each connected piece of `links`, and builds its tree.
    ///
    /// It takes about 3h + 2 rounds and O(m log n) messages of two words. The root depends on the
    /// ids alone; for one that changes with the seed, see [`elect_at_random`](Self::elect_at_random).
    pub async fn elect(node: &mut Node, links: &Links) -> Self {
        Elector::among_local_best(node, links, Ranking::default()).run(node, links).await
    }

    /// [`elect`](Self::elect) for a uniformly random root. The nodes' ranks come from randomness
    /// that they share, which is not paid for.
    pub async fn elect_at_random(node: &mut Node, links: &Links) -> Self {
        Elector::among_local_best(node, links, Ranking::random(node)).run(node, links).await
    }

    /// An election over all edges that gives the best ranks a head start. Where the diameter is
    /// small, that takes a few more rounds and under half the messages.
    pub(crate) fn elect_staggered(node: &mut Node) -> impl Future<Output = Self> {
        Self::elect_staggered_among(node, const { &Links::all() }, node.scale().nodes)
    }

    /// A staggered election over `links`, whose pieces have about `size` nodes. All nodes must give
    /// the same.
    pub(crate) async fn elect_staggered_among(node: &mut Node, links: &Links, size: u32) -> Self {
        Elector::staggered(node, links, size).run(node, links).await
    }

    /// A staggered election in which each node shows its root, distance and parent as waves reach it.
    pub(crate) async fn elect_and_show(node: &mut Node) -> Self {
        let links = const { &Links::all() };
        let mut elector = Elector::staggered(node, links, node.scale().nodes);
        elector.is_shown = true;
        elector.run(node, links).await
    }

    /// Builds a tree from a given root, in about 3h + 2 rounds and 2m + 2n messages.
    ///
    /// A piece with several roots keeps one. In a piece with none, the nodes wait for ever.
    pub async fn grow(node: &mut Node, links: &Links, is_root: bool) -> Self {
        let mut elector = Elector::new(node);
        elector.is_candidate = is_root;
        elector.run(node, links).await
    }
}

/// A wave that outranks the one that a node is in.
#[derive(Clone, Copy)]
struct BetterWave {
    root: NodeId,
    /// A random one of the `offers` neighbours that sent it, which keeps subtrees balanced.
    parent: Link,
    offers: u32,
}

/// One node's part in an election.
struct Elector {
    /// Until the end, its `height` and `size` cover only this node's subtree.
    tree: Tree,
    ranking: Ranking,
    start: u64,
    /// The best rank that this node has seen. A wave of a worse one cannot win, and is ignored.
    best_known_rank: u64,
    /// The size of the piece that start delays assume. With 0, all waves start at once.
    expected_nodes: u32,
    /// How many neighbours are known to be in this node's wave.
    neighbours_in_wave: u32,
    /// How many children have echoed.
    echoes: u32,
    is_candidate: bool,
    has_joined: bool,
    has_echoed: bool,
    is_done: bool,
    is_shown: bool,
}

impl Elector {
    fn new(node: &Node) -> Self {
        Self {
            tree: Tree::alone(node.id()),
            ranking: Ranking::default(),
            start: node.round(),
            best_known_rank: u64::MAX,
            expected_nodes: 0,
            neighbours_in_wave: 0,
            echoes: 0,
            is_candidate: false,
            has_joined: false,
            has_echoed: false,
            is_done: false,
            is_shown: false,
        }
    }

    /// An election in which a node is a candidate only if no neighbour outranks it.
    fn among_local_best(node: &Node, links: &Links, ranking: Ranking) -> Self {
        let own = ranking.of(node.id());
        let best = links.fold(node, own, |best, link| best.min(ranking.of(link.neighbour)));
        Self { ranking, best_known_rank: best, is_candidate: best == own, ..Self::new(node) }
    }

    fn staggered(node: &Node, links: &Links, size: u32) -> Self {
        let expected_nodes = if links.count(node) > 0 { size } else { 0 };
        Self { expected_nodes, ..Self::among_local_best(node, links, Ranking::random(node)) }
    }

    /// This borrows the elector, since the future of an `async fn` would hold one that it owned
    /// twice.
    async fn run(&mut self, node: &mut Node, links: &Links) -> Tree {
        let degree = links.count(node) as u32;
        let mut has_just_joined = self.start_if_due(node, links);
        if degree == 0 {
            return self.tree.clone();
        }

        while !self.is_done {
            let is_complete = self.neighbours_in_wave == degree
                && self.echoes as usize == self.tree.children.len();
            if is_complete && self.tree.is_root() {
                break;
            } else if is_complete && has_just_joined {
                // The echo must wait, since the edge to the parent has carried the wave in this
                // round.
                node.next_round().await;
            } else {
                if is_complete {
                    self.echo(node);
                }
                node.next_message_or(self.own_start(node).unwrap_or(u64::MAX)).await;
            }
            let better = self.listen(node, links);
            if let Some(BetterWave { root, parent, offers }) = better {
                self.join(node, links, root, Some(parent));
                self.neighbours_in_wave = offers;
            }
            has_just_joined = better.is_some() || self.start_if_due(node, links);
        }

        let Tree { height, size, .. } = self.tree;
        self.tree.schedule = height;
        self.tree.tell_children(node, Election::Done { height, size });
        node.sleep_until(node.round() + self.tree.levels_below()).await;
        std::mem::replace(&mut self.tree, Tree::alone(node.id()))
    }

    fn start_of_wave(&self, root: NodeId) -> u64 {
        self.start + start_delay(self.ranking.of(root), self.expected_nodes)
    }

    /// The round in which this node will start a wave, unless a better one comes first.
    fn own_start(&self, node: &Node) -> Option<u64> {
        (self.is_candidate && !self.has_joined).then(|| self.start_of_wave(node.id()))
    }

    fn start_if_due(&mut self, node: &Node, links: &Links) -> bool {
        let is_due = self.own_start(node) == Some(node.round());
        if is_due {
            self.join(node, links, node.id(), None);
        }
        is_due
    }

    fn join(&mut self, node: &Node, links: &Links, root: NodeId, parent: Option<Link>) {
        let depth = (node.round() - self.start_of_wave(root)) as u32;
        let mut children = std::mem::take(&mut self.tree.children);
        children.clear();
        self.tree = Tree { root, parent, children, depth, height: depth, schedule: 0, size: 1 };
        self.best_known_rank = self.ranking.of(root);
        self.neighbours_in_wave = 0;
        self.echoes = 0;
        self.has_joined = true;
        self.has_echoed = false;

        let parent = self.tree.parent().unwrap_or(node.id());
        links.send(node, &election_messages::pack_wave(node, root, parent));
        if self.is_shown {
            node.show_node("root", root);
            node.show("distance", depth);
            node.show_node("parent", self.tree.parent());
        }
    }

    fn echo(&mut self, node: &Node) {
        if !self.has_echoed {
            let Tree { height, size, .. } = self.tree;
            self.tree.tell_parent(node, Election::Echo { height, size });
            self.has_echoed = true;
        }
    }

    /// Takes in the news of this node's wave, and returns the best of those that would overtake it.
    fn listen(&mut self, node: &Node, links: &Links) -> Option<BetterWave> {
        let inbox = node.inbox();
        let (id, ranking, mut filter) = (node.id(), self.ranking, links.sender_filter());
        let sparse_ids = node.sparse_ids();
        let own_root = if self.has_joined { self.tree.root } else { NodeId::MAX };
        let mut best = None;
        let mut best_rank = self.best_known_rank;
        let (mut joined, mut offers) = (0, 0);
        for mut message in &inbox {
            if !filter.admits(message.sender()) {
                continue;
            }
            let (root, parent) = match election_messages::read(&mut message, sparse_ids) {
                Some(Election::Wave { root, parent }) => (root, parent),
                other => {
                    self.hear_report(other, message.sender());
                    continue;
                }
            };
            if root == own_root {
                joined += 1;
                if parent == id {
                    self.tree.children.push(Link::of(&message));
                }
                continue;
            }
            let rank = ranking.of(root);
            if rank <= best_rank {
                offers = if rank < best_rank { 1 } else { offers + 1 };
                best_rank = rank;
                if offers == 1 || node.random().below(offers.into()) == 0 {
                    best = Some((root, message));
                }
            }
        }
        self.neighbours_in_wave += joined;
        best.map(|(root, offer)| BetterWave { root, parent: Link::of(&offer), offers })
    }

    fn hear_report(&mut self, report: Option<Election>, sender: NodeId) {
        match report {
            Some(Election::Echo { height, size }) if self.tree.has_child(sender) => {
                self.echoes += 1;
                self.tree.height = self.tree.height.max(height);
                self.tree.size += size;
            }
            Some(Election::Done { height, size }) if self.has_joined => {
                self.tree.height = height;
                self.tree.size = size;
                self.is_done = true;
            }
            _ => {}
        }
    }
}
