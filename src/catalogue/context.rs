//! What an algorithm may know when it is prepared.

use crate::graph::generate::Rates;
use crate::graph::read::Label;
use crate::graph::{Graph, Labels, NodeId, Span, Truth};
use crate::invalid::Invalid;
use crate::sim::Scale;

/// How a graph changes over time.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Timeline {
    Static,
    Trace(Span),
    Endless(Rates),
}

impl Timeline {
    pub fn rates(self) -> Option<Rates> {
        if let Self::Endless(rates) = self { Some(rates) } else { None }
    }
}

/// Defaults may depend on `scale` and `timeline` alone. The rest only names nodes' private inputs,
/// and turns the graph into steps; at submission the graph and its truth are not loaded yet.
pub(crate) struct Context<'a> {
    pub scale: Scale,
    pub timeline: Timeline,
    pub has_truth: bool,
    pub labels: &'a Labels,
    pub graph: Option<&'a Graph>,
    pub truth: Option<&'a Truth>,
    pub seed: u64,
}

impl Context<'_> {
    pub(super) fn label(&self, node: NodeId) -> Label {
        Label(self.labels.get(node).into())
    }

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
