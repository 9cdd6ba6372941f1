//! What an algorithm hands over to be run.

use serde_json::Value;

use super::launch::Launch;
use crate::graph::{Graph, NodeId, Topology};
use crate::report::Promises;
use crate::sim::{Program, Scale};

/// Every job in a list carries its `resolved`, so more data than this is left to the job's request.
pub(super) const MOST_REPEATED_BYTES: usize = 128 << 10;

/// The peak bytes of a program's state and messages. `benches/memory.py` compares it with real runs.
#[derive(Clone, Copy)]
pub(crate) struct Footprint {
    pub per_node: u64,
    pub per_edge: u64,
}

impl Footprint {
    pub fn bytes(self, scale: Scale) -> u64 {
        self.per_node
            .saturating_mul(scale.nodes.into())
            .saturating_add(self.per_edge.saturating_mul(scale.edges))
            .min(1 << 60)
    }
}

pub(crate) struct Recipe {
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
    pub bits_needed: u32,
    pub footprint: Footprint,
    /// Beside the footprint, what one node may come to hold, and so one worker.
    pub gathered_bytes: u64,
    /// Whether the nodes are told their edges' weights.
    pub uses_weights: bool,
    /// What it means if every node gets the same label.
    pub why_one_community: Option<&'static str>,
    /// Whether what a node publishes is the mixing time of its walk.
    pub publishes_mixing_times: bool,
    /// Few nodes act in any round, so a second thread would only be waited for.
    pub is_sequential: bool,
    /// Only a script has these, and only a script may run on a faulty network.
    pub script: Option<ScriptLimits>,
    pub launch: Launch,
}

/// The worst that a script can do, where the built-in algorithms are known to do less.
#[derive(Clone, Copy)]
pub(crate) struct ScriptLimits {
    pub longest_message_bits: u32,
    pub shown_per_node: u64,
}

/// The program of a recipe, and what surrounds it.
pub(super) struct Parts<P: Program, F> {
    pub program: P,
    pub inputs: Vec<(NodeId, P::Input)>,
    pub bits_needed: u32,
    pub footprint: Footprint,
    /// Collects the nodes' outputs into an answer, and computes nothing.
    pub collect: F,
}

impl Recipe {
    /// The same recipe, with these sentences added to the job's `resolved.notes`.
    pub(super) fn with_notes(mut self, notes: impl IntoIterator<Item: Into<String>>) -> Self {
        self.notes.extend(notes.into_iter().map(Into::into));
        self
    }

    /// The same recipe, for an entry that has picked it. Its first note then says why.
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

/// Tells `source`, if there is one, that it is the source.
pub(super) fn source_input(source: Option<NodeId>) -> Vec<(NodeId, bool)> {
    source.map(|source| (source, true)).into_iter().collect()
}
