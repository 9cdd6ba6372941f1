//! A network's edges with other weights.

use super::network::{Edge, Network};
use crate::sim::{Random, mix};

/// The floors that are tried, each as the share of the edges that lie below it. The first serves a table in
/// which most pairs are in one group. The second serves one with many light edges, or much noise.
pub(super) const SHARES_BELOW_FLOOR: [f64; 2] = [0.1, 0.5];
/// An edge that is not above the floor keeps this share of the heaviest edge's excess, and so stays an edge.
const LEAST_EXCESS: f32 = 1e-6;

/// The network without its weights.
pub(super) fn ignored(network: &Network) -> Network {
    reweighted(network, |_| 1.0)
}

/// The network with each weight replaced by the square of its rank, which neither a heavy tail nor a high
/// floor changes. The square lets the heavier edges stand out, and equal weights share their mean rank.
///
/// A busy node has heavy edges to all its neighbours, which says nothing of groups. So a weight is ranked
/// relative to the mean weight at each of its ends. The lightest edges stay tied, since in a table of counts
/// most are 1, and those would be ranked by their ends alone.
pub(super) fn ranked(network: &Network) -> Network {
    let mean_at = |node: u32| {
        network.volumes()[node as usize] / network.edges_of(node).neighbours.len() as f64
    };
    let means = Vec::from_iter((0..network.nodes()).map(mean_at));
    let lightest = network.edges().map(|edge| edge.weight).fold(f32::INFINITY, f32::min);
    let relative = |Edge { ends: [a, b], weight }| {
        let expected = means[a as usize] * means[b as usize];
        if weight > lightest { (f64::from(weight) / expected) as f32 } else { 0.0 }
    };

    let sorted = sorted_weights(network, relative);
    let mut lighter = 0;
    let rank_run = |equal: &[f32]| {
        let rank = lighter as f32 + equal.len() as f32 / 2.0;
        lighter += equal.len();
        (equal[0], rank * rank)
    };
    let (weights, ranks): (Vec<_>, Vec<_>) = sorted.chunk_by(f32::eq).map(rank_run).unzip();
    drop(sorted);
    reweighted(network, |edge| {
        let weight = relative(edge);
        ranks[weights.partition_point(|&other| other < weight)]
    })
}

/// The network with what each edge weighs above a floor, if that floor is over half the mean weight.
pub(super) fn above_floor(network: &Network, share_below: f64) -> Option<Network> {
    let sorted = sorted_weights(network, |edge| edge.weight);
    let floor = sorted[(share_below * sorted.len() as f64) as usize];
    let least = LEAST_EXCESS * (sorted[sorted.len() - 1] - floor);
    let mean = network.total_volume() / 2.0 / sorted.len() as f64;
    drop(sorted);
    let is_high = f64::from(floor) > mean / 2.0 && least > 0.0;
    is_high.then(|| reweighted(network, |edge| (edge.weight - floor).max(least)))
}

/// The network with each weight multiplied by a factor of its own, from 1 − `spread` to 1 + `spread`.
pub(super) fn jittered(network: &Network, spread: f32, random: &Random) -> Network {
    let key = random.bits(u64::BITS);
    reweighted(network, |Edge { ends: [a, b], weight }| {
        let draw = mix(key ^ (u64::from(a) << u32::BITS | u64::from(b))) as u16;
        weight * (1.0 + spread * (2.0 * f32::from(draw) / f32::from(u16::MAX) - 1.0))
    })
}

/// Kish's effective sample size: uneven weights say less than as many equal ones.
pub(super) fn effective_edges(network: &Network) -> f64 {
    if !network.is_weighted() {
        return network.edge_count() as f64;
    }
    let squares: f64 = network.edges().map(|edge| f64::from(edge.weight).powi(2)).sum();
    (network.total_volume() / 2.0).powi(2) / squares
}

fn sorted_weights(network: &Network, weight_of: impl Fn(Edge) -> f32) -> Vec<f32> {
    let mut weights = Vec::from_iter(network.edges().map(weight_of));
    weights.sort_unstable_by(f32::total_cmp);
    weights
}

fn reweighted(network: &Network, weight_of: impl Fn(Edge) -> f32) -> Network {
    let reweigh = |edge: Edge| Edge { weight: weight_of(edge), ..edge };
    Network::new(network.nodes(), || network.edges().map(reweigh))
}
