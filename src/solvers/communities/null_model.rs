//! The null model: the modularity that a graph would have by chance, measured on rewired copies.

use hashbrown::HashSet;

use super::network::{Edge, Network};
use super::partition::Partition;
use super::resolution::ResolutionSearch;
use crate::solvers::Stopped;

/// With fewer edges the copies vary too much for a comparison to mean anything.
const FEWEST_EDGES: f64 = 60.0;
/// With fewer edges a node, the graph is nearly a tree. Any tree has a modularity near 1.
const FEWEST_EDGES_PER_NODE: f64 = 1.25;

/// Over rewired copies with m edges, modularity has a standard deviation of at most this over √m.
const SPREAD: f64 = 0.15;
/// A graph has structure if its modularity is this many standard deviations above its copies'.
const DEVIATIONS: f64 = 3.5;
/// On a large graph it is the search that varies: by this share of the modularity, or by this much.
const LEAST_SHARE: f64 = 0.05;
const LEAST_MARGIN: f64 = 0.005;

/// There are as many copies as have this many edges together.
const EDGES_IN_COPIES: u64 = 10_000;
const MAX_COPIES: u64 = 8;

/// Whether a graph of this size can be told from its rewired copies.
pub(crate) fn can_be_tested(nodes: f64, edges: f64) -> bool {
    edges >= FEWEST_EDGES && edges >= FEWEST_EDGES_PER_NODE * nodes
}

/// Whether the best partition of `network` has the modularity of one in a random graph with the same
/// degrees. It is false if the network is too small to tell. `search` lends its threads and its stream.
pub(super) fn is_like_chance(
    network: &Network,
    search: &ResolutionSearch,
) -> Result<bool, Stopped> {
    let edges = network.edge_count() as f64;
    if !can_be_tested(network.nodes().into(), edges) {
        return Ok(false);
    }
    let search = search.of_own(network);
    let copies = (EDGES_IN_COPIES / network.edge_count()).clamp(1, MAX_COPIES);
    let (mut own, mut by_chance) = (0.0, 0.0);
    for _ in 0..copies {
        own += quick_modularity(&search)? / copies as f64;
        by_chance += quick_modularity(&search.of_own(&rewired(&search)?))? / copies as f64;
    }
    Ok(NullModel { modularity: by_chance, edges }.explains(own))
}

/// The modularity of random graphs like a given one.
pub(crate) struct NullModel {
    pub modularity: f64,
    pub edges: f64,
}

impl NullModel {
    /// Whether a graph whose best partition has modularity `own` could be one of them.
    pub fn explains(&self, own: f64) -> bool {
        let deviation = SPREAD / self.edges.sqrt();
        let margin = (DEVIATIONS * deviation).max(LEAST_SHARE * self.modularity).max(LEAST_MARGIN);
        own <= self.modularity + margin
    }
}

/// The graph and its copies get the same short search, so that they can be compared.
fn quick_modularity(search: &ResolutionSearch) -> Result<f64, Stopped> {
    let mut level = search.iterated(Partition::singletons(search.network.nodes()), 2.0)?;
    for _ in 0..2 {
        level = search.iterated(level.partition, 1.0)?;
    }
    Ok(level.totals.modularity(1.0))
}

/// A random graph with the same degrees: each edge twice tries to swap an end with another edge,
/// and the weights are shuffled.
fn rewired(search: &ResolutionSearch) -> Result<Network, Stopped> {
    let ResolutionSearch { network, random, workers, .. } = *search;
    let (mut pairs, mut weights): (Vec<_>, Vec<_>) =
        network.edges().map(|edge| (edge.ends, edge.weight)).unzip();
    random.shuffle(&mut weights);

    let in_order = |a: u32, b: u32| [a.min(b), a.max(b)];
    let mut present: HashSet<[u32; 2]> = pairs.iter().copied().collect();
    for first in (0..pairs.len()).chain(0..pairs.len()) {
        workers.check_sometimes(first)?;
        let second = random.below(pairs.len() as u64) as usize;
        let ([a, b], [c, d]) = (pairs[first], pairs[second]);
        let swapped = match random.bits(1) {
            0 => [in_order(a, c), in_order(b, d)],
            _ => [in_order(a, d), in_order(b, c)],
        };
        if swapped.iter().any(|pair| pair[0] == pair[1] || present.contains(pair)) {
            continue;
        }
        for (place, pair) in [first, second].into_iter().zip(swapped) {
            present.remove(&pairs[place]);
            present.insert(pair);
            pairs[place] = pair;
        }
    }
    drop(present);
    let edges = || pairs.iter().zip(&weights).map(|(&ends, &weight)| Edge { ends, weight });
    Ok(Network::new(network.nodes(), edges))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::sim::{Interrupt, Random};
    use crate::solvers::Workers;

    #[test]
    fn a_copy_is_simple_and_keeps_the_degrees_and_few_edges() {
        let ring = (0..200).flat_map(|a| (1..4).map(move |step| [a, (a + step) % 200]));
        let network = Network::new(200, || ring.clone().map(|ends| Edge { ends, weight: 1.0 }));
        let workers = Workers { threads: 1, interrupt: &Interrupt::default() };
        let random = &Random::for_search(1, 0);
        let search = ResolutionSearch { network: &network, whole_edges: 600, random, workers };
        let copy = rewired(&search).unwrap();

        let pairs = |of: &Network| BTreeSet::from_iter(of.edges().map(|edge| edge.ends));
        assert_eq!(copy.volumes(), network.volumes());
        assert_eq!(pairs(&copy).len(), 600);
        assert!(pairs(&copy).intersection(&pairs(&network)).count() < 50);
    }
}
