//! A Hamiltonian cycle. A node names its successor, or lists its two neighbours on it.

use super::survivors::Survivors;
use super::{Verdict, refuted};
use crate::graph::NodeId;

pub(super) fn check(graph: &Survivors) -> Verdict {
    let count = graph.nodes().count();
    let Some(start) = graph.nodes().next().filter(|_| count >= 3) else {
        return refuted([], "a cycle needs three nodes".into());
    };

    let mut links: Vec<Vec<NodeId>> = vec![Vec::new(); graph.id_limit() as usize];
    for node in graph.nodes() {
        let named = graph.named(node)?;
        if named.len() != if graph.lists_edges(node) { 2 } else { 1 } {
            let expected = "a surviving successor, or a list of two neighbours on the cycle";
            return graph.wrong_form(node, expected);
        }
        for other in named {
            for [end, far_end] in [[node, other], [other, node]] {
                if !links[end as usize].contains(&far_end) {
                    links[end as usize].push(far_end);
                }
                if links[end as usize].len() > 2 {
                    let reason =
                        format!("{} has more than two edges on the cycle", graph.name(end));
                    return refuted([end], reason);
                }
            }
        }
    }
    if let Some(node) = graph.nodes().find(|&node| links[node as usize].len() < 2) {
        return refuted([node], format!("{} has only one edge on the cycle", graph.name(node)));
    }

    let mut order = vec![start];
    let (mut previous, mut node) = (start, links[start as usize][0]);
    while node != start {
        order.push(node);
        let ends = &links[node as usize];
        (previous, node) = (node, if ends[0] == previous { ends[1] } else { ends[0] });
    }
    if order.len() < count {
        let (name, length) = (graph.name(start), order.len());
        let reason = format!("the cycle through {name} closes after {length} of {count} nodes");
        return refuted([start], reason);
    }
    require_one_direction(graph, &order)
}

/// Where some nodes list both their edges, the others' successors could still face each other.
fn require_one_direction(graph: &Survivors, order: &[NodeId]) -> Verdict {
    let (mut with_the_order, mut against_it) = (None, None);
    for (&node, &next) in order.iter().zip(order.iter().cycle().skip(1)) {
        if !graph.lists_edges(node) {
            let first =
                if graph.named(node)? == [next] { &mut with_the_order } else { &mut against_it };
            first.get_or_insert(node);
        }
    }
    let Some(nodes) = with_the_order.zip(against_it).map(<[NodeId; 2]>::from) else {
        return Ok(());
    };
    let [a, b] = graph.names(nodes);
    let reason = format!("the successors of {a} and {b} go round the cycle in opposite directions");
    refuted(nodes, reason)
}
