//! CDRW: community detection by random walks.
//!
//! ```text
//! elect a tree over the component, and count its volume
//! while some node may be a seed:
//!     draw a seed among them, and build a tree from it
//!     for at most 4 lg n steps:
//!         spread the walk's probability one step
//!         find the largest size on which it has mixed
//!         stop once that has grown by a factor below 1 + δ, and go back one step
//!     the set is that many nodes, those whose probability is nearest to their share;
//!         if the walk has not mixed, take the size on which it came nearest
//!     three majority votes smooth the set, and the seed joins it
//!     its unlabelled members take the seed's label, or if they are a minority, the commonest
//!         one around the seed; stop if such leftovers are all that walks still find
//! each node without a label takes the commonest one around it
//! ```
//!
//! Invariants:
//!
//! - A walk's mass is a whole number that is never lost: what does not divide evenly stays at its
//!   node.
//! - A node is labelled once, and every walk labels at least its seed, so the loop ends.
//!
//! The files:
//!
//! - `sizes.rs`: the sizes of set that are tested.
//! - `mixing.rs`: the test of whether the walk has mixed on each size.
//! - `selection.rs`: which nodes are in the set of a given size.
//! - `parallel_walks.rs`: the form for a known number of communities, in which all walks run at
//!   once.

mod mixing;
mod parallel_walks;
mod selection;
mod sizes;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use self::mixing::Gaps;
use self::sizes::Sizes;
use crate::protocols::random_walk::{Mass, arrived, spread};
use crate::protocols::toolkit::{Links, Tree, longest};
use crate::sim::{COUNT, ID, Node, NodeId, Program, Scale, VOLUME, Wire, wire};

wire! {
    struct Component { volume: u64 = VOLUME }

    /// The lowest lot makes its node the next seed.
    #[derive(PartialOrd, Ord)]
    struct Lot { draw: u64 = ID * 2, node: NodeId = ID }

    /// The sender counts itself in the set.
    struct Vote;

    /// The set's members that have a community already, and those that have none.
    struct Members { labelled: u32 = COUNT, new: u32 = COUNT }

    /// The community of the new members, and whether they are only what earlier ones left over.
    #[derive(Default)]
    struct Decision { label: NodeId = ID, is_leftover: bool }

    /// The sender has just taken the label that was decided.
    struct Labelled;

    /// The community that a stray node has joined.
    struct Joined { label: NodeId = ID }
}

impl Members {
    fn combine(self, other: Self) -> Self {
        Self { labelled: self.labelled + other.labelled, new: self.new + other.new }
    }
}

/// How [`Cdrw`] finds the largest set on which the walk has mixed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SizeSearch {
    /// All sizes at once, each only until it is known to pass or fail.
    #[default]
    Probes,
    /// The paper's: one size after another, each by a full binary search.
    Binary,
}

/// A walk spreads from a seed until the largest set on which it has mixed stops growing. That set
/// is the seed's community, and the next seed is drawn from the rest. Each node returns the seed of
/// its community, and a seed whose walk mixed publishes the steps that it took.
///
/// # What nodes know
/// A random word that all share, for an election. With `only_source`, whether they are the source.
///
/// # Rounds
/// O(lg² n · (D + lg n)) for one community, with probes.
///
/// # Messages
/// At most 2m for each step of a walk, beside those of the search over a tree.
///
/// # Reference
/// CDRW is by Fathi, Molla and Pandurangan. `docs/communities.md` lists its repairs.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cdrw {
    /// The walk stops when the mixing set grows by a factor below 1 + `delta`.
    pub delta: f64,
    /// How the mixing set is found. Both ways find the same set.
    pub search: SizeSearch,
    /// Find only the community of the node whose input is `true`.
    pub only_source: bool,
    /// Find all communities at once, given that there are about this many, of about equal size.
    #[serde(default)]
    pub communities: Option<u32>,
}

impl Default for Cdrw {
    fn default() -> Self {
        Self { delta: 0.05, search: SizeSearch::Probes, only_source: false, communities: None }
    }
}

const VOTES: u32 = 3;
/// After this many walks in a row that found no new community, none is expected.
const MOST_LEFTOVERS: u32 = 2;

/// A walk's mass has three words, so that even the share of a far node is not rounded away.
fn mass_bits(id_bits: u32) -> u32 {
    (3 * id_bits).min(62)
}

impl Cdrw {
    /// What each node holds of the root's probes while no size is decided, as on a long path.
    pub(crate) fn probe_bytes(scale: Scale) -> u64 {
        Gaps::probe_bytes(Sizes::new(scale.nodes.max(1).into(), 2 * scale.edges))
    }

    /// What each node holds of the walks of the parallel form.
    pub(crate) fn walk_bytes(&self) -> u64 {
        self.communities.map_or(0, parallel_walks::bytes_per_node)
    }

    pub(crate) fn bits_needed(scale: Scale) -> u32 {
        longest([
            Tree::bits_needed(scale),
            Gaps::bits_needed(scale),
            Mass::bits(scale, mass_bits(scale.id_bits())),
            scale.bits_of::<Component>(),
            scale.bits_of::<Lot>(),
            scale.bits_of::<Members>(),
            parallel_walks::bits_needed(scale),
        ])
    }
}

impl Program for Cdrw {
    type Input = bool;
    type Output = Option<NodeId>;

    async fn run(&self, node: &mut Node, is_source: bool) -> Option<NodeId> {
        let community = self.find_community(node, is_source).await;
        node.show_node("label", community);
        community
    }
}

/// What a walk leaves at one node.
struct MixingSet {
    is_member: bool,
    /// Whether the walk really mixed on the set, or only came nearest to it there.
    has_mixed: bool,
}

/// What a node knows of the communities found so far.
#[derive(Default)]
struct Labels {
    own: Option<NodeId>,
    /// The labels of its neighbours, which it collects until it has its own.
    around: Vec<NodeId>,
}

impl Cdrw {
    async fn find_community(&self, node: &mut Node, is_source: bool) -> Option<NodeId> {
        node.phase("elect");
        let mut tree = Tree::elect_staggered(node).await;
        let own = Component { volume: node.degree() as u64 };
        let add = |a: Component, b: Component| Component { volume: a.volume + b.volume };
        let Component { volume } = tree.reduce(node, Some(own), add).await?;
        let sizes = Sizes::new(tree.size().into(), volume);
        if let Some(communities) = self.communities.filter(|_| tree.size() > 2) {
            return Box::pin(parallel_walks::find_community(node, &tree, sizes, communities)).await;
        }

        let mut labels = Labels::default();
        let mut leftovers_in_a_row = 0;
        loop {
            let is_candidate = if self.only_source { is_source } else { labels.may_seed(node) };
            let Some(seed) = draw_seed(node, &tree, is_candidate).await else {
                return if self.only_source { None } else { labels.join_neighbours(node).await };
            };
            if tree.size() <= 2 {
                return Some(seed);
            }
            tree = Tree::grow(node, &Links::all(), seed == node.id()).await;

            let set = self.mixing_set(node, &tree, sizes).await;
            let is_member = vote(node, set.is_member).await || tree.is_root();
            if self.only_source {
                return is_member.then_some(seed);
            }
            let decision = labels.label_new_members(node, &tree, is_member).await;
            leftovers_in_a_row = if decision.is_leftover { leftovers_in_a_row + 1 } else { 0 };
            // From here on, every stray node would pay for a full walk of its own to no purpose.
            if (decision.is_leftover && !set.has_mixed) || leftovers_in_a_row == MOST_LEFTOVERS {
                return labels.join_neighbours(node).await;
            }
        }
    }

    /// Walks from the root until the mixing set stops growing.
    async fn mixing_set(&self, node: &mut Node, tree: &Tree, sizes: Sizes) -> MixingSet {
        let bits = mass_bits(sizes.log());
        let mut mass = u64::from(tree.is_root()) << bits;
        let mut last_gaps = Gaps::new(node, sizes, 0.0);
        let mut last_size = None;
        let mut mixing_time = 0;
        for step in 1..=sizes.most_steps() {
            node.phase("walk");
            let before = mass;
            mass = spread(node, mass, bits);
            node.next_round().await;
            mass += arrived(node, bits);
            // Two steps are averaged, since on a bipartite graph the walk alternates for ever.
            let probability = (before + mass) as f64 / (2u64 << bits) as f64;
            node.show("probability", probability);

            node.phase("search");
            let gaps = Gaps::new(node, sizes, probability);
            let size = match self.search {
                SizeSearch::Probes => gaps.largest_by_probes(node, tree).await,
                SizeSearch::Binary => gaps.largest_by_binary_search(node, tree).await,
            };
            if let (Some(now), Some(last)) = (size, last_size)
                && (now as f64) < (1.0 + self.delta) * last as f64
            {
                break;
            }
            last_gaps = gaps;
            last_size = size;
            mixing_time = step;
        }
        if tree.is_root() && last_size.is_some() {
            node.publish(mixing_time.into());
        }

        let size = match last_size {
            Some(size) => size,
            None => last_gaps.nearest_to_mixing(node, tree).await,
        };
        node.phase("select");
        let is_member = last_gaps.is_among_smallest(node, tree, size).await;
        MixingSet { is_member, has_mixed: last_size.is_some() }
    }
}

/// A uniformly random candidate, if there is any.
async fn draw_seed(node: &mut Node, tree: &Tree, is_candidate: bool) -> Option<NodeId> {
    node.phase("seed");
    let lot =
        is_candidate.then(|| Lot { draw: node.random().bits(2 * node.id_bits()), node: node.id() });
    Some(tree.reduce(node, lot, Ord::min).await?.node)
}

/// Mixing sets overshoot and leave members out; majority votes mend both.
async fn vote(node: &mut Node, mut is_member: bool) -> bool {
    node.phase("vote");
    node.show("is_in_set", is_member);
    for _ in 0..VOTES {
        if is_member {
            node.tell_all(Vote);
        }
        node.next_round().await;
        let twice_votes = 2 * node.inbox().iter().count();
        if twice_votes != node.degree() {
            is_member = twice_votes > node.degree();
        }
        node.show("is_in_set", is_member);
    }
    is_member
}

/// Ties go to the lowest label.
fn commonest(labels: &mut [NodeId]) -> Option<NodeId> {
    labels.sort_unstable();
    labels.chunk_by(|a, b| a == b).rev().max_by_key(|run| run.len()).map(|run| run[0])
}

impl Labels {
    /// Whether this node may be a seed. A walk from one whose neighbours mostly have a community
    /// would only find theirs again.
    fn may_seed(&self, node: &Node) -> bool {
        self.own.is_none() && 2 * self.around.len() <= node.degree()
    }

    /// The set's new members take the seed's id as their label. If labelled members outnumber
    /// them, they are leftovers, and take the commonest label around the seed.
    async fn label_new_members(
        &mut self,
        node: &mut Node,
        tree: &Tree,
        is_member: bool,
    ) -> Decision {
        node.phase("label");
        let is_new = is_member && self.own.is_none();
        let own = is_member.then_some(Members { labelled: (!is_new).into(), new: is_new.into() });
        let members = tree.reduce_up(node, own, Members::combine).await;
        let decision = members.filter(|_| tree.is_root()).map(|Members { labelled, new }| {
            let is_leftover = labelled > new;
            let nearby = if is_leftover { commonest(&mut self.around) } else { None };
            Decision { label: nearby.unwrap_or(node.id()), is_leftover }
        });
        let decision = tree.share(node, decision).await.unwrap_or_default();

        if is_new {
            self.own = Some(decision.label);
            node.show_node("label", decision.label);
            node.tell_all(Labelled);
        }
        node.next_round().await;
        if self.own.is_none() {
            self.around.extend(node.inbox().iter().map(|_| decision.label));
        }
        decision
    }

    /// Labels spread until every node has taken the commonest one around it.
    async fn join_neighbours(mut self, node: &mut Node) -> Option<NodeId> {
        if self.own.is_some() {
            return self.own;
        }
        if self.around.is_empty() {
            node.next_message().await;
            self.around.extend(node.inbox().read().map(|Joined { label }| label));
        }
        let label = commonest(&mut self.around)?;
        node.tell_all(Joined { label });
        Some(label)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Graph;
    use crate::sim::Builder;

    /// A walk from a leaf mixes on its star, where the votes then swing between the hub and the leaves.
    #[test]
    fn the_leaves_of_hubs_do_not_each_get_a_walk() {
        const HUBS: u32 = 4;
        let core = (0..HUBS).flat_map(|a| (0..a).map(move |b| (a, b)));
        let stars = Graph::from_edges(404, core.chain((HUBS..404).map(|leaf| (leaf % HUBS, leaf))));
        for seed in 0..5 {
            let mut simulation = Builder::new(&stars, Cdrw::default()).seed(seed).start();
            let mut walks = 0;
            while let Some(step) = simulation.step() {
                walks += step.published.len();
            }
            assert!((1..=12).contains(&walks), "{walks} walks");
            assert!(simulation.finish().outputs.unwrap().iter().all(Option::is_some));
        }
    }
}
