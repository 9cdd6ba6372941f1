//! The totals and tests that the component works out only when it has a finished partition to
//! judge.

use super::component::{Component, add_up};
use super::louvain::Louvain;
use super::neighbours::Neighbour;
use super::real::Real;
use crate::protocols::toolkit::{Tree, longest};
use crate::sim::{COUNT, Node, Scale, wire};
use crate::solvers::communities::{NullModel, PartitionTotals, can_be_tested, naming_cost};

/// A community is loose if it has less than this share of the edges inside that the fitted model
/// expects. Two communities that are taken for one have about half.
const LOOSE: f64 = 0.8;

wire! {
    #[derive(Default)]
    struct Size { nodes: u32 = COUNT }

    /// The number of communities, and the nats that it takes to name each node's.
    #[derive(Default)]
    struct Names { communities: u32 = COUNT, cost: Real }

    /// The community that has more than half of the volume.
    struct Giant { nodes: u32 = COUNT, share: Real }
}

pub(super) fn bits_needed(scale: Scale) -> u32 {
    longest([scale.bits_of::<Size>(), scale.bits_of::<Names>(), scale.bits_of::<Giant>()])
}

/// The last regrouping's totals, with the number of communities and the cost of naming them.
pub(super) async fn survey(node: &mut Node, search: &Louvain) -> PartitionTotals {
    let Louvain { component, member } = search;
    node.phase("regroup");
    let add = |a: Size, b: Size| Size { nodes: a.nodes + b.nodes };
    let size = member.tree.reduce_up(node, Some(Size { nodes: 1 }), add).await;

    let cost = |size: Size| naming_cost(size.nodes.into(), component.tree.size().into());
    let own = size.filter(|_| member.tree.is_root());
    let own = own.map(|size| Names { communities: 1, cost: Real::new(cost(size)) });
    let add = |a: Names, b: Names| Names {
        communities: a.communities + b.communities,
        cost: a.cost + b.cost,
    };
    let Names { communities, cost } =
        component.tree.reduce(node, own, add).await.unwrap_or_default();
    PartitionTotals { communities, naming_cost: cost.get(), ..component.totals }
}

/// Whether this node's community is [loose](LOOSE); `None` if no community is.
pub(super) async fn is_loose(node: &mut Node, search: &Louvain) -> Option<bool> {
    let Louvain { component, member } = search;
    node.phase("regroup");
    let rates = component.rates()?;
    let volume = member.community.volume.get();
    let inside = volume - add_up(node, &member.tree, member.leaving_weight()).await;
    let is_loose = inside < LOOSE * rates.inside * volume * volume / component.volume;
    component.tree.any(node, is_loose && member.tree.is_root()).await.then_some(is_loose)
}

/// Whether a random graph with these degrees and weights has a partition as good as that of `totals`.
pub(super) async fn is_noise(node: &mut Node, search: &Louvain, totals: &PartitionTotals) -> bool {
    let nodes = search.component.tree.size().into();
    let whole = Region { nodes, share: 1.0, modularity: totals.modularity(1.0) };
    whole.is_like_chance(node, &search.component, search.member.neighbours.by_port.iter()).await
}

/// Whether some edges of the component that `tree` spans weigh more than others. Since it is connected,
/// some node then has two such edges.
pub(super) async fn has_uneven_weights(node: &mut Node, tree: &Tree) -> bool {
    let Some(weights) = node.weights() else { return false };
    let is_uneven = weights.iter().any(|&weight| weight != weights[0]);
    tree.any(node, is_uneven).await
}

/// Whether the present partition, `coarser`, has a giant that is like a random graph, so that `usual`
/// cuts it up for no reason.
pub(super) async fn has_random_giant(
    node: &mut Node,
    search: &Louvain,
    usual: &PartitionTotals,
    coarser: &PartitionTotals,
) -> bool {
    let Louvain { component, member } = search;
    node.phase("regroup");
    let own_share = member.community.volume.get() / component.volume;
    let is_in_giant = own_share > 0.5;
    let own = is_in_giant.then(|| Giant { nodes: 1, share: Real::new(own_share) });
    let add = |a: Giant, b: Giant| Giant { nodes: a.nodes + b.nodes, ..a };
    let Some(giant) = component.tree.reduce(node, own, add).await else { return false };
    let share = giant.share.get();
    // A few heavy weights would make any giant look random.
    if !component.criteria().may_have_cut_a_giant(usual, coarser, share)
        || has_uneven_weights(node, &component.tree).await
    {
        return false;
    }

    // All that the two partitions differ by is taken to lie in the giant.
    let inside = share - (1.0 - coarser.inside) / 2.0;
    let cut = (coarser.inside - usual.inside) / inside;
    let spared = (coarser.by_chance - usual.by_chance) / (share * share);
    let giant = Region { nodes: giant.nodes.into(), share: inside, modularity: spared - cut };
    let is_inside = |neighbour: &&Neighbour| is_in_giant && member.is_inside(neighbour);
    giant.is_like_chance(node, component, member.neighbours.by_port.iter().filter(is_inside)).await
}

/// A part of the component that may be no more than a random graph.
struct Region {
    nodes: f64,
    /// The share of the component's weight that is inside it.
    share: f64,
    /// The modularity of its best partition.
    modularity: f64,
}

impl Region {
    /// Whether a random graph would have as high a modularity. `inside` is the far ends of this node's
    /// edges in the region.
    async fn is_like_chance(
        &self,
        node: &mut Node,
        component: &Component,
        inside: impl Iterator<Item = &Neighbour>,
    ) -> bool {
        let edges = self.share * component.edges;
        if !can_be_tested(self.nodes, edges) {
            return false;
        }
        node.phase("regroup");
        let (mut strength, mut squares) = (0.0, 0.0);
        for neighbour in inside {
            strength += f64::from(neighbour.weight);
            squares += f64::from(neighbour.weight).powi(2);
        }
        let spread = (squares - strength * strength / (self.nodes - 1.0)).max(0.0).sqrt();
        let spread = add_up(node, &component.tree, spread).await / (self.share * component.volume);
        let modularity = modularity_by_chance(spread, self.nodes);
        NullModel { modularity, edges }.explains(self.modularity)
    }
}

/// The modularity of a random graph, by a formula, since no node can rewire the graph. `spread` is the
/// sum of the standard deviations of the nodes' weights to a random set, over the volume. It is about
/// 1/√d for degree d.
///
/// In large dense graphs modularity is proportional to it (Reichardt and Bornholdt, 2006). The factors
/// are a least-squares fit to Leiden on G(n, p), with 20 to 3,000 nodes and mean degrees of 3 to 150.
fn modularity_by_chance(spread: f64, nodes: f64) -> f64 {
    spread * (0.775 + 0.884 * spread - 4.84 / nodes - 1.85 * spread / nodes.sqrt())
}
