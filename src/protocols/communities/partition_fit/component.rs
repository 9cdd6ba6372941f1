//! What every node knows of its connected component.

use super::real::Real;
use crate::protocols::toolkit::{Tree, longest};
use crate::sim::{Node, Scale, VOLUME, wire};
use crate::solvers::communities::{Criteria, PartitionTotals, Rates};

const EXPONENT_BITS: u32 = 11;
const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;

wire! {
    /// A subtree's edge ends, and the floating-point exponent of its largest weight.
    #[derive(Default)]
    pub(super) struct Edges { pub ends: u64 = VOLUME, largest_exponent: u64 = EXPONENT_BITS }

    #[derive(Default)]
    struct Total { sum: Real }
}

pub(super) fn bits_needed(scale: Scale) -> u32 {
    longest([Tree::bits_needed(scale), scale.bits_of::<Edges>()])
}

/// The resolution of modularity that a search aims at.
#[derive(Clone, Copy)]
pub(super) enum Resolution {
    /// This resolution, for the modularity of the whole graph.
    Fixed(f64),
    /// The resolution of the model that fits the partition so far, but at least the usual one.
    Fitted,
}

pub(super) struct Component {
    pub tree: Tree,
    pub edges: f64,
    /// The weight of its edge ends.
    pub volume: f64,
    /// The totals of the last regrouping. They lack the count and the naming cost, which a survey adds.
    pub totals: PartitionTotals,
}

impl Component {
    pub fn criteria(&self) -> Criteria {
        // No node knows how uneven the weights are, so every edge counts in full.
        Criteria { nodes: self.tree.size().into(), edges: self.edges, effective_edges: self.edges }
    }

    /// The edge rates of the model that fits the present partition.
    pub fn rates(&self) -> Option<Rates> {
        self.totals.rates(self.edges)
    }

    /// The resolution for this component's own modularity. That of the whole graph comes to a lower
    /// one here, if the other components' weights are taken to be like this one's.
    pub fn resolve(&self, node: &Node, resolution: Resolution) -> f64 {
        let share_of_edges = self.edges / node.scale().edges as f64;
        match resolution {
            Resolution::Fixed(resolution) => resolution * share_of_edges,
            Resolution::Fitted => self.rates().map_or(1.0, Rates::resolution).max(share_of_edges),
        }
    }
}

impl Edges {
    /// Tells every node of `tree` the count for all of it.
    pub async fn count(node: &mut Node, tree: &Tree) -> Self {
        let exponents = node.weights().into_iter().flatten().map(|w| w.to_bits() >> FRACTION_BITS);
        let own =
            Self { ends: node.degree() as u64, largest_exponent: exponents.max().unwrap_or(0) };
        let combine = |a: Self, b: Self| Self {
            ends: a.ends + b.ends,
            largest_exponent: a.largest_exponent.max(b.largest_exponent),
        };
        tree.reduce(node, Some(own), combine).await.unwrap_or_default()
    }

    /// The power of two in units of which the largest weight is between 1 and 2.
    pub fn weight_unit(self) -> f64 {
        f64::from_bits(self.largest_exponent.max(1) << FRACTION_BITS)
    }
}

/// Tells every node of `tree` the sum of their values. A 0 takes no message.
pub(super) async fn add_up(node: &mut Node, tree: &Tree, value: f64) -> f64 {
    let own = (value > 0.0).then(|| Total { sum: Real::new(value) });
    let total = tree.reduce(node, own, |a, b| Total { sum: a.sum + b.sum }).await;
    total.unwrap_or_default().sum.get()
}
