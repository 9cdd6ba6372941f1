//! What a script's nodes returned, and the checks that may be asked of it.

mod cycle;
mod distances;
mod forests;
mod local;
#[cfg(test)]
mod near_misses;
mod survivors;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use utoipa::ToSchema;

use self::survivors::Survivors;
use crate::graph::{Graph, NodeId, TextList};

/// What the nodes' values should be. Stored results hold this: only add variants, at the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Check {
    Leader,
    Distances,
    SpanningTree,
    MinimumSpanningTree,
    IndependentSet,
    Matching,
    Colouring,
    Cycle,
    Communities,
}

/// Stored results hold this shape, and those of its fields: never change them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct NodeValues {
    /// Each node's JSON, which is empty if it crashed.
    texts: TextList,
    pub(super) claim: Option<Claim>,
    /// Found when the answer is checked.
    pub(super) counterexample: Option<Counterexample>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Claim {
    pub check: Check,
    /// Without them, every edge weighs 1.
    pub uses_weights: bool,
    /// The nodes whose input is `true`.
    pub sources: Vec<NodeId>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Counterexample {
    pub reason: String,
    pub nodes: Vec<NodeId>,
}

type Verdict<T = ()> = Result<T, Counterexample>;

fn refuted<T>(nodes: impl Into<Vec<NodeId>>, reason: String) -> Verdict<T> {
    Err(Counterexample { reason, nodes: nodes.into() })
}

impl NodeValues {
    /// From the JSON of each node that returned, in order.
    pub fn new(
        nodes: u32,
        returned: impl IntoIterator<Item = (NodeId, impl AsRef<str>)>,
        claim: Option<Claim>,
    ) -> Self {
        let mut returned = returned.into_iter().peekable();
        let mut texts = TextList::default();
        for node in 0..nodes {
            let own = returned.next_if(|(owner, _)| *owner == node);
            texts.push(own.as_ref().map_or("", |(_, json)| json.as_ref()));
        }
        Self { texts, claim, counterexample: None }
    }

    /// Each node's JSON, unless it crashed.
    pub fn texts(&self) -> impl Iterator<Item = Option<&str>> + Clone {
        (0..self.texts.len()).map(|node| Some(self.texts.get(node)).filter(|text| !text.is_empty()))
    }

    pub(super) fn as_json(&self) -> impl Iterator<Item = Option<&RawValue>> + Clone {
        self.texts().map(|text| serde_json::from_str(text?).ok())
    }

    /// As a table's cells, in which a string has no quotes and null is empty.
    pub(super) fn as_cells(&self) -> TextList {
        let mut cells = TextList::default();
        for text in self.texts().map(|text| text.unwrap_or("null")) {
            match serde_json::from_str::<Option<String>>(text) {
                Ok(string) => cells.push(&string.unwrap_or_default()),
                Err(_) => cells.push(text),
            }
        }
        cells
    }

    pub(super) fn crashed(&self) -> Vec<NodeId> {
        (0..).zip(self.texts()).filter(|(_, text)| text.is_none()).map(|(node, _)| node).collect()
    }

    pub(super) fn distinct_count(&self) -> u32 {
        BTreeSet::from_iter(self.texts().flatten()).len() as u32
    }

    /// A number for each node, which those with equal values share. Null and a crash have none.
    pub fn labels(&self) -> Vec<Option<u32>> {
        let mut numbers = BTreeMap::new();
        let mut number_of = |text| {
            let next = numbers.len() as u32;
            *numbers.entry(text).or_insert(next)
        };
        self.texts().map(|text| text.filter(|&text| text != "null").map(&mut number_of)).collect()
    }

    /// The edges that the values name, if the check is one about edges.
    pub(super) fn named_edges(&self, graph: &Graph) -> Option<Vec<[NodeId; 2]>> {
        let claim = self.claim.as_ref()?;
        let about_edges =
            [Check::SpanningTree, Check::MinimumSpanningTree, Check::Matching, Check::Cycle];
        let survivors = Survivors::new(graph, &self.texts, claim.uses_weights);
        let of_node = |node| {
            survivors.named(node).unwrap_or_default().into_iter().map(move |other| [node, other])
        };
        about_edges.contains(&claim.check).then(|| survivors.nodes().flat_map(of_node).collect())
    }

    /// A wrong answer is the script's own result, and so no failure of the job.
    pub(super) fn judge(&mut self, graph: &Graph) {
        let Some(claim) = &self.claim else { return };
        let survivors = &Survivors::new(graph, &self.texts, claim.uses_weights);
        let verdict = match claim.check {
            Check::Leader => local::leader(survivors),
            Check::Distances => distances::check(survivors, &claim.sources),
            Check::SpanningTree => forests::spanning(survivors).map(drop),
            Check::MinimumSpanningTree => forests::minimum(survivors),
            Check::IndependentSet => local::independent_set(survivors),
            Check::Matching => local::matching(survivors),
            Check::Colouring => local::colouring(survivors),
            Check::Cycle => cycle::check(survivors),
            // Any values are a partition; they are scored as communities.
            Check::Communities => Ok(()),
        };
        self.counterexample = verdict.err();
    }
}
