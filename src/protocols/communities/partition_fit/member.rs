//! One node's state, and how it keeps its neighbours informed.

use super::real::Real;
use crate::protocols::toolkit::{Tree, longest};
use crate::sim::{ID, Node, NodeId, Received, Scale, VOLUME, wire};
use crate::solvers::communities::Census;

const EXPONENT_BITS: u32 = 11;
/// A weight below this share of the largest counts as that much.
const LEAST_WEIGHT: f64 = 1e-18;

wire! {
    /// A community as its members and their neighbours know it.
    #[derive(Default, PartialOrd, Ord)]
    pub(super) struct Community {
        /// The id of its leader.
        pub label: NodeId = ID,
        /// The weight of its members' edge ends. Between regroupings it is an estimate.
        pub volume: Real,
    }

    #[derive(Default)]
    struct Edges { ends: u64 = VOLUME, largest_exponent: u64 = EXPONENT_BITS }

    #[derive(Default)]
    pub(super) struct Total { pub sum: Real }
}

pub(super) fn bits_needed(scale: Scale) -> u32 {
    longest([Tree::bits_needed(scale), scale.bits_of::<Community>(), scale.bits_of::<Edges>()])
}

/// What a node knows of one neighbour.
#[derive(Clone, Copy, Debug)]
pub(super) struct Neighbour {
    pub community: Community,
    /// Of the edge to it.
    pub weight: f32,
    /// Whether it has changed its label or lost its place in its tree since the last regrouping.
    pub is_adrift: bool,
    /// Whether this node may not follow it, as they were apart when their communities dissolved.
    pub is_barred: bool,
    /// Whether the wave of this regrouping has come from it.
    pub has_spoken: bool,
}

/// What every node knows of its component.
pub(super) struct Component {
    pub tree: Tree,
    pub edges: f64,
    /// The weight of its edge ends.
    pub volume: f64,
    /// The totals of the last regrouping. Only a survey fills in the count and the naming cost.
    pub census: Census,
}

pub(super) struct Member {
    pub component: Component,
    /// The tree of this node's community at the last regrouping. All of them keep the schedule of
    /// the tallest, so that the component stays in lockstep.
    pub tree: Tree,
    pub community: Community,
    /// The community as this node last told of it.
    pub announced: Community,
    /// The weight of this node's own edges.
    pub strength: f64,
    /// The highest resolution at which all merges since this node last moved would have gained.
    pub merges_hold_to: f32,
    /// By port.
    pub around: Box<[Neighbour]>,
}

impl Member {
    pub async fn start(node: &mut Node) -> Self {
        node.phase("elect");
        let tree = Tree::elect_staggered(node).await;
        let Edges { ends, largest_exponent } = count_edges(node, &tree).await;

        // Weights are in units of a power of two, so that the largest is between 1 and 2.
        let unit = f64::from_bits(largest_exponent.max(1) << (f64::MANTISSA_DIGITS - 1));
        let community = Community { label: node.id(), volume: Real::default() };
        let neighbour = |port: usize| {
            let weight = node.weights().map_or(1.0, |weights| weights[port] / unit);
            Neighbour {
                community,
                weight: weight.max(LEAST_WEIGHT) as f32,
                is_adrift: false,
                is_barred: false,
                has_spoken: false,
            }
        };
        let around: Box<[Neighbour]> = (0..node.degree()).map(neighbour).collect();
        let strength = around.iter().map(|neighbour| f64::from(neighbour.weight)).sum();
        let volume = match node.weights() {
            Some(_) => add_up(node, &tree, strength).await,
            None => ends as f64,
        };

        let component =
            Component { tree, edges: ends as f64 / 2.0, volume, census: Census::default() };
        let tree = Tree::alone(node.id());
        Self {
            component,
            tree,
            community,
            announced: community,
            strength,
            merges_hold_to: f32::INFINITY,
            around,
        }
    }

    /// Leaves this node alone. Its whole community must do so in the same round.
    pub fn dissolve(&mut self, node: &Node) {
        node.phase("move");
        for neighbour in &mut self.around {
            neighbour.is_barred = neighbour.community.label != self.community.label;
        }
        self.tree.dissolve(node.id());
        self.community = Community { label: node.id(), volume: Real::new(self.strength) };
        self.announce(node, self.community);
    }

    pub async fn hear_of_dissolving(&mut self, node: &mut Node) {
        node.phase("move");
        node.next_round().await;
        self.listen(node);
        self.around.iter_mut().for_each(|neighbour| neighbour.is_adrift = false);
    }

    pub fn is_inside(&self, neighbour: &Neighbour) -> bool {
        neighbour.community.label == self.community.label
    }

    /// The weight of this node's edges to other communities.
    pub fn leaving_weight(&self) -> f64 {
        // A product, since a branch could not be predicted.
        let leaving =
            |neighbour: &Neighbour| neighbour.weight * f32::from(!self.is_inside(neighbour));
        self.around.iter().map(|neighbour| f64::from(leaving(neighbour))).sum()
    }

    /// For a change that only this node knows of.
    pub fn announce(&mut self, node: &Node, community: Community) {
        self.announced = community;
        node.tell_all(community);
        node.show_node("label", community.label);
    }

    /// Takes on a change that the whole community learns of in this round. So only the neighbours
    /// outside it are told, and those only if it `is_news`.
    pub fn change_together(&mut self, node: &Node, community: Community, is_news: bool) {
        let message = node.pack(community, ());
        let before = std::mem::replace(&mut self.community, community);
        for (port, neighbour) in self.around.iter_mut().enumerate() {
            if neighbour.community.label == before.label {
                neighbour.is_adrift |= community.label != before.label;
                neighbour.community = community;
            } else if is_news {
                node.send(port, &message);
            }
        }
        if is_news {
            self.announced = community;
            node.show_node("label", community.label);
        }
    }

    /// Takes in the neighbours' announcements, and returns whether there were any.
    pub fn listen(&mut self, node: &Node) -> bool {
        let hear = |_, mut message: Received| {
            let theirs: Community = message.read();
            let neighbour = &mut self.around[message.port()];
            neighbour.is_adrift |= neighbour.community.label != theirs.label;
            neighbour.community = theirs;
            true
        };
        node.inbox().iter().fold(false, hear)
    }
}

async fn count_edges(node: &mut Node, tree: &Tree) -> Edges {
    let exponent = |weight: &f64| weight.to_bits() >> (f64::MANTISSA_DIGITS - 1);
    let largest_exponent = node.weights().and_then(|weights| weights.iter().map(exponent).max());
    let own = Edges { ends: node.degree() as u64, largest_exponent: largest_exponent.unwrap_or(0) };
    let combine = |a: Edges, b: Edges| Edges {
        ends: a.ends + b.ends,
        largest_exponent: a.largest_exponent.max(b.largest_exponent),
    };
    tree.reduce(node, Some(own), combine).await.unwrap_or_default()
}

/// Tells every node of `tree` the sum of their values. A 0 takes no message.
pub(super) async fn add_up(node: &mut Node, tree: &Tree, value: f64) -> f64 {
    let own = (value > 0.0).then(|| Total { sum: Real::new(value) });
    let total = tree.reduce(node, own, |a, b| Total { sum: a.sum + b.sum }).await;
    total.unwrap_or_default().sum.get()
}
