//! An answer as one value for each node.

use serde_json::value::{RawValue, to_raw_value};

use super::Answer;
use super::render::attributes;
use crate::graph::NodeId;
use crate::graph::export::Values;

/// A community's or a set's place, a distance, a probability, a place on the cycle, a number of
/// claimed edges, or what a script returned.
pub(super) enum AnswerColumn<'a> {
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

    /// Null where the node has none.
    pub fn get(&self, node: NodeId) -> Box<RawValue> {
        let node = node as usize;
        let value = match self {
            Self::Json(values) => to_raw_value(&values[node]),
            Self::Plain(Values::Integers(values) | Values::Nodes(values)) => {
                to_raw_value(&values[node])
            }
            Self::Plain(Values::Reals(values)) => to_raw_value(&values[node]),
            Self::Plain(Values::Texts(values)) => to_raw_value(values.get(node)),
        };
        value.unwrap_or_default()
    }
}
