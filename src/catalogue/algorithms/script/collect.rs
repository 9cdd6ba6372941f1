//! Launching a script with its inputs, and making its answer of what the nodes returned.

use std::collections::BTreeMap;

use super::SCRIPT;
use crate::catalogue::Collector;
use crate::catalogue::launch::{Launch, launch};
use crate::graph::NodeId;
use crate::report::answer::{Answer, Check, Claim, Evidence, NodeValues};
use crate::script::{Keys, NodeInput, Returned, Script};

pub(super) struct ValueCollector {
    pub nodes: u32,
    pub claim: Option<Claim>,
    pub evidence: Evidence,
    pub crashed: Vec<NodeId>,
}

/// A checker draws its inputs only just before the run, so they join the `given` ones here.
pub(super) fn launch_with_inputs(
    script: Script,
    given: BTreeMap<NodeId, NodeInput>,
    mut collector: ValueCollector,
) -> Launch {
    Box::new(move |mut environment, callbacks| {
        let mut inputs = given;
        let drawn = std::mem::take(&mut environment.drawn_inputs).into_iter();
        inputs.extend(drawn.map(|(node, json)| (node, NodeInput { json, keys: Keys::Numbers })));
        collector.observe_inputs(&inputs);
        let inputs = inputs.into_iter().map(|(node, input)| (node, Some(input))).collect();
        launch(SCRIPT, script, inputs, collector)(environment, callbacks)
    })
}

impl ValueCollector {
    fn observe_inputs(&mut self, inputs: &BTreeMap<NodeId, NodeInput>) {
        let Some(claim) = &mut self.claim else { return };
        let sources = inputs.iter().filter(|(_, input)| *input.json == *"true");
        claim.sources = sources.map(|(&node, _)| node).collect();
        if claim.check == Check::Consensus {
            let parsed = inputs.values().filter_map(|input| serde_json::from_str(&input.json).ok());
            self.evidence.inputs = parsed.collect();
        }
    }
}

impl Collector<Returned> for ValueCollector {
    fn observe_crashed(&mut self, crashed: Vec<NodeId>) {
        self.crashed = crashed;
    }

    fn answer(self, mut returned: Vec<Returned>) -> Answer {
        let Self { nodes, claim, mut evidence, crashed } = self;
        evidence.revocation =
            returned.iter_mut().find_map(|each| Some((each.node, each.revoked.take()?)));
        let texts = returned.into_iter().map(|each| (each.node, each.json));
        Answer::Values(NodeValues { crashed, evidence, ..NodeValues::new(nodes, texts, claim) })
    }
}
