//! A weighted graph as the search holds it, in which a node may stand for many.

use std::ops::Range;

use super::partition::{Members, Partition};
use super::weight_sums::{Edges, WeightSums};
use crate::solvers::{Stopped, Workers};

/// Work on a network is shared out in blocks of about this many edge ends.
const ENDS_IN_BLOCK: usize = 1 << 14;

/// An edge between two nodes that are numbered from 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub ends: [u32; 2],
    pub weight: f32,
}

/// Adjacency lists, all in one vector: those of node v start at `offsets[v]`.
#[derive(Clone, Debug)]
pub(crate) struct Network {
    offsets: Vec<u32>,
    neighbours: Vec<u32>,
    /// A weight for each of `neighbours`, or none if every edge weighs 1.
    weights: Option<Vec<f32>>,
    /// The weight of the edge ends at each node, those inside it included.
    volumes: Vec<f64>,
}

impl Network {
    /// `edges` gives each edge once, and the same ones on each call. Weights that are all equal are
    /// taken to be 1.
    pub fn new<I: Iterator<Item = Edge>>(nodes: u32, edges: impl Fn() -> I) -> Self {
        let mut offsets = vec![0u32; nodes as usize + 1];
        let (mut lightest, mut heaviest) = (f32::INFINITY, 0f32);
        edges().for_each(|Edge { ends: [a, b], weight }| {
            offsets[a as usize] += 1;
            offsets[b as usize] += 1;
            lightest = if weight < lightest { weight } else { lightest };
            heaviest = if weight > heaviest { weight } else { heaviest };
        });
        let mut total = 0;
        for offset in &mut offsets {
            total += *offset;
            *offset = total;
        }

        // Each list fills from its end, which leaves its offset at its start.
        let mut neighbours = vec![0; total as usize];
        let mut weights = (lightest < heaviest).then(|| vec![0.0; total as usize]);
        edges().for_each(|Edge { ends: [a, b], weight }| {
            for (from, to) in [(a as usize, b), (b as usize, a)] {
                offsets[from] -= 1;
                neighbours[offsets[from] as usize] = to;
                if let Some(weights) = &mut weights {
                    weights[offsets[from] as usize] = weight;
                }
            }
        });
        Self { offsets, neighbours, weights, volumes: Vec::new() }.with_own_volumes()
    }

    /// The same network, with each node's volume the weight of the edges that it lists.
    pub(super) fn with_own_volumes(self) -> Self {
        let volume = |node| match &self.weights {
            None => self.ends_of(node).len() as f64,
            Some(weights) => weights[self.ends_of(node)].iter().copied().map(f64::from).sum(),
        };
        Self { volumes: (0..self.offsets.len() as u32 - 1).map(volume).collect(), ..self }
    }

    pub(super) fn nodes(&self) -> u32 {
        self.volumes.len() as u32
    }

    pub(super) fn edge_count(&self) -> u64 {
        self.neighbours.len() as u64 / 2
    }

    /// Whether some edges weigh more than others.
    pub(super) fn is_weighted(&self) -> bool {
        self.weights.is_some()
    }

    #[inline(always)]
    fn ends_of(&self, node: u32) -> Range<usize> {
        self.offsets[node as usize] as usize..self.offsets[node as usize + 1] as usize
    }

    #[inline(always)]
    pub(super) fn edges_of(&self, node: u32) -> Edges<'_> {
        let ends = self.ends_of(node);
        let weights = self.weights.as_ref().map(|weights| &weights[ends.clone()]);
        Edges { neighbours: &self.neighbours[ends], weights }
    }

    pub(super) fn edges(&self) -> impl Iterator<Item = Edge> {
        (0..self.nodes()).flat_map(move |low| {
            let upward = self.ends_of(low).filter(move |&end| self.neighbours[end] > low);
            upward.map(move |end| Edge {
                ends: [low, self.neighbours[end]],
                weight: self.weights.as_ref().map_or(1.0, |weights| weights[end]),
            })
        })
    }

    pub(super) fn volumes(&self) -> &[f64] {
        &self.volumes
    }

    pub(super) fn total_volume(&self) -> f64 {
        self.volumes.iter().sum()
    }

    /// Cuts the numbers below `count` into runs that each have about one block of this network's
    /// edges. The runs do not depend on the threads, so neither does a sum over them.
    fn blocks(&self, count: u32) -> Vec<Range<u32>> {
        let length = count.div_ceil((self.neighbours.len() / ENDS_IN_BLOCK).max(1) as u32).max(1);
        (0..count).step_by(length as usize).map(|first| first..count.min(first + length)).collect()
    }

    /// Runs `task` on blocks of consecutive nodes, and returns the results in their order.
    pub(super) fn map_blocks<S: Send, T: Send>(
        &self,
        workers: Workers,
        new_scratch: impl Fn() -> S,
        task: impl Fn(&mut S, Range<u32>) -> T + Sync,
    ) -> Result<Vec<T>, Stopped> {
        let blocks = self.blocks(self.nodes());
        let run = |scratch: &mut S, index: usize| Ok(task(scratch, blocks[index].clone()));
        let workers = workers.for_steps(self.edge_count());
        workers.map_with(&mut workers.scratch(new_scratch), blocks.len(), run)
    }

    /// One community as a network, whose nodes keep their order and their volumes.
    pub(super) fn piece(&self, partition: &Partition, members: &Members, label: u32) -> Self {
        let nodes = members.of(label);
        let most_ends = nodes.iter().map(|&node| self.ends_of(node).len()).sum::<usize>();
        let mut offsets = Vec::with_capacity(nodes.len() + 1);
        let mut neighbours = vec![0; most_ends];
        let mut weights = self.is_weighted().then(|| vec![0.0; most_ends]);
        let mut kept = 0;
        offsets.push(0);
        for &node in nodes {
            // Each edge is written, and kept only if it is inside, since a branch would be mispredicted.
            self.edges_of(node).for_each(|to, weight| {
                neighbours[kept] = to;
                if let Some(weights) = &mut weights {
                    weights[kept] = weight;
                }
                kept += usize::from(partition.of(to) == label);
            });
            offsets.push(kept as u32);
        }
        neighbours.truncate(kept);
        neighbours.iter_mut().for_each(|node| *node = members.place_of(*node));
        weights.iter_mut().for_each(|weights| weights.truncate(kept));
        let volumes = nodes.iter().map(|&node| self.volumes[node as usize]).collect();
        Self { offsets, neighbours, weights, volumes }
    }

    /// The network with one node for each community.
    pub(super) fn contracted(&self, by: &Partition, workers: Workers) -> Result<Self, Stopped> {
        let members = by.members();
        let blocks = self.blocks(by.count());
        let contract_block = |sums: &mut WeightSums, index: usize| {
            let mut lists = Lists::default();
            for label in blocks[index].clone() {
                for &member in members.of(label) {
                    sums.add(self.edges_of(member), by.labels());
                }
                sums.drain(|to, weight| {
                    if to != label {
                        lists.neighbours.push(to);
                        lists.weights.push(weight);
                    }
                });
                lists.ends.push(lists.neighbours.len() as u32);
            }
            Ok(lists)
        };
        let new_sums = || WeightSums::new(by.count());
        let workers = workers.for_steps(self.edge_count());
        let blocks =
            workers.map_with(&mut workers.scratch(new_sums), blocks.len(), contract_block)?;

        let total = blocks.iter().map(|lists| lists.neighbours.len()).sum();
        let mut offsets = vec![0];
        let (mut neighbours, mut weights) = (Vec::with_capacity(total), Vec::with_capacity(total));
        for lists in blocks {
            offsets.extend(lists.ends.iter().map(|end| neighbours.len() as u32 + end));
            neighbours.extend(lists.neighbours);
            weights.extend(lists.weights);
        }
        Ok(Self { offsets, neighbours, weights: Some(weights), volumes: by.totals(&self.volumes) })
    }
}

/// The adjacency lists of some consecutive nodes.
#[derive(Default)]
struct Lists {
    /// Where each node's list ends.
    ends: Vec<u32>,
    neighbours: Vec<u32>,
    weights: Vec<f32>,
}
