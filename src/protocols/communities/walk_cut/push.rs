//! The walk, which approximates the source's personalised PageRank.

use super::WalkCut;
use super::float::Amount;
use crate::protocols::toolkit::Link;
use crate::sim::{Node, Scale, wire};

wire! { struct Mass { mass: Amount } }

pub(super) fn bits_needed(scale: Scale) -> u32 {
    scale.bits_of::<Mass>()
}

/// What a node that has pushed knows when the walk ends.
pub(super) struct Pushed {
    pub kept: f64,
    /// `None` at the source.
    pub parent: Option<Link>,
    /// The neighbours that have pushed too, in ascending order.
    pub others: Vec<Link>,
}

/// All nodes leave in the same round. By then, mass that has moved in every round has shrunk to ε.
pub(super) async fn walk(
    node: &mut Node,
    WalkCut { alpha, epsilon }: WalkCut,
    is_source: bool,
) -> Option<Pushed> {
    let end = node.round() + (-libm::log(epsilon) / alpha).ceil() as u64;
    let mut state = Pushed { kept: 0.0, parent: None, others: Vec::new() };
    let mut unspent = 0.0;
    // The source pushes whatever its degree.
    if is_source {
        state.kept = push(node, 1.0, alpha);
        node.show("kept", state.kept);
    }
    loop {
        node.next_message_or(end).await;
        for mut message in &node.inbox() {
            unspent += message.read::<Mass>().mass.get();
            let link = Link::of(&message);
            state.parent = state.parent.or((!is_source).then_some(link));
            if let Err(place) = state.others.binary_search(&link) {
                state.others.insert(place, link);
            }
        }
        if node.round() == end {
            return (state.kept > 0.0).then_some(state);
        }
        if unspent >= epsilon * node.degree() as f64 {
            state.kept += push(node, std::mem::take(&mut unspent), alpha);
            node.show("kept", state.kept);
        }
    }
}

/// Spreads all but a share of `mass` over the edges, and returns that share.
fn push(node: &Node, mass: f64, alpha: f64) -> f64 {
    let spread = (1.0 - alpha) * mass;
    let strength = strength(node);
    match node.weights().filter(|_| strength > 0.0) {
        Some(weights) => {
            for (port, weight) in weights.iter().enumerate() {
                node.tell(port, Mass { mass: Amount::new(spread * (weight / strength)) });
            }
        }
        None => node.tell_all(Mass { mass: Amount::new(spread / node.degree() as f64) }),
    }
    alpha * mass
}

/// The weight of all the node's edges.
pub(super) fn strength(node: &Node) -> f64 {
    node.weights().map_or(node.degree() as f64, |weights| weights.iter().sum())
}
