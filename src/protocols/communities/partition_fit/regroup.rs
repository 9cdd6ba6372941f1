//! After moves and merges: each connected piece of a label gets a tree and counts its volume, and
//! the component adds up how good the partition is.

use super::component::Component;
use super::member::Member;
use super::neighbours::Community;
use super::real::Real;
use super::repair::repair;
use crate::protocols::toolkit::{MARKER_BITS, Tree, longest, next_from};
use crate::sim::{ID, Node, Scale, wire};

/// Neighbours are not told of a change in volume of less than this share.
const SLIGHT_CHANGE: f64 = 0.02;

wire! {
    /// The height and volume of a subtree on the way up, and of the whole community on the way
    /// down.
    struct Measures { height: u32 = ID, volume: Real }

    /// The height of the tallest community's tree, the share of the volume that is between
    /// communities, and the sum of the squares of the communities' shares.
    struct Totals { height: u32 = ID, between: Real, by_chance: Real }
}

pub(super) fn bits_needed(scale: Scale) -> u32 {
    longest([scale.bits_of::<Measures>(), scale.bits_of::<Totals>() + MARKER_BITS])
}

/// `growth` is by how many levels a tree is expected to grow at most.
pub(super) async fn regroup(
    node: &mut Node,
    member: &mut Member,
    component: &mut Component,
    growth: u32,
) {
    node.phase("regroup");
    let leaving_weight = member.leaving_weight();
    let reach = (member.tree.schedule() + growth).min(component.tree.size());
    let was_stranded = !repair(node, member, reach).await;
    let volume = measure(node, &mut member.tree, member.strength).await;

    let share = volume.get() / component.volume;
    let own = Totals {
        height: member.tree.height(),
        between: Real::new(leaving_weight / component.volume),
        by_chance: Real::new(if member.tree.is_root() { share * share } else { 0.0 }),
    };
    let totals = component.tree.meet(node, own, Totals::combine).await;
    member.tree.keep_schedule_of(totals.height);
    component.totals.inside = 1.0 - totals.between.get();
    component.totals.by_chance = totals.by_chance.get();

    let community = Community { label: member.tree.root(), volume };
    if was_stranded {
        // Neighbours that had the same label may have found a place, or elected another leader.
        member.community = community;
        member.announce(node, community);
    } else {
        if (member.announced.volume.get() / volume.get() - 1.0).abs() > SLIGHT_CHANGE {
            member.announce_to_outsiders(node, community);
        }
        member.change_together(community);
    }
    node.next_round().await;
    member.neighbours.listen(node);
    for neighbour in &mut member.neighbours.by_port {
        neighbour.is_adrift = false;
        neighbour.is_barred = false;
        neighbour.has_sent_wave = false;
    }
}

/// Returns the community's volume, and sets the height of its mended `tree`. Until then the height is
/// unknown, so each node waits for its children and not for a round. All leave together.
async fn measure(node: &mut Node, tree: &mut Tree, strength: f64) -> Real {
    let mut measures = Measures { height: tree.depth(), volume: Real::new(strength) };
    let mut missing = tree.children().len();
    while missing > 0 {
        node.next_message().await;
        tree.read_children(node, |_, mut message| {
            let Measures { height, volume } = message.read();
            measures.height = measures.height.max(height);
            measures.volume = measures.volume + volume;
            missing -= 1;
        });
    }

    if let Some(parent) = tree.parent() {
        tree.tell_parent(node, measures);
        measures = next_from(node, parent, ()).await;
    }
    tree.set_height(measures.height);
    tree.tell_children(node, measures);
    node.sleep_until(node.round() + tree.levels_below()).await;
    measures.volume
}

impl Totals {
    fn combine(self, other: Self) -> Self {
        Self {
            height: self.height.max(other.height),
            between: self.between + other.between,
            by_chance: self.by_chance + other.by_chance,
        }
    }
}
