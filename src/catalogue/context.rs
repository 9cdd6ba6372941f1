//! What an algorithm may know when it is prepared.

use std::cell::RefCell;

use crate::graph::generate::Rates;
use crate::graph::read::Label;
use crate::graph::{Graph, Labels, NodeId, Span, Truth};
use crate::invalid::Invalid;
use crate::sim::{Ids, Model, Scale, Settings};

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

/// What a script's parameters and memory depend on of its network.
#[derive(Clone, Copy, Default)]
#[cfg_attr(
    not(feature = "scripts"),
    expect(dead_code, reason = "only a script has another network")
)]
pub(crate) struct NetworkKind {
    pub model: Model,
    pub is_delayed: bool,
    pub is_anonymous: bool,
    pub has_unbounded_mail: bool,
}

impl NetworkKind {
    pub fn of(settings: &Settings) -> Self {
        Self {
            model: settings.model,
            is_delayed: settings.delay.is_some(),
            is_anonymous: settings.ids == Ids::Anonymous,
            has_unbounded_mail: settings.has_unbounded_mail(),
        }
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
    pub network: NetworkKind,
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
        let (network, notes_on_truth) = Default::default();
        Self {
            scale,
            timeline,
            has_truth,
            seed,
            network,
            graph: None,
            labels,
            truth: None,
            notes_on_truth,
        }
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
