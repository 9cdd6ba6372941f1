//! One node as a member of its community, and how it keeps its neighbours informed.

use super::neighbours::{Community, Neighbour, Neighbours};
use super::real::Real;
use crate::protocols::toolkit::Tree;
use crate::sim::Node;

pub(super) struct Member {
    /// The tree of this node's community at the last regrouping. All communities' trees keep the
    /// schedule of the tallest, so that the component stays in lockstep.
    pub tree: Tree,
    pub community: Community,
    /// What this node last told its neighbours of its community.
    pub announced: Community,
    /// The weight of this node's own edges.
    pub strength: f64,
    /// The highest resolution at which all merges since this node last moved would have gained.
    pub merge_resolution_limit: f32,
    pub neighbours: Neighbours,
}

impl Member {
    /// A node before the first pass. It takes all its neighbours to be in its community, so that
    /// dissolving bars none of them.
    pub fn new(node: &Node, weight_unit: f64) -> Self {
        let community = Community::empty(node.id());
        let neighbours = Neighbours::all_in(community, node, weight_unit);
        Self {
            tree: Tree::alone(node.id()),
            community,
            announced: community,
            strength: neighbours.by_port.iter().map(|neighbour| f64::from(neighbour.weight)).sum(),
            merge_resolution_limit: f32::INFINITY,
            neighbours,
        }
    }

    pub fn is_inside(&self, neighbour: &Neighbour) -> bool {
        neighbour.community.label == self.community.label
    }

    /// The weight of this node's edges to other communities.
    pub fn leaving_weight(&self) -> f64 {
        // The test is a factor, since a branch on it could not be predicted.
        let leaving = |other: &Neighbour| other.weight * f32::from(!self.is_inside(other));
        self.neighbours.by_port.iter().map(|neighbour| f64::from(leaving(neighbour))).sum()
    }

    /// Makes this node a community of its own. All members of its community must do so in one round.
    pub fn dissolve(&mut self, node: &Node) {
        node.phase("move");
        for neighbour in &mut self.neighbours.by_port {
            neighbour.is_barred = neighbour.community.label != self.community.label;
        }
        self.tree.dissolve(node.id());
        self.community = Community { label: node.id(), volume: Real::new(self.strength) };
        self.announce(node, self.community);
    }

    /// Tells all neighbours of a change that only this node knows of.
    pub fn announce(&mut self, node: &Node, community: Community) {
        self.announced = community;
        node.tell_all(community);
        node.show_node("label", community.label);
    }

    /// Tells the neighbours outside this node's community what it is about to become. Those inside
    /// learn that in the same round as this node.
    pub fn announce_to_outsiders(&mut self, node: &Node, community: Community) {
        let message = node.pack(community, ());
        let outside = self.neighbours.ports(|neighbour| !self.is_inside(neighbour));
        outside.for_each(|port| node.send(port, &message));
        self.announced = community;
        node.show_node("label", community.label);
    }

    /// Takes on a change that the whole community learns of in this round.
    pub fn change_together(&mut self, community: Community) {
        let before = std::mem::replace(&mut self.community, community);
        for neighbour in &mut self.neighbours.by_port {
            if neighbour.community.label == before.label {
                neighbour.move_to(community);
            }
        }
    }
}
