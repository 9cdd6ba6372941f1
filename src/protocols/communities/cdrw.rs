//! Community detection by random walks.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::mixing::{Gaps, Sizes};
use crate::protocols::random_walk::{arrived, spread};
use crate::protocols::toolkit::{Links, Tree, smallest, sum};
use crate::sim::{Message, Node, NodeId, Program, Scale};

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

/// CDRW, by Fathi, Molla and Pandurangan, with the repairs in `docs/communities.md`.
///
/// A walk spreads from a seed until the largest set on which it has mixed stops growing. That set
/// is the seed's community, and the next seed is drawn from the rest. Each node returns the seed of
/// its community. One community costs O(lg² n · (D + lg n)) rounds with probes.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cdrw {
    /// The walk stops when the mixing set grows by a factor below 1 + `delta`.
    pub delta: f64,
    /// How the mixing set is found. Both ways find the same set.
    pub search: SizeSearch,
    /// Find only the community of the node whose input is `true`.
    pub only_source: bool,
}

impl Default for Cdrw {
    fn default() -> Self {
        Self { delta: 0.05, search: SizeSearch::Probes, only_source: false }
    }
}

const VOTES: u32 = 3;

fn mass_bits(id_bits: u32) -> u32 {
    (3 * id_bits).min(62)
}

impl Cdrw {
    pub(crate) fn bits_needed(scale: Scale) -> u32 {
        Gaps::bits_needed(scale).max(mass_bits(scale.id_bits())).max(3 * scale.count_bits() + 2)
    }
}

impl Program for Cdrw {
    type Input = bool;
    type Output = Option<NodeId>;

    async fn run(&self, node: &mut Node, is_source: bool) -> Option<NodeId> {
        node.phase("elect");
        let mut tree = Tree::elect(node, &Links::all()).await;
        let degree = Some([node.degree() as u64]);
        let [volume] = tree.all_reduce(node, degree, [node.scale().volume_bits()], sum).await?;
        let sizes = Sizes { nodes: tree.size().into(), volume };
        let (mut community, mut around) = (None, Vec::new());
        loop {
            node.phase("seed");
            let is_candidate = if self.only_source { is_source } else { community.is_none() };
            let lot =
                is_candidate.then(|| [node.random().bits(2 * node.id_bits()), node.id().into()]);
            let drawn = tree.all_reduce(node, lot, [2 * node.id_bits(), node.id_bits()], smallest);
            let Some([_, seed]) = drawn.await else { return community };
            if tree.size() <= 2 {
                return Some(seed as NodeId);
            }
            tree = Tree::grow(node, &Links::all(), seed == u64::from(node.id())).await;
            let (is_in_set, has_mixed) = self.mixing_set(node, &tree, sizes).await;
            let is_member = vote(node, is_in_set).await || tree.is_root();
            if self.only_source {
                return is_member.then_some(seed as NodeId);
            }
            let is_leftover = label(node, &tree, is_member, &mut community, &mut around).await;
            // From here on, every stray node would pay for a full walk of its own to no purpose.
            if is_leftover && !has_mixed {
                return join_neighbours(node, community, around).await;
            }
        }
    }
}

impl Cdrw {
    /// Walks from the root until the mixing set stops growing. Returns whether this node is in it,
    /// and whether the walk really mixed there or only came nearest to it.
    async fn mixing_set(&self, node: &mut Node, tree: &Tree, sizes: Sizes) -> (bool, bool) {
        let bits = mass_bits(sizes.log());
        let mut mass = u64::from(tree.is_root()) << bits;
        let mut previous = (Gaps::new(node, sizes, 0.0), None);
        for _ in 0..4 * sizes.log() {
            node.phase("walk");
            let before = mass;
            mass = spread(node, mass, bits);
            node.next_round().await;
            mass += arrived(node, bits);

            // Two steps are averaged, since on a bipartite graph the walk alternates for ever.
            let gaps = Gaps::new(node, sizes, (before + mass) as f64 / (2u64 << bits) as f64);
            node.phase("search");
            let size = match self.search {
                SizeSearch::Probes => gaps.largest_by_probes(node, tree).await,
                SizeSearch::Binary => gaps.largest_by_binary_search(node, tree).await,
            };
            if size
                .zip(previous.1)
                .is_some_and(|(now, before)| (now as f64) < (1.0 + self.delta) * before as f64)
            {
                break;
            }
            previous = (gaps, size);
        }
        let size = match previous.1 {
            Some(size) => size,
            None => previous.0.nearest_to_mixing(node, tree).await,
        };
        node.phase("select");
        (previous.0.is_among_smallest(node, tree, size).await, previous.1.is_some())
    }
}

/// Mixing sets overshoot and leave members out; majority votes mend both.
async fn vote(node: &mut Node, mut is_member: bool) -> bool {
    node.phase("vote");
    for _ in 0..VOTES {
        if is_member {
            node.broadcast(&Message::of(1, 1));
        }
        node.next_round().await;
        let twice_votes = 2 * node.inbox().iter().count();
        if twice_votes != node.degree() {
            is_member = twice_votes > node.degree();
        }
    }
    is_member
}

/// Labels the set's new members, and returns whether they were only the leftover of earlier
/// communities: outnumbered by labelled members, they then join the commonest one around the seed.
async fn label(
    node: &mut Node,
    tree: &Tree,
    is_member: bool,
    community: &mut Option<NodeId>,
    around: &mut Vec<NodeId>,
) -> bool {
    node.phase("label");
    let (is_new, id_bits) = (is_member && community.is_none(), node.id_bits());
    let counts = is_member.then_some([(!is_new).into(), is_new.into()]);
    let counts = tree.convergecast(node, counts, [node.scale().count_bits(); 2], sum).await;
    let choice = counts.filter(|_| tree.is_root()).map(|[old, new]| {
        [commonest(around).filter(|_| old > new).unwrap_or(node.id()).into(), (old > new).into()]
    });
    let [choice, is_leftover] =
        tree.broadcast(node, choice, [id_bits, 1]).await.unwrap_or_default();
    if is_new {
        *community = Some(choice as NodeId);
        node.broadcast(&Message::of(1, 1));
    }
    node.next_round().await;
    if community.is_none() {
        around.extend(node.inbox().iter().map(|_| choice as NodeId));
    }
    is_leftover == 1
}

/// Labels spread until every node has taken the commonest one around it.
async fn join_neighbours(
    node: &mut Node,
    community: Option<NodeId>,
    mut around: Vec<NodeId>,
) -> Option<NodeId> {
    if community.is_some() {
        return community;
    }
    if around.is_empty() {
        node.next_message().await;
        around.extend(node.inbox().iter().map(|mut label| label.take(node.id_bits()) as NodeId));
    }
    commonest(&mut around)
        .inspect(|&label| node.broadcast(&Message::of(label.into(), node.id_bits())))
}

/// Ties go to the lowest.
fn commonest(labels: &mut [NodeId]) -> Option<NodeId> {
    labels.sort_unstable();
    labels.chunk_by(|a, b| a == b).rev().max_by_key(|run| run.len()).map(|run| run[0])
}
