//! DHC1: a cycle in each colour class, then DRA over one edge of each, its "hypernode".
//!
//! The two ends of that edge are twins. A path that enters at either leaves by the other, and in
//! the final cycle the rest of their class lies between them.

use super::classes::{Colours, find_cycle};
use super::rotation::Rotation;
use super::{FindCycle, Place};
use crate::protocols::toolkit::{Links, Tree};
use crate::sim::{Message, Node, NodeId};

pub(super) async fn run(
    node: &mut Node,
    global: &Tree,
    colours: u32,
    settings: FindCycle,
) -> Option<Place> {
    let links = Colours::draw(node, colours).await.links(node, 0);
    let class = Tree::elect(node, &links).await;
    let place = find_cycle(node, &class, &links, settings).await;

    node.phase("hypernodes");
    let bits = node.scale().count_bits();
    let own = [place.is_none().into(), class.is_root().into(), class.root().into()];
    let combine = |a: [u64; 3], b: [u64; 3]| [a[0] | b[0], a[1] + b[1], a[2].min(b[2])];
    let [has_failed, classes, tail] = global.join(node, own, [1, bits, bits], combine).await;
    let place = place.filter(|_| has_failed == 0)?;
    if classes == 1 {
        return Some(place);
    }
    let twin = match place.index {
        0 => Some(place.predecessor),
        index => (index + 1 == class.size()).then_some(place.successor),
    };
    let (links, everything) = (links_between_twins(node, twin.is_some()).await, Links::all());
    let rotation = Rotation::new(node, global, &links, settings);
    let outer = rotation
        .over_twins(node, &everything, 2 * classes as u32, tail as NodeId, twin)
        .run(node)
        .await?;
    Some(splice(node, global, &class, place, twin.map(|_| outer)).await)
}

async fn links_between_twins(node: &mut Node, is_twin: bool) -> Links {
    if is_twin {
        node.broadcast(&Message::of(1, 1));
    }
    node.next_round().await;
    Links::only(node, node.inbox().iter().filter(|_| is_twin).map(|message| message.port()))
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
    let bits = node.scale().count_bits();
    let entry = outer.filter(|outer| outer.index % 2 == 0);
    let own = entry.map(|entry| {
        [entry.index, class.size(), class.root(), (inner.index > 0).into()].map(u64::from)
    });
    let mut classes = global.upcast(node, Vec::from_iter(own), [bits, bits, bits, 1]).await;
    global.announce(node, [1], [1]).await;
    classes.sort_unstable();
    let with_start = |start: &mut u64, [_, size, root, is_reversed]: [u64; 4]| {
        Some([root, std::mem::replace(start, *start + size), is_reversed])
    };
    let classes = classes.into_iter().scan(0, with_start).collect();
    let classes = global.broadcast_list(node, classes, [bits, bits, 1]).await;
    let own = classes.into_iter().find(|[root, ..]| *root == u64::from(class.root()));
    let [_, start, is_reversed] = own.unwrap_or_default();

    let mut place = if is_reversed == 1 { inner.reversed(class.size()) } else { inner };
    place.index += start as u32;
    match outer {
        Some(Place { predecessor, .. }) if entry.is_some() => Place { predecessor, ..place },
        Some(Place { successor, .. }) => Place { successor, ..place },
        None => place,
    }
}
