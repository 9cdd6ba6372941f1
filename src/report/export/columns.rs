//! An answer as a value for each node.

use serde_json::value::{RawValue, to_raw_value};

use crate::graph::export::{Attribute, Values};
use crate::graph::{NodeId, TextList};
use crate::report::answer::{Answer, NodeNames, membership, probability};

/// The answer as attributes of the nodes, the main one first. Groups and positions are numbered from 0.
pub(super) fn attributes(answer: &Answer, nodes: u32) -> Vec<Attribute> {
    let column = |name: &str, values| Attribute { name: name.into(), values };
    let integers = |name, values| column(name, Values::Integers(values));
    let mut columns = match answer {
        Answer::Tree(tree) => vec![
            integers("distance", tree.distances.clone()),
            column("parent", Values::Nodes(tree.parents.clone())),
        ],
        Answer::Distribution(walk) => {
            let probabilities = walk.masses.iter().copied().map(probability).map(Some).collect();
            vec![column("probability", Values::Reals(probabilities))]
        }
        Answer::Partition(found) => {
            let mut columns = vec![integers("community", found.groups().membership(nodes))];
            if !found.confidences.is_empty() {
                let confidences = (0..nodes).map(|node| answer.confidence_of(node)).collect();
                columns.push(column("confidence", Values::Reals(confidences)));
            }
            columns
        }
        Answer::NearCliques(found) => vec![integers("set", membership(nodes, &found.sets))],
        Answer::Cycle(search) => {
            let mut positions = vec![None; nodes as usize];
            for (position, &node) in (0..).zip(search.nodes()) {
                positions[node as usize] = Some(position);
            }
            vec![integers("position", positions)]
        }
        Answer::Verdict(verdict) => {
            let mut degrees = vec![0; nodes as usize];
            verdict.claimed.as_flattened().iter().for_each(|&node| degrees[node as usize] += 1);
            vec![integers("claimed_edges", degrees.into_iter().map(Some).collect())]
        }
        Answer::Values(values) => vec![column("value", Values::Texts(values.as_cells()))],
    };
    if let NodeNames::Ids { by_node, .. } = answer.names() {
        let mut ids = TextList::default();
        by_node.iter().for_each(|id| ids.push(&id.to_string()));
        columns.push(column("node_id", Values::Texts(ids)));
    }
    columns
}

/// Each node's main value as JSON: the first of the [`attributes`], or just what a script returned.
pub(crate) enum AnswerColumn<'a> {
    Plain(Values),
    Json(Vec<Option<&'a RawValue>>),
}

impl<'a> AnswerColumn<'a> {
    pub fn of(answer: &'a Answer, nodes: u32) -> Self {
        match answer {
            Answer::Values(values) => Self::Json(values.as_json().collect()),
            _ => Self::Plain(attributes(answer, nodes).swap_remove(0).values),
        }
    }

    /// It is null where the node has no value.
    pub fn get(&self, node: NodeId) -> Box<RawValue> {
        let node = node as usize;
        let value = match self {
            Self::Json(values) => to_raw_value(&values[node]),
            Self::Plain(Values::Integers(values) | Values::Nodes(values)) => {
                to_raw_value(&values[node])
            }
            Self::Plain(Values::Reals(values)) => to_raw_value(&values[node]),
            Self::Plain(Values::Constant(text)) => to_raw_value(text),
            Self::Plain(Values::Texts(values)) => to_raw_value(values.get(node)),
        };
        value.unwrap_or_default()
    }
}
