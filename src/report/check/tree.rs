//! A breadth-first tree, checked against a search with a queue.

use std::collections::VecDeque;

use super::counting::count_once;
use super::rejection::{Rejection, require};
use crate::graph::{Graph, NodeId, components, count_components};
use crate::report::answer::Tree;

pub(super) fn check(graph: &Graph, tree: &Tree) -> Result<(), Rejection> {
    let Tree { source, distances, parents } = tree;
    let nodes = graph.nodes() as usize;
    require(distances.len() == nodes && parents.len() == nodes, "the tree misses a node")?;

    let is_root = |&node: &NodeId| distances[node as usize] == Some(0);
    let roots = Vec::from_iter((0..graph.nodes()).filter(is_root));
    if let Some(source) = *source {
        require(roots == [source], "the source is not the only root")?;
    } else {
        let lowest = components(graph, |_, _| true);
        let rooted = count_once(graph, roots.iter().map(|&root| &lowest[root as usize]))?;
        require(rooted == count_components(&lowest), "a component has no root")?;
    }
    require(distances_from(graph, roots) == *distances, "a distance is wrong")?;

    let is_right = |node: NodeId| match (parents[node as usize], distances[node as usize]) {
        (Some(parent), Some(distance @ 1..)) => {
            graph.has_edge(node, parent) && distances[parent as usize] == Some(distance - 1)
        }
        (parent, distance) => parent.is_none() && distance.unwrap_or(0) == 0,
    };
    let holds = (0..graph.nodes()).all(is_right);
    require(holds, "a parent is not a neighbour one step nearer the root")
}

/// For each node, the fewest hops from any of `roots`; `None` if none reaches it.
pub(crate) fn distances_from(graph: &Graph, roots: Vec<NodeId>) -> Vec<Option<u32>> {
    let mut distances = vec![None; graph.nodes() as usize];
    roots.iter().for_each(|&root| distances[root as usize] = Some(0));
    let mut queue = VecDeque::from(roots);
    while let Some(node) = queue.pop_front() {
        let next = distances[node as usize].map(|distance| distance + 1);
        for &neighbour in graph.neighbours(node) {
            if distances[neighbour as usize].is_none() {
                distances[neighbour as usize] = next;
                queue.push_back(neighbour);
            }
        }
    }
    distances
}
