//! The scores of how far a partition agrees with the known one.

use std::collections::BTreeMap;

use crate::graph::Truth;

/// How many nodes each found community shares with each known one. The maps are sorted, so that every
/// sum has a fixed order.
#[derive(Default)]
pub(crate) struct ContingencyTable {
    cells: BTreeMap<(u32, u32), f64>,
    found: BTreeMap<u32, f64>,
    known: BTreeMap<u32, f64>,
    total: f64,
}

/// One function, summed over the sizes of the cells, of the found communities and of the known ones.
struct Sums {
    cells: f64,
    found: f64,
    known: f64,
}

impl ContingencyTable {
    /// It covers only the nodes that the truth knows.
    pub fn new(labels: &[u32], truth: &Truth) -> Self {
        let mut table = Self::default();
        for (node, &label) in (0..).zip(labels) {
            let Some(known) = truth.of(node) else { continue };
            *table.cells.entry((label, known)).or_default() += 1.0;
            *table.found.entry(label).or_default() += 1.0;
            *table.known.entry(known).or_default() += 1.0;
            table.total += 1.0;
        }
        table
    }

    fn sums(&self, term: impl Fn(&f64) -> f64) -> Sums {
        Sums {
            cells: self.cells.values().map(&term).sum(),
            found: self.found.values().map(&term).sum(),
            known: self.known.values().map(&term).sum(),
        }
    }

    pub fn is_one_to_one(&self) -> bool {
        self.cells.len() == self.found.len() && self.cells.len() == self.known.len()
    }

    pub fn has_only_labels_below(&self, bound: u32) -> bool {
        self.found.keys().all(|&label| label < bound)
    }

    /// The mutual information, and the mean of the two entropies.
    fn information(&self) -> (f64, f64) {
        let Sums { cells: joint, found, known } =
            self.sums(|count| count / self.total * libm::log(self.total / count));
        let mutual = found + known - joint;
        // For independent partitions the difference is only rounding, and would be shown as 3e-16.
        (if mutual < 1e-13 * joint { 0.0 } else { mutual }, (found + known) / 2.0)
    }

    pub fn nmi(&self) -> f64 {
        if self.is_one_to_one() {
            return 1.0;
        }
        let (mutual, entropy) = self.information();
        (mutual / entropy).clamp(0.0, 1.0)
    }

    /// The adjusted mutual information of Vinh, Epps and Bailey (2010), with the mean of the two entropies.
    pub fn ami(&self) -> f64 {
        if self.is_one_to_one() {
            return 1.0;
        }
        if self.found.len() == 1 || self.known.len() == 1 {
            return 0.0;
        }
        let (mutual, entropy) = self.information();
        // Pairs of communities with equal sizes add the same term, and there are only O(√n) sizes.
        let [found, known] = [&self.found, &self.known].map(count_sizes);
        let mut expected = 0.0;
        for (&found_size, found_count) in &found {
            for (&known_size, known_count) in &known {
                let each = expected_information(found_size as f64, known_size as f64, self.total);
                expected += found_count * known_count * each;
            }
        }
        ((mutual - expected) / (entropy - expected).max(f64::EPSILON)).min(1.0)
    }

    pub fn ari(&self) -> f64 {
        if self.is_one_to_one() {
            return 1.0;
        }
        let pairs = |count: &f64| count * (count - 1.0) / 2.0;
        let Sums { cells: both, found, known } = self.sums(pairs);
        let expected = found * known / pairs(&self.total);
        (both - expected) / ((found + known) / 2.0 - expected)
    }

    /// The mean over the labels below `communities`. Each is held against the known community that
    /// `seeds_truth` gives for it, or else against the one that it overlaps most.
    pub fn f_score(&self, communities: u32, seeds_truth: impl Fn(u32) -> Option<u32>) -> f64 {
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

/// How many communities have each size.
fn count_sizes(sizes: &BTreeMap<u32, f64>) -> BTreeMap<u64, f64> {
    let mut counts = BTreeMap::new();
    sizes.values().for_each(|&size| *counts.entry(size as u64).or_default() += 1.0);
    counts
}

/// What the overlap of two random sets of sizes `a` and `b` adds to the mutual information.
fn expected_information(a: f64, b: f64, total: f64) -> f64 {
    let log_choices =
        |n: f64, k: f64| libm::lgamma(n + 1.0) - libm::lgamma(k + 1.0) - libm::lgamma(n - k + 1.0);
    // The overlap is hypergeometric, and this far from its mean its chance is below 10^−15.
    let mean = a * b / total;
    let reach = 10.0 * mean.sqrt() + 15.0;
    let least = (a + b - total).max(1.0).max((mean - reach).floor());
    let most = a.min(b).min(mean + reach);

    let all_choices = log_choices(total, b);
    let term = |overlap: f64| {
        let choices = log_choices(a, overlap) + log_choices(total - a, b - overlap);
        libm::exp(choices - all_choices) * overlap / total * libm::log(overlap / mean)
    };
    (least as u64..=most as u64).map(|overlap| term(overlap as f64)).sum()
}
