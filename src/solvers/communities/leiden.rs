//! The searches at one resolution: Louvain (Blondel et al., 2008), which is quick, and Leiden (Traag,
//! Waltman and van Eck, 2019), which is thorough.

use std::borrow::Cow;

use super::moves::{Moves, visiting_order};
use super::network::Network;
use super::partition::Partition;
use super::weight_sums::WeightSums;
use crate::sim::Random;
use crate::solvers::{Stopped, Workers};

/// Moves end with a pass that adds this much modularity or less. Those from single nodes can end sooner,
/// since their communities are yet to be joined and polished.
const ROUGH_TOLERANCE: f64 = 2e-2;
const FINE_TOLERANCE: f64 = 1e-5;
/// In a smaller network, finding the nodes that would move saves less than it costs.
const FEWEST_EDGES_SCREENED: u64 = 10_000;
/// In a smaller network, a batch of moves is too small to share among threads.
const FEWEST_NODES_IN_BATCHES: u32 = 32_000;

/// The search at one resolution.
#[derive(Clone, Copy)]
pub(super) struct Leiden<'a> {
    /// The resolution over the whole graph's volume. Putting volumes a and b in one community costs
    /// this times a·b.
    pub resolution_per_volume: f64,
    pub random: &'a Random,
    pub workers: Workers<'a>,
}

/// A partition after its nodes have moved.
pub(super) struct Polished {
    pub partition: Partition,
    /// The modularity that the moves added, which is 0 only if there were none.
    pub gain: f64,
}

impl Leiden<'_> {
    /// Louvain from single nodes: move the nodes, make each community a node, and repeat. On the way
    /// back the nodes of each network move again.
    pub fn louvain(self, network: &Network) -> Result<Partition, Stopped> {
        let alone = Partition::singletons(network.nodes());
        let mut moves = Moves::new(network, &alone, self.resolution_per_volume);
        if network.nodes() >= FEWEST_NODES_IN_BATCHES {
            moves.run_in_batches(ROUGH_TOLERANCE, self.random, self.workers)?;
        } else {
            moves.run(ROUGH_TOLERANCE, self.random, self.workers)?;
        }
        let parts = moves.into_partition();
        if parts.count() == network.nodes() || parts.count() == 1 {
            return Ok(parts);
        }
        let joins = self.louvain(&network.contracted(&parts, self.workers)?)?;
        Ok(self.polish(network, parts.joined_by(&joins))?.partition)
    }

    /// Moves the nodes of a partition that is already good.
    pub fn polish(self, network: &Network, start: Partition) -> Result<Polished, Stopped> {
        let mut moves = Moves::new(network, &start, self.resolution_per_volume);
        if network.edge_count() >= FEWEST_EDGES_SCREENED && !moves.screen(self.workers)? {
            return Ok(Polished { partition: start, gain: 0.0 });
        }
        let gain = moves.run(FINE_TOLERANCE, self.random, self.workers)?;
        Ok(Polished { partition: moves.into_partition(), gain })
    }

    /// One iteration of Leiden: move the nodes, cut each community into well-knit parts, make each part
    /// a node, and repeat. It never makes the partition worse.
    pub fn iterate(self, network: &Network, start: Partition) -> Result<Partition, Stopped> {
        let mut partition = self.polish(network, start)?.partition;
        let mut places = Partition::singletons(network.nodes());
        let mut network = Cow::Borrowed(network);
        while partition.count() < network.nodes() {
            let mut parts = self.refine(&network, &partition)?;
            if parts.count() == network.nodes() {
                parts = partition.clone();
            }
            network = Cow::Owned(network.contracted(&parts, self.workers)?);
            places = places.joined_by(&parts);
            partition = self.polish(&network, partition.over(&parts))?.partition;
        }
        Ok(places.joined_by(&partition))
    }

    /// Cuts each community into parts: a node that is still alone joins the part of its own
    /// community with which it gains most.
    fn refine(self, network: &Network, partition: &Partition) -> Result<Partition, Stopped> {
        let nodes = network.nodes();
        let mut parts = Vec::from_iter(0..nodes);
        let mut volumes = network.volumes().to_vec();
        let mut is_alone = vec![true; nodes as usize];
        let mut sums = WeightSums::new(nodes);
        for (step, node) in visiting_order(nodes, self.random).into_iter().enumerate() {
            self.workers.check_sometimes(step)?;
            if !is_alone[node as usize] {
                continue;
            }
            sums.add(network.edges_of(node), &parts);
            let price = self.resolution_per_volume * volumes[node as usize];
            let (mut best_gain, mut best) = (0.0, node);
            // A part is named by one of its nodes.
            sums.drain(|part, weight| {
                let gain = f64::from(weight) - price * volumes[part as usize];
                if (gain > best_gain) & (partition.of(part) == partition.of(node)) {
                    (best_gain, best) = (gain, part);
                }
            });
            if best != node {
                parts[node as usize] = best;
                volumes[best as usize] += volumes[node as usize];
                is_alone[best as usize] = false;
            }
        }
        Ok(Partition::new(parts))
    }
}

/// Makes each connected piece of a community a community, which can only raise modularity.
pub(super) fn connected_pieces(network: &Network, partition: &Partition) -> Partition {
    const REACHED: u32 = u32::MAX;
    // A node has its community's label here until it is reached.
    let mut open_labels = partition.labels().to_vec();
    let mut pieces = vec![0; network.nodes() as usize];
    let mut queue = vec![0; network.nodes() as usize + 1];
    let mut unreached = partition.sizes();
    for first in 0..network.nodes() {
        let label = std::mem::replace(&mut open_labels[first as usize], REACHED);
        if label == REACHED {
            continue;
        }
        queue[0] = first;
        let (mut visited, mut reached) = (0, 1);
        // Most communities are connected, and all their nodes are reached long before all are visited.
        while visited < reached && reached < unreached[label as usize] as usize {
            let before = reached;
            for &other in network.edges_of(queue[visited]).neighbours {
                // Each neighbour is written, and kept only if it is new, which takes no branch.
                queue[reached] = other;
                reached += usize::from(open_labels[other as usize] == label);
            }
            queue[before..reached].iter().for_each(|&node| open_labels[node as usize] = REACHED);
            visited += 1;
        }
        queue[..reached].iter().for_each(|&node| pieces[node as usize] = first);
        unreached[label as usize] -= reached as u32;
    }
    Partition::new(pieces)
}
