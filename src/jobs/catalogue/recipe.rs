//! What an algorithm may know when it is prepared, and what it then hands over to be run.

use serde_json::Value;

use super::Algorithm;
use crate::graph::read::Label;
use crate::graph::{Labels, NodeId, Truth};
use crate::invalid::Invalid;
use crate::jobs::run::Stage;
use crate::report::Answer;
use crate::sim::{Program, Scale};
use crate::store::Failure;

/// Defaults may depend on `scale` alone. The labels and the truth only name nodes' private inputs.
pub(in crate::jobs) struct Context<'a> {
    pub scale: Scale,
    pub labels: &'a Labels,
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

/// The peak bytes of a program's state and messages. `cargo bench` compares it with real runs.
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
    pub(super) fn new<A: Algorithm, P: Program>(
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
            bits_needed,
            footprint,
            is_sequential: false,
            launch: Box::new(move |stage| stage.simulate(program, inputs).map(collect)),
        }
    }
}

/// Tells `source`, if there is one, that it is the source.
pub(super) fn source_input(source: Option<NodeId>) -> Vec<(NodeId, bool)> {
    source.map(|source| (source, true)).into_iter().collect()
}
