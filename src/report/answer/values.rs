//! What a script's nodes returned, and what the job claims of those values.
//!
//! Stored answers hold every type in this file, so none may change but by a new variant at its end.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use utoipa::ToSchema;

use crate::graph::{NodeId, TextList};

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

impl Check {
    /// Whether each node's value names edges of that node.
    pub fn is_about_edges(self) -> bool {
        matches!(
            self,
            Self::SpanningTree | Self::MinimumSpanningTree | Self::Matching | Self::Cycle
        )
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct NodeValues {
    /// Each node's JSON, which is empty if it crashed.
    texts: TextList,
    pub claim: Option<Claim>,
    /// What the check found against the claim, if anything.
    pub counterexample: Option<Counterexample>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Claim {
    pub check: Check,
    /// If this is false, the check takes every edge to weigh 1.
    pub uses_weights: bool,
    /// The nodes whose input is `true`.
    pub sources: Vec<NodeId>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Counterexample {
    pub reason: String,
    pub nodes: Vec<NodeId>,
}

#[cfg_attr(not(feature = "scripts"), allow(dead_code, reason = "only a script returns values"))]
impl NodeValues {
    /// `returned` has the JSON of each node that did not crash, in ascending order of the nodes.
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

    /// A number for each node, shared by those with equal values; `None` for null and for a crash.
    pub fn labels(&self) -> Vec<Option<u32>> {
        let mut numbers = BTreeMap::new();
        let mut number_of = |text| {
            let next = numbers.len() as u32;
            *numbers.entry(text).or_insert(next)
        };
        self.texts().map(|text| text.filter(|&text| text != "null").map(&mut number_of)).collect()
    }
}

impl NodeValues {
    /// The node's JSON, which is empty if it crashed.
    pub fn text(&self, node: NodeId) -> &str {
        self.texts.get(node as usize)
    }

    /// Each node's JSON, unless it crashed.
    pub fn texts(&self) -> impl Iterator<Item = Option<&str>> + Clone {
        (0..self.texts.len()).map(|node| Some(self.texts.get(node)).filter(|text| !text.is_empty()))
    }

    pub fn as_json(&self) -> impl Iterator<Item = Option<&RawValue>> + Clone {
        self.texts().map(|text| serde_json::from_str(text?).ok())
    }

    /// The values as a table's cells, in which a string has no quotes and null is empty.
    pub fn as_cells(&self) -> TextList {
        let mut cells = TextList::default();
        for text in self.texts().map(|text| text.unwrap_or("null")) {
            match serde_json::from_str::<Option<String>>(text) {
                Ok(string) => cells.push(&string.unwrap_or_default()),
                Err(_) => cells.push(text),
            }
        }
        cells
    }

    pub fn crashed(&self) -> Vec<NodeId> {
        (0..).zip(self.texts()).filter(|(_, text)| text.is_none()).map(|(node, _)| node).collect()
    }

    pub fn distinct_count(&self) -> u32 {
        BTreeSet::from_iter(self.texts().flatten()).len() as u32
    }
}
