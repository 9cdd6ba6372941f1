//! The edges that a simulation runs over: fixed, or new in every step.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::generate::{Evolution, Planted};
use super::{Adjacency, NodeId, Weights};
use crate::interrupt::{Interrupt, Interrupted};
use crate::random::{Purpose, Random, mix};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Topology {
    Static {
        edges: Arc<Adjacency>,
        weights: Option<Arc<Weights>>,
    },
    /// Each step keeps each edge of a static graph with a probability.
    Sampled {
        edges: Arc<Adjacency>,
        probability: f64,
        seed: u64,
    },
    /// A contact trace cut into windows, which repeat after the last.
    Windows {
        nodes: u32,
        windows: Arc<Vec<Vec<[NodeId; 2]>>>,
    },
    Planted(Arc<Planted>),
}

impl Topology {
    pub fn nodes(&self) -> u32 {
        match self {
            Self::Static { edges, .. } | Self::Sampled { edges, .. } => edges.nodes(),
            Self::Windows { nodes, .. } => *nodes,
            Self::Planted(planted) => planted.nodes(),
        }
    }

    /// The number of edges, or its mean for one step.
    pub fn edges(&self) -> u64 {
        match self {
            Self::Static { edges, .. } => edges.edge_count(),
            Self::Sampled { edges, probability, .. } => {
                (edges.edge_count() as f64 * probability).round() as u64
            }
            Self::Windows { windows, .. } => {
                (windows.iter().map(Vec::len).sum::<usize>() / windows.len().max(1)) as u64
            }
            Self::Planted(planted) => planted.rates.mean_edges().round() as u64,
        }
    }

    /// For a contact trace, the steps in one pass over it.
    #[cfg(feature = "server")]
    pub fn window_count(&self) -> Option<u64> {
        if let Self::Windows { windows, .. } = self { Some(windows.len() as u64) } else { None }
    }

    /// The edges, unless they change.
    pub fn fixed_edges(&self) -> Option<&Adjacency> {
        if let Self::Static { edges, .. } = self { Some(edges) } else { None }
    }

    /// Only a static graph has weights.
    pub fn weights(&self) -> Option<Arc<Weights>> {
        if let Self::Static { weights, .. } = self { weights.clone() } else { None }
    }

    pub fn without_weights(self) -> Self {
        if let Self::Static { edges, .. } = self {
            Self::Static { edges, weights: None }
        } else {
            self
        }
    }

    /// The edges before step 1 and, if they change, the source of the later ones. Edges that touch
    /// no node in `range` may be left out of those.
    pub fn open(
        &self,
        range: Range<NodeId>,
        interrupt: &Interrupt,
    ) -> (Arc<Adjacency>, Option<Snapshots>) {
        if let Self::Static { edges, .. } = self {
            return (edges.clone(), None);
        }
        let none = Arc::new(Adjacency::empty(self.nodes()));
        let snapshots = Snapshots {
            topology: self.clone(),
            range,
            interrupt: interrupt.clone(),
            evolution: Evolution::default(),
            latest_step: 0,
            latest: none.clone(),
        };
        (none, Some(snapshots))
    }

    /// What a worker needs of it to run the nodes in `range`.
    pub fn share(&self, range: &Range<NodeId>, interrupt: &Interrupt) -> Result<Self, Interrupted> {
        let is_needed = |a: NodeId, b: NodeId| range.contains(&a) | range.contains(&b);
        let mut share = self.clone();
        match &mut share {
            Self::Static { edges, weights } => {
                *weights = weights.as_ref().map(|all| Arc::new(all.filtered(edges, is_needed)));
                *edges = Arc::new(edges.filtered(is_needed, interrupt)?);
            }
            Self::Sampled { edges, .. } => *edges = Arc::new(edges.filtered(is_needed, interrupt)?),
            Self::Windows { windows, .. } => {
                Arc::make_mut(windows)
                    .iter_mut()
                    .for_each(|pairs| pairs.retain(|&[a, b]| is_needed(a, b)));
            }
            Self::Planted(_) => {}
        }
        Ok(share)
    }

    /// The edges of one step, counted from 1.
    pub fn snapshot(
        &self,
        step: u64,
        interrupt: &Interrupt,
    ) -> Result<Arc<Adjacency>, Interrupted> {
        let (fixed, snapshots) = self.open(0..self.nodes(), interrupt);
        snapshots.map_or(Ok(fixed), |mut snapshots| snapshots.at(step))
    }
}

/// Makes each step's edges when they are asked for, and keeps only the latest.
pub(crate) struct Snapshots {
    topology: Topology,
    range: Range<NodeId>,
    interrupt: Interrupt,
    evolution: Evolution,
    latest_step: u64,
    latest: Arc<Adjacency>,
}

impl Snapshots {
    /// Steps are asked for in ascending order.
    pub fn at(&mut self, step: u64) -> Result<Arc<Adjacency>, Interrupted> {
        if self.latest_step != step {
            self.latest = Arc::new(self.make(step)?);
            self.latest_step = step;
        }
        Ok(self.latest.clone())
    }

    fn make(&mut self, step: u64) -> Result<Adjacency, Interrupted> {
        let mut pairs = match &self.topology {
            Topology::Static { edges, .. } => return Ok(Adjacency::clone(edges)),
            Topology::Sampled { edges, probability, seed } => {
                // A hash of the edge, so that both ends agree and no other edge matters.
                let key = Random::new(*seed, Purpose::Snapshot, step).bits(64);
                let threshold = (probability * u64::MAX as f64) as u64;
                let is_kept = |a: NodeId, b: NodeId| {
                    mix(key ^ (u64::from(a.min(b)) << 32 | u64::from(a.max(b)))) <= threshold
                };
                return edges.filtered(is_kept, &self.interrupt);
            }
            Topology::Windows { windows, .. } => {
                let index = (step - 1) % windows.len().max(1) as u64;
                windows.get(index as usize).cloned().unwrap_or_default()
            }
            Topology::Planted(planted) => {
                planted.pairs(step, &mut self.evolution, &self.interrupt)?
            }
        };
        if self.range.len() < self.topology.nodes() as usize {
            pairs.retain(|[a, b]| self.range.contains(a) | self.range.contains(b));
        }
        let build = match self.topology {
            Topology::Planted(_) => Adjacency::from_distinct_edges,
            _ => Adjacency::from_pairs,
        };
        build(self.topology.nodes(), pairs, &self.interrupt)
    }
}
