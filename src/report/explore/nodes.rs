//! A graph's nodes as people look them up: by text, by community or by neighbour.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::paging::{PageRange, best_connected};
use super::text_search::{Match, TextSearch};
use crate::graph::{Graph, NodeAttribute, NodeId};
use crate::invalid::Invalid;
use crate::report::answer::Answer;
use crate::report::export::AnswerColumn;

/// A node must meet every condition that is given.
#[derive(Default)]
pub(crate) struct NodeSearch {
    pub text: Option<String>,
    pub label: Option<String>,
    pub neighbours_of: Option<String>,
    pub community: Option<u32>,
    pub order: NodeOrder,
    /// Whether a label may have the words of `text` in any order.
    pub takes_any_order: bool,
}

/// The order of a list of nodes.
#[derive(Clone, Copy, Default, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum NodeOrder {
    #[default]
    Degree,
    Match,
}

/// Nodes, by default with the highest degree first.
#[derive(Serialize, ToSchema)]
pub(crate) struct NodePage {
    items: Vec<ListedNode>,
    /// The `cursor` of the next page; null on the last.
    #[schema(required)]
    next: Option<String>,
    /// The nodes on all pages.
    total: usize,
}

#[derive(Serialize, ToSchema)]
struct ListedNode {
    label: String,
    degree: u32,
    /// Those that it has, as its file spelled them.
    attributes: BTreeMap<String, String>,
    /// For a job: the place of its community or set, its distance, probability, place on the cycle or
    /// number of claimed edges, or what its script returned. Null if it has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Value>)]
    value: Option<Box<RawValue>>,
}

/// What a list of nodes is made from.
pub(crate) struct NodeListing<'a> {
    pub graph: &'a Graph,
    pub attributes: &'a [NodeAttribute],
    pub answer: Option<&'a Answer>,
}

impl NodeListing<'_> {
    pub fn page(&self, search: &NodeSearch, range: PageRange) -> Result<NodePage, Invalid> {
        let found = self.find(search)?;
        let total = found.len();
        let column = self.answer.map(|answer| AnswerColumn::of(answer, self.graph.nodes()));
        let listed = |node| ListedNode {
            label: self.graph.label(node).into(),
            degree: self.graph.degree(node),
            attributes: self
                .attributes_of(node)
                .map(|(name, value)| (name.into(), value.into()))
                .collect(),
            value: column.as_ref().map(|column| column.get(node)),
        };
        let ranked = match (search.order, &search.text) {
            (NodeOrder::Match, Some(text)) => {
                self.best_matching(found, &TextSearch::new(text, search.takes_any_order))
            }
            _ => best_connected(self.graph, found, range.end()),
        };
        let items = ranked.into_iter().skip(range.start).take(range.length).map(listed).collect();
        Ok(NodePage { items, next: range.next(total), total })
    }

    fn find(&self, search: &NodeSearch) -> Result<Vec<NodeId>, Invalid> {
        let mut found = match self.answer.zip(search.community) {
            Some((answer, place)) => answer.group(place)?.to_vec(),
            None => Vec::from_iter(0..self.graph.nodes()),
        };
        if let Some(label) = &search.label {
            let wanted = self.graph.find(label);
            found.retain(|&node| Some(node) == wanted);
        }
        if let Some(label) = &search.neighbours_of {
            let centre = self.graph.labels().named_in("neighbours_of", label)?;
            found.retain(|&node| self.graph.has_edge(centre, node));
        }
        if let Some(text) = &search.text {
            let search = TextSearch::new(text, search.takes_any_order);
            found.retain(|&node| self.rank(node, &search).is_some());
        }
        Ok(found)
    }

    fn best_matching(&self, mut nodes: Vec<NodeId>, search: &TextSearch) -> Vec<NodeId> {
        nodes.sort_by_cached_key(|&node| {
            (self.rank(node, search), Reverse(self.graph.degree(node)), node)
        });
        nodes
    }

    fn rank(&self, node: NodeId, search: &TextSearch) -> Option<Match> {
        search.rank(&self.graph.label(node), self.attributes_of(node).map(|(_, value)| value))
    }

    fn attributes_of(&self, node: NodeId) -> impl Iterator<Item = (&str, &str)> {
        let all =
            self.attributes.iter().map(move |each| (&*each.name, each.values.get(node as usize)));
        all.filter(|(_, value)| !value.is_empty())
    }
}
