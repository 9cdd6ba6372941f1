//! The Leiden algorithm of Traag, Waltman and van Eck (2019), for modularity.

use std::borrow::Cow;
use std::collections::VecDeque;

use super::network::Network;
use super::partition::Partition;
use super::weight_sums::WeightSums;
use crate::solvers::{Meter, Stopped};

/// A gain below this share of a node's volume could be rounding, and moves on it could go in circles.
const ROUNDING: f64 = 1e-6;

/// The search at one resolution.
#[derive(Clone, Copy)]
pub(super) struct Leiden<'a> {
    /// The resolution over the whole graph's volume. Putting volumes a and b in one community costs
    /// this times a·b.
    pub resolution_per_volume: f64,
    pub meter: &'a Meter<'a>,
}

impl Leiden<'_> {
    /// One iteration: move the nodes, cut each community into well-knit parts, make each part a
    /// node, and repeat. It never makes the partition worse.
    pub fn iterate(self, network: &Network, start: &Partition) -> Result<Partition, Stopped> {
        let mut partition = self.move_nodes(network, start)?;
        let mut places = Partition::singletons(network.nodes());
        let mut network = Cow::Borrowed(network);
        while partition.count() < network.nodes() {
            let mut parts = self.refine(&network, &partition)?;
            if parts.count() == network.nodes() {
                parts = partition.clone();
            }
            network = Cow::Owned(network.contracted(&parts, self.meter)?);
            places = places.joined_by(&parts);
            partition = self.move_nodes(&network, &partition.over(&parts))?;
        }
        Ok(places.joined_by(&partition))
    }

    /// Moves each node to its best community. A node is looked at again whenever a neighbour has
    /// moved.
    fn move_nodes(self, network: &Network, start: &Partition) -> Result<Partition, Stopped> {
        let nodes = network.nodes();
        let mut labels = start.labels().to_vec();
        let mut volumes = start.totals(network.volumes());
        let mut members = start.totals(&vec![1u32; nodes as usize]);
        volumes.resize(nodes as usize, 0.0);
        members.resize(nodes as usize, 0);
        let mut unused = Vec::from_iter(start.count()..nodes);

        let mut queue = VecDeque::from(self.in_random_order(nodes));
        let mut is_queued = vec![true; nodes as usize];
        let mut sums = WeightSums::new(nodes as usize);
        while let Some(node) = queue.pop_front() {
            is_queued[node as usize] = false;
            let half_edges = network.half_edges(node);
            self.meter.spend(half_edges.len() as u64)?;
            half_edges.iter().for_each(|edge| sums.add(labels[edge.to as usize], edge.weight));

            let own = labels[node as usize];
            let volume = network.volumes()[node as usize];
            volumes[own as usize] -= volume;
            members[own as usize] -= 1;
            if members[own as usize] == 0 {
                unused.push(own);
            }

            let price = self.resolution_per_volume * volume;
            let mut best_gain = sums.of(own) - price * volumes[own as usize] + ROUNDING * volume;
            let mut best = own;
            if best_gain < 0.0
                && let Some(&empty) = unused.last()
            {
                (best_gain, best) = (0.0, empty);
            }
            sums.drain(|label, weight| {
                let gain = weight - price * volumes[label as usize];
                if gain > best_gain {
                    (best_gain, best) = (gain, label);
                }
            });

            if members[best as usize] == 0 {
                unused.pop();
            }
            volumes[best as usize] += volume;
            members[best as usize] += 1;
            if best == own {
                continue;
            }
            labels[node as usize] = best;
            for edge in half_edges {
                let other = edge.to as usize;
                if !is_queued[other] && labels[other] != best {
                    is_queued[other] = true;
                    queue.push_back(edge.to);
                }
            }
        }
        Ok(Partition::new(labels))
    }

    /// Cuts each community into parts: a node that is still alone joins the part of its own
    /// community with which it gains most.
    fn refine(self, network: &Network, partition: &Partition) -> Result<Partition, Stopped> {
        let nodes = network.nodes();
        let mut parts = Vec::from_iter(0..nodes);
        let mut volumes = network.volumes().to_vec();
        let mut is_alone = vec![true; nodes as usize];
        let mut sums = WeightSums::new(nodes as usize);
        for node in self.in_random_order(nodes) {
            if !is_alone[node as usize] {
                continue;
            }
            let half_edges = network.half_edges(node);
            self.meter.spend(half_edges.len() as u64)?;
            let inside =
                half_edges.iter().filter(|edge| partition.of(edge.to) == partition.of(node));
            inside.for_each(|edge| sums.add(parts[edge.to as usize], edge.weight));

            let volume = volumes[node as usize];
            let (mut best_gain, mut best) = (0.0, node);
            sums.drain(|part, weight| {
                let gain = weight - self.resolution_per_volume * volume * volumes[part as usize];
                if gain > best_gain {
                    (best_gain, best) = (gain, part);
                }
            });
            if best != node {
                parts[node as usize] = best;
                volumes[best as usize] += volume;
                is_alone[best as usize] = false;
            }
        }
        Ok(Partition::new(parts))
    }

    fn in_random_order(self, nodes: u32) -> Vec<u32> {
        let mut order = Vec::from_iter(0..nodes);
        self.meter.node.random().shuffle(&mut order);
        order
    }
}

/// Makes each connected piece of a community a community, which can only raise modularity.
pub(super) fn connected_pieces(network: &Network, partition: &Partition) -> Partition {
    let mut pieces = vec![u32::MAX; network.nodes() as usize];
    let mut frontier = Vec::new();
    for first in 0..network.nodes() {
        if pieces[first as usize] != u32::MAX {
            continue;
        }
        pieces[first as usize] = first;
        frontier.push(first);
        while let Some(node) = frontier.pop() {
            for edge in network.half_edges(node) {
                let piece = &mut pieces[edge.to as usize];
                if *piece == u32::MAX && partition.of(edge.to) == partition.of(first) {
                    *piece = first;
                    frontier.push(edge.to);
                }
            }
        }
    }
    Partition::new(pieces)
}
