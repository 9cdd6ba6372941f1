//! What a script's nodes returned, and what the job claims of those values.
//!
//! Stored answers hold [`Check`], [`Claim`] and [`Counterexample`], so none may change but by a new variant
//! at its end.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use serde_json::Value;
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::names::NodeNames;
use crate::graph::{Labels, NodeId, TextList};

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
    Consensus,
}

impl Check {
    /// Whether each node's value names edges of that node.
    pub fn is_about_edges(self) -> bool {
        matches!(
            self,
            Self::SpanningTree | Self::MinimumSpanningTree | Self::Matching | Self::Cycle
        )
    }

    /// Whether a number among the values stands for a node.
    fn reads_ids(self) -> bool {
        self.is_about_edges() || self == Self::Leader
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct NodeValues {
    /// Each node's JSON, which is empty if it crashed before it had decided.
    pub texts: TextList,
    /// In ascending order.
    pub crashed: Vec<NodeId>,
    pub names: NodeNames,
    pub claim: Option<Claim>,
    /// What the check found against the claim, if anything.
    pub counterexample: Option<Counterexample>,
    #[serde(skip)]
    pub evidence: Evidence,
}

/// What some checks need beside the claim. It lasts only until the values have been judged.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Evidence {
    pub max_colours: Option<u64>,
    /// For consensus, the inputs of the nodes that have one.
    pub inputs: Vec<Value>,
    /// The first node that changed its decision, with the JSON of its first.
    pub revocation: Option<(NodeId, Box<str>)>,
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

/// What a user's own checker made of the values.
#[derive(Debug, Default)]
pub(crate) struct Ruling {
    /// It is false if the checker only makes inputs.
    pub has_judged: bool,
    pub counterexample: Option<Counterexample>,
    pub measures: BTreeMap<String, f64>,
}

#[cfg_attr(not(feature = "scripts"), allow(dead_code, reason = "only a script returns values"))]
impl NodeValues {
    /// `returned` has the JSON of each node that has a value, in ascending order. The others have crashed.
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
        Self::of_texts(texts, claim)
    }

    /// A number for each node, shared by those with equal values; `None` for null and for a crash.
    pub fn labels(&self) -> Vec<Option<u32>> {
        let mut numbers = BTreeMap::new();
        let mut number_of = |text| {
            let next = numbers.len() as u32;
            *numbers.entry(text).or_insert(next)
        };
        self.of_survivors()
            .map(|text| text.filter(|&text| text != "null").map(&mut number_of))
            .collect()
    }
}

impl NodeValues {
    /// For nodes with sorted ids, of which just those with an empty text have crashed.
    pub fn of_texts(texts: TextList, claim: Option<Claim>) -> Self {
        let nodes = 0..texts.len() as NodeId;
        let crashed = nodes.filter(|&node| texts.get(node as usize).is_empty()).collect();
        let (names, counterexample, evidence) = Default::default();
        Self { texts, crashed, names, claim, counterexample, evidence }
    }

    /// The node's JSON, which is empty if it has no value.
    pub fn text(&self, node: NodeId) -> &str {
        self.texts.get(node as usize)
    }

    /// Each node's JSON, if it has a value.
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

    pub fn has_crashed(&self, node: NodeId) -> bool {
        self.crashed.binary_search(&node).is_ok()
    }

    /// Each node's JSON, unless it crashed.
    pub fn of_survivors(&self) -> impl Iterator<Item = Option<&str>> {
        (0..).zip(self.texts()).map(|(node, text)| text.filter(|_| !self.has_crashed(node)))
    }

    pub fn distinct_count(&self) -> u32 {
        BTreeSet::from_iter(self.of_survivors().flatten()).len() as u32
    }

    /// Puts a label in the place of each id or port, if the check says that the values are such. A number
    /// that stands for no node stays.
    pub fn put_labels(&mut self, labels: &Labels) {
        let Some(check) = self.claim.as_ref().map(|claim| claim.check) else { return };
        if !check.reads_ids() || (self.names.are_anonymous() && check == Check::Leader) {
            return;
        }
        let mut texts = TextList::default();
        for (node, text) in (0..).zip(self.texts()) {
            let labelled = |value: Value| {
                let meant =
                    value.as_u64().and_then(|name| self.names.meant_by(node, name, labels.len()));
                meant.map_or(value, |other| labels.get(other).into())
            };
            texts.push(&match text.map(serde_json::from_str) {
                Some(Ok(Value::Array(items))) => {
                    Value::from_iter(items.into_iter().map(labelled)).to_string()
                }
                Some(Ok(value)) => labelled(value).to_string(),
                _ => String::new(),
            });
        }
        self.texts = texts;
    }
}
