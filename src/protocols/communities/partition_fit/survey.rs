//! What the component adds up only when it has a partition to judge.

use super::member::{Member, add_up};
use super::real::Real;
use crate::protocols::toolkit::longest;
use crate::sim::{COUNT, Node, Scale, wire};
use crate::solvers::communities::{Census, Chance, can_be_tested, naming_cost};

/// Two communities taken for one have half the usual rate of edges inside.
const LOOSE: f64 = 0.8;

wire! {
    #[derive(Default)]
    struct Size { nodes: u32 = COUNT }

    #[derive(Default)]
    struct Names { communities: u32 = COUNT, cost: Real }
}

pub(super) fn bits_needed(scale: Scale) -> u32 {
    longest([scale.bits_of::<Size>(), scale.bits_of::<Names>()])
}

impl Member {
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
        let nodes = f64::from(self.component.tree.size());
        if !can_be_tested(nodes, self.component.edges) {
            return false;
        }
        node.phase("regroup");
        let squares: f64 =
            self.around.iter().map(|neighbour| f64::from(neighbour.weight).powi(2)).sum();
        let spread = (squares - self.strength * self.strength / (nodes - 1.0)).max(0.0).sqrt();
        let spread = add_up(node, &self.component.tree, spread).await / self.component.volume;
        let chance = Chance {
            modularity: modularity_by_chance(spread, nodes),
            edges: self.component.edges,
            is_weighted: node.weights().is_some(),
        };
        chance.explains(census.modularity(1.0))
    }
}

/// No node can rewire the graph, so this is a formula. `spread` is the sum of the standard deviations
/// of the nodes' weights to a random set, over the volume: about 1/√d for degree d.
///
/// In large dense graphs modularity is proportional to it (Reichardt and Bornholdt, 2006). The factors
/// are a least-squares fit to Leiden on G(n, p), with 20 to 3,000 nodes and mean degrees of 3 to 150.
fn modularity_by_chance(spread: f64, nodes: f64) -> f64 {
    spread * (0.775 + 0.884 * spread - 4.84 / nodes - 1.85 * spread / nodes.sqrt())
}
