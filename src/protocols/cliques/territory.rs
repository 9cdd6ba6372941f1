//! A shallow tree of nodes that work on one candidate set, and the vote among overlapping candidates.

use super::Wanted;
use crate::protocols::toolkit::{Link, Links, Tree};
use crate::sim::{Message, Node, NodeId, Scale};

const NOISE_BITS: u32 = 8;
const MAX_GROWTHS: u32 = 20;
const MAX_FILLS: u32 = 32;
/// The passes for which a node that was swapped out stays out, at least.
const BAN: u32 = 5;

pub(super) fn bits_needed(scale: Scale) -> u32 {
    scale.count_bits() + scale.volume_bits() + 2 * scale.id_bits() + NOISE_BITS
}

/// Where the degree starts in a key, above the noise and the id.
fn degree_shift(node: &Node) -> u32 {
    (node.id_bits() + NOISE_BITS).min(64 - node.id_bits())
}

/// How a node hangs in a territory.
#[derive(Clone, Copy)]
pub(super) struct Attachment {
    pub root: NodeId,
    pub parent: Option<Link>,
    pub depth: u32,
}

pub(super) struct Territory {
    tree: Tree,
    links: Links,
    wanted: Wanted,
    is_member: bool,
    /// What the neighbours believe of `is_member`.
    is_known_as_member: bool,
    /// Neighbours in the set.
    inside: u64,
    /// `inside`, then noise, then the id: no two nodes have the same.
    key: u64,
    /// No pass starts after this round, except the last count.
    pub deadline: u64,
}

#[derive(Clone, Copy, Default)]
struct Tally {
    size: u64,
    ends: u64,
    /// The key that was asked for, with its degree and its node.
    extreme: Option<(u64, u64, NodeId)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Extreme {
    WeakestMember,
    StrongestOutsider,
    /// The strongest outsider other than this node.
    StrongestOther,
}

/// A set that a territory has found.
pub(super) struct Candidate {
    tree: Tree,
    /// Its size, if this node is in it.
    size: Option<u64>,
}

impl Territory {
    /// Takes one round. No territory is deeper than `height`; a node in none keeps their schedule.
    pub async fn form(
        node: &mut Node,
        place: Option<Attachment>,
        height: u32,
        is_member: bool,
        wanted: Wanted,
    ) -> Self {
        let (id, bits) = (node.id(), [node.id_bits(); 2]);
        if let Some(Attachment { root, parent, .. }) = place {
            node.broadcast(&Message::pack(
                [root, parent.map_or(id, |link| link.neighbour)].map(u64::from),
                bits,
            ));
        }
        node.next_round().await;
        let (mut ports, mut children) = (Vec::new(), Vec::new());
        for mut message in node.inbox().iter().take_while(|_| place.is_some()) {
            let [root, parent] = message.unpack(bits).map(|field| field as NodeId);
            if place.is_some_and(|place| place.root == root) {
                ports.push(message.port());
                children.extend((parent == id).then(|| Link::of(&message)));
            }
        }
        let Attachment { root, parent, depth } =
            place.unwrap_or(Attachment { root: id, parent: None, depth: 0 });
        let (tree, links) =
            (Tree::assembled(root, parent, children, depth, height), Links::only(node, ports));
        Self {
            tree,
            links,
            wanted,
            is_member,
            is_known_as_member: false,
            inside: 0,
            key: 0,
            deadline: u64::MAX,
        }
    }

    /// One pass: those who came or went say so, and the tree adds up the set.
    async fn tally(&mut self, node: &mut Node, extreme: Extreme) -> Tally {
        if self.is_member != std::mem::replace(&mut self.is_known_as_member, self.is_member) {
            self.links.send(node, &Message::of(self.is_member.into(), 1));
        }
        node.next_round().await;
        for mut change in node.inbox().iter().filter(|change| self.links.contains(change.sender()))
        {
            self.inside = self.inside + 2 * change.take(1) - 1;
        }
        let (scale, id_bits, shift) = (node.scale(), node.id_bits(), degree_shift(node));
        self.key = self.inside << shift
            | node.random().bits(shift - id_bits) << id_bits
            | u64::from(node.id());
        // Inverted, the weakest key is the largest. It is 0, which means none, only for a node that
        // adjoins all others, and so is not to be peeled.
        let flip =
            if extreme == Extreme::WeakestMember { u64::MAX >> (64 - shift - id_bits) } else { 0 };
        let is_in_running = match extreme {
            Extreme::WeakestMember => self.is_member,
            Extreme::StrongestOutsider => !self.is_member && self.inside > 0,
            Extreme::StrongestOther => false,
        };
        let own = [
            self.is_member.into(),
            self.inside * u64::from(self.is_member),
            (self.key ^ flip) * u64::from(is_in_running),
        ];
        let widths = [scale.count_bits(), scale.volume_bits(), shift + id_bits];
        let combine = |a: [u64; 3], b: [u64; 3]| [a[0] + b[0], a[1] + b[1], a[2].max(b[2])];
        let totals = self
            .tree
            .all_reduce(node, Some(own).filter(|own| *own != [0; 3]), widths, combine)
            .await;
        let [size, ends, key] = totals.unwrap_or_default();
        let described = |key: u64| (key, key >> shift, (key & ((1 << id_bits) - 1)) as NodeId);
        Tally { size, ends, extreme: (key > 0).then(|| described(key ^ flip)) }
    }

    /// Removes the weakest members until every one adjoins enough of the others.
    pub async fn peel(&mut self, node: &mut Node) {
        node.phase("peel");
        while node.round() <= self.deadline {
            let Tally { size, ends, extreme } = self.tally(node, Extreme::WeakestMember).await;
            let is_short = |degree| !self.wanted.is_enough(degree, size - 1);
            let Some((weakest, ..)) = extreme.filter(|extreme| is_short(extreme.1)) else { break };
            let unit = (1u64 << degree_shift(node)) as f64;
            let midway = (weakest as f64 + (ends as f64 / size as f64 + 0.5) * unit) / 2.0;
            self.is_member &=
                !(is_short(self.inside) && (self.key == weakest || self.key as f64 <= midway));
        }
    }

    /// Lets in all who adjoin enough members or, if together they are too many, the best of them.
    pub async fn grow(&mut self, node: &mut Node) {
        node.phase("grow");
        let mut tally = self.tally(node, Extreme::StrongestOutsider).await;
        for _ in 0..MAX_GROWTHS {
            let qualifies = |degree| self.wanted.is_enough(degree, tally.size);
            let Some((_, _, best)) =
                tally.extreme.filter(|best| qualifies(best.1) && node.round() <= self.deadline)
            else {
                break;
            };
            let is_new = !self.is_member && qualifies(self.inside);
            self.is_member |= is_new;
            tally = self.tally(node, Extreme::StrongestOutsider).await;
            if !self.wanted.is_dense(tally.size, tally.ends) {
                self.is_member &= !is_new || node.id() == best;
                tally = self.tally(node, Extreme::StrongestOutsider).await;
            }
        }
    }

    /// Adds the best outsider for as long as the set stays dense.
    pub async fn fill(&mut self, node: &mut Node) {
        node.phase("fill");
        for _ in 0..MAX_FILLS {
            let Tally { size, ends, extreme } = self.tally(node, Extreme::StrongestOutsider).await;
            let Some((_, _, best)) =
                extreme.filter(|best| self.wanted.is_dense(size + 1, ends + 2 * best.1))
            else {
                break;
            };
            self.is_member |= node.id() == best;
        }
    }

    /// A tabu search among true cliques: the best outsider comes in, and the one or two members
    /// that it does not adjoin see that themselves and leave. The largest clique met is kept.
    pub async fn swap(&mut self, node: &mut Node, passes: u32) {
        node.phase("swap");
        let (mut best, mut banned_until) = ((0, self.is_member), 0);
        for pass in 0..passes {
            let wanted = if pass < banned_until {
                Extreme::StrongestOther
            } else {
                Extreme::StrongestOutsider
            };
            let Tally { size, extreme, .. } = self.tally(node, wanted).await;
            if size > best.0 {
                best = (size, self.is_member);
            }
            let Some((_, _, newcomer)) = extreme.filter(|best| best.1 + 2 >= size) else { break };
            if self.is_member && node.port_to(newcomer).is_none() {
                (self.is_member, banned_until) =
                    (false, pass + BAN + node.random().below(BAN.into()) as u32);
            }
            self.is_member |= node.id() == newcomer;
        }
        self.is_member = best.1;
    }

    /// Counts the set a last time, and keeps it if it is wanted.
    pub async fn conclude(mut self, node: &mut Node) -> Candidate {
        node.phase("count");
        let Tally { size, ends, .. } = self.tally(node, Extreme::StrongestOther).await;
        Candidate {
            tree: self.tree,
            size: (self.is_member && self.wanted.accepts(size, ends)).then_some(size),
        }
    }
}

/// Each node votes for its largest candidate, and one vote for another drops a whole candidate.
/// Returns the label of this node's set, if that survives.
pub(super) async fn decide(node: &mut Node, candidates: Vec<Candidate>) -> Option<u64> {
    node.phase("decide");
    let label = |index: usize| (index as u64) << 32 | u64::from(candidates[index].tree.root());
    let choice = (0..candidates.len())
        .filter_map(|index| Some((candidates[index].size?, label(index))))
        .max();
    let mut survivor = None;
    for (index, candidate) in candidates.iter().enumerate() {
        let is_chosen = choice.is_some_and(|choice| choice.1 == label(index));
        let is_dropped = candidate.tree.any(node, candidate.size.is_some() && !is_chosen).await;
        survivor = survivor.or((is_chosen && !is_dropped).then(|| label(index)));
    }
    survivor
}
