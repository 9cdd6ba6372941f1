//! CDRW's parallel form, for a known number r of communities. The paper only says that it exists.
//!
//! Enough seeds are drawn for each community to get one, and all their walks run at once. The size
//! to mix on is known to be n/r, so one sum tests a walk, in place of a search over sizes.

use std::f64::consts::E;

use super::commonest;
use super::sizes::Sizes;
use crate::protocols::toolkit::{MARKER_BITS, Tree, items_per_message, longest};
use crate::sim::{COUNT, ID, Node, NodeId, Packer, Scale, Wire, wire};

/// A community expects ln r plus this many seeds, so that some community has none only once in
/// e^this runs.
const SPARE_SEEDS: f64 = 6.0;
/// A walk has mixed if less than this share of its mass lies above the nodes' shares. It is half
/// the paper's 1/(2e), since the gaps above the shares and those below have the same sum.
const MOST_EXCESS: f64 = 1.0 / (4.0 * E);
const VOTES: u32 = 3;

wire! {
    struct Seed { node: NodeId = ID }

    /// For each walk in turn: what a neighbour gets, or what lies above the nodes' shares.
    #[derive(Default)]
    struct Mass(bits: u32) { mass: u64 = bits + 1 }

    /// A walk, by its place among the seeds.
    struct Chosen { walk: u32 = ID }

    /// For each walk in turn: the members of its set, and those of them that are in an earlier one.
    #[derive(Default)]
    struct Overlap { members: u32 = COUNT, shared: u32 = COUNT }

    struct Vote { label: NodeId = ID }
}

fn mass_bits(id_bits: u32) -> u32 {
    (2 * id_bits + 4).min(62)
}

pub(super) fn bits_needed(scale: Scale) -> u32 {
    let mass = Mass::bits(scale, mass_bits(scale.id_bits()));
    longest([scale.bits_of::<Seed>() + MARKER_BITS, mass, scale.bits_of::<Overlap>()])
}

fn expected_seeds(communities: f64) -> f64 {
    communities * (libm::log(communities) + SPARE_SEEDS)
}

/// The memory for twice the expected number of walks, each with its messages.
pub(super) fn bytes_per_node(communities: u32) -> u64 {
    2 * (size_of::<Walk>() as u64 + 24) * expected_seeds(communities.into()) as u64
}

/// One walk, at one node.
struct Walk {
    seed: NodeId,
    mass: u64,
    /// The mean of the last two steps' mass, since on a bipartite graph the mass alternates for
    /// ever.
    smoothed: u64,
    /// A walk that has mixed takes no more steps.
    has_mixed: bool,
}

struct Walks<'a> {
    tree: &'a Tree,
    walks: Vec<Walk>,
    /// A walk's mass is 2^this in all.
    bits: u32,
    /// What this node holds of a walk that has mixed on its community.
    share: u64,
}

/// Returns the seed of this node's community.
pub(super) async fn find_community(
    node: &mut Node,
    tree: &Tree,
    sizes: Sizes,
    in_whole_graph: u32,
) -> Option<NodeId> {
    let part_of_graph = sizes.nodes as f64 / f64::from(node.scale().nodes);
    let communities = (f64::from(in_whole_graph) * part_of_graph).round().max(1.0);
    let bits = mass_bits(sizes.log());
    let share = node.degree() as f64 * communities / sizes.volume as f64 * (1u64 << bits) as f64;

    let seeds = draw_seeds(node, tree, expected_seeds(communities) / sizes.nodes as f64).await;
    let start = |Seed { node: seed }| {
        let mass = u64::from(seed == node.id()) << bits;
        Walk { seed, mass, smoothed: mass, has_mixed: false }
    };
    let mut walks =
        Walks { tree, walks: seeds.into_iter().map(start).collect(), bits, share: share as u64 };
    for step in 1..=sizes.most_steps() {
        walks.step(node).await;
        walks.stop_the_mixed(node, step).await;
        if walks.moving().next().is_none() {
            break;
        }
    }

    // The bar for a walk's set lies between this node's share of a community and its share of the
    // whole graph, and is at most half the former.
    let least = (share / communities.sqrt().max(2.0)) as u64;
    let label = walks.likeliest_of_the_distinct(node, least).await;
    vote(node, label).await
}

async fn draw_seeds(node: &mut Node, tree: &Tree, chance: f64) -> Vec<Seed> {
    node.phase("seed");
    let is_seed = tree.is_root() || node.random().chance(chance);
    let own = Vec::from_iter(is_seed.then_some(Seed { node: node.id() }));
    let seeds = tree.gather(node, own).await;
    tree.share_when_ready(node, Seed { node: tree.root() }).await;
    tree.share_list(node, seeds).await
}

impl Walks<'_> {
    fn moving(&self) -> impl Iterator<Item = usize> {
        (0..self.walks.len()).filter(|&place| !self.walks[place].has_mixed)
    }

    /// As many walks as fit in a message take their step in each round.
    async fn step(&mut self, node: &mut Node) {
        node.phase("walk");
        let degree = node.degree() as u64;
        let fitting = items_per_message::<Mass>(node, self.bits, 0);
        for places in Vec::from_iter(self.moving()).chunks(fitting) {
            let shares = places.iter().map(|&place| Mass { mass: self.walks[place].mass / degree });
            if shares.clone().any(|share| share.mass > 0) {
                node.broadcast(&Packer::new(node).list(shares, self.bits).finish());
            }
            for &place in places {
                let walk = &mut self.walks[place];
                walk.smoothed = walk.mass;
                walk.mass %= degree;
            }
            node.next_round().await;
            for mut message in &node.inbox() {
                for &place in places {
                    self.walks[place].mass += message.read_given::<Mass>(self.bits).mass;
                }
            }
            for &place in places {
                let walk = &mut self.walks[place];
                walk.smoothed = walk.smoothed.midpoint(walk.mass);
            }
        }
    }

    /// A walk has mixed once little of its mass lies above the nodes' shares.
    async fn stop_the_mixed(&mut self, node: &mut Node, step: u32) {
        node.phase("search");
        let moving = Vec::from_iter(self.moving());
        let excess =
            |&place: &usize| Mass { mass: self.walks[place].smoothed.saturating_sub(self.share) };
        let add = |a: Mass, b: Mass| Mass { mass: a.mass + b.mass };
        let carrier = self.tree.given(self.bits);
        let own = moving.iter().map(excess);
        let totals = carrier.reduce_vector_up(node, moving.len(), own, <_>::default(), add).await;

        let limit = (MOST_EXCESS * (1u64 << self.bits) as f64) as u64;
        let mixed = moving.iter().zip(totals).filter(|(_, total)| total.mass < limit);
        let mixed = mixed.map(|(&place, _)| Chosen { walk: place as u32 }).collect();
        for Chosen { walk } in self.tree.share_list(node, mixed).await {
            let walk = &mut self.walks[walk as usize];
            walk.has_mixed = true;
            if walk.seed == node.id() {
                node.publish(step.into());
            }
        }
    }

    /// A walk's set is the nodes that hold at least `least` of it. One whose set lies mostly in
    /// earlier ones has found no community of its own.
    async fn likeliest_of_the_distinct(&self, node: &mut Node, least: u64) -> Option<NodeId> {
        node.phase("select");
        let is_member = |walk: &Walk| walk.smoothed >= least;
        let first_set = self.walks.iter().position(is_member);
        let own = self.walks.iter().enumerate().map(|(place, walk)| Overlap {
            members: is_member(walk).into(),
            shared: (is_member(walk) && first_set < Some(place)).into(),
        });
        let add = |a: Overlap, b: Overlap| Overlap {
            members: a.members + b.members,
            shared: a.shared + b.shared,
        };
        let totals =
            self.tree.reduce_vector_up(node, self.walks.len(), own, <_>::default(), add).await;

        let distinct =
            (0..).zip(totals).filter(|(walk, set)| *walk == 0 || 2 * set.shared < set.members);
        let distinct =
            self.tree.share_list(node, distinct.map(|(walk, _)| Chosen { walk }).collect()).await;
        let walks = distinct.iter().map(|chosen| &self.walks[chosen.walk as usize]);
        let likeliest = walks.filter(|walk| walk.smoothed > 0).max_by_key(|walk| walk.smoothed);
        likeliest.map(|walk| walk.seed)
    }
}

/// Each node takes the commonest label around it. One that no walk or label has reached stays out.
async fn vote(node: &mut Node, mut label: Option<NodeId>) -> Option<NodeId> {
    node.phase("vote");
    for _ in 0..VOTES {
        node.show_node("label", label);
        if let Some(label) = label {
            node.tell_all(Vote { label });
        }
        node.next_round().await;
        let mut labels =
            Vec::from_iter(node.inbox().read().map(|Vote { label }| label).chain(label));
        label = commonest(&mut labels);
    }
    label
}
