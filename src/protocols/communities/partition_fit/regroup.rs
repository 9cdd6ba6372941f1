//! After moves and merges: each connected piece of a label gets a tree and counts its volume, and
//! the component adds up how good the partition is.

use super::member::{Community, Member};
use super::real::Real;
use super::repair::Place;
use crate::protocols::toolkit::{Link, MARKER_BITS, Tree, longest};
use crate::sim::{ID, Node, NodeId, Scale, wire};

/// Neighbours are not told of a change in volume of less than this share.
const SLIGHT_CHANGE: f64 = 0.02;

wire! {
    /// Of a subtree on the way up, and of the whole community on the way down.
    struct Measures { height: u32 = ID, volume: Real }

    /// Of all communities. The last two are shares of the component's volume.
    struct Totals { height: u32 = ID, between: Real, by_chance: Real }
}

pub(super) fn bits_needed(scale: Scale) -> u32 {
    longest([scale.bits_of::<Measures>(), scale.bits_of::<Totals>() + MARKER_BITS])
}

impl Member {
    /// `growth` is by how many levels a tree is expected to grow at most.
    pub async fn regroup(&mut self, node: &mut Node, growth: u32) {
        node.phase("regroup");
        let leaving_weight = self.leaving_weight();
        let reach = (self.tree.schedule() + growth).min(self.component.tree.size());
        let (label, place, was_stranded) = match self.repair(node, reach).await {
            Ok(place) => (self.community.label, place, false),
            Err(links) => {
                let tree = Box::pin(Tree::elect_at_random(node, &links)).await;
                (tree.root(), Place::of(tree), true)
            }
        };
        let volume = self.measure(node, label, place).await;

        let share = volume.get() / self.component.volume;
        let own = Totals {
            height: self.tree.height(),
            between: Real::new(leaving_weight / self.component.volume),
            by_chance: Real::new(if self.tree.is_root() { share * share } else { 0.0 }),
        };
        let totals = self.component.tree.meet(node, own, Totals::joined).await;
        self.tree.keep_schedule_of(totals.height);
        self.component.census.inside = 1.0 - totals.between.get();
        self.component.census.by_chance = totals.by_chance.get();

        let community = Community { label, volume };
        if was_stranded {
            // Others with the same label may have found a place, or another leader.
            self.community = community;
            self.announce(node, community);
        } else {
            let is_news = (self.announced.volume.get() / volume.get() - 1.0).abs() > SLIGHT_CHANGE;
            self.change_together(node, community, is_news);
        }
        node.next_round().await;
        self.listen(node);
        for neighbour in &mut self.around {
            neighbour.is_adrift = false;
            neighbour.is_barred = false;
            neighbour.has_spoken = false;
        }
    }

    /// Takes on the new tree, and returns its volume. The community's nodes leave together.
    async fn measure(&mut self, node: &mut Node, leader: NodeId, place: Place) -> Real {
        let Place { parent, children, depth } = place;
        let mut measures = Measures { height: depth, volume: Real::new(self.strength) };
        let mut missing = children.len();
        while missing > 0 {
            node.next_message().await;
            for mut message in &node.inbox() {
                if Link::find(&children, message.sender()).is_some() {
                    let Measures { height, volume } = message.read();
                    measures.height = measures.height.max(height);
                    measures.volume = measures.volume + volume;
                    missing -= 1;
                }
            }
        }

        if let Some(parent) = parent {
            node.tell(parent.port(), measures);
            measures = loop {
                node.next_message().await;
                if let Some(mut message) = node.inbox().from(parent.neighbour) {
                    break message.read();
                }
            };
        }
        self.tree = Tree::assembled(leader, parent, children, depth, measures.height);
        self.tree.tell_children(node, measures);
        node.sleep_until(node.round() + u64::from(measures.height - depth)).await;
        measures.volume
    }
}

impl Totals {
    fn joined(self, other: Self) -> Self {
        Self {
            height: self.height.max(other.height),
            between: self.between + other.between,
            by_chance: self.by_chance + other.by_chance,
        }
    }
}
