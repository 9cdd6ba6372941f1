//! A breadth-first tree, against a search with a queue.

use std::collections::VecDeque;

use crate::graph::{Graph, NodeId, components};
use crate::report::rejection::{Rejection, count_once, require};

pub(super) fn check(
    graph: &Graph,
    source: Option<NodeId>,
    distances: &[Option<u32>],
    parents: &[Option<NodeId>],
) -> Result<(), Rejection> {
    let nodes = graph.nodes() as usize;
    require(distances.len() == nodes && parents.len() == nodes, "the tree misses a node")?;
    let roots: Vec<NodeId> =
        (0..).zip(distances).filter(|(_, d)| **d == Some(0)).map(|(n, _)| n).collect();
    if let Some(source) = source {
        require(roots == [source], "the source is not the only root")?;
    } else {
        let leaders = components(graph, |_, _| true);
        let rooted = count_once(graph, roots.iter().map(|&root| &leaders[root as usize]))?;
        let count = (0..).zip(&leaders).filter(|(node, leader)| node == *leader).count();
        require(rooted as usize == count, "a component has no root")?;
    }
    let mut expected = vec![None; graph.nodes() as usize];
    roots.iter().for_each(|&root| expected[root as usize] = Some(0));
    let mut queue = VecDeque::from(roots);
    while let Some(node) = queue.pop_front() {
        let next = expected[node as usize].map(|distance| distance + 1);
        for &neighbour in graph.neighbours(node) {
            if expected[neighbour as usize].is_none() {
                expected[neighbour as usize] = next;
                queue.push_back(neighbour);
            }
        }
    }
    require(expected == distances, "a distance is wrong")?;
    let is_right =
        |(node, parent): (NodeId, &Option<NodeId>)| match (*parent, distances[node as usize]) {
            (Some(parent), Some(distance @ 1..)) => {
                graph.has_edge(node, parent) && distances[parent as usize] == Some(distance - 1)
            }
            (parent, distance) => parent.is_none() && distance.unwrap_or(0) == 0,
        };
    require(
        (0..).zip(parents).all(is_right),
        "a parent is not a neighbour one step nearer the root",
    )
}
