//! A weighted graph as the search holds it, in which a node may stand for many.

use super::partition::Partition;
use super::search::{Search, Stopped};
use super::weight_sums::Tally;

/// An edge between two nodes that are numbered from 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub ends: [u32; 2],
    pub weight: f32,
}

/// An edge as one of its ends lists it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tie {
    pub to: u32,
    pub weight: f32,
}

#[derive(Clone, Debug)]
pub(crate) struct Network {
    offsets: Vec<u32>,
    ties: Vec<Tie>,
    /// The weight of the edge ends at each node, those inside it included.
    volumes: Vec<f64>,
    /// How many of the first nodes each stands for.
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
        let mut ties = vec![Tie::default(); total as usize];
        let mut volumes = vec![0.0; nodes as usize];
        edges().for_each(|Edge { ends: [a, b], weight }| {
            for (from, to) in [(a as usize, b), (b as usize, a)] {
                offsets[from] -= 1;
                ties[offsets[from] as usize] = Tie { to, weight };
                volumes[from] += f64::from(weight);
            }
        });
        Self { offsets, ties, volumes, sizes: vec![1; nodes as usize] }
    }

    pub(super) fn nodes(&self) -> u32 {
        self.volumes.len() as u32
    }

    pub(super) fn edge_count(&self) -> u64 {
        self.ties.len() as u64 / 2
    }

    #[inline]
    pub(super) fn ties(&self, node: u32) -> &[Tie] {
        let node = node as usize;
        &self.ties[self.offsets[node] as usize..self.offsets[node + 1] as usize]
    }

    pub(super) fn edges(&self) -> impl Iterator<Item = Edge> {
        (0..self.nodes()).flat_map(|low| {
            let upward = self.ties(low).iter().filter(move |tie| tie.to > low);
            upward.map(move |tie| Edge { ends: [low, tie.to], weight: tie.weight })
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
                let is_inside =
                    move |tie: &&Tie| tie.to > low && partition.of(tie.to) == partition.of(low);
                self.ties(low).iter().filter(is_inside).map(move |tie| Edge {
                    ends: [low, tie.to].map(|node| places[node as usize]),
                    weight: tie.weight,
                })
            };
            Self::new(members.len() as u32, || members.iter().flat_map(edges_of))
        })
    }

    /// The network with one node for each community.
    pub(super) fn contracted(&self, by: &Partition, search: &Search) -> Result<Self, Stopped> {
        let count = by.count() as usize;
        let mut small = Self {
            offsets: Vec::with_capacity(count + 1),
            ties: Vec::new(),
            volumes: by.totals(&self.volumes),
            sizes: by.totals(&self.sizes),
        };
        small.offsets.push(0);

        let mut tally = Tally::new(count);
        for members in by.nodes_in_order().chunk_by(|&a, &b| by.of(a) == by.of(b)) {
            for &member in members {
                let ties = self.ties(member);
                search.spend(ties.len())?;
                ties.iter().for_each(|tie| tally.add(by.of(tie.to), tie.weight));
            }
            let own = by.of(members[0]);
            tally.drain(|to, weight| {
                if to != own {
                    small.ties.push(Tie { to, weight: weight as f32 });
                }
            });
            small.offsets.push(small.ties.len() as u32);
        }
        Ok(small)
    }
}
