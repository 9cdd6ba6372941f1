//! A shallow tree of nodes that work on one candidate set, and the vote among overlapping candidates.

use super::Wanted;
use crate::protocols::toolkit::{Link, Links, Tree};
use crate::sim::{COUNT, ID, Node, NodeId, Scale, VOLUME, Wire, wire};

const NOISE_BITS: u32 = 8;
const MAX_GROWTHS: u32 = 20;
const MAX_FILLS: u32 = 32;
/// The passes for which a node that was swapped out stays out, at least.
const BAN: u32 = 5;

wire! {
    /// The sender's place in a territory. A root is its own parent.
    struct Attached { root: NodeId = ID, parent: NodeId = ID }

    /// The sender has come into the set, or left it.
    struct Change { is_member: bool }

    /// The set's size and edge ends, and the [`Standing`] of the node that was asked for.
    #[derive(Default)]
    struct Tally(noise_bits: u32) {
        size: u64 = COUNT,
        ends: u64 = VOLUME,
        node: NodeId = ID,
        noise: u32 = noise_bits,
        inside: u64 = ID,
    }
}

pub(super) fn bits_needed(scale: Scale) -> u32 {
    Tally::bits(scale, noise_bits(scale))
}

/// A standing must fit in 64 bits.
fn noise_bits(scale: Scale) -> u32 {
    NOISE_BITS.min(64 - 2 * scale.id_bits())
}

/// How well a node is tied to the set. No two nodes have the same.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Standing {
    /// Its neighbours in the set.
    inside: u64,
    noise: u32,
    node: NodeId,
}

impl Standing {
    /// `inside`, with the tie-breakers as its fraction.
    fn as_real(self, scale: Scale) -> f64 {
        let fraction_bits = noise_bits(scale) + scale.id_bits();
        let fraction = u64::from(self.noise) << scale.id_bits() | u64::from(self.node);
        (self.inside << fraction_bits | fraction) as f64 / (1u64 << fraction_bits) as f64
    }
}

impl Tally {
    fn new(size: u64, ends: u64, Standing { inside, noise, node }: Standing) -> Self {
        Self { size, ends, node, noise, inside }
    }

    fn standing(self) -> Standing {
        Standing { inside: self.inside, noise: self.noise, node: self.node }
    }

    fn weakest_member(self) -> Option<Standing> {
        (self.size > 0).then(|| self.standing())
    }

    fn strongest_outsider(self) -> Option<Standing> {
        (self.inside > 0).then(|| self.standing())
    }

    fn combine(self, other: Self, extreme: Extreme) -> Self {
        let standing = match extreme {
            Extreme::WeakestMember => self.standing().min(other.standing()),
            _ => self.standing().max(other.standing()),
        };
        Self::new(self.size + other.size, self.ends + other.ends, standing)
    }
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
    standing: Standing,
    /// No pass starts after this round, except the last count.
    pub deadline: u64,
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
        let id = node.id();
        node.show_node("territory", place.map(|place| place.root));
        if let Some(Attachment { root, parent, .. }) = place {
            node.tell_all(Attached { root, parent: parent.map_or(id, |link| link.neighbour) });
        }
        node.next_round().await;

        let mut ports = Vec::new();
        let mut children = Vec::new();
        if let Some(place) = place {
            for mut message in &node.inbox() {
                let Attached { root, parent } = message.read();
                if root == place.root {
                    ports.push(message.port());
                    children.extend((parent == id).then(|| Link::of(&message)));
                }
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
            standing: Standing { node: id, ..Standing::default() },
            deadline: u64::MAX,
        }
    }

    /// One pass: those who came or went say so, and the tree adds up the set.
    async fn tally(&mut self, node: &mut Node, extreme: Extreme) -> Tally {
        node.show("is_member", self.is_member);
        if self.is_member != self.is_known_as_member {
            self.links.tell(node, Change { is_member: self.is_member });
            self.is_known_as_member = self.is_member;
        }
        node.next_round().await;
        for mut message in &node.inbox() {
            if self.links.contains(message.sender()) {
                let Change { is_member } = message.read();
                self.standing.inside = self.standing.inside + 2 * u64::from(is_member) - 1;
            }
        }
        let noise_bits = noise_bits(node.scale());
        self.standing.noise = node.random().bits(noise_bits) as u32;

        let inside = self.standing.inside;
        let own = match (extreme, self.is_member) {
            (Extreme::WeakestMember, true) => Some(Tally::new(1, inside, self.standing)),
            (_, true) => Some(Tally::new(1, inside, Standing::default())),
            (Extreme::StrongestOutsider, false) if inside > 0 => {
                Some(Tally::new(0, 0, self.standing))
            }
            (_, false) => None,
        };
        let combine = move |a: Tally, b: Tally| a.combine(b, extreme);
        self.tree.given(noise_bits).reduce(node, own, combine).await.unwrap_or_default()
    }

    /// Removes the weakest members until every one adjoins enough of the others.
    pub async fn peel(&mut self, node: &mut Node) {
        node.phase("peel");
        while node.round() <= self.deadline {
            let tally = self.tally(node, Extreme::WeakestMember).await;
            let is_short =
                |member: &Standing| !self.wanted.is_enough(member.inside, tally.size - 1);
            let Some(weakest) = tally.weakest_member().filter(is_short) else { break };

            // All go at once who are nearer to the weakest than to the mean.
            let mean = tally.ends as f64 / tally.size as f64 + 0.5;
            let midway = (weakest.as_real(node.scale()) + mean) / 2.0;
            let is_weak = self.standing == weakest || self.standing.as_real(node.scale()) <= midway;
            if is_weak && is_short(&self.standing) {
                self.is_member = false;
            }
        }
    }

    /// Lets in all who adjoin enough members or, if together they are too many, the best of them.
    pub async fn grow(&mut self, node: &mut Node) {
        node.phase("grow");
        let mut tally = self.tally(node, Extreme::StrongestOutsider).await;
        for _ in 0..MAX_GROWTHS {
            let qualifies =
                |outsider: &Standing| self.wanted.is_enough(outsider.inside, tally.size);
            let Some(best) = tally.strongest_outsider().filter(qualifies) else { break };
            if node.round() > self.deadline {
                break;
            }
            let is_new = !self.is_member && qualifies(&self.standing);
            self.is_member |= is_new;
            tally = self.tally(node, Extreme::StrongestOutsider).await;
            if !self.wanted.is_dense(tally.size, tally.ends) {
                self.is_member &= !is_new || node.id() == best.node;
                tally = self.tally(node, Extreme::StrongestOutsider).await;
            }
        }
    }

    /// Adds the best outsider for as long as the set stays dense.
    pub async fn fill(&mut self, node: &mut Node) {
        node.phase("fill");
        for _ in 0..MAX_FILLS {
            let tally = self.tally(node, Extreme::StrongestOutsider).await;
            let fits = |best: &Standing| {
                self.wanted.is_dense(tally.size + 1, tally.ends + 2 * best.inside)
            };
            let Some(best) = tally.strongest_outsider().filter(fits) else { break };
            self.is_member |= node.id() == best.node;
        }
    }

    /// A tabu search among true cliques: the best outsider comes in, and the one or two members
    /// that it does not adjoin see that themselves and leave. The largest clique met is kept.
    pub async fn swap(&mut self, node: &mut Node, passes: u32) {
        node.phase("swap");
        let mut largest_size = 0;
        let mut is_in_largest = self.is_member;
        let mut banned_until = 0;
        for pass in 0..passes {
            let is_banned = pass < banned_until;
            let wanted =
                if is_banned { Extreme::StrongestOther } else { Extreme::StrongestOutsider };
            let tally = self.tally(node, wanted).await;
            if tally.size > largest_size {
                largest_size = tally.size;
                is_in_largest = self.is_member;
            }

            let costs_two_at_most = |best: &Standing| best.inside + 2 >= tally.size;
            let Some(newcomer) = tally.strongest_outsider().filter(costs_two_at_most) else {
                break;
            };
            if self.is_member && node.port_to(newcomer.node).is_none() {
                self.is_member = false;
                banned_until = pass + BAN + node.random().below(BAN.into()) as u32;
            }
            self.is_member |= node.id() == newcomer.node;
        }
        self.is_member = is_in_largest;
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
    node.show("is_member", survivor.is_some());
    node.show_node("territory", survivor.map(|label| label as NodeId));
    survivor
}
