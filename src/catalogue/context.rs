//! What an algorithm may know when it is prepared.

use std::cell::RefCell;

use crate::graph::generate::Rates;
use crate::graph::read::Label;
use crate::graph::{Graph, Labels, NodeId, Span, Truth};
use crate::invalid::Invalid;
use crate::sim::Scale;

/// How a graph changes over time.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Timeline {
    Static,
    Trace {
        span: Span,
        /// Whether the upload asked for each pair to weigh the number of its contacts.
        is_counted: bool,
    },
    Endless(Rates),
}

impl Timeline {
    /// The generator's rates, if the graph is endless.
    pub fn rates(self) -> Option<Rates> {
        if let Self::Endless(rates) = self { Some(rates) } else { None }
    }
}

/// Defaults may depend on `scale` and `timeline` alone. The rest serves to name the nodes' private
/// inputs, and to turn the graph into steps.
///
/// A job is prepared twice: when it is submitted, and again once its graph has been loaded.
pub(crate) struct Context<'a> {
    pub(super) scale: Scale,
    pub(super) timeline: Timeline,
    pub(super) has_truth: bool,
    pub(super) seed: u64,
    /// It is `None` at submission.
    pub(super) graph: Option<&'a Graph>,
    labels: &'a Labels,
    truth: Option<&'a Truth>,
    notes_on_truth: RefCell<Vec<&'static str>>,
}

impl<'a> Context<'a> {
    /// What is known at submission.
    pub fn new(
        scale: Scale,
        timeline: Timeline,
        has_truth: bool,
        labels: &'a Labels,
        seed: u64,
    ) -> Self {
        let notes_on_truth = RefCell::default();
        Self { scale, timeline, has_truth, seed, graph: None, labels, truth: None, notes_on_truth }
    }

    pub fn with_graph(self, graph: &'a Graph, truth: Option<&'a Truth>) -> Self {
        Self { graph: Some(graph), truth, ..self }
    }

    /// The only way to the truth. `note` says what the nodes are told of it, and goes into the job's
    /// `resolved.notes`. It does so at submission too, when the truth is still `None`.
    pub(super) fn ask_for_truth(&self, note: &'static str) -> Option<&'a Truth> {
        self.notes_on_truth.borrow_mut().push(note);
        self.truth
    }

    pub(super) fn into_notes_on_truth(self) -> Vec<&'static str> {
        self.notes_on_truth.into_inner()
    }

    pub(super) fn label(&self, node: NodeId) -> Label {
        Label(self.labels.get(node).into())
    }

    /// The node that a client named in the parameter `field`.
    pub(super) fn node(&self, field: &str, Label(label): &Label) -> Result<NodeId, Invalid> {
        self.labels.named_in(field, label)
    }

    pub(super) fn optional_node(
        &self,
        field: &str,
        label: Option<&Label>,
    ) -> Result<Option<NodeId>, Invalid> {
        label.map(|label| self.node(field, label)).transpose()
    }
}
