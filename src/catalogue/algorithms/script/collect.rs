//! From what a script's nodes returned to its answer.

use crate::catalogue::Collector;
use crate::graph::NodeId;
use crate::report::answer::{Answer, Check, Claim, Evidence, NodeValues};
use crate::script::Returned;

pub(super) struct ValueCollector {
    pub nodes: u32,
    pub claim: Option<Claim>,
    pub evidence: Evidence,
    pub crashed: Vec<NodeId>,
}

impl Collector<Returned> for ValueCollector {
    fn observe_crashed(&mut self, crashed: Vec<NodeId>) {
        self.crashed = crashed;
    }

    fn answer(self, mut returned: Vec<Returned>) -> Answer {
        let Self { nodes, claim, mut evidence, crashed } = self;
        evidence.revocation =
            returned.iter_mut().find_map(|each| Some((each.node, each.revoked.take()?)));
        let is_partition = claim.as_ref().is_some_and(|claim| claim.check == Check::Communities);
        let texts = returned.into_iter().map(|each| (each.node, each.json));
        let values = NodeValues { crashed, evidence, ..NodeValues::new(nodes, texts, claim) };
        if is_partition { Answer::communities(values.labels()) } else { Answer::Values(values) }
    }
}
