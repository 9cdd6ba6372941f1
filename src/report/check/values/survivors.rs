//! The graph without its crashed nodes, and what each of the others returned.

use serde_json::Value;

use super::{Verdict, refuted};
use crate::graph::{Graph, NodeId, TextList, components};
use crate::report::excerpt::excerpt;

#[derive(Clone, Copy)]
pub(super) struct Survivors<'a> {
    pub graph: &'a Graph,
    texts: &'a TextList,
    pub uses_weights: bool,
}

impl<'a> Survivors<'a> {
    pub fn new(graph: &'a Graph, texts: &'a TextList, uses_weights: bool) -> Self {
        Self { graph, texts, uses_weights: uses_weights && graph.is_weighted() }
    }

    pub fn without_weights(&self) -> Self {
        Self { uses_weights: false, ..*self }
    }

    pub fn contains(&self, node: NodeId) -> bool {
        node < self.graph.nodes() && !self.text(node).is_empty()
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        (0..self.graph.nodes()).filter(|&node| self.contains(node))
    }

    /// Each with the weight of the edge to it.
    pub fn neighbours(&self, node: NodeId) -> impl Iterator<Item = (NodeId, f64)> {
        let weights = self.graph.weights(node).filter(|_| self.uses_weights);
        let weighed =
            move |(port, &other): (usize, &NodeId)| (other, weights.map_or(1.0, |all| all[port]));
        let all = self.graph.neighbours(node).iter().enumerate().map(weighed);
        all.filter(|&(other, _)| self.contains(other))
    }

    /// Each once, lower end first, with its weight.
    pub fn edges(&self) -> impl Iterator<Item = ([NodeId; 2], f64)> {
        self.nodes().flat_map(move |low| {
            let higher = self.neighbours(low).filter(move |&(high, _)| low < high);
            higher.map(move |(high, weight)| ([low, high], weight))
        })
    }

    /// For each node, the lowest of its connected piece.
    pub fn pieces(&self) -> Vec<NodeId> {
        components(self.graph, |a, b| self.contains(a) && self.contains(b))
    }

    pub fn name(&self, node: NodeId) -> String {
        format!("`{}`", self.graph.label(node))
    }

    pub fn text(&self, node: NodeId) -> &'a str {
        self.texts.get(node as usize)
    }

    pub fn value(&self, node: NodeId) -> Value {
        serde_json::from_str(self.text(node)).unwrap_or_default()
    }

    /// The value's start, for a sentence.
    pub fn quote(&self, node: NodeId) -> String {
        const LONGEST: usize = 60;
        match self.text(node) {
            "null" => "nil".into(),
            text => excerpt(text, LONGEST),
        }
    }

    pub fn wrong_form<T>(&self, node: NodeId, expected: &str) -> Verdict<T> {
        let (name, value) = (self.name(node), self.quote(node));
        refuted([node], format!("{name} returned {value}, where the check takes {expected}"))
    }

    /// The surviving neighbours that a node's value names, in order. Its own id names none.
    pub fn named(&self, node: NodeId) -> Verdict<Vec<NodeId>> {
        let ids = match self.value(node) {
            Value::Null | Value::Bool(false) => Vec::new(),
            Value::Array(ids) => ids,
            id if id == node => Vec::new(),
            id => vec![id],
        };
        let mut named = Vec::new();
        for id in ids {
            let id = id.as_u64().and_then(|id| NodeId::try_from(id).ok());
            match id.filter(|&id| id < self.graph.nodes()) {
                None => return self.wrong_form(node, "a neighbour's id, a list of them, or nil"),
                Some(other) if self.graph.has_edge(node, other) => named.push(other),
                Some(other) => {
                    let [own, named] = [node, other].map(|each| self.name(each));
                    return refuted(
                        [node, other],
                        format!("{own} names {named}, which is not its neighbour"),
                    );
                }
            }
        }
        named.retain(|&other| self.contains(other));
        named.sort_unstable();
        named.dedup();
        Ok(named)
    }

    /// Whether its value is a list of edges, and not one edge that has a direction.
    pub fn lists_edges(&self, node: NodeId) -> bool {
        self.text(node).starts_with('[')
    }
}
