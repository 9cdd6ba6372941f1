//! Consensus: agreement among all who decide, crashed nodes included; validity; and termination.

use serde_json::Value;

use super::survivors::{Survivors, quote};
use super::{Verdict, refuted};
use crate::graph::NodeId;
use crate::report::answer::Evidence;

pub(super) fn check(graph: &Survivors, evidence: &Evidence) -> Verdict {
    let has_value = |&node: &NodeId| !matches!(graph.text(node), "" | "null");
    if let Some(node) = graph.nodes().find(|node| !has_value(node)) {
        return refuted([node], format!("{} survives, and has no value", graph.name(node)));
    }
    if let Some((node, first)) = &evidence.revocation {
        let (name, first) = (graph.name(*node), quote(first));
        return refuted([*node], format!("{name} decided {first}, and later changed its decision"));
    }

    let mut deciders = (0..graph.id_limit()).filter(has_value);
    let Some(first) = deciders.next() else { return Ok(()) };
    let decision_of = |node| {
        let fate = if graph.contains(node) { "" } else { " before it crashed" };
        format!("{} decided {}{fate}", graph.name(node), graph.quote(node))
    };
    if let Some(other) = deciders.find(|&node| graph.text(node) != graph.text(first)) {
        return refuted(
            [first, other],
            format!("{}, but {}", decision_of(first), decision_of(other)),
        );
    }

    let decided = graph.value(first);
    if evidence.inputs.iter().any(|input| are_same_in_luau(input, &decided)) {
        return Ok(());
    }
    let advice =
        if evidence.inputs.is_empty() { "; give the nodes theirs in `inputs`" } else { "" };
    refuted([first], format!("{}, which is no node's input{advice}", decision_of(first)))
}

/// Luau has one kind of number and one of table, and a field that is nil is no field.
fn are_same_in_luau(input: &Value, returned: &Value) -> bool {
    match (input, returned) {
        (Value::Number(a), Value::Number(b)) => a.as_f64() == b.as_f64(),
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| are_same_in_luau(a, b))
        }
        (Value::Object(a), Value::Array(b)) => b.is_empty() && a.values().all(Value::is_null),
        (Value::Object(a), Value::Object(_)) => {
            let names = a.keys().chain(returned.as_object().into_iter().flat_map(|b| b.keys()));
            names.into_iter().all(|name| are_same_in_luau(&input[name], &returned[name]))
        }
        _ => input == returned,
    }
}
