//! The edges that a simulation runs over: fixed, or new in every step.

use std::ops::Range;
use std::sync::Arc;

use super::{Adjacency, NodeId};
use crate::interrupt::{Interrupt, Interrupted};

#[derive(Clone)]
pub(crate) enum Topology {
    Static(Arc<Adjacency>),
    Dynamic(Arc<dyn Dynamic>),
}

/// A graph whose edges change every step.
pub(crate) trait Dynamic: Send + Sync {
    fn nodes(&self) -> u32;

    /// The mean number of edges in a step.
    fn mean_edges(&self) -> u64;

    /// The edges of each step. Those that touch no node in `range` may be left out.
    fn snapshots(self: Arc<Self>, range: Range<NodeId>, interrupt: Interrupt)
    -> Box<dyn Snapshots>;
}

pub(crate) trait Snapshots {
    /// The edges of `step`, counted from 1. Steps are asked for in ascending order.
    fn at(&mut self, step: u64) -> Result<Arc<Adjacency>, Interrupted>;
}

impl Topology {
    pub fn nodes(&self) -> u32 {
        match self {
            Self::Static(adjacency) => adjacency.nodes(),
            Self::Dynamic(dynamic) => dynamic.nodes(),
        }
    }

    pub fn edges(&self) -> u64 {
        match self {
            Self::Static(adjacency) => adjacency.edge_count(),
            Self::Dynamic(dynamic) => dynamic.mean_edges(),
        }
    }

    /// The edges before step 1 and, if they change, the source of the later ones.
    pub fn open(
        &self,
        range: Range<NodeId>,
        interrupt: &Interrupt,
    ) -> (Arc<Adjacency>, Option<Box<dyn Snapshots>>) {
        match self {
            Self::Static(adjacency) => (adjacency.clone(), None),
            Self::Dynamic(dynamic) => (
                Arc::new(Adjacency::empty(dynamic.nodes())),
                Some(dynamic.clone().snapshots(range, interrupt.clone())),
            ),
        }
    }
}
