//! The sweep: the nodes fall into buckets by their kept mass, and the source chooses where to cut their order.
//!
//! A prefix of the buckets scores f − γ·e. Here f is the share of its weight that stays inside it, e is its
//! share of the graph's edge ends, and γ is the resolution, as in modularity. The answer is the best at γ = 1.

use serde::{Deserialize, Serialize};

use super::float::{Amount, Bucket};
use super::push::{Pushed, strength};
use crate::protocols::toolkit::{Children, Keyed, Link, MARKER_BITS, Tree, longest};
use crate::sim::{Field, Node, Packer, Scale, bits_for, wire};

/// All their cuts fit in one message of the default size.
const MOST_SETS: usize = 6;
/// The resolutions of the sets that are wider than the answer.
const WIDER: [f64; 2] = [0.25, 0.5];
/// A narrower set is offered only if it has at most this share of the edge ends of the one before.
const NARROWING: f64 = 0.6;

wire! {
    struct Rank { bucket: Bucket, is_parent: bool }

    /// Some of the nodes in one bucket.
    struct Totals {
        bucket: Bucket,
        /// The weight of their edges, and the number.
        volume: Amount,
        ends: Amount,
        /// The weight that this bucket brings inside a prefix, counted at both ends.
        inside: Amount,
    }

    /// A set has the nodes in this bucket and the higher ones. The widest set comes first.
    struct Cut { bucket: Bucket }

    /// Follows the cuts, and says which is the answer.
    struct Shown { place: u8 = bits_for(MOST_SETS as u64 - 1) }
}

pub(super) fn bits_needed(scale: Scale) -> u32 {
    longest([
        scale.bits_of::<Totals>() + MARKER_BITS,
        MOST_SETS as u32 * scale.bits_of::<Cut>() + scale.bits_of::<Shown>(),
    ])
}

impl Keyed for Totals {
    fn key(self) -> u64 {
        self.bucket.to_bits()
    }

    fn combine(self, other: Self) -> Self {
        Self {
            bucket: self.bucket,
            volume: self.volume.plus(other.volume),
            ends: self.ends.plus(other.ends),
            inside: self.inside.plus(other.inside),
        }
    }
}

/// What a node knows at the end.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Standing {
    /// Whether it is in the answer.
    pub is_member: bool,
    /// It is in this many of the nested sets, which are the widest.
    pub sets: u8,
    pub at_source: Option<Box<ChosenSets>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ChosenSets {
    /// The resolution of each set, from the widest to the narrowest.
    pub resolutions: Vec<f64>,
    /// The place of the answer among them.
    pub shown: u8,
    /// The share of the answer's weight that stays inside it.
    pub inside_share: f64,
}

pub(super) async fn sweep(node: &mut Node, Pushed { kept, parent, others }: Pushed) -> Standing {
    let bucket =
        if parent.is_none() { Bucket::HIGHEST } else { Bucket::new(kept / strength(node)) };
    for &link in &others {
        node.tell(link.port(), Rank { bucket, is_parent: Some(link) == parent });
    }
    node.next_round().await;
    let (children, own) = hear_ranks(node, bucket);
    // No step here runs on a schedule, or needs the root's id.
    let tree = Tree::assembled(0, parent, children, 0, 0);
    let all = tree.given(()).gather_by_key(node, vec![own]).await;

    let (cuts, shown, at_source) = match tree.parent() {
        None => {
            let (cuts, chosen) = choose(&prefixes(&all, node.scale()));
            (cuts, Shown { place: chosen.shown }, Some(Box::new(chosen)))
        }
        Some(_) => {
            node.next_message().await;
            let (cuts, shown) = hear_cuts(node);
            (cuts, shown, None)
        }
    };
    tree.send_down(
        node,
        &Packer::new(node).list(cuts.iter().copied(), ()).fields(shown, ()).finish(),
    );
    let sets = cuts.iter().filter(|cut| bucket >= cut.bucket).count() as u8;
    Standing { is_member: sets > shown.place, sets, at_source }
}

/// This node's children, and what it adds to its bucket.
fn hear_ranks(node: &Node, bucket: Bucket) -> (Children, Totals) {
    let mut children = Children::new();
    let mut inside = 0.0;
    for mut message in &node.inbox() {
        let rank: Rank = message.read();
        children.extend(rank.is_parent.then(|| Link::of(&message)));
        // An edge comes inside with its later end, which counts it twice. Within a bucket each end counts it once.
        let ends = u8::from(rank.bucket > bucket) + u8::from(rank.bucket >= bucket);
        inside += f64::from(ends) * node.weights().map_or(1.0, |weights| weights[message.port()]);
    }
    let [volume, ends, inside] = [strength(node), node.degree() as f64, inside].map(Amount::new);
    (children, Totals { bucket, volume, ends, inside })
}

/// Only the parent sends to a node whose whole subtree has reported.
fn hear_cuts(node: &Node) -> (Vec<Cut>, Shown) {
    let (mut cuts, mut shown) = (Vec::new(), Shown { place: 0 });
    for mut message in &node.inbox() {
        while message.remaining() > node.scale().bits_of::<Shown>() {
            cuts.push(message.read());
        }
        shown = message.read();
    }
    (cuts, shown)
}

/// The nodes in one bucket and in all higher ones.
#[derive(Clone, Copy)]
struct Prefix {
    bucket: Bucket,
    inside_share: f64,
    share_of_ends: f64,
}

/// The narrowest comes first. `all` is in ascending order of buckets.
fn prefixes(all: &[Totals], scale: Scale) -> Vec<Prefix> {
    let (mut volume, mut ends, mut inside) = (0.0, 0.0, 0.0);
    let prefix = |totals: &Totals| {
        volume += totals.volume.get();
        ends += totals.ends.get();
        inside += totals.inside.get();
        Prefix {
            bucket: totals.bucket,
            inside_share: if volume > 0.0 { inside / volume } else { 0.0 },
            share_of_ends: ends / (2 * scale.edges).max(1) as f64,
        }
    };
    all.iter().rev().map(prefix).collect()
}

fn choose(prefixes: &[Prefix]) -> (Vec<Cut>, ChosenSets) {
    let best_at = |resolution: f64| {
        let score = |place: usize| {
            prefixes[place].inside_share - resolution * prefixes[place].share_of_ends
        };
        (1..prefixes.len())
            .fold(0, |best, place| if score(place) > score(best) { place } else { best })
    };
    // Each set is a place in `prefixes`, with its resolution.
    let answer = best_at(1.0);
    let mut sets = Vec::from_iter(WIDER.map(|resolution| (best_at(resolution), resolution)));
    sets.retain(|&(place, _)| place > answer);
    sets.dedup_by_key(|&mut (place, _)| place);
    let shown = sets.len() as u8;
    sets.push((answer, 1.0));

    let mut last = answer;
    let mut resolution = 2.0;
    // At some resolution the source alone is best, which is no set to offer.
    while let place @ 1.. = best_at(resolution)
        && sets.len() < MOST_SETS
    {
        if prefixes[place].share_of_ends <= NARROWING * prefixes[last].share_of_ends {
            sets.push((place, resolution));
            last = place;
        }
        resolution *= 2.0;
    }

    let cut =
        |(place, resolution): (usize, f64)| (Cut { bucket: prefixes[place].bucket }, resolution);
    let (cuts, resolutions) = sets.into_iter().map(cut).unzip();
    (cuts, ChosenSets { resolutions, shown, inside_share: prefixes[answer].inside_share })
}
