//! Random weights for the edges of any static model.

use hashbrown::HashMap;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::GenerateError;
use crate::graph::{Graph, Weights};
use crate::interrupt::Interrupt;
use crate::invalid::Invalid;
use crate::random::Random;

/// A weight holds every whole number up to this exactly.
const LARGEST: u64 = (1 << 53) - 1;
const USUAL_CHOICES: u64 = 1000;

/// Whole weights, each drawn uniformly. They do not change which edges a seed gives.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields, expecting = r#"an object such as {"min": 1, "max": 1000}"#)]
pub(crate) struct RandomWeights {
    /// The least weight. By default 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 9007199254740991_u64)]
    pub min: Option<u64>,
    /// The largest weight. By default there are 1,000 to choose from, or with `distinct` one for each edge
    /// if that is more.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 9007199254740991_u64)]
    pub max: Option<u64>,
    /// No two edges weigh the same.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub distinct: Option<bool>,
}

impl RandomWeights {
    fn min(self) -> u64 {
        self.min.unwrap_or(1)
    }

    fn are_distinct(self) -> bool {
        self.distinct == Some(true)
    }

    /// Beside the weights themselves, at the peak of drawing them.
    pub(super) fn peak_bytes_per_edge(self) -> u64 {
        if self.are_distinct() { 48 } else { 8 }
    }

    /// The number of weights to choose from, on a graph with so many `edges`.
    pub(super) fn choices(self, edges: u64) -> Result<u64, Invalid> {
        let min = Invalid::unless_within("weights/min", self.min(), 1..=LARGEST)?;
        let needed = if self.are_distinct() { edges } else { 0 };
        let max = self.max.unwrap_or((min + USUAL_CHOICES.max(needed) - 1).min(LARGEST));
        let choices = Invalid::unless_within("weights/max", max, min..=LARGEST)? - min + 1;
        if choices < needed {
            let detail = format!(
                "{edges} edges cannot have distinct weights from {min} to {max}; raise `weights.max`, \
                 or leave it out"
            );
            return Err(Invalid::at("weights/max", detail));
        }
        Ok(choices)
    }

    pub(super) fn draw(
        self,
        graph: Graph,
        random: &Random,
        stop: &Interrupt,
    ) -> Result<Graph, GenerateError> {
        let choices = self.choices(graph.edges())?;
        let edges = graph.edges() as usize;
        // Distinct weights are the start of a shuffle of all the choices. Only its moved entries are kept.
        let mut moved = HashMap::with_capacity(if self.are_distinct() { edges } else { 0 });
        let mut weights = Vec::with_capacity(edges);
        for edge in 0..graph.edges() {
            stop.check_sometimes(edge as usize)?;
            let choice = if self.are_distinct() {
                let place = edge + random.below(choices - edge);
                let displaced = moved.get(&edge).copied().unwrap_or(edge);
                moved.insert(place, displaced).unwrap_or(place)
            } else {
                random.below(choices)
            };
            weights.push((self.min() + choice) as f64);
        }
        let weights = Weights::of_edges(&graph.adjacency, weights.into_iter());
        Ok(graph.with_weights(weights))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn weighted(weights: &str, seed: u64) -> Result<Graph, crate::graph::Error> {
        let spec = format!(r#"{{"model": "gnm", "n": 30, "m": 100, "weights": {weights}}}"#);
        Graph::generate(&spec, seed)
    }

    fn sorted_weights(weights: &str) -> Vec<u64> {
        let mut all =
            Vec::from_iter(weighted(weights, 1).unwrap().edge_weights().map(|w| w as u64));
        all.sort_unstable();
        all
    }

    #[test]
    fn weights_fill_their_range_and_leave_the_edges_alone() {
        let plain = Graph::generate(r#"{"model": "gnm", "n": 30, "m": 100}"#, 1).unwrap();
        assert!(weighted("{}", 1).unwrap().is_like(&plain));
        let mut used = sorted_weights(r#"{"min": 4, "max": 6}"#);
        used.dedup();
        assert_eq!(used, [4, 5, 6]);
        let exact = sorted_weights(r#"{"min": 11, "max": 110, "distinct": true}"#);
        assert_eq!(exact, Vec::from_iter(11..=110));
    }

    #[test]
    fn too_few_distinct_weights_are_refused_also_where_only_the_drawn_graph_shows_it() {
        let refusal = weighted(r#"{"max": 99, "distinct": true}"#, 1).unwrap_err().to_string();
        assert!(refusal.starts_with("100 edges cannot have distinct weights from 1 to 99"));
        let spec =
            r#"{"model": "gnp", "n": 21, "p": 0.5, "weights": {"max": 105, "distinct": true}}"#;
        let refused = (0..40).filter(|&seed| Graph::generate(spec, seed).is_err()).count();
        assert!((10..30).contains(&refused), "{refused}");
    }

    /// Stored specs must regenerate identically in every release: these values never change.
    #[test]
    fn the_weights_are_pinned() {
        let first = |weights| Vec::from_iter(weighted(weights, 7).unwrap().edge_weights().take(6));
        insta::assert_snapshot!(format!("{:?}", ["{}", r#"{"distinct": true}"#].map(first)));
    }
}
