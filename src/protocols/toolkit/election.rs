//! Leader election and breadth-first trees, by the echo algorithm with extinction.
//!
//! Candidates start waves, and a node joins the best wave that it has heard. A wave echoes back
//! only once every node has joined it, so only the best one does; its root then knows that the
//! tree is complete, and tells everyone.

use super::{Link, Links, Tree};
use crate::sim::{Message, Node, NodeId, mix};

const WAVE: u64 = 0;
const ECHO: u64 = 1;
const DONE: u64 = 2;

/// Lower is better. Ids are scrambled, since ids in order along a path would cost n² messages.
fn rank(node: NodeId) -> u64 {
    mix(u64::from(node) + 1)
}

impl Tree {
    /// Elects a root in each connected piece of `links`, and builds its tree.
    ///
    /// It takes about 3h + 2 rounds and O(m log n) messages of two words.
    pub async fn elect(node: &mut Node, links: &Links) -> Self {
        let own = rank(node.id());
        let best_nearby = links.iter(node).map(|link| rank(link.neighbour)).fold(own, u64::min);
        Election::new(node, best_nearby).run(node, links, best_nearby == own).await
    }

    /// Builds a tree from a given root, in about 3h + 2 rounds and 2m + 2n messages.
    ///
    /// A piece with several roots keeps one. In a piece with none, the nodes wait for ever.
    pub async fn grow(node: &mut Node, links: &Links, is_root: bool) -> Self {
        Election::new(node, u64::MAX).run(node, links, is_root).await
    }
}

struct Election {
    tree: Tree,
    start: u64,
    /// A wave of a worse rank than this cannot win.
    worst_hopeful: u64,
    has_joined: bool,
    /// Neighbours known to be in this node's wave, and children that have echoed.
    allies: u32,
    echoes: u32,
}

fn widths(node: &Node) -> [u32; 3] {
    [2, node.scale().count_bits(), node.scale().count_bits()]
}

impl Election {
    fn new(node: &Node, worst_hopeful: u64) -> Self {
        let (tree, start) = (Tree::alone(node.id()), node.round());
        Self { tree, start, worst_hopeful, has_joined: false, allies: 0, echoes: 0 }
    }

    async fn run(mut self, node: &mut Node, links: &Links, is_candidate: bool) -> Tree {
        let degree = links.count(node) as u32;
        let (mut has_sent, mut has_echoed) = (is_candidate, false);
        if is_candidate {
            self.join(node, links, node.id(), None);
        }
        if degree == 0 {
            return self.tree;
        }
        loop {
            let is_complete =
                self.allies == degree && self.echoes as usize == self.tree.children.len();
            let report = [self.tree.height.into(), self.tree.size.into()];
            if is_complete && self.tree.is_root() {
                break;
            } else if is_complete && has_sent {
                node.next_round().await;
            } else {
                if is_complete && !std::mem::replace(&mut has_echoed, true) {
                    self.tree
                        .send_up(node, &Message::pack([ECHO, report[0], report[1]], widths(node)));
                }
                node.next_message().await;
            }
            has_sent = self.join_better_wave(node, links);
            has_echoed &= !has_sent;
            if self.read_inbox(node, links) == Some(DONE) {
                break;
            }
        }
        let tree = Tree { schedule: self.tree.height, ..self.tree };
        tree.send_down(
            node,
            &Message::pack([DONE, tree.height.into(), tree.size.into()], widths(node)),
        );
        node.sleep_until(node.round() + tree.levels_below()).await;
        tree
    }

    fn join(&mut self, node: &Node, links: &Links, root: NodeId, parent: Option<Link>) {
        let depth = (node.round() - self.start) as u32;
        let mut children = std::mem::take(&mut self.tree.children);
        children.clear();
        // Until the end, `height` and `size` cover only this node's subtree.
        self.tree = Tree { root, parent, children, depth, height: depth, schedule: 0, size: 1 };
        (self.worst_hopeful, self.has_joined, self.allies, self.echoes) = (rank(root), true, 0, 0);
        let parent = parent.map_or(node.id(), |link| link.neighbour);
        links.send(node, &Message::pack([WAVE, root.into(), parent.into()], widths(node)));
    }

    /// The parent is a random one among those on offer, which keeps subtrees balanced.
    fn join_better_wave(&mut self, node: &Node, links: &Links) -> bool {
        let (inbox, [tag_bits, id_bits, _]) = (node.inbox(), widths(node));
        let mut best = None;
        let (mut best_rank, mut offers) = (self.worst_hopeful, 0);
        for mut message in &inbox {
            // A short message can only be from outside the piece.
            if message.remaining() <= id_bits + tag_bits || message.take(tag_bits) != WAVE {
                continue;
            }
            let root = message.take(id_bits) as NodeId;
            let is_news = !(self.has_joined && root == self.tree.root) && rank(root) <= best_rank;
            if is_news && links.contains(message.sender()) {
                offers = if rank(root) < best_rank { 1 } else { offers + 1 };
                best_rank = rank(root);
                if offers == 1 || node.random().below(offers) == 0 {
                    best = Some((root, message));
                }
            }
        }
        best.map(|(root, message)| self.join(node, links, root, Some(Link::of(&message)))).is_some()
    }

    /// Counts allies and echoes, and returns [`DONE`] when the parent says so.
    fn read_inbox(&mut self, node: &Node, links: &Links) -> Option<u64> {
        let (tree, widths) = (&mut self.tree, widths(node));
        for mut message in &node.inbox() {
            let sender = message.sender();
            if !self.has_joined || !links.contains(sender) {
                continue;
            }
            match message.unpack(widths) {
                [WAVE, root, parent] if root == u64::from(tree.root) => {
                    self.allies += 1;
                    if parent == u64::from(node.id()) {
                        tree.children.push(Link::of(&message));
                    }
                }
                [ECHO, height, size] if Link::find(&tree.children, sender).is_some() => {
                    self.echoes += 1;
                    tree.height = tree.height.max(height as u32);
                    tree.size += size as u32;
                }
                [DONE, height, size] => {
                    (tree.height, tree.size) = (height as u32, size as u32);
                    return Some(DONE);
                }
                _ => {}
            }
        }
        None
    }
}
