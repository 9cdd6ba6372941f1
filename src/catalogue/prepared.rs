//! What an algorithm hands over to be run.

use std::sync::Arc;

use serde_json::Value;

use super::checker::StartChecker;
use super::launch::Launch;
use super::resources::{Footprint, Resources};
use crate::graph::{Graph, NodeId, Topology};
use crate::report::Promises;
use crate::sim::{Program, Scale};

/// What every algorithm must give for its run.
pub(super) struct Setup<P: Program, C> {
    pub program: P,
    /// The private inputs of those nodes that have one.
    pub inputs: Vec<(NodeId, P::Input)>,
    /// The least bandwidth that the program runs with.
    pub bits_needed: u32,
    pub footprint: Footprint,
    /// A [`Collector`](super::Collector), which is most often a closure.
    pub collect: C,
}

/// A run that is ready to be launched.
pub(crate) struct Prepared {
    /// The algorithm that really runs, which the one that was asked for may have picked.
    pub algorithm: &'static str,
    pub params: Value,
    pub notes: Vec<String>,
    /// What its answer is checked for.
    pub promises: Promises,
    /// What the nodes are told of the graph.
    pub scale: Scale,
    /// Whether it runs on a graph that changes.
    pub is_dynamic: bool,
    /// The steps that a trace or a static graph was turned into.
    pub topology: Option<Topology>,
    /// Whether the nodes are told their edges' weights.
    pub uses_weights: bool,
    /// If the nodes are told which way is forward, the next node from each.
    pub forward: Arc<[Option<NodeId>]>,
    pub bits_needed: u32,
    pub resources: Resources,
    pub launch: Launch,
    pub checker: Option<StartChecker>,
}

impl Prepared {
    /// The same run, with these sentences added to the job's `resolved.notes`.
    pub(super) fn with_notes(mut self, notes: impl IntoIterator<Item: Into<String>>) -> Self {
        self.notes.extend(notes.into_iter().map(Into::into));
        self
    }

    /// The same run, for an entry that has picked it. Its first note then says why.
    pub(super) fn picked_by(mut self, entry: &str, reason: &str) -> Self {
        self.notes.insert(0, format!("`{entry}` runs `{}`, since {reason}.", self.algorithm));
        self
    }

    /// The edges that the program runs over.
    pub fn take_topology(&mut self, graph: &Graph) -> Topology {
        let own = || if self.is_dynamic { graph.topology() } else { graph.union() };
        let topology = self.topology.take().unwrap_or_else(own);
        if self.uses_weights { topology } else { topology.without_weights() }
    }
}
