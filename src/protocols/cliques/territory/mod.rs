//! Improving candidate sets, many at once.
//!
//! A *territory* is a shallow tree of nodes that work on one candidate set. Each of its nodes is a
//! *member* of the set or an *outsider*, and territories do not overlap. All work is done in
//! passes:
//!
//! ```text
//! pass:
//!     each node that has joined or left the set tells its neighbours in the territory
//!     the tree adds up the set's size and edges, finds the weakest member or the
//!         strongest outsider, and tells all its nodes
//!     from that, each node decides whether to join or leave
//! ```
//!
//! After a pass, each node's count of its neighbours in the set is exact, and all nodes of the
//! territory hold the same tally. So they agree on whether to go on, although other territories may
//! take longer.
//!
//! - `seeding.rs`: choosing seeds, and attaching the nodes around them.
//! - `tally.rs`: what a pass adds up.
//! - `decision.rs`: the vote among the candidate sets of several repetitions, which may overlap.

pub(super) mod decision;
pub(super) mod seeding;
mod tally;

use self::decision::CandidateSet;
pub(super) use self::tally::bits_needed;
use self::tally::{Extreme, NOISE_BITS, Rank, Tally, noise_bits};
use super::Wanted;
use crate::protocols::toolkit::{Children, Link, Links, Tree};
use crate::sim::{ID, Node, NodeId, wire};

/// The most times that [`Territory::grow`] lets outsiders in.
const MAX_GROWTHS: u32 = 20;
/// A pass fills in about one newcomer for this many members. So a small set takes the very best
/// outsider each time, and a large one needs only O(log n) passes.
const MEMBERS_PER_NEWCOMER: u64 = 24;
/// A set that would not be dense with this many times its edges can lose half its members at once.
const FAR_TOO_SPARSE: u64 = 8;
/// The passes for which a node that was swapped out stays out, at least.
const TABU_TENURE: u32 = 5;

wire! {
    /// The sender's place in a territory, and whether it starts in the set. A root is its own parent.
    struct Attached { root: NodeId = ID, parent: NodeId = ID, is_member: bool }

    /// The sender has come into the set, or left it.
    struct Change { is_member: bool }
}

/// A node's position in the tree of a territory.
#[derive(Clone, Copy)]
pub(super) struct TreePosition {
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
    rank: Rank,
    /// No pass starts after this round, except the last count.
    pub deadline: u64,
}

impl Territory {
    /// Builds the territories from their nodes' positions, in one round. None is deeper than
    /// `height`. A node without a position is alone, but keeps the same schedule.
    pub async fn form(
        node: &mut Node,
        place: Option<TreePosition>,
        height: u32,
        is_member: bool,
        wanted: Wanted,
    ) -> Self {
        let id = node.id();
        node.show_node("territory", place.map(|place| place.root));
        if let Some(TreePosition { root, parent, .. }) = place {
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
        let TreePosition { root, parent, depth } =
            place.unwrap_or(TreePosition { root: id, parent: None, depth: 0 });
        let tree = Tree::assembled(root, parent, children, depth, height);
        let whole = Self::whole(node, tree, Links::listed(node, links), wanted);
        let rank = Rank { inside, ..whole.rank };
        Self { is_member, is_known_as_member: is_member, rank, ..whole }
    }

    /// A territory over `tree` and its `links`, with every node in the set.
    pub fn whole(node: &Node, tree: Tree, links: Links, wanted: Wanted) -> Self {
        Self {
            tree,
            links,
            wanted,
            is_member: true,
            is_known_as_member: false,
            rank: Rank { node: node.id(), ..Rank::default() },
            deadline: u64::MAX,
        }
    }

    /// Runs one pass.
    async fn tally(&mut self, node: &mut Node, extreme: Extreme) -> Tally {
        node.show("is_member", self.is_member);
        if self.is_member != self.is_known_as_member {
            self.links.tell(node, Change { is_member: self.is_member });
            self.is_known_as_member = self.is_member;
        }
        node.next_round().await;
        let mut filter = self.links.sender_filter();
        for mut message in &node.inbox() {
            if filter.admits(message.sender()) {
                let Change { is_member } = message.read();
                self.rank.inside = self.rank.inside + 2 * u64::from(is_member) - 1;
            }
        }
        let noise_bits = noise_bits(node.scale());
        self.rank.noise = node.random().bits(noise_bits) as u32;

        let inside = self.rank.inside;
        let own = match (extreme, self.is_member) {
            (Extreme::WeakestMember, true) => Some(Tally::new(1, inside, self.rank)),
            (_, true) => Some(Tally::new(1, inside, Rank::default())),
            (Extreme::StrongestOutsider, false) if inside > 0 => Some(Tally::new(0, 0, self.rank)),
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
            if !self.remove_weakest(node, tally) {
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
                self.remove_weakest(node, tally);
            } else {
                let is_below_mean = self.rank.as_real(node.scale()) < tally.mean_rank();
                self.is_member &= !is_below_mean && node.id() != tally.node;
            }
        }
    }

    /// Removes weak members that adjoin too few of the others, and returns whether there were any.
    fn remove_weakest(&mut self, node: &Node, tally: Tally) -> bool {
        let is_short = |member: &Rank| !self.wanted.is_enough(member.inside, tally.size - 1);
        let Some(weakest) = tally.weakest_member().filter(is_short) else { return false };

        // Every member that ranks nearer to the weakest than to the mean may leave in this pass.
        let midway = (weakest.as_real(node.scale()) + tally.mean_rank()) / 2.0;
        let is_weak = self.rank == weakest || self.rank.as_real(node.scale()) <= midway;
        if is_weak && is_short(&self.rank) {
            self.is_member = false;
        }
        true
    }

    /// Lets in all who adjoin enough members or, if together they are too many, the best of them.
    pub async fn grow(&mut self, node: &mut Node) {
        node.phase("grow");
        let mut tally = self.tally(node, Extreme::StrongestOutsider).await;
        for _ in 0..MAX_GROWTHS {
            let qualifies = |outsider: &Rank| self.wanted.is_enough(outsider.inside, tally.size);
            let Some(best) = tally.strongest_outsider().filter(qualifies) else { break };
            if node.round() > self.deadline {
                break;
            }
            let is_new = !self.is_member && qualifies(&self.rank);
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
        // Outsiders that rank within this margin of the best come in with it. It adapts to the
        // number of newcomers that is aimed at.
        let mut margin = 0.0;
        let mut tally = self.tally(node, Extreme::StrongestOutsider).await;
        loop {
            let fits = |best: &Rank| wanted.is_dense(tally.size + 1, tally.ends + 2 * best.inside);
            let Some(best) = tally.strongest_outsider().filter(fits) else { return };
            let is_near = self.rank.as_real(scale) > best.as_real(scale) - margin;
            let is_follower = !self.is_member && node.id() != best.node && is_near;
            self.is_member |= is_follower || node.id() == best.node;

            let before = tally.size;
            tally = self.tally(node, Extreme::StrongestOutsider).await;
            let newcomers = tally.size - before;
            let aim = (before / MEMBERS_PER_NEWCOMER).max(1);
            if newcomers > 2 * aim || !wanted.is_dense(tally.size, tally.ends) {
                self.is_member &= !is_follower;
                tally = self.tally(node, Extreme::StrongestOutsider).await;
                margin /= 4.0;
            } else if newcomers < aim {
                margin = f64::max(2.0 * margin, 1.0 / f64::from(1 << NOISE_BITS));
            }
        }
    }

    /// A tabu search among true cliques: the best outsider comes in, and the one or two members
    /// that it does not adjoin see that themselves and leave. The largest clique met is kept.
    pub async fn swap(&mut self, node: &mut Node, passes: u32) {
        node.phase("swap");
        let mut largest_size = 0;
        let mut is_in_largest = self.is_member;
        let mut tabu_until = 0;
        for pass in 0..passes {
            let is_tabu = pass < tabu_until;
            let extreme = if is_tabu { Extreme::Neither } else { Extreme::StrongestOutsider };
            let tally = self.tally(node, extreme).await;
            if tally.size > largest_size {
                largest_size = tally.size;
                is_in_largest = self.is_member;
            }

            let costs_two_at_most = |best: &Rank| best.inside + 2 >= tally.size;
            let Some(newcomer) = tally.strongest_outsider().filter(costs_two_at_most) else {
                break;
            };
            if self.is_member && node.port_to(newcomer.node).is_none() {
                self.is_member = false;
                tabu_until = pass + TABU_TENURE + node.random().below(TABU_TENURE.into()) as u32;
            }
            self.is_member |= node.id() == newcomer.node;
        }
        self.is_member = is_in_largest;
    }

    /// Counts the set a last time, and keeps it if it is wanted.
    pub async fn conclude(mut self, node: &mut Node) -> CandidateSet {
        node.phase("count");
        let Tally { size, ends, .. } = self.tally(node, Extreme::Neither).await;
        let is_kept = self.is_member && self.wanted.accepts(size, ends);
        CandidateSet { tree: self.tree, size: is_kept.then_some(size) }
    }
}
