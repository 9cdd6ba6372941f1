//! A graph's nodes as people look them up: by text, by community or by neighbour.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::Answer;
use super::column::AnswerColumn;
use crate::graph::{Graph, NodeAttribute, NodeId};
use crate::invalid::Invalid;

/// The first `count` of `nodes` by falling degree, and then by id.
pub(super) fn best_connected(graph: &Graph, mut nodes: Vec<NodeId>, count: usize) -> Vec<NodeId> {
    let rank = |&node: &NodeId| (Reverse(graph.degree(node)), node);
    if count < nodes.len() {
        nodes.select_nth_unstable_by_key(count, rank);
        nodes.truncate(count);
    }
    nodes.sort_unstable_by_key(rank);
    nodes
}

/// The part of a list that one page has.
#[derive(Clone, Copy)]
pub(crate) struct Slice {
    pub start: usize,
    pub length: usize,
}

impl Slice {
    pub(super) fn end(self) -> usize {
        self.start.saturating_add(self.length)
    }

    /// The cursor of the page after it.
    pub fn next(self, total: usize) -> Option<String> {
        (self.end() < total).then(|| self.end().to_string())
    }
}

/// A node must meet every condition that is given.
#[derive(Default)]
pub(crate) struct NodeSearch {
    pub text: Option<String>,
    pub label: Option<String>,
    pub neighbours_of: Option<String>,
    pub community: Option<u32>,
}

/// Nodes, highest degree first.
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

pub(crate) struct Directory<'a> {
    pub graph: &'a Graph,
    pub attributes: &'a [NodeAttribute],
    pub answer: Option<&'a Answer>,
}

impl Directory<'_> {
    pub fn page(&self, search: &NodeSearch, slice: Slice) -> Result<NodePage, Invalid> {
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
        let ranked = best_connected(self.graph, found, slice.end());
        let items = ranked.into_iter().skip(slice.start).map(listed).collect();
        Ok(NodePage { items, next: slice.next(total), total })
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
            let unknown =
                || Invalid::at("neighbours_of", format!("the graph has no node `{label}`"));
            let centre = self.graph.find(label).ok_or_else(unknown)?;
            found.retain(|&node| self.graph.has_edge(centre, node));
        }
        if let Some(text) = &search.text {
            let wanted = folded(text.trim());
            let has_it = |text: &str| folded(text).contains(&wanted);
            found.retain(|&node| {
                has_it(&self.graph.label(node))
                    || self.attributes_of(node).any(|(_, value)| has_it(value))
            });
        }
        Ok(found)
    }

    fn attributes_of(&self, node: NodeId) -> impl Iterator<Item = (&str, &str)> {
        let all =
            self.attributes.iter().map(move |each| (&*each.name, each.values.get(node as usize)));
        all.filter(|(_, value)| !value.is_empty())
    }
}

/// In one case. Going by way of capitals makes ß equal to ss, and a final σ to any other.
fn folded(text: &str) -> String {
    match text.is_ascii() {
        true => text.to_ascii_lowercase(),
        false => text.chars().flat_map(char::to_uppercase).flat_map(char::to_lowercase).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_case_is_the_same() {
        assert_eq!(
            ["Straße", "ÉMILE", "ΟΔΟΣ"].map(folded),
            ["STRASSE", "émile", "οδος"].map(folded)
        );
    }

    #[test]
    fn ties_in_degree_go_by_id() {
        let graph = Graph::from_edges(5, [(4, 0), (4, 1), (4, 3), (1, 3)]);
        assert_eq!(best_connected(&graph, vec![3, 2, 1, 0, 4], 3), [4, 1, 3]);
    }
}
