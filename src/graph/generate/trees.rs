//! Trees, each with node 0 as its root.

use serde::Deserialize;
use utoipa::ToSchema;

use super::fixed::from_rule;
use super::{Built, Forecast, Generated, Model, node_count};
use crate::graph::{Adjacency, Graph, MAX_SIZE, NodeId};
use crate::interrupt::{Interrupt, Interrupted};
use crate::invalid::Invalid;
use crate::random::Random;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Tree {
    /// The number of nodes.
    #[schema(minimum = 1)]
    n: u64,
    /// The children of each node, in a tree that is filled level by level. Without it, the tree is a
    /// uniform choice among all trees on these labels.
    #[schema(minimum = 1)]
    arity: Option<u64>,
}

impl Model for Tree {
    fn forecast(&self) -> Result<Forecast, Invalid> {
        let forecast = Forecast::in_order(node_count("n", self.n)?, (self.n - 1) as f64);
        match self.arity {
            Some(arity) => Invalid::unless_within("arity", arity, 1..=MAX_SIZE).map(|_| forecast),
            None => Ok(Forecast { peak_bytes_per_edge: 28, ..forecast }),
        }
    }

    fn build(&self, plan: Forecast, random: &Random, stop: &Interrupt) -> Built {
        if let Some(arity) = self.arity {
            return balanced(plan, arity, stop);
        }
        let edges = uniform_edges(plan.nodes, random, stop)?;
        let graph = Graph::numbered(Adjacency::from_pairs(plan.nodes, edges, stop)?);
        Ok(Generated { graph: graph.rooted(), truth: None })
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Star {
    /// The number of nodes, with the centre.
    #[schema(minimum = 1)]
    n: u64,
}

impl Model for Star {
    fn forecast(&self) -> Result<Forecast, Invalid> {
        Ok(Forecast::in_order(node_count("n", self.n)?, (self.n - 1) as f64))
    }

    fn build(&self, plan: Forecast, _: &Random, stop: &Interrupt) -> Built {
        balanced(plan, self.n, stop)
    }
}

fn balanced(plan: Forecast, arity: u64, stop: &Interrupt) -> Built {
    let first_child = |parent: u64| (parent * arity + 1).min(plan.nodes.into()) as NodeId;
    let children = |parent: NodeId| first_child(parent.into())..first_child(u64::from(parent) + 1);
    let Generated { graph, truth } = from_rule(plan, stop, children)?;
    Ok(Generated { graph: graph.rooted(), truth })
}

/// Decodes a random Prüfer sequence: each of its entries is joined to the lowest leaf that is left.
fn uniform_edges(
    nodes: u32,
    random: &Random,
    stop: &Interrupt,
) -> Result<Vec<[NodeId; 2]>, Interrupted> {
    let Some(length) = (nodes as usize).checked_sub(2) else { return Ok(Vec::new()) };
    let mut sequence = Vec::with_capacity(length);
    let mut mentions_left = vec![0_u32; nodes as usize];
    for place in 0..length {
        stop.check_sometimes(place)?;
        let node = random.below(nodes.into()) as usize;
        sequence.push(node as NodeId);
        mentions_left[node] += 1;
    }

    let leaf_from = |first: usize, mentions_left: &[u32]| {
        first + mentions_left[first..].iter().take_while(|&&count| count > 0).count()
    };
    let mut scanned = leaf_from(0, &mentions_left);
    let mut leaf = scanned as NodeId;
    let mut edges = Vec::with_capacity(length + 1);
    for node in sequence {
        stop.check_sometimes(edges.len())?;
        edges.push([leaf, node]);
        mentions_left[node as usize] -= 1;
        // The scan never goes back, so a node that becomes a leaf behind it must be taken at once.
        if mentions_left[node as usize] == 0 && (node as usize) < scanned {
            leaf = node;
        } else {
            scanned = leaf_from(scanned + 1, &mentions_left);
            leaf = scanned as NodeId;
        }
    }
    edges.push([leaf, nodes - 1]);
    Ok(edges)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::graph::Shape;

    /// Cayley's formula gives 5³ trees on 5 labels.
    #[test]
    fn every_labelled_tree_is_as_likely_as_any_other() {
        let mut counts = BTreeMap::<_, u32>::new();
        for seed in 0..25_000 {
            let tree = Graph::generate(r#"{"model": "tree", "n": 5}"#, seed).unwrap();
            assert_eq!((tree.edges(), Shape::of(&tree).components), (4, 1));
            *counts.entry(Vec::from_iter(tree.edge_list())).or_default() += 1;
        }
        assert_eq!(counts.len(), 125);
        assert!(counts.values().all(|count| (150..250).contains(count)), "{counts:?}");
    }
}
