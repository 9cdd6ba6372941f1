//! Whole runs against the model's definition, in a file for each folder that they test most.

mod cost;
mod engine;
mod models;
mod network;
mod trace;

use crate::graph::Graph;

fn path(nodes: u32) -> Graph {
    Graph::from_edges(nodes, (1..nodes).map(|node| (node - 1, node)))
}
