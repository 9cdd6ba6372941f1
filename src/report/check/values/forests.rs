//! Spanning trees, one for each connected component. A node names its parent, or lists its edges.

use std::collections::BTreeSet;

use super::survivors::Survivors;
use super::{Verdict, refuted};
use crate::graph::{DisjointSets, NodeId};

/// Returns the tree's edges, lower end first.
pub(super) fn spanning(graph: &Survivors) -> Verdict<BTreeSet<[NodeId; 2]>> {
    let mut forest = DisjointSets::new(graph.id_limit());
    let mut edges = BTreeSet::new();
    // The same edges with a direction, from the end that names the other.
    let mut named = BTreeSet::new();
    for node in graph.nodes() {
        for other in graph.named(node)? {
            named.insert([node, other]);
            let ends = [node.min(other), node.max(other)];
            if edges.insert(ends) {
                if !forest.join(ends) {
                    let [a, b] = graph.names(ends);
                    return refuted(ends, format!("the edge between {a} and {b} closes a cycle"));
                }
            } else if !graph.lists_edges(node) && !graph.lists_edges(other) {
                let [a, b] = graph.names(ends);
                return refuted(ends, format!("{a} and {b} are each other's parent"));
            }
        }
    }
    if let Some((ends, _)) = graph.edges().find(|&(ends, _)| forest.join(ends)) {
        let [a, b] = graph.names(ends);
        let reason = format!("{a} and {b} are neighbours, but the tree does not connect them");
        return refuted(ends, reason);
    }
    require_both_ends_to_agree(graph, &named)?;
    Ok(edges)
}

/// A parent need not name its children. But a list is all of a node's edges in the tree, so an edge
/// at a node that returns one must be named from both its ends.
fn require_both_ends_to_agree(graph: &Survivors, named: &BTreeSet<[NodeId; 2]>) -> Verdict {
    let is_one_sided = |&&[node, other]: &&[NodeId; 2]| {
        (graph.lists_edges(node) || graph.lists_edges(other)) && !named.contains(&[other, node])
    };
    let Some(&[node, other]) = named.iter().find(is_one_sided) else { return Ok(()) };
    let ([a, b], value) = (graph.names([node, other]), graph.quote(other));
    let reason = format!(
        "{a} has an edge of the tree to {b}, but {b} does not know of it: it returned {value}"
    );
    refuted([node, other], reason)
}

/// Kruskal's method, with ties going to the tree, takes no other edge if the tree is a lightest one.
pub(super) fn minimum(graph: &Survivors) -> Verdict {
    let tree = spanning(graph)?;
    let mut edges =
        Vec::from_iter(graph.edges().map(|(ends, weight)| (weight, !tree.contains(&ends), ends)));
    edges
        .sort_unstable_by_key(|&(weight, is_left_out, ends)| (weight.to_bits(), is_left_out, ends));
    let mut forest = DisjointSets::new(graph.id_limit());
    for (weight, is_left_out, ends) in edges {
        if forest.join(ends) && is_left_out {
            let [a, b] = graph.names(ends);
            let reason = format!(
                "the edge between {a} and {b} weighs {weight}, and the tree's path between them has a \
                 heavier one"
            );
            return refuted(ends, reason);
        }
    }
    Ok(())
}
