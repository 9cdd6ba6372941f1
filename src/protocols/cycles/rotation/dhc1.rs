//! DHC1: a cycle in each colour class, then DRA over one edge of each, its "hypernode".
//!
//! The two ends of that edge are twins. A path that enters at either leaves by the other, and in
//! the final cycle the rest of their class lies between them.

use super::classes::{Colours, find_cycle};
use super::dra::Rotation;
use crate::protocols::cycles::{FindCycle, Place};
use crate::protocols::toolkit::{Links, MARKER_BITS, Tree, longest};
use crate::sim::{COUNT, Node, NodeId, Scale, wire};

wire! {
    /// Whether any class has found no cycle, how many classes there are, and the lowest of their
    /// roots.
    struct Census { has_failed: bool, classes: u32 = COUNT, lowest_root: NodeId = COUNT }

    /// The sender is one end of its class's hypernode.
    struct Twin;

    /// A class enters the outer cycle at `index`.
    #[derive(PartialOrd, Ord)]
    struct Entry { index: u32 = COUNT, size: u32 = COUNT, root: NodeId = COUNT, is_reversed: bool }

    /// The root has every class's entry.
    struct AllEntered;

    /// Where the class of `root` lies in the whole cycle.
    #[derive(Default)]
    struct Stretch { root: NodeId = COUNT, start: u32 = COUNT, is_reversed: bool }
}

impl Census {
    fn combine(self, other: Self) -> Self {
        Self {
            has_failed: self.has_failed || other.has_failed,
            classes: self.classes + other.classes,
            lowest_root: self.lowest_root.min(other.lowest_root),
        }
    }
}

pub(super) fn bits_needed(scale: Scale) -> u32 {
    longest([scale.bits_of::<Census>(), scale.bits_of::<Entry>()]) + MARKER_BITS
}

pub async fn run(
    node: &mut Node,
    global: &Tree,
    colours: u32,
    settings: FindCycle,
) -> Option<Place> {
    let links = Colours::draw(node, colours).await.links(node, 0);
    node.phase("elect");
    let class = Tree::elect_at_random(node, &links).await;
    let place = find_cycle(node, &class, &links, settings).await;

    node.phase("hypernodes");
    let own = Census {
        has_failed: place.is_none(),
        classes: class.is_root().into(),
        lowest_root: class.root(),
    };
    let census = global.meet(node, own, Census::combine).await;
    let place = place.filter(|_| !census.has_failed)?;
    if census.classes == 1 {
        return Some(place);
    }

    let twin = match place.index {
        0 => Some(place.predecessor),
        index => (index + 1 == class.size()).then_some(place.successor),
    };
    let links = links_between_twins(node, twin.is_some()).await;
    let outer = Rotation::new(node, global, &links, settings)
        .over_twins(node, 2 * census.classes, census.lowest_root, twin)
        .run(node)
        .await?;
    Some(splice(node, global, &class, place, twin.map(|_| outer)).await)
}

async fn links_between_twins(node: &mut Node, is_twin: bool) -> Links {
    if is_twin {
        node.tell_all(Twin);
    }
    node.next_round().await;
    Links::only(node, node.inbox().iter().filter(|_| is_twin).map(|twin| twin.port()))
}

/// Numbers the whole cycle: the root collects the classes in their order, and tells everyone where
/// each starts and which way it runs.
async fn splice(
    node: &mut Node,
    global: &Tree,
    class: &Tree,
    inner: Place,
    outer: Option<Place>,
) -> Place {
    node.phase("splice");
    let entry = outer.filter(|outer| outer.index % 2 == 0).map(|outer| Entry {
        index: outer.index,
        size: class.size(),
        root: class.root(),
        is_reversed: inner.index > 0,
    });
    let entries = global.gather(node, Vec::from_iter(entry)).await;
    global.share_when_ready(node, AllEntered).await;
    let stretches = global.share_list(node, end_to_end(entries)).await;
    let own =
        stretches.into_iter().find(|stretch| stretch.root == class.root()).unwrap_or_default();

    let mut place = if own.is_reversed { inner.reversed(class.size()) } else { inner };
    place.index += own.start;
    match outer {
        Some(Place { predecessor, .. }) if entry.is_some() => Place { predecessor, ..place },
        Some(Place { successor, .. }) => Place { successor, ..place },
        None => place,
    }
}

/// Lays the classes end to end, in the order in which the outer cycle enters them.
fn end_to_end(mut entries: Vec<Entry>) -> Vec<Stretch> {
    entries.sort_unstable();
    let mut stretches = Vec::with_capacity(entries.len());
    let mut start = 0;
    for Entry { size, root, is_reversed, .. } in entries {
        stretches.push(Stretch { root, start, is_reversed });
        start += size;
    }
    stretches
}
