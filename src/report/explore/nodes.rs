//! A graph's nodes as people look them up: by text, by community or by neighbour.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::paging::{PageRange, best_connected, first_by};
use super::roles::Roles;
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
    /// In a period: whether its community has another number than in the one before.
    pub moved: Option<bool>,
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
    InsideShare,
    Confidence,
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
    /// For communities or sets: the share of its weight that stays in its own. Null if it is in none, or
    /// has no edge.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<f64>)]
    inside_share: Option<Option<f64>>,
    /// For communities or sets: the other one that gets most of its weight. Null if none gets any.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<u32>)]
    second: Option<Option<u32>>,
    /// With `repeats`: the mean Jaccard overlap of its community with its community in each other search.
    #[serde(skip_serializing_if = "Option::is_none")]
    confidence: Option<f64>,
    /// In a period: its community in the one before, if it had one.
    #[serde(skip_serializing_if = "Option::is_none")]
    previous: Option<u32>,
}

/// What a list of nodes is made from.
pub(crate) struct NodeListing<'a> {
    pub graph: &'a Graph,
    pub attributes: &'a [NodeAttribute],
    pub answer: Option<&'a Answer>,
}

impl NodeListing<'_> {
    pub fn page(&self, search: &NodeSearch, range: PageRange) -> Result<NodePage, Invalid> {
        let previous = self.previous_communities();
        let found = self.find(search, &previous)?;
        let roles =
            self.answer.and_then(Answer::grouping).map(|groups| Roles::new(self.graph, groups));
        let confidence_of = |node| self.answer?.confidence_of(node);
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
            inside_share: roles.as_ref().map(|roles| roles.inside_share(node)),
            second: roles.as_ref().map(|roles| roles.second(node)),
            confidence: confidence_of(node),
            previous: previous.get(node as usize).copied().flatten(),
        };
        let ranked = match (search.order, &search.text) {
            (NodeOrder::Match, Some(text)) => {
                self.best_matching(found, &TextSearch::new(text, search.takes_any_order))
            }
            (NodeOrder::InsideShare, _) => {
                let lack = "`sort=inside_share` is for a job with communities or sets";
                let roles = roles.as_ref().ok_or_else(|| Invalid::at("sort", lack))?;
                self.lowest(found, |node| roles.inside_share(node), range.end())
            }
            (NodeOrder::Confidence, _) => {
                let lack = "`sort=confidence` is for the answer of a job with `repeats`, and no other level or period";
                confidence_of(0).ok_or_else(|| Invalid::at("sort", lack))?;
                self.lowest(found, confidence_of, range.end())
            }
            _ => best_connected(self.graph, found, range.end()),
        };
        let items = ranked.into_iter().skip(range.start).take(range.length).map(listed).collect();
        Ok(NodePage { items, next: range.next(total), total })
    }

    /// Each node's community in the period before the one shown; empty if there is none.
    fn previous_communities(&self) -> Vec<Option<u32>> {
        let before = self.answer.and_then(|answer| answer.shown_period()?.before.as_ref());
        before.map(|period| period.groups().membership(self.graph.nodes())).unwrap_or_default()
    }

    fn find(&self, search: &NodeSearch, previous: &[Option<u32>]) -> Result<Vec<NodeId>, Invalid> {
        let mut found = match self.answer.zip(search.community) {
            Some((answer, place)) => answer.group(place)?.to_vec(),
            None => Vec::from_iter(0..self.graph.nodes()),
        };
        if let Some(wanted) = search.moved {
            let period = self
                .answer
                .filter(|answer| answer.shown_period().is_some())
                .and_then(Answer::partition);
            let lack = || {
                Invalid::at(
                    "moved",
                    "`moved` goes with `period`, which it compares with the one before",
                )
            };
            let current = period.ok_or_else(lack)?.membership(self.graph.nodes());
            let both = |node: NodeId| previous.get(node as usize)?.zip(current[node as usize]);
            found.retain(|&node| both(node).is_some_and(|(before, now)| before != now) == wanted);
        }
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

    /// The first `count` of `nodes` by rising `share`. Those without one come last, and ties go by degree.
    fn lowest(
        &self,
        nodes: Vec<NodeId>,
        share: impl Fn(NodeId) -> Option<f64>,
        count: usize,
    ) -> Vec<NodeId> {
        // The bits of a number that is not negative are in its own order.
        let rank = |node| {
            (share(node).map_or(u64::MAX, f64::to_bits), Reverse(self.graph.degree(node)), node)
        };
        let ranks = first_by(nodes.into_iter().map(rank).collect(), count, |&rank| rank);
        ranks.into_iter().map(|(.., node)| node).collect()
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
