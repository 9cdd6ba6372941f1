//! Scores for a partition. An unassigned node counts as a community of its own, but has no part in a mean over
//! the communities.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::contingency::ContingencyTable;
use crate::graph::{Graph, NodeId, Truth};
use crate::report::answer::{complete_membership, membership};

/// How good the communities are. The last five need a truth, and cover the nodes that it knows.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub(crate) struct Quality {
    /// Newman and Girvan's, at resolution 1, with the graph's weights. Null for a graph without edges.
    pub modularity: Option<f64>,
    /// The mean, over the communities, of the weight that leaves one over its volume, or over the
    /// volume of the rest if that is less. Lower is better. Null if one community has all the edges.
    #[serde(default)]
    pub conductance: Option<f64>,
    /// Mutual information over the mean of the two entropies.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nmi: Option<f64>,
    /// The same, adjusted so that a random partition scores 0 however many communities it has.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ami: Option<f64>,
    /// The adjusted Rand index.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ari: Option<f64>,
    /// The mean, over the communities found, of the F-score against the true community of its
    /// seed; or, for an algorithm without seeds, the one that it overlaps most.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub f_score: Option<f64>,
    /// Every node is labelled, with one label for each true community.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact: Option<bool>,
}

impl Quality {
    pub fn of(
        graph: &Graph,
        truth: Option<&Truth>,
        communities: &[Vec<NodeId>],
        seeds: &[NodeId],
    ) -> Self {
        let found = communities.len() as u32;
        let labels = complete_membership(graph.nodes(), communities);
        let cuts = Cuts::of(graph, &labels);
        let without_truth = Self {
            modularity: cuts.modularity(),
            conductance: cuts.conductance(found),
            ..Self::default()
        };
        let Some(truth) = truth else { return without_truth };

        let table = ContingencyTable::new(&labels, truth);
        Self {
            nmi: Some(table.nmi()),
            ami: Some(table.ami()),
            ari: Some(table.ari()),
            f_score: Some(table.f_score(found, |label| truth.of(*seeds.get(label as usize)?))),
            exact: Some(table.has_only_labels_below(found) && table.is_one_to_one()),
            ..without_truth
        }
    }
}

/// The weight of all the edge ends in a community, and of those whose edges leave it.
#[derive(Clone, Copy, Default)]
struct Cut {
    volume: f64,
    leaving: f64,
    label: u32,
}

/// A cut for each community that has edges, and their total volume.
pub(super) struct Cuts {
    cuts: Vec<Cut>,
    total: f64,
}

impl Cuts {
    pub fn of(graph: &Graph, labels: &[u32]) -> Self {
        // Weights are measured in units of the largest, so that no square overflows.
        let unit = if graph.is_weighted() { graph.edge_weights().fold(0.0, f64::max) } else { 1.0 };
        let mut cuts = vec![Cut::default(); labels.len()];
        for (node, &label) in (0..).zip(labels) {
            let weights = graph.weights(node);
            let cut = &mut cuts[label as usize];
            cut.label = label;
            for (port, &other) in graph.neighbours(node).iter().enumerate() {
                let weight = weights.map_or(1.0, |weights| weights[port] / unit);
                cut.volume += weight;
                cut.leaving += weight * f64::from(labels[other as usize] != label);
            }
        }
        cuts.retain(|cut| cut.volume > 0.0);
        Self { total: cuts.iter().map(|cut| cut.volume).sum(), cuts }
    }

    pub fn modularity(&self) -> Option<f64> {
        let inside: f64 = self.cuts.iter().map(|cut| cut.volume - cut.leaving).sum();
        let squares: f64 = self.cuts.iter().map(|cut| cut.volume * cut.volume).sum();
        (!self.cuts.is_empty()).then(|| (inside - squares / self.total) / self.total)
    }

    fn conductances(&self) -> impl Iterator<Item = f64> {
        // The rest of the graph has at least the volume that leaves for it, however the subtraction rounds.
        let smaller_side = |cut: &Cut| cut.volume.min(self.total - cut.volume).max(cut.leaving);
        self.cuts
            .iter()
            .map(move |cut| if cut.leaving > 0.0 { cut.leaving / smaller_side(cut) } else { 0.0 })
    }

    /// The mean over the labels below `communities`. The higher ones are those of unassigned nodes.
    pub fn conductance(&self, communities: u32) -> Option<f64> {
        let count = self.cuts.partition_point(|cut| cut.label < communities);
        let sum = self.conductances().take(count).fold(0.0, |sum, each| sum + each);
        (self.cuts.len() > 1 && count > 0).then(|| sum / count as f64)
    }
}

/// The least conductance of a true community, where the nodes that the truth leaves out count as one
/// more. It is `None` unless two communities have edges.
pub(crate) fn least_conductance(graph: &Graph, truth: &Truth) -> Option<f64> {
    let communities = truth.communities();
    let rest = communities.len() as u32;
    let labels =
        membership(graph.nodes(), &communities).into_iter().map(|label| label.unwrap_or(rest));
    let cuts = Cuts::of(graph, &Vec::from_iter(labels));
    cuts.conductances().reduce(f64::min).filter(|_| cuts.cuts.len() > 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn two_triangles() -> (Graph, Truth) {
        let graph = Graph::from_edges(6, [(0, 1), (1, 2), (0, 2), (3, 4), (4, 5), (3, 5), (2, 3)]);
        (graph, Truth::new([0, 0, 0, 1, 1, 1].map(Some).into()))
    }

    #[test]
    fn scores_match_scikit_learn_and_networkx() {
        let (graph, truth) = two_triangles();
        let quality = Quality::of(&graph, Some(&truth), &[vec![0, 1], vec![2, 3], vec![4, 5]], &[]);
        let scores = [quality.modularity, quality.nmi, quality.ari, quality.f_score];
        for (score, expected) in
            scores.into_iter().zip([0.081_632_653, 0.515_803_743, 0.242_424_242, 2.0 / 3.0])
        {
            assert!((score.unwrap() - expected).abs() < 1e-8, "{score:?} is not {expected}");
        }
        assert_eq!(quality.exact, Some(false));
    }

    #[test]
    fn ami_and_weighted_scores_match_them_too() {
        let (plain, truth) = two_triangles();
        let weighted = plain.edge_list().map(|[a, b]| (a, b, f64::from(a + b)));
        let graph = Graph::from_weighted_edges(6, weighted);
        let quality = Quality::of(&graph, Some(&truth), &[vec![0, 1], vec![2, 3], vec![4, 5]], &[]);
        let scores = [quality.ami, quality.modularity, quality.conductance];
        for (score, expected) in
            scores.into_iter().zip([0.298_792_458, 0.012_653_061, 0.611_832_612])
        {
            assert!((score.unwrap() - expected).abs() < 1e-8, "{score:?} is not {expected}");
        }
    }

    #[test]
    fn a_seed_chooses_the_true_community() {
        let (graph, truth) = two_triangles();
        let f_score =
            |seed| Quality::of(&graph, Some(&truth), &[vec![0, 1, 2, 3]], &[seed]).f_score;
        assert_eq!([f_score(0), f_score(3)], [Some(6.0 / 7.0), Some(2.0 / 7.0)]);
    }

    #[test]
    fn no_edges_means_no_modularity() {
        assert_eq!(
            Quality::of(&Graph::from_edges(2, []), None, &[vec![0], vec![1]], &[]).modularity,
            None
        );
    }
}
