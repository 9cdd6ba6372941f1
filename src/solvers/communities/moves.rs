//! Local moving, the inner loop of Louvain and Leiden: each node joins the community that suits it best.
//!
//! A node is *due* until it has been visited, and again once a neighbour has moved elsewhere. Threads
//! only look for moves, which are then made in a fixed order, so their number changes no result.

use std::hint::select_unpredictable;

use super::network::Network;
use super::partition::Partition;
use super::weight_sums::WeightSums;
use crate::sim::Random;
use crate::solvers::{Stopped, Workers};

/// A gain below this share of a node's volume could be rounding, and moves on it could go in circles.
const ROUNDING: f64 = 1e-6;
/// Rounding in the sums of a large hub can be worse than that, so the passes are limited too.
const MAX_PASSES: u32 = 100;
/// Nodes are visited in at most this many runs of consecutive ones, whose edges lie together in memory.
const MOST_RUNS: u32 = 1024;

/// A pass in batches visits every node, and so costs more than one over those that are due.
const MAX_PASSES_IN_BATCHES: u32 = 16;
/// With this many batches a pass, few of a node's neighbours move while it chooses.
const BATCHES: usize = 32;
const NODES_IN_TASK: usize = 256;

/// A partition in which nodes are being moved.
pub(super) struct Moves<'a> {
    network: &'a Network,
    resolution_per_volume: f64,
    labels: Vec<u32>,
    /// By label: the community's volume, and its number of nodes.
    volumes: Vec<f64>,
    sizes: Vec<u32>,
    /// The labels that have lost all their nodes.
    unused: Vec<u32>,
    is_due: Vec<bool>,
}

/// A node's best move.
struct Move {
    /// `None` for a new community of its own.
    label: Option<u32>,
    gain: f64,
}

impl<'a> Moves<'a> {
    pub fn new(network: &'a Network, start: &Partition, resolution_per_volume: f64) -> Self {
        Self {
            network,
            resolution_per_volume,
            labels: start.labels().to_vec(),
            volumes: start.totals(network.volumes()),
            sizes: start.sizes(),
            unused: Vec::new(),
            is_due: vec![true; network.nodes() as usize],
        }
    }

    /// Leaves due only the nodes that would move now, and returns whether there are any. They can be found
    /// on all threads, and in a good partition that is most of the work.
    pub fn screen(&mut self, workers: Workers) -> Result<bool, Stopped> {
        let new_sums = || WeightSums::new(self.volumes.len() as u32);
        let blocks = self.network.map_blocks(workers, new_sums, |sums, nodes| {
            let would_move = |node| !self.is_held(node) && self.best_move(node, sums).is_some();
            Vec::from_iter(nodes.map(would_move))
        })?;
        self.is_due = blocks.concat();
        Ok(self.is_due.contains(&true))
    }

    /// Passes over the nodes that are due, until a pass gains at most `tolerance` in modularity. Returns
    /// what all the passes gained.
    pub fn run(
        &mut self,
        tolerance: f64,
        random: &Random,
        workers: Workers,
    ) -> Result<f64, Stopped> {
        let weight = self.network.total_volume() / 2.0;
        let order = visiting_order(self.network.nodes(), random);
        let mut sums = WeightSums::new(self.network.nodes());
        let mut total_gain = 0.0;
        for _ in 0..MAX_PASSES {
            let mut gain = 0.0;
            for (step, &node) in order.iter().enumerate() {
                workers.check_sometimes(step)?;
                if std::mem::take(&mut self.is_due[node as usize])
                    && let Some(best) = self.best_move(node, &mut sums)
                {
                    gain += best.gain;
                    self.make(node, best.label);
                    self.mark_neighbours_due(node);
                }
            }
            total_gain += gain;
            if gain <= tolerance * weight {
                break;
            }
        }
        Ok(total_gain / weight)
    }

    /// Passes over all nodes in batches, until a pass gains at most `tolerance`. A batch's nodes choose
    /// their moves at once, on all threads, so two neighbours may now and then undo each other's gain.
    /// That suits the start from single nodes, when nearly all are due in every pass.
    pub fn run_in_batches(
        &mut self,
        tolerance: f64,
        random: &Random,
        workers: Workers,
    ) -> Result<(), Stopped> {
        let weight = self.network.total_volume() / 2.0;
        let workers = workers.for_steps(self.network.edge_count());
        let mut sums = workers.scratch(|| WeightSums::new(self.network.nodes()));
        for _ in 0..MAX_PASSES_IN_BATCHES {
            let order = visiting_order(self.network.nodes(), random);
            let mut gain = 0.0;
            for batch in order.chunks(order.len().div_ceil(BATCHES)) {
                let tasks = Vec::from_iter(batch.chunks(NODES_IN_TASK));
                let chosen = workers.map_with(&mut sums, tasks.len(), |sums, task| {
                    let choose = |&node: &u32| Some((node, self.best_move(node, sums)?));
                    Ok(Vec::from_iter(tasks[task].iter().filter_map(choose)))
                })?;
                for (node, best) in chosen.into_iter().flatten() {
                    // A community that has emptied since would only be swapped for another.
                    if let Some(label) = best.label.filter(|&label| self.sizes[label as usize] > 0)
                    {
                        gain += best.gain;
                        self.make(node, Some(label));
                    }
                }
            }
            if gain <= tolerance * weight {
                break;
            }
        }
        Ok(())
    }

    pub fn into_partition(self) -> Partition {
        Partition::new(self.labels)
    }

    /// What a node loses for each unit of volume that shares its community.
    #[inline(always)]
    fn price(&self, node: u32) -> f64 {
        self.resolution_per_volume * self.network.volumes()[node as usize]
    }

    /// What its own community is worth to a node, which has edges of weight `inside` there.
    #[inline(always)]
    fn worth_of_staying(&self, node: u32, inside: f64) -> f64 {
        let own = self.labels[node as usize] as usize;
        inside - self.price(node) * (self.volumes[own] - self.network.volumes()[node as usize])
    }

    /// Whether the node would stay even if all its other edges led to one community. That is quicker to
    /// tell than its best move.
    #[inline(always)]
    fn is_held(&self, node: u32) -> bool {
        let own = self.labels[node as usize];
        let (inside, outside) = self.network.edges_of(node).inside_and_outside(own, &self.labels);
        self.worth_of_staying(node, inside) >= outside
    }

    /// `None` if the node is best where it is.
    #[inline(always)]
    fn best_move(&self, node: u32, sums: &mut WeightSums) -> Option<Move> {
        sums.add(self.network.edges_of(node), &self.labels);
        let own = self.labels[node as usize];
        let staying = self.worth_of_staying(node, sums.of(own).into());

        // Being alone is worth 0. The node's own community is priced with the node in it here, and so
        // is never worth as much as `staying`.
        let (price, volumes) = (self.price(node), &self.volumes[..]);
        let (mut best_worth, mut best) = (0.0, own);
        sums.drain(|label, weight| {
            let worth = f64::from(weight) - price * volumes[label as usize];
            best = select_unpredictable(worth > best_worth, label, best);
            best_worth = if worth > best_worth { worth } else { best_worth };
        });

        let gain = best_worth - staying;
        let label = (best != own).then_some(best);
        let is_a_change = label.is_some() || self.sizes[own as usize] > 1;
        let is_worth_it = gain > ROUNDING * self.network.volumes()[node as usize];
        (is_worth_it && is_a_change).then_some(Move { label, gain })
    }

    #[inline(always)]
    fn make(&mut self, node: u32, label: Option<u32>) {
        let label = label.unwrap_or_else(|| self.empty_label());
        let own = std::mem::replace(&mut self.labels[node as usize], label);
        let volume = self.network.volumes()[node as usize];
        self.volumes[own as usize] -= volume;
        self.volumes[label as usize] += volume;
        self.sizes[own as usize] -= 1;
        self.sizes[label as usize] += 1;
        if self.sizes[own as usize] == 0 {
            self.unused.push(own);
        }
    }

    /// Those in the node's new community have only gained by its move.
    #[inline(always)]
    fn mark_neighbours_due(&mut self, node: u32) {
        let label = self.labels[node as usize];
        let (labels, is_due) = (&self.labels[..], &mut self.is_due[..]);
        for &other in self.network.edges_of(node).neighbours {
            is_due[other as usize] |= labels[other as usize] != label;
        }
    }

    /// A label that no node has. A new one is made only if all are in use, so labels stay below the
    /// number of nodes.
    fn empty_label(&mut self) -> u32 {
        self.unused.pop().unwrap_or_else(|| {
            self.volumes.push(0.0);
            self.sizes.push(0);
            self.sizes.len() as u32 - 1
        })
    }
}

/// All nodes, in runs that are shuffled. In a small network each node is a run.
pub(super) fn visiting_order(nodes: u32, random: &Random) -> Vec<u32> {
    let length = nodes.div_ceil(MOST_RUNS).max(1);
    let mut firsts = Vec::from_iter((0..nodes).step_by(length as usize));
    random.shuffle(&mut firsts);
    let mut order = Vec::with_capacity(nodes as usize);
    firsts.into_iter().for_each(|first| order.extend(first..nodes.min(first + length)));
    order
}
