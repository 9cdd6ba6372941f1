//! The sense of direction of rings, paths and trees.

use super::{Adjacency, NodeId};

/// The next node forward from each node, or else a node whose component is no ring, path or tree.
///
/// A ring runs from its lowest node to the lower of that node's neighbours, and a path towards its higher
/// end, so both follow their labels where those are in order. Any other tree runs towards its lowest node,
/// as does a path in a graph that `is_rooted`.
pub(crate) fn orient(edges: &Adjacency, is_rooted: bool) -> Result<Vec<Option<NodeId>>, NodeId> {
    let mut forward = vec![None; edges.nodes() as usize];
    let mut is_seen = vec![false; forward.len()];
    for lowest in 0..edges.nodes() {
        if is_seen[lowest as usize] {
            continue;
        }
        let component = component_of(edges, lowest, &mut is_seen);
        let degree = |node: &NodeId| edges.of(*node).len();
        let edge_count = component.iter().map(degree).sum::<usize>() / 2;
        let is_line = component.iter().all(|node| degree(node) <= 2);
        if edge_count < component.len() {
            let higher_end = component.iter().filter(|node| degree(node) == 1).max();
            let root = higher_end.filter(|_| is_line && !is_rooted).unwrap_or(&lowest);
            point_towards(*root, edges, &mut forward);
        } else if is_line {
            point_round(lowest, edges, &mut forward);
        } else {
            return Err(lowest);
        }
    }
    Ok(forward)
}

fn component_of(edges: &Adjacency, start: NodeId, is_seen: &mut [bool]) -> Vec<NodeId> {
    let mut component = vec![start];
    is_seen[start as usize] = true;
    let mut next = 0;
    while let Some(&node) = component.get(next) {
        let is_new = |other: &&NodeId| !std::mem::replace(&mut is_seen[**other as usize], true);
        component.extend(edges.of(node).iter().filter(is_new));
        next += 1;
    }
    component
}

fn point_towards(root: NodeId, tree: &Adjacency, forward: &mut [Option<NodeId>]) {
    let mut open = vec![root];
    while let Some(node) = open.pop() {
        let parent = forward[node as usize];
        for &child in tree.of(node).iter().filter(|&&other| Some(other) != parent) {
            forward[child as usize] = Some(node);
            open.push(child);
        }
    }
}

fn point_round(start: NodeId, ring: &Adjacency, forward: &mut [Option<NodeId>]) {
    let (mut node, mut next) = (start, ring.of(start)[0]);
    while forward[node as usize].is_none() {
        forward[node as usize] = Some(next);
        let ends = ring.of(next);
        (node, next) = (next, if ends[0] == node { ends[1] } else { ends[0] });
    }
}

#[cfg(test)]
mod tests {
    use crate::graph::Graph;

    #[test]
    fn each_component_is_oriented_by_its_shape() {
        let ring = [(0, 1), (1, 2), (2, 3), (3, 0)];
        let path = [(4, 5), (5, 6)];
        let star = [(7, 8), (8, 9), (8, 10)];
        let graph = Graph::from_edges(12, [&ring[..], &path, &star].concat());
        let forward = graph.orientation().unwrap();
        let next = Vec::from_iter(forward.iter().map(|next| next.map_or(-1, i64::from)));
        assert_eq!(next, [1, 2, 3, 0, 5, 6, -1, -1, 7, 8, 8, -1]);

        let ring_with_a_tail = Graph::from_edges(5, [(1, 2), (2, 3), (3, 1), (3, 4)]);
        assert_eq!(ring_with_a_tail.orientation(), Err(1));

        let fork = Graph::generate(r#"{"model": "tree", "n": 3, "arity": 2}"#, 0).unwrap();
        assert_eq!(fork.orientation(), Ok(vec![None, Some(0), Some(0)]));
    }
}
