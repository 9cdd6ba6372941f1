//! What the component adds up only when it has a partition to judge.

use super::member::{Member, Neighbour, add_up};
use super::real::Real;
use crate::protocols::toolkit::longest;
use crate::sim::{COUNT, Node, Scale, wire};
use crate::solvers::communities::{Census, Chance, Judge, can_be_tested, naming_cost};

/// Two communities taken for one have half the usual rate of edges inside.
const LOOSE: f64 = 0.8;

wire! {
    #[derive(Default)]
    struct Size { nodes: u32 = COUNT }

    #[derive(Default)]
    struct Names { communities: u32 = COUNT, cost: Real }

    /// The community that has more than half of the volume.
    struct Giant { nodes: u32 = COUNT, share: Real }
}

pub(super) fn bits_needed(scale: Scale) -> u32 {
    longest([scale.bits_of::<Size>(), scale.bits_of::<Names>(), scale.bits_of::<Giant>()])
}

impl Member {
    pub fn judge(&self) -> Judge {
        Judge { nodes: self.component.tree.size().into(), edges: self.component.edges }
    }

    /// The last regrouping's census, with the number of communities and the cost of naming them.
    pub async fn survey(&self, node: &mut Node) -> Census {
        node.phase("regroup");
        let add = |a: Size, b: Size| Size { nodes: a.nodes + b.nodes };
        let size = self.tree.reduce_up(node, Some(Size { nodes: 1 }), add).await;

        let nodes = f64::from(self.component.tree.size());
        let own = size.filter(|_| self.tree.is_root()).map(|size| Names {
            communities: 1,
            cost: Real::new(naming_cost(size.nodes.into(), nodes)),
        });
        let add = |a: Names, b: Names| Names {
            communities: a.communities + b.communities,
            cost: a.cost + b.cost,
        };
        let names = self.component.tree.reduce(node, own, add).await.unwrap_or_default();
        Census {
            communities: names.communities,
            naming_cost: names.cost.get(),
            ..self.component.census
        }
    }

    /// Whether this node's community has too few edges inside for the fitted model; `None` if no
    /// community has.
    pub async fn is_too_loose(&self, node: &mut Node) -> Option<bool> {
        node.phase("regroup");
        let rates = self.component.census.rates(self.component.edges)?;
        let volume = self.community.volume.get();
        let inside = volume - add_up(node, &self.tree, self.leaving_weight()).await;
        let is_loose = inside < LOOSE * rates.inside * volume * volume / self.component.volume;
        self.component.tree.any(node, is_loose && self.tree.is_root()).await.then_some(is_loose)
    }

    /// Whether a random graph with these degrees and weights has a partition as good as `census`.
    pub async fn is_noise(&self, node: &mut Node, census: &Census) -> bool {
        let nodes = self.component.tree.size().into();
        let whole = Region { nodes, share: 1.0, modularity: census.modularity(1.0) };
        self.is_like_chance(node, whole, |_| true).await
    }

    /// Whether the present partition, `coarser`, has a giant that `usual` cuts up for no reason.
    pub async fn has_mended_a_giant(
        &self,
        node: &mut Node,
        usual: &Census,
        coarser: &Census,
    ) -> bool {
        node.phase("regroup");
        let own_share = self.community.volume.get() / self.component.volume;
        let is_in_giant = own_share > 0.5;
        let own = is_in_giant.then(|| Giant { nodes: 1, share: Real::new(own_share) });
        let add = |a: Giant, b: Giant| Giant { nodes: a.nodes + b.nodes, ..a };
        let Some(giant) = self.component.tree.reduce(node, own, add).await else { return false };
        let share = giant.share.get();
        if !self.judge().may_have_cut_a_giant(usual, coarser, share) {
            return false;
        }

        // All that the two partitions differ by is taken to lie in the giant.
        let inside = share - (1.0 - coarser.inside) / 2.0;
        let cut = (coarser.inside - usual.inside) / inside;
        let spared = (coarser.by_chance - usual.by_chance) / (share * share);
        let giant = Region { nodes: giant.nodes.into(), share: inside, modularity: spared - cut };
        self.is_like_chance(node, giant, |neighbour| is_in_giant && self.is_inside(neighbour)).await
    }

    async fn is_like_chance(
        &self,
        node: &mut Node,
        region: Region,
        has_edge_to: impl Fn(&Neighbour) -> bool,
    ) -> bool {
        let edges = region.share * self.component.edges;
        if !can_be_tested(region.nodes, edges) {
            return false;
        }
        node.phase("regroup");
        let (mut strength, mut squares) = (0.0, 0.0);
        for neighbour in self.around.iter().filter(|neighbour| has_edge_to(neighbour)) {
            strength += f64::from(neighbour.weight);
            squares += f64::from(neighbour.weight).powi(2);
        }
        let spread = (squares - strength * strength / (region.nodes - 1.0)).max(0.0).sqrt();
        let volume = region.share * self.component.volume;
        let spread = add_up(node, &self.component.tree, spread).await / volume;
        let modularity = modularity_by_chance(spread, region.nodes);
        Chance { modularity, edges, is_weighted: node.weights().is_some() }
            .explains(region.modularity)
    }
}

/// A part of the component that may be no more than a random graph.
#[derive(Clone, Copy)]
struct Region {
    nodes: f64,
    /// Of the component's weight, what is inside it.
    share: f64,
    /// Of its best partition.
    modularity: f64,
}

/// No node can rewire the graph, so this is a formula. `spread` is the sum of the standard deviations
/// of the nodes' weights to a random set, over the volume: about 1/√d for degree d.
///
/// In large dense graphs modularity is proportional to it (Reichardt and Bornholdt, 2006). The factors
/// are a least-squares fit to Leiden on G(n, p), with 20 to 3,000 nodes and mean degrees of 3 to 150.
fn modularity_by_chance(spread: f64, nodes: f64) -> f64 {
    spread * (0.775 + 0.884 * spread - 4.84 / nodes - 1.85 * spread / nodes.sqrt())
}
