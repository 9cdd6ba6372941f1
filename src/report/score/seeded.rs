//! The scores of each community that grew from a seed, as CDRW's paper defines them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::graph::{Graph, NodeId, Truth};

/// A community, beside the true community of its seed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub(crate) struct SeededCommunity {
    pub seed: String,
    pub size: u32,
    /// The steps after which the seed's walk had mixed on it; null if it never did.
    #[schema(required)]
    pub mixing_time: Option<u64>,
    /// With a truth: the share of it that is in the seed's true community.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub precision: Option<f64>,
    /// With a truth: the share of the seed's true community that is in it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub recall: Option<f64>,
}

/// Scores as many of the `communities` as there are `seeds`.
pub(super) fn score_each(
    communities: &[Vec<NodeId>],
    seeds: &[NodeId],
    graph: &Graph,
    truth: Option<&Truth>,
    mixing_times: &BTreeMap<NodeId, u64>,
) -> Vec<SeededCommunity> {
    let score = |(&seed, members): (&NodeId, &Vec<NodeId>)| {
        let shares = truth.and_then(|truth| precision_and_recall(members, seed, graph, truth));
        let (precision, recall) = shares.unzip();
        SeededCommunity {
            seed: graph.label(seed).into(),
            size: members.len() as u32,
            mixing_time: mixing_times.get(&seed).copied(),
            precision,
            recall,
        }
    };
    seeds.iter().zip(communities).map(score).collect()
}

/// Like the other scores, these two cover only the nodes that the truth knows.
fn precision_and_recall(
    members: &[NodeId],
    seed: NodeId,
    graph: &Graph,
    truth: &Truth,
) -> Option<(f64, f64)> {
    let wanted = truth.of(seed)?;
    let found = members.iter().filter_map(|&member| truth.of(member));
    let right = found.clone().filter(|&known| known == wanted).count() as f64;
    let true_size = (0..graph.nodes()).filter(|&node| truth.of(node) == Some(wanted)).count();
    Some((right / found.count().max(1) as f64, right / true_size as f64))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_community_is_scored_against_its_seeds() {
        let truth = Truth::new([0, 0, 0, 1, 1, 1].map(Some).into());
        let (graph, found) = (Graph::from_edges(6, []), [vec![0, 1, 2, 3], vec![4, 5]]);
        let scores = score_each(&found, &[3, 4], &graph, Some(&truth), &[(4, 7)].into());
        let figures = scores.iter().map(|each| (each.precision, each.recall, each.mixing_time));
        let expected = [(Some(0.25), Some(1.0 / 3.0), None), (Some(1.0), Some(2.0 / 3.0), Some(7))];
        assert_eq!(Vec::from_iter(figures), expected);
    }
}
