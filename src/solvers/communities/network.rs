//! A weighted graph as the search holds it, in which a node may stand for many.

use super::partition::Partition;
use super::weight_sums::WeightSums;
use crate::solvers::{Meter, Stopped};

/// An edge between two nodes that are numbered from 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub ends: [u32; 2],
    pub weight: f32,
}

/// An edge as one of its ends lists it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct HalfEdge {
    pub to: u32,
    pub weight: f32,
}

/// Adjacency lists, all in one vector: those of node v start at `offsets[v]`.
#[derive(Clone, Debug)]
pub(crate) struct Network {
    offsets: Vec<u32>,
    half_edges: Vec<HalfEdge>,
    /// The weight of the edge ends at each node, those inside it included.
    volumes: Vec<f64>,
    /// How many nodes of the original graph each node stands for.
    sizes: Vec<u32>,
}

impl Network {
    /// `edges` gives each edge once, and the same ones on each call.
    pub fn new<I: Iterator<Item = Edge>>(nodes: u32, edges: impl Fn() -> I) -> Self {
        let mut offsets = vec![0u32; nodes as usize + 1];
        edges().flat_map(|edge| edge.ends).for_each(|end| offsets[end as usize] += 1);
        let mut total = 0;
        for offset in &mut offsets {
            total += *offset;
            *offset = total;
        }

        // Each list fills from its end, which leaves its offset at its start.
        let mut half_edges = vec![HalfEdge::default(); total as usize];
        let mut volumes = vec![0.0; nodes as usize];
        edges().for_each(|Edge { ends: [a, b], weight }| {
            for (from, to) in [(a as usize, b), (b as usize, a)] {
                offsets[from] -= 1;
                half_edges[offsets[from] as usize] = HalfEdge { to, weight };
                volumes[from] += f64::from(weight);
            }
        });
        Self { offsets, half_edges, volumes, sizes: vec![1; nodes as usize] }
    }

    pub(super) fn nodes(&self) -> u32 {
        self.volumes.len() as u32
    }

    pub(super) fn edge_count(&self) -> u64 {
        self.half_edges.len() as u64 / 2
    }

    #[inline]
    pub(super) fn half_edges(&self, node: u32) -> &[HalfEdge] {
        let node = node as usize;
        &self.half_edges[self.offsets[node] as usize..self.offsets[node + 1] as usize]
    }

    pub(super) fn edges(&self) -> impl Iterator<Item = Edge> {
        (0..self.nodes()).flat_map(|low| {
            let upward = self.half_edges(low).iter().filter(move |edge| edge.to > low);
            upward.map(move |edge| Edge { ends: [low, edge.to], weight: edge.weight })
        })
    }

    pub(super) fn volumes(&self) -> &[f64] {
        &self.volumes
    }

    pub(super) fn sizes(&self) -> &[u32] {
        &self.sizes
    }

    pub(super) fn total_volume(&self) -> f64 {
        self.volumes.iter().sum()
    }

    /// Each community as a network of its own, in which its nodes keep their order.
    pub(super) fn pieces(&self, partition: &Partition) -> impl Iterator<Item = Self> {
        let mut members = vec![Vec::new(); partition.count() as usize];
        let mut places = Vec::with_capacity(self.nodes() as usize);
        for (node, &label) in (0..).zip(partition.labels()) {
            places.push(members[label as usize].len() as u32);
            members[label as usize].push(node);
        }
        members.into_iter().map(move |members: Vec<u32>| {
            let places = &places;
            let edges_of = move |&low: &u32| {
                let is_inside = move |edge: &&HalfEdge| {
                    edge.to > low && partition.of(edge.to) == partition.of(low)
                };
                self.half_edges(low).iter().filter(is_inside).map(move |edge| Edge {
                    ends: [low, edge.to].map(|node| places[node as usize]),
                    weight: edge.weight,
                })
            };
            Self::new(members.len() as u32, || members.iter().flat_map(edges_of))
        })
    }

    /// The network with one node for each community.
    pub(super) fn contracted(&self, by: &Partition, meter: &Meter) -> Result<Self, Stopped> {
        let count = by.count() as usize;
        let mut small = Self {
            offsets: Vec::with_capacity(count + 1),
            half_edges: Vec::new(),
            volumes: by.totals(&self.volumes),
            sizes: by.totals(&self.sizes),
        };
        small.offsets.push(0);

        let mut sums = WeightSums::new(count);
        for members in by.nodes_in_order().chunk_by(|&a, &b| by.of(a) == by.of(b)) {
            for &member in members {
                let half_edges = self.half_edges(member);
                meter.spend(half_edges.len() as u64)?;
                half_edges.iter().for_each(|edge| sums.add(by.of(edge.to), edge.weight));
            }
            let own = by.of(members[0]);
            sums.drain(|to, weight| {
                if to != own {
                    small.half_edges.push(HalfEdge { to, weight: weight as f32 });
                }
            });
            small.offsets.push(small.half_edges.len() as u32);
        }
        Ok(small)
    }
}
