//! A partition with a given number of communities, by joining those of a finer one.
//!
//! The two neighbours that gain most modularity, or lose least, are joined first (Clauset, Newman and
//! Moore, 2004). Two large communities lose far more than a small one and its host do. So the small ones are
//! taken in, and the last cuts that remain are those between the large ones.

use std::collections::{BTreeMap, BinaryHeap};

use super::criteria::Criteria;
use super::leiden::connected_pieces;
use super::partition::Partition;
use super::resolution::{Level, ResolutionSearch};
use crate::solvers::Stopped;

/// How often single nodes may move after the joins. A move can break a community, which calls for more joins.
const POLISHES: u32 = 3;
/// The resolution rises by this factor until there are enough communities.
const STEP: f64 = 1.5;
/// Joins start from this many levels, each with so many times the resolution of the last. Large communities may
/// have to fall into many pieces before two small ones come apart.
const STARTS: usize = 3;
const STRIDE: f64 = 4.0;

/// A partition into `count` connected communities, or the nearest number that the network allows. `start` has
/// connected communities, and was found at `resolution`.
pub(super) fn reach(
    search: &ResolutionSearch,
    start: Partition,
    resolution: f64,
    count: u32,
) -> Result<Partition, Stopped> {
    let count = count.min(search.network.nodes());
    if start.count() == count {
        return Ok(start);
    }

    // Resolution 0 stands for a network without structure, and to a small component any usual one is as low.
    let least = 0.5 / search.share_of_whole();
    let mut level = search.level(resolution.max(least), start)?;
    while level.partition.count() < count {
        level = finer(search, &level, STEP)?;
    }
    let mut candidates = Vec::new();
    for start in 0..STARTS {
        if start > 0 {
            level = finer(search, &level, STRIDE)?;
        }
        // A higher resolution keeps the sizes even, and the usual one lets them be as they come.
        for resolution in [level.resolution, resolution.max(2.0 * least), 2.0 * least] {
            candidates.push(joined_and_polished(search, &level.partition, resolution, count)?);
        }
    }

    // Where names cost about as much as they save, the shortest description is one that cuts off single nodes.
    let criteria = Criteria::of(search.network);
    let is_strong = candidates.iter().any(|level| criteria.is_strong(&level.totals));
    let score = |level: &Level| match is_strong {
        true => level.totals.evidence(criteria.edges),
        false => level.totals.modularity(1.0),
    };
    let best = candidates.into_iter().reduce(|a, b| if score(&b) > score(&a) { b } else { a });
    Ok(best.map_or(level.partition, |best| best.partition))
}

/// The next level, whose communities are connected. In the end it has every node alone.
fn finer(search: &ResolutionSearch, level: &Level, factor: f64) -> Result<Level, Stopped> {
    let resolution = factor * level.resolution;
    // Without weights no edge holds beyond this, and with them very light nodes could hold for ever.
    let partition = if resolution > 2.0 * search.whole_edges as f64 {
        Partition::singletons(search.network.nodes())
    } else {
        connected_pieces(search.network, &search.split(level, resolution)?.partition)
    };
    search.level(resolution, partition)
}

fn joined_and_polished(
    search: &ResolutionSearch,
    finer: &Partition,
    resolution: f64,
    count: u32,
) -> Result<Level, Stopped> {
    let mut partition = joined(search, finer, resolution, count)?;
    for _ in 0..POLISHES {
        let moved =
            connected_pieces(search.network, &search.polished(partition.clone(), resolution)?);
        if moved == partition || moved.count() < count {
            break;
        }
        partition = joined(search, &moved, resolution, count)?;
    }
    search.level(resolution, partition)
}

/// Joins the communities of `finer` until `count` are left, or no two have an edge between them.
fn joined(
    search: &ResolutionSearch,
    finer: &Partition,
    resolution: f64,
    count: u32,
) -> Result<Partition, Stopped> {
    let communities = search.network.contracted(finer, search.workers)?;
    let mut joining = Joining {
        price: search.price_per_volume(resolution),
        volumes: communities.volumes().to_vec(),
        links: vec![BTreeMap::new(); finer.count() as usize],
        hosts: Vec::from_iter(0..finer.count()),
        offers: BinaryHeap::new(),
    };
    communities.edges().for_each(|edge| joining.link(edge.ends, edge.weight.into()));
    for step in 0..finer.count().saturating_sub(count) {
        search.workers.check_sometimes(step as usize)?;
        let Some(best) = joining.best_pair() else { break };
        joining.join(best);
    }
    let hosts = (0..finer.count()).map(|community| joining.final_host(community));
    Ok(finer.joined_by(&Partition::new(hosts.collect())))
}

/// Communities that are being joined.
struct Joining {
    /// Joining volumes a and b costs this times a·b.
    price: f64,
    volumes: Vec<f64>,
    /// For each community that is left, the weight to each of its neighbours.
    links: Vec<BTreeMap<u32, f64>>,
    /// The community that took each one in; itself while it is left.
    hosts: Vec<u32>,
    /// Pairs, each with the [rank](Self::rank) of its gain when it was offered. A gain only falls after that.
    offers: BinaryHeap<(i64, [u32; 2])>,
}

impl Joining {
    /// Adds `weight` between two communities.
    fn link(&mut self, [a, b]: [u32; 2], weight: f64) {
        *self.links[a as usize].entry(b).or_default() += weight;
        *self.links[b as usize].entry(a).or_default() += weight;
        self.offers.extend(self.rank([a, b]).map(|rank| (rank, [a, b])));
    }

    /// A number that is ordered as the gain of a join is. It is `None` unless the two are left, and neighbours.
    fn rank(&self, [a, b]: [u32; 2]) -> Option<i64> {
        let weight = self.links[a as usize].get(&b)?;
        let gain = weight - self.price * self.volumes[a as usize] * self.volumes[b as usize];
        let size = gain.abs().to_bits() as i64;
        Some(if gain < 0.0 { -size } else { size })
    }

    fn best_pair(&mut self) -> Option<[u32; 2]> {
        loop {
            let (offered, pair) = self.offers.pop()?;
            match self.rank(pair) {
                Some(rank) if rank < offered => self.offers.push((rank, pair)),
                Some(_) => return Some(pair),
                None => {}
            }
        }
    }

    /// The one with more neighbours is the host, so that each link moves O(log n) times.
    fn join(&mut self, mut pair: [u32; 2]) {
        pair.sort_by_key(|&community| self.links[community as usize].len());
        let [guest, host] = pair;
        self.hosts[guest as usize] = host;
        self.volumes[host as usize] += self.volumes[guest as usize];
        for (other, weight) in std::mem::take(&mut self.links[guest as usize]) {
            self.links[other as usize].remove(&guest);
            if other != host {
                self.link([host, other], weight);
            }
        }
    }

    fn final_host(&mut self, mut community: u32) -> u32 {
        while self.hosts[community as usize] != community {
            let host = self.hosts[community as usize];
            self.hosts[community as usize] = self.hosts[host as usize];
            community = host;
        }
        community
    }
}

/// The resolution from which no two of the communities would gain by joining, to two digits.
pub(super) fn least_resolution(
    search: &ResolutionSearch,
    partition: &Partition,
) -> Result<f64, Stopped> {
    let communities = search.network.contracted(partition, search.workers)?;
    let volume = |community: u32| communities.volumes()[community as usize];
    let break_even = communities.edges().map(|edge| {
        let [a, b] = edge.ends;
        f64::from(edge.weight) / (search.price_per_volume(1.0) * volume(a) * volume(b))
    });
    let least = break_even.fold(0.0, f64::max);
    Ok(format!("{least:.1e}").parse().unwrap_or(least))
}
