//! A node's value: what it decides on the way, and what it returns.

use mlua::Value;
use serde::{Deserialize, Serialize};

use super::fault::Fault;
use super::values::{as_number, most_value_bytes, to_json};
use crate::sim::{EventKind, Node, NodeId, Output};

const NIL: &str = "null";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(Default))]
pub(crate) struct Returned {
    pub node: NodeId,
    pub json: Box<str>,
    /// The first value but nil that the node decided, if it gave another later.
    pub revoked: Option<Box<str>>,
}

/// `source` starts the sentence of a fault, as in "`run` returned".
pub(super) fn output_of(node: &Node, value: &Value, source: &'static str) -> Result<Output, Fault> {
    let json = to_json(value, most_value_bytes(node.scale(), node.degree()), source)?;
    Ok(Output { json, number: as_number(value) })
}

pub(super) fn decide(node: &Node, output: Output) {
    let earlier = node.decision::<Returned>();
    let is_new = earlier.as_ref().is_none_or(|earlier| earlier.json != output.json);
    if is_new && !node.has_died_sending() {
        node.record_event(|| EventKind::Decided(output.clone()));
        node.decide(in_place_of(earlier, node, output.json));
    }
}

/// A node that has decided keeps that value by returning nil.
pub(super) fn conclude(node: &Node, mut output: Output) -> Returned {
    let decision = node.decision::<Returned>();
    if let Some(decision) =
        decision.as_ref().filter(|_| *output.json == *NIL && output.number.is_none())
    {
        output.json = decision.json.clone();
    }
    if !node.has_died_sending() {
        node.record_event(|| EventKind::Returned(output.clone()));
    }
    in_place_of(decision, node, output.json)
}

fn in_place_of(earlier: Option<Returned>, node: &Node, json: Box<str>) -> Returned {
    let revoked = earlier.and_then(|earlier| {
        let is_changed = *earlier.json != *NIL && earlier.json != json;
        earlier.revoked.or(is_changed.then_some(earlier.json))
    });
    Returned { node: node.index(), json, revoked }
}
