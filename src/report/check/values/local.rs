//! The checks that look at one node or one edge at a time.

use std::collections::BTreeSet;

use serde_json::Value;

use super::survivors::Survivors;
use super::{Verdict, refuted};
use crate::graph::NodeId;

/// The set must be maximal, since the empty set is independent too.
pub(super) fn independent_set(graph: &Survivors) -> Verdict {
    let is_member = |node| graph.text(node) == "true";
    let is_flag = |node| ["true", "false", "null"].contains(&graph.text(node));
    if let Some(node) = graph.nodes().find(|&node| !is_flag(node)) {
        return graph.wrong_form(node, "true or false");
    }
    if let Some((ends, _)) = graph.edges().find(|&([a, b], _)| is_member(a) && is_member(b)) {
        let [a, b] = graph.names(ends);
        return refuted(ends, format!("{a} and {b} are neighbours, and both are in the set"));
    }
    let is_covered =
        |node| is_member(node) || graph.neighbours(node).any(|(other, _)| is_member(other));
    let Some(node) = graph.nodes().find(|&node| !is_covered(node)) else { return Ok(()) };
    let name = graph.name(node);
    let reason = format!("the set is not maximal: neither {name} nor any neighbour of it is in it");
    refuted([node], reason)
}

pub(super) fn colouring(graph: &Survivors, max_colours: Option<u64>) -> Verdict {
    if let Some(node) = graph.nodes().find(|&node| graph.text(node) == "null") {
        return graph.wrong_form(node, "a colour");
    }
    let clash = graph.edges().find(|&([a, b], _)| graph.text(a) == graph.text(b));
    let Some((ends, _)) = clash else { return require_few_colours(graph, max_colours) };
    let ([a, b], colour) = (graph.names(ends), graph.quote(ends[0]));
    refuted(ends, format!("{a} and {b} are neighbours, and both have the colour {colour}"))
}

fn require_few_colours(graph: &Survivors, max_colours: Option<u64>) -> Verdict {
    let Some(most) = max_colours else { return Ok(()) };
    let mut colours = BTreeSet::new();
    let mut firsts = Vec::from_iter(graph.nodes());
    firsts.retain(|&node| colours.insert(graph.text(node)));
    let Some(&node) = usize::try_from(most).ok().and_then(|most| firsts.get(most)) else {
        return Ok(());
    };
    let (count, name, colour) = (firsts.len(), graph.name(node), graph.quote(node));
    let reason = format!(
        "there are {count} colours, and `max_colours` is {most}; {name} has a further one, {colour}"
    );
    refuted([node], reason)
}

/// The matching must be maximal.
pub(super) fn matching(graph: &Survivors) -> Verdict {
    let mut partners = vec![None; graph.id_limit() as usize];
    for node in graph.nodes() {
        partners[node as usize] = match graph.named(node)?[..] {
            [] => None,
            [partner] => Some(partner),
            _ => return graph.wrong_form(node, "one partner at most"),
        };
    }
    for (node, &partner) in (0..).zip(&partners) {
        if let Some(partner) = partner.filter(|&partner| partners[partner as usize] != Some(node)) {
            let [a, b] = graph.names([node, partner]);
            let reason = format!("{a} has the partner {b}, but {b} does not have {a}");
            return refuted([node, partner], reason);
        }
    }
    let free =
        graph.edges().find(|(ends, _)| ends.iter().all(|&end| partners[end as usize].is_none()));
    let Some((ends, _)) = free else { return Ok(()) };
    let [a, b] = graph.names(ends);
    let reason =
        format!("the matching is not maximal: {a} and {b} are neighbours, and both are free");
    refuted(ends, reason)
}

/// Each connected component must have one leader. A node says whether it leads, or names the one
/// that does.
pub(super) fn leader(graph: &Survivors) -> Verdict {
    let component_of = graph.components();
    // For each component: its leader, and the first node that named it.
    let mut leaders: Vec<Option<[NodeId; 2]>> = vec![None; component_of.len()];
    for node in graph.nodes() {
        let Some(leader) = leader_by(node, graph)? else { continue };
        let component = component_of[node as usize];
        if !graph.contains(leader) || component_of[leader as usize] != component {
            let [own, named] = graph.names([node, leader]);
            let reason =
                format!("{own} follows {named}, which has crashed or is not connected to it");
            return refuted([node, leader], reason);
        }
        let [known, witness] = *leaders[component as usize].get_or_insert([leader, node]);
        if known != leader {
            let [a, b, of_a, of_b] = graph.names([witness, node, known, leader]);
            let reason =
                format!("{a} and {b} are connected, but have the leaders {of_a} and {of_b}");
            return refuted([witness, node], reason);
        }
    }
    for node in graph.nodes() {
        match leaders[component_of[node as usize] as usize] {
            None => {
                let reason = format!("no node that {} can reach is the leader", graph.name(node));
                return refuted([node], reason);
            }
            Some([leader, _]) if leader == node && leader_by(node, graph)?.is_none() => {
                let reason = format!("others follow {}, which does not lead", graph.name(node));
                return refuted([node], reason);
            }
            Some(_) => {}
        }
    }
    Ok(())
}

/// The leader that `node` names, if any.
fn leader_by(node: NodeId, graph: &Survivors) -> Verdict<Option<NodeId>> {
    match graph.value(node) {
        Value::Bool(true) => Ok(Some(node)),
        Value::Bool(false) | Value::Null => Ok(None),
        _ if graph.are_anonymous() => {
            graph.wrong_form(node, "whether the node leads, as nodes have no ids")
        }
        value => match graph.meant_by(node, &value) {
            Some(leader) => Ok(Some(leader)),
            None if value.is_u64() => graph.no_such_node(node, &value),
            None => graph.wrong_form(node, "the leader's id, or whether the node leads"),
        },
    }
}
