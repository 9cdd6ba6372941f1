//! The figures that a script's nodes gave.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::sim::NodeFigures;

/// By name.
pub(crate) type NodeMeasures = BTreeMap<String, NodeMeasure>;

/// One of a script's own measures, over the nodes that gave it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub(crate) struct NodeMeasure {
    pub sum: f64,
    pub mean: f64,
    pub min: f64,
    pub max: f64,
    /// How many nodes gave it.
    pub nodes: u32,
}

impl NodeMeasure {
    pub fn each_of(figures: &NodeFigures) -> NodeMeasures {
        figures.iter().map(|(name, by_node)| (name.clone(), Self::of(by_node))).collect()
    }

    /// A name exists only once a node has given it, so there is at least one figure.
    fn of(figures: &[f64]) -> Self {
        let sum: f64 = figures.iter().sum();
        let min = figures.iter().copied().fold(f64::INFINITY, f64::min);
        let max = figures.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        // Rounding could put the plain mean of equal figures beside them.
        let mean = (sum / figures.len() as f64).max(min).min(max);
        Self { sum, mean, min, max, nodes: figures.len() as u32 }
    }
}
