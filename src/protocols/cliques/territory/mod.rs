//! A shallow tree of nodes that work on one candidate set.

pub(super) mod decision;
pub(super) mod seeding;
mod tally;

use self::decision::Candidate;
pub(super) use self::tally::bits_needed;
use self::tally::{Extreme, NOISE_BITS, Standing, Tally, noise_bits};
use super::Wanted;
use crate::protocols::toolkit::{Children, Link, Links, Tree};
use crate::sim::{ID, Node, NodeId, wire};

const MAX_GROWTHS: u32 = 20;
/// A pass fills in about one newcomer for this many members. So a small set takes the very best
/// outsider each time, and a large one needs only O(log n) passes.
const MEMBERS_PER_NEWCOMER: u64 = 24;
/// A set that would not be dense with this many times its edges can lose half its members at once.
const FAR_TOO_SPARSE: u64 = 8;
/// The passes for which a node that was swapped out stays out, at least.
const BAN: u32 = 5;

wire! {
    /// The sender's place in a territory, and whether it starts in the set. A root is its own parent.
    struct Attached { root: NodeId = ID, parent: NodeId = ID, is_member: bool }

    /// The sender has come into the set, or left it.
    struct Change { is_member: bool }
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
            let parent = parent.map_or(id, |link| link.neighbour);
            node.tell_all(Attached { root, parent, is_member });
        }
        node.next_round().await;

        let mut links = Vec::new();
        let mut children = Children::new();
        let mut inside = 0;
        if let Some(place) = place {
            links.reserve_exact(node.degree());
            for mut message in &node.inbox() {
                let Attached { root, parent, is_member } = message.read();
                if root != place.root {
                    continue;
                }
                let link = Link::of(&message);
                links.push(link);
                inside += u64::from(is_member);
                if parent == id {
                    children.push(link);
                }
            }
        }
        let Attachment { root, parent, depth } =
            place.unwrap_or(Attachment { root: id, parent: None, depth: 0 });
        let tree = Tree::assembled(root, parent, children, depth, height);
        let whole = Self::whole(node, tree, Links::listed(node, links), wanted);
        let standing = Standing { inside, ..whole.standing };
        Self { is_member, is_known_as_member: is_member, standing, ..whole }
    }

    /// A territory over `tree` and its `links`, with every node in the set.
    pub fn whole(node: &Node, tree: Tree, links: Links, wanted: Wanted) -> Self {
        Self {
            tree,
            links,
            wanted,
            is_member: true,
            is_known_as_member: false,
            standing: Standing { node: node.id(), ..Standing::default() },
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
        let mut sieve = self.links.sieve();
        for mut message in &node.inbox() {
            if sieve.admits(message.sender()) {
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
            if !self.shed_weakest(node, tally) {
                break;
            }
        }
    }

    /// Removes the weakest members until the set is dense as a whole.
    pub async fn peel_until_dense(&mut self, node: &mut Node) {
        node.phase("peel");
        loop {
            let tally = self.tally(node, Extreme::WeakestMember).await;
            if self.wanted.is_dense(tally.size, tally.ends) {
                return;
            }
            if self.wanted.is_dense(tally.size, FAR_TOO_SPARSE * tally.ends) {
                self.shed_weakest(node, tally);
            } else {
                let is_below_mean = self.standing.as_real(node.scale()) < tally.mean_standing();
                self.is_member &= !is_below_mean && node.id() != tally.node;
            }
        }
    }

    /// Returns whether any member adjoined too few of the others.
    fn shed_weakest(&mut self, node: &Node, tally: Tally) -> bool {
        let is_short = |member: &Standing| !self.wanted.is_enough(member.inside, tally.size - 1);
        let Some(weakest) = tally.weakest_member().filter(is_short) else { return false };

        // All go at once who are nearer to the weakest than to the mean.
        let midway = (weakest.as_real(node.scale()) + tally.mean_standing()) / 2.0;
        let is_weak = self.standing == weakest || self.standing.as_real(node.scale()) <= midway;
        if is_weak && is_short(&self.standing) {
            self.is_member = false;
        }
        true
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

    /// Adds the best outsiders for as long as the set stays dense as a whole.
    pub async fn fill(&mut self, node: &mut Node) {
        self.fill_to(node, self.wanted).await;
    }

    /// Adds outsiders to a clique for as long as it stays one.
    pub async fn complete_clique(&mut self, node: &mut Node) {
        self.fill_to(node, Wanted { epsilon: 0.0, ..self.wanted }).await;
    }

    async fn fill_to(&mut self, node: &mut Node, wanted: Wanted) {
        node.phase("fill");
        let scale = node.scale();
        // How far below the best outsider's standing the others may be who come in with it.
        let mut reach = 0.0;
        let mut tally = self.tally(node, Extreme::StrongestOutsider).await;
        loop {
            let fits =
                |best: &Standing| wanted.is_dense(tally.size + 1, tally.ends + 2 * best.inside);
            let Some(best) = tally.strongest_outsider().filter(fits) else { return };
            let is_near = self.standing.as_real(scale) > best.as_real(scale) - reach;
            let is_follower = !self.is_member && node.id() != best.node && is_near;
            self.is_member |= is_follower || node.id() == best.node;

            let before = tally.size;
            tally = self.tally(node, Extreme::StrongestOutsider).await;
            let newcomers = tally.size - before;
            let aim = (before / MEMBERS_PER_NEWCOMER).max(1);
            if newcomers > 2 * aim || !wanted.is_dense(tally.size, tally.ends) {
                self.is_member &= !is_follower;
                tally = self.tally(node, Extreme::StrongestOutsider).await;
                reach /= 4.0;
            } else if newcomers < aim {
                reach = f64::max(2.0 * reach, 1.0 / f64::from(1 << NOISE_BITS));
            }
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
