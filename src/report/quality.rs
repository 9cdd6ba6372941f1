//! Scores for a partition. An unassigned node counts as a community of its own.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::answer::membership;
use crate::graph::{Graph, NodeId, Truth};

/// How good the communities are. The last four need a truth, and cover the nodes that it knows.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub(crate) struct Quality {
    /// Newman and Girvan's, at resolution 1. Null for a graph without edges.
    pub modularity: Option<f64>,
    /// Mutual information over the mean of the two entropies.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nmi: Option<f64>,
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
        let mut next = found..;
        let labels = membership(graph.nodes(), communities).into_iter();
        let labels: Vec<u32> = labels.filter_map(|label| label.or_else(|| next.next())).collect();
        let modularity = modularity(graph, &labels);
        let Some(truth) = truth else { return Self { modularity, ..Self::default() } };
        let table = Overlaps::new(&labels, truth);
        let all_labelled = table.found.keys().all(|&label| label < found);
        let is_one_to_one =
            table.cells.len() == table.found.len() && table.cells.len() == table.known.len();
        Self {
            modularity,
            nmi: Some(if is_one_to_one { 1.0 } else { table.nmi() }),
            ari: Some(if is_one_to_one { 1.0 } else { table.ari() }),
            f_score: Some(table.f_score(found, |label| truth.of(*seeds.get(label as usize)?))),
            exact: Some(all_labelled && is_one_to_one),
        }
    }
}

fn modularity(graph: &Graph, labels: &[u32]) -> Option<f64> {
    let mut volumes = vec![0u128; labels.len()];
    let mut ends_inside = 0;
    for (node, &label) in (0..).zip(labels) {
        let neighbours = graph.neighbours(node);
        volumes[label as usize] += neighbours.len() as u128;
        ends_inside += neighbours.iter().filter(|&&other| labels[other as usize] == label).count();
    }
    let ends = 2.0 * graph.edges() as f64;
    let expected = volumes.iter().map(|volume| volume * volume).sum::<u128>() as f64 / ends;
    (graph.edges() > 0).then(|| (ends_inside as f64 - expected) / ends)
}

/// The contingency table, in sorted maps so that every sum has a fixed order.
#[derive(Default)]
struct Overlaps {
    cells: BTreeMap<(u32, u32), f64>,
    found: BTreeMap<u32, f64>,
    known: BTreeMap<u32, f64>,
    total: f64,
}

impl Overlaps {
    fn new(labels: &[u32], truth: &Truth) -> Self {
        let mut table = Self::default();
        for (label, known) in (0..).zip(labels).filter_map(|(node, &l)| Some((l, truth.of(node)?)))
        {
            *table.cells.entry((label, known)).or_default() += 1.0;
            *table.found.entry(label).or_default() += 1.0;
            *table.known.entry(known).or_default() += 1.0;
            table.total += 1.0;
        }
        table
    }

    /// The sums of `term` over the cells, the found communities and the known ones.
    fn sums(&self, term: impl Fn(&f64) -> f64) -> [f64; 3] {
        let [found, known] =
            [&self.found, &self.known].map(|sizes| sizes.values().map(&term).sum());
        [self.cells.values().map(&term).sum(), found, known]
    }

    fn nmi(&self) -> f64 {
        let [joint, found, known] =
            self.sums(|count| count / self.total * libm::log(self.total / count));
        (2.0 * (found + known - joint) / (found + known)).clamp(0.0, 1.0)
    }

    fn ari(&self) -> f64 {
        let pairs = |count: &f64| count * (count - 1.0) / 2.0;
        let [both, found, known] = self.sums(pairs);
        let expected = found * known / pairs(&self.total);
        (both - expected) / ((found + known) / 2.0 - expected)
    }

    fn f_score(&self, communities: u32, seeds_truth: impl Fn(u32) -> Option<u32>) -> f64 {
        let score = |(&label, size): (&u32, &f64)| {
            let row = self.cells.range((label, 0)..=(label, u32::MAX));
            let mut row = row.map(|(&(_, known), &overlap)| (known, overlap));
            let matched = match seeds_truth(label) {
                Some(wanted) => row.find(|cell| cell.0 == wanted),
                None => row.rev().max_by(|a, b| a.1.total_cmp(&b.1)),
            };
            matched.map_or(0.0, |(known, overlap)| 2.0 * overlap / (size + self.known[&known]))
        };
        let scores: Vec<f64> = self.found.range(..communities).map(score).collect();
        scores.iter().fold(0.0, |sum, score| sum + score) / scores.len().max(1) as f64
    }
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
