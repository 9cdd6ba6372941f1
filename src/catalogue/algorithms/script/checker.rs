//! Joins a script's `checker` to its job.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde_json::Value;

use crate::catalogue::checker::{Checker, CheckerError, DrawnInputs, StartChecker};
use crate::graph::{Graph, NodeId};
use crate::random::{Purpose, Random};
use crate::report::answer::{Counterexample, NodeNames, NodeValues, Ruling};
use crate::script::{self, CheckedGraph, Fault, NodeInput, Objection, Script};
use crate::sim::Scale;

pub(super) struct CheckerSetup {
    pub source: String,
    pub protocol: Script,
    pub uses_weights: bool,
    /// The job's own `inputs`.
    pub given_inputs: BTreeMap<NodeId, NodeInput>,
}

impl CheckerSetup {
    pub fn into_start(self) -> StartChecker {
        let Self { source, protocol, uses_weights, given_inputs } = self;
        Box::new(move |graph, names, interrupt| {
            let graph =
                Box::new(GraphInRun { graph: graph.clone(), names: names.clone(), uses_weights });
            let script = script::Checker::start(&source, &protocol, graph, interrupt)?;
            Ok(Box::new(RunningChecker { script, given_inputs }))
        })
    }
}

struct GraphInRun {
    graph: Graph,
    names: NodeNames,
    uses_weights: bool,
}

impl CheckedGraph for GraphInRun {
    fn scale(&self) -> Scale {
        Scale { nodes: self.graph.nodes(), edges: self.graph.edges() }
    }

    fn is_endless(&self) -> bool {
        self.graph.is_endless()
    }

    fn are_nodes_anonymous(&self) -> bool {
        self.names.are_anonymous()
    }

    fn id(&self, node: NodeId) -> u64 {
        self.names.id_of(node).unwrap_or(node.into())
    }

    fn label(&self, node: NodeId) -> Cow<'_, str> {
        self.graph.label(node)
    }

    fn neighbours(&self, node: NodeId) -> &[NodeId] {
        self.graph.neighbours(node)
    }

    fn weights(&self, node: NodeId) -> Option<&[f64]> {
        self.graph.weights(node).filter(|_| self.uses_weights)
    }

    fn ports(&self, node: NodeId) -> Option<&[NodeId]> {
        let NodeNames::Ports(ports) = &self.names else { return None };
        ports.get(node as usize).map(Vec::as_slice)
    }
}

struct RunningChecker {
    script: script::Checker,
    given_inputs: BTreeMap<NodeId, NodeInput>,
}

impl Checker for RunningChecker {
    fn draw_inputs(&self, seed: u64) -> Result<DrawnInputs, CheckerError> {
        self.script.set_inputs(self.given_inputs.clone());
        let mut drawn = self.script.draw_inputs(Random::new(seed, Purpose::Inputs, 0))?;
        drawn.retain(|(node, _)| !self.given_inputs.contains_key(node));
        self.script.set_inputs(drawn.iter().cloned().chain(self.given_inputs.clone()).collect());
        Ok(drawn.into_iter().map(|(node, input)| (node, input.json)).collect())
    }

    fn rule_on(&self, values: &NodeValues, stats: &Value) -> Result<Ruling, CheckerError> {
        let objection = self.script.check(values.texts(), &values.crashed, stats)?;
        let counterexample = objection
            .map(|Objection { reason, witnesses }| Counterexample { reason, nodes: witnesses });
        let has_judged = self.script.has_check();
        Ok(Ruling { has_judged, counterexample, measures: self.script.measures() })
    }

    fn take_printed(&self) -> Vec<String> {
        self.script.take_printed()
    }
}

impl From<Fault> for CheckerError {
    fn from(fault: Fault) -> Self {
        let cause = match fault.is_of_memory() {
            true => "it ran out of memory; `params.memory_mib` gives it more".into(),
            false => fault.cause,
        };
        Self { line: fault.line, cause }
    }
}
