//! The graph without its crashed nodes, and what each of the others returned.

use serde_json::Value;

use super::{Verdict, refuted};
use crate::graph::{Graph, NodeId, components};
use crate::report::answer::NodeValues;
use crate::report::excerpt::excerpt;

/// The start of a value's JSON, to be quoted in a reason.
pub(super) fn quote(text: &str) -> String {
    const LONGEST: usize = 60;
    if text == "null" { "nil".into() } else { excerpt(text, LONGEST) }
}

#[derive(Clone, Copy)]
pub(super) struct Survivors<'a> {
    graph: &'a Graph,
    values: &'a NodeValues,
    pub uses_weights: bool,
}

impl<'a> Survivors<'a> {
    pub fn new(graph: &'a Graph, values: &'a NodeValues) -> Self {
        let wants_weights = values.claim.as_ref().is_some_and(|claim| claim.uses_weights);
        Self { graph, values, uses_weights: wants_weights && graph.is_weighted() }
    }

    /// The number of nodes, the crashed ones included. Every index is below it.
    pub fn id_limit(&self) -> u32 {
        self.graph.nodes()
    }

    pub fn without_weights(&self) -> Self {
        Self { uses_weights: false, ..*self }
    }

    pub fn contains(&self, node: NodeId) -> bool {
        node < self.graph.nodes() && !self.values.has_crashed(node)
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        (0..self.graph.nodes()).filter(|&node| self.contains(node))
    }

    /// The node's surviving neighbours, each with the weight of the edge to it.
    pub fn neighbours(&self, node: NodeId) -> impl Iterator<Item = (NodeId, f64)> {
        let weights = self.graph.weights(node).filter(|_| self.uses_weights);
        let weighed =
            move |(port, &other): (usize, &NodeId)| (other, weights.map_or(1.0, |all| all[port]));
        let all = self.graph.neighbours(node).iter().enumerate().map(weighed);
        all.filter(|&(other, _)| self.contains(other))
    }

    /// Each edge between survivors once, with its lower end first, and with its weight.
    pub fn edges(&self) -> impl Iterator<Item = ([NodeId; 2], f64)> {
        self.nodes().flat_map(move |low| {
            let higher = self.neighbours(low).filter(move |&(high, _)| low < high);
            higher.map(move |(high, weight)| ([low, high], weight))
        })
    }

    /// For each node, the lowest node of its connected component. An endless generator counts as connected.
    pub fn components(&self) -> Vec<NodeId> {
        if self.graph.is_endless() {
            return vec![0; self.graph.nodes() as usize];
        }
        components(self.graph, |a, b| self.contains(a) && self.contains(b))
    }

    pub fn names<const N: usize>(&self, nodes: [NodeId; N]) -> [String; N] {
        nodes.map(|node| self.name(node))
    }

    /// The node's label, to be quoted in a reason, and its id if that is another.
    pub fn name(&self, node: NodeId) -> String {
        let label = self.graph.label(node);
        match self.values.names.id_of(node).filter(|id| id.to_string() != label) {
            Some(id) => format!("`{label}` (id {id})"),
            None => format!("`{label}`"),
        }
    }

    pub fn are_anonymous(&self) -> bool {
        self.values.names.are_anonymous()
    }

    /// The node that `speaker` means by an id or a port.
    pub fn meant_by(&self, speaker: NodeId, name: &Value) -> Option<NodeId> {
        self.values.names.meant_by(speaker, name.as_u64()?, self.graph.nodes())
    }

    pub fn no_such_node<T>(&self, speaker: NodeId, name: &Value) -> Verdict<T> {
        let lack = if self.are_anonymous() { "none of its ports" } else { "no node's id" };
        refuted([speaker], format!("{} returned {name}, which is {lack}", self.name(speaker)))
    }

    pub fn text(&self, node: NodeId) -> &'a str {
        self.values.text(node)
    }

    pub fn value(&self, node: NodeId) -> Value {
        serde_json::from_str(self.text(node)).unwrap_or_default()
    }

    /// The start of the node's value, to be quoted in a reason.
    pub fn quote(&self, node: NodeId) -> String {
        quote(self.text(node))
    }

    pub fn wrong_form<T>(&self, node: NodeId, expected: &str) -> Verdict<T> {
        let (name, value) = (self.name(node), self.quote(node));
        refuted([node], format!("{name} returned {value}, where the check takes {expected}"))
    }

    /// The surviving neighbours that a node's value names, in ascending order. A node that returns its
    /// own id names none.
    pub fn named(&self, node: NodeId) -> Verdict<Vec<NodeId>> {
        let ids = match self.value(node) {
            Value::Null | Value::Bool(false) => Vec::new(),
            Value::Array(ids) => ids,
            id if self.meant_by(node, &id) == Some(node) => Vec::new(),
            id => vec![id],
        };
        let mut named = Vec::new();
        for id in ids {
            match self.meant_by(node, &id) {
                None if id.is_u64() => return self.no_such_node(node, &id),
                None if self.are_anonymous() => {
                    return self.wrong_form(node, "a port, a list of them, or nil");
                }
                None => return self.wrong_form(node, "a neighbour's id, a list of them, or nil"),
                Some(other) if self.graph.has_edge(node, other) => named.push(other),
                Some(other) => {
                    let [own, named] = self.names([node, other]);
                    let reason = format!("{own} names {named}, which is not its neighbour");
                    return refuted([node, other], reason);
                }
            }
        }
        named.retain(|&other| self.contains(other));
        named.sort_unstable();
        named.dedup();
        Ok(named)
    }

    /// Whether the node's value is a list of edges, and not one edge that has a direction.
    pub fn lists_edges(&self, node: NodeId) -> bool {
        self.text(node).starts_with('[')
    }
}
