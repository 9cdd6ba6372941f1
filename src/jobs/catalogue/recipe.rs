//! What an algorithm may know when it is prepared, and what it then hands over to be run.

use serde_json::Value;

use super::Algorithm;
use crate::graph::read::Label;
use crate::graph::{Graph, Labels, NodeId, Topology, Truth};
use crate::invalid::Invalid;
use crate::jobs::input::Timeline;
use crate::jobs::run::Stage;
use crate::report::Answer;
use crate::sim::cluster::Portable;
use crate::sim::{Program, Scale};
use crate::store::Failure;

/// Defaults may depend on `scale` and `timeline` alone. The rest only names nodes' private inputs,
/// and turns the graph into steps; at submission the graph and its truth are not loaded yet.
pub(in crate::jobs) struct Context<'a> {
    pub scale: Scale,
    pub timeline: Timeline,
    pub has_truth: bool,
    pub labels: &'a Labels,
    pub graph: Option<&'a Graph>,
    pub truth: Option<&'a Truth>,
    pub seed: u64,
}

impl Context<'_> {
    pub(super) fn node(&self, field: &str, Label(label): &Label) -> Result<NodeId, Invalid> {
        self.labels
            .find(label)
            .ok_or_else(|| Invalid::at(field, format!("the graph has no node `{label}`")))
    }

    pub(super) fn optional_node(
        &self,
        field: &str,
        label: Option<&Label>,
    ) -> Result<Option<NodeId>, Invalid> {
        label.map(|label| self.node(field, label)).transpose()
    }
}

/// The peak bytes of a program's state and messages. `benches/memory.py` compares it with real runs.
#[derive(Clone, Copy)]
pub(in crate::jobs) struct Footprint {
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

type Launch = Box<dyn FnOnce(&mut Stage) -> Result<Answer, Failure> + Send>;

pub(in crate::jobs) struct Recipe {
    pub algorithm: &'static str,
    pub params: Value,
    pub notes: Vec<String>,
    /// What the nodes are told of the graph.
    pub scale: Scale,
    /// Whether it runs on a graph that changes.
    pub is_dynamic: bool,
    /// The steps that a trace or a static graph was turned into.
    pub topology: Option<Topology>,
    pub bits_needed: u32,
    pub footprint: Footprint,
    /// Few nodes act in any round, so a second thread would only be waited for.
    pub is_sequential: bool,
    pub launch: Launch,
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
    pub(super) fn new<A: Algorithm<Program = P>, P: Portable>(
        params: &A,
        context: &Context,
        parts: Parts<P, impl FnOnce(Vec<P::Output>) -> Answer + Send + 'static>,
    ) -> Self {
        let Parts { program, inputs, bits_needed, footprint, collect } = parts;
        Self {
            algorithm: A::NAME,
            params: serde_json::to_value(params).unwrap_or_default(),
            notes: Vec::new(),
            scale: context.scale,
            is_dynamic: false,
            topology: None,
            bits_needed,
            footprint,
            is_sequential: false,
            launch: Box::new(move |stage| stage.simulate(A::NAME, program, inputs).map(collect)),
        }
    }

    /// The edges that the program runs over.
    pub fn take_topology(&mut self, graph: &Graph) -> Topology {
        self.topology
            .take()
            .unwrap_or_else(|| if self.is_dynamic { graph.topology() } else { graph.union() })
    }
}

/// Tells `source`, if there is one, that it is the source.
pub(super) fn source_input(source: Option<NodeId>) -> Vec<(NodeId, bool)> {
    source.map(|source| (source, true)).into_iter().collect()
}
