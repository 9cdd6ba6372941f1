//! The checks that look at one node or one edge at a time.

use serde_json::Value;

use super::survivors::Survivors;
use super::{Verdict, refuted};
use crate::graph::NodeId;

/// A maximal one: the empty set is independent too.
pub(super) fn independent_set(graph: &Survivors) -> Verdict {
    let is_member = |node| graph.text(node) == "true";
    if let Some(node) =
        graph.nodes().find(|&node| !["true", "false", "null"].contains(&graph.text(node)))
    {
        return graph.wrong_form(node, "true or false");
    }
    if let Some((ends, _)) = graph.edges().find(|(ends, _)| ends.iter().all(|&end| is_member(end)))
    {
        let [a, b] = ends.map(|end| graph.name(end));
        return refuted(ends, format!("{a} and {b} are neighbours, and both are in the set"));
    }
    let is_covered =
        |node| is_member(node) || graph.neighbours(node).any(|(other, _)| is_member(other));
    match graph.nodes().find(|&node| !is_covered(node)) {
        None => Ok(()),
        Some(node) => refuted(
            [node],
            format!(
                "the set is not maximal: neither {} nor any neighbour of it is in it",
                graph.name(node)
            ),
        ),
    }
}

pub(super) fn colouring(graph: &Survivors) -> Verdict {
    if let Some(node) = graph.nodes().find(|&node| graph.text(node) == "null") {
        return graph.wrong_form(node, "a colour");
    }
    let clash = graph.edges().find(|&([a, b], _)| graph.text(a) == graph.text(b));
    let Some((ends, _)) = clash else { return Ok(()) };
    let ([a, b], colour) = (ends.map(|end| graph.name(end)), graph.quote(ends[0]));
    refuted(ends, format!("{a} and {b} are neighbours, and both have the colour {colour}"))
}

/// A maximal one.
pub(super) fn matching(graph: &Survivors) -> Verdict {
    let mut partners = vec![None; graph.graph.nodes() as usize];
    for node in graph.nodes() {
        partners[node as usize] = match graph.named(node)?[..] {
            [] => None,
            [partner] => Some(partner),
            _ => return graph.wrong_form(node, "one partner at most"),
        };
    }
    for (node, &partner) in (0..).zip(&partners) {
        if let Some(partner) = partner.filter(|&partner| partners[partner as usize] != Some(node)) {
            let [a, b] = [node, partner].map(|end| graph.name(end));
            return refuted(
                [node, partner],
                format!("{a} has the partner {b}, but {b} does not have {a}"),
            );
        }
    }
    let free =
        graph.edges().find(|(ends, _)| ends.iter().all(|&end| partners[end as usize].is_none()));
    let Some((ends, _)) = free else { return Ok(()) };
    let [a, b] = ends.map(|end| graph.name(end));
    refuted(
        ends,
        format!("the matching is not maximal: {a} and {b} are neighbours, and both are free"),
    )
}

/// One in each connected piece. A node says whether it leads, or names the one that does.
pub(super) fn leader(graph: &Survivors) -> Verdict {
    let pieces = graph.pieces();
    // By piece: its leader, and the first node that said so.
    let mut leaders: Vec<Option<[NodeId; 2]>> = vec![None; pieces.len()];
    for node in graph.nodes() {
        let Some(leader) = leader_by(node, graph)? else { continue };
        let piece = pieces[node as usize];
        if !graph.contains(leader) || pieces[leader as usize] != piece {
            let [own, named] = [node, leader].map(|each| graph.name(each));
            return refuted(
                [node, leader],
                format!("{own} follows {named}, which has crashed or is not connected to it"),
            );
        }
        let [known, witness] = *leaders[piece as usize].get_or_insert([leader, node]);
        if known != leader {
            let [a, b, of_a, of_b] = [witness, node, known, leader].map(|each| graph.name(each));
            return refuted(
                [witness, node],
                format!("{a} and {b} are connected, but have the leaders {of_a} and {of_b}"),
            );
        }
    }
    for node in graph.nodes() {
        match leaders[pieces[node as usize] as usize] {
            None => {
                return refuted(
                    [node],
                    format!("no node that {} can reach is the leader", graph.name(node)),
                );
            }
            Some([leader, _]) if leader == node && leader_by(node, graph)?.is_none() => {
                return refuted(
                    [node],
                    format!("others follow {}, which does not lead", graph.name(node)),
                );
            }
            Some(_) => {}
        }
    }
    Ok(())
}

fn leader_by(node: NodeId, graph: &Survivors) -> Verdict<Option<NodeId>> {
    match graph.value(node) {
        Value::Bool(true) => Ok(Some(node)),
        Value::Bool(false) | Value::Null => Ok(None),
        value => match value.as_u64().filter(|&id| id < graph.graph.nodes().into()) {
            Some(id) => Ok(Some(id as NodeId)),
            None => graph.wrong_form(node, "the leader's id, or whether the node leads"),
        },
    }
}
