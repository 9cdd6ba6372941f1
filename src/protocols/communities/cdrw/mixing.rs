//! CDRW's mixing test: a walk has mixed on k nodes if the k smallest gaps between a node's
//! probability and its share of the stationary distribution sum to less than 1/(2e).
//!
//! Nobody sorts the gaps. The root names a threshold, the tree counts and sums the gaps up to it,
//! and the answers close in on the sum of the k smallest.

use std::f64::consts::E;
use std::ops::Range;

use super::selection;
use super::sizes::Sizes;
use crate::protocols::toolkit::{Tree, longest};
use crate::sim::{COUNT, Node, Scale, Wire, bits_for, wire};

wire! {
    /// From the root: how many gaps for this size are at most `threshold`?
    struct Probe(gap_bits: u32) { size: u64 = COUNT, threshold: u64 = gap_bits }

    /// The same question, where everyone knows the size.
    struct Threshold(gap_bits: u32) { threshold: u64 = gap_bits }

    /// The answer: the count and the sum of those gaps.
    #[derive(Default)]
    struct Covered(sum_bits: u32) { count: u64 = COUNT, sum: u64 = sum_bits }

    #[derive(Default)]
    struct Extremes(gap_bits: u32) { lowest: u64 = gap_bits, highest: u64 = gap_bits }

    /// From the root: the size of the mixing set.
    struct Chosen { size: u64 = COUNT }
}

impl Covered {
    fn combine(self, other: Self) -> Self {
        Self { count: self.count + other.count, sum: self.sum + other.sum }
    }
}

impl Extremes {
    fn combine(self, other: Self) -> Self {
        Self { lowest: self.lowest.min(other.lowest), highest: self.highest.max(other.highest) }
    }
}

/// The first probe's threshold, as a share of 1/size. It is about twice the mean gap of a set that
/// just passes.
const FIRST_THRESHOLD: f64 = 0.4;

/// One node's gap for any size, in units of 2^−`bits`.
#[derive(Clone, Copy)]
pub(super) struct Gaps {
    sizes: Sizes,
    probability: f64,
    relative_degree: f64,
    bits: u32,
}

fn gap_bits(id_bits: u32, scale: Scale) -> u32 {
    (2 * id_bits + 2).min(62 - scale.count_bits())
}

impl Gaps {
    pub fn new(node: &Node, sizes: Sizes, probability: f64) -> Self {
        let relative_degree = node.degree() as f64 * sizes.nodes as f64 / sizes.volume as f64;
        Self { sizes, probability, relative_degree, bits: gap_bits(sizes.log(), node.scale()) }
    }

    pub fn bits_needed(scale: Scale) -> u32 {
        let bits = gap_bits(scale.id_bits(), scale);
        longest([
            Covered::bits(scale, scale.count_bits() + bits),
            Extremes::bits(scale, bits),
            selection::bits_needed(scale),
        ])
    }

    /// A list with a probe for every size, in a vector that has grown by doubling.
    pub fn probe_bytes(sizes: Sizes) -> u64 {
        (sizes.count().next_power_of_two() * size_of::<Probe>()) as u64
    }

    fn one(&self) -> u64 {
        1 << self.bits
    }

    /// This node's gap in a set of `size` nodes. It is capped just below 1, which is far too much
    /// to pass.
    fn at(&self, size: u64) -> u64 {
        let mean_share = 1.0 / size as f64;
        let share = self.relative_degree * mean_share;
        // Nodes of low degree have such small shares that they would pass without any probability.
        let least = if self.probability < share / 2.0 { mean_share / 2.0 } else { 0.0 };
        let gap = (self.probability - share).abs().max(least);
        ((gap * self.one() as f64) as i64 as u64).min(self.one() - 1)
    }

    fn mixing_limit(&self) -> u64 {
        (self.one() as f64 / (2.0 * E)) as u64
    }

    /// The indices of the only sizes at which this node's gap can be within the first threshold.
    /// Most nodes have few or none, which spares them a gap for every size in every step.
    fn sizes_within_first_threshold(&self) -> Range<usize> {
        const ROUNDING: f64 = 0.01;
        let leeway = FIRST_THRESHOLD + ROUNDING + 2.0 * self.sizes.nodes as f64 / self.one() as f64;
        let size_at = |mean_shares: f64| mean_shares / self.probability.max(f64::MIN_POSITIVE);
        let least = size_at(self.relative_degree - leeway);
        if least > self.sizes.nodes as f64 {
            return 0..0;
        }
        self.sizes.between(least, size_at(self.relative_degree + leeway))
    }

    fn first_probe(&self, size: u64) -> Probe {
        let threshold = (FIRST_THRESHOLD * self.one() as f64 / size as f64) as i64 as u64;
        Probe { size, threshold }
    }

    /// The largest size on which the walk has mixed. Only sizes above the largest that is known to
    /// pass are probed again, and each only until it is known to pass or fail.
    pub async fn largest_by_probes(&self, node: &mut Node, tree: &Tree) -> Option<u64> {
        let limit = self.mixing_limit();
        let passes = move |bracket: &&Bracket| bracket.upper_bound() < limit;
        let undecided = |brackets: &[Bracket]| {
            let above_passing = brackets.iter().rev().take_while(|bracket| !passes(bracket));
            let open = above_passing.filter(|bracket| bracket.lower_bound() < limit);
            open.map(|bracket| self.next_probe(bracket)).collect()
        };
        let brackets = self.probe_all_sizes(node, tree, undecided).await;
        self.share_size(node, tree, brackets.iter().rfind(passes)).await
    }

    /// The size with the smallest sum, for a walk that has mixed on none.
    pub async fn nearest_to_mixing(&self, node: &mut Node, tree: &Tree) -> u64 {
        let contenders = |brackets: &[Bracket]| {
            let best = brackets.iter().map(Bracket::upper_bound).min().unwrap_or(0);
            let open = brackets
                .iter()
                .filter(|b| b.lower_bound() <= best && b.lower_bound() < b.upper_bound());
            open.map(|bracket| self.next_probe(bracket)).collect()
        };
        let brackets = self.probe_all_sizes(node, tree, contenders).await;
        let nearest = brackets.iter().min_by_key(|bracket| bracket.upper_bound());
        self.share_size(node, tree, nearest).await.unwrap_or(1)
    }

    /// The same size, by the paper's method: a full binary search for each size in turn.
    pub async fn largest_by_binary_search(&self, node: &mut Node, tree: &Tree) -> Option<u64> {
        let carrier = tree.given(self.bits);
        let mut largest = None;
        for size in self.sizes.iter() {
            let gap = self.at(size);
            let own = Extremes { lowest: gap, highest: gap };
            let extremes = carrier.reduce_up(node, Some(own), Extremes::combine).await;
            let Extremes { lowest, highest } = extremes.unwrap_or_default();
            let mut bracket = Bracket { floor: lowest, ..Bracket::new(size) };
            loop {
                // Counts alone steer this search: it runs until exactly `size` gaps are covered.
                let ceiling = bracket.above.map_or(highest + 1, |above| above.threshold);
                let middle = (bracket.floor + ceiling) / 2;
                let is_open =
                    bracket.floor < ceiling && bracket.above.is_none_or(|a| a.count > size);
                let asked = carrier.share(node, is_open.then_some(Threshold { threshold: middle }));
                let Some(Threshold { threshold }) = asked.await else { break };
                let own = Some(self.answer(Probe { size, threshold })).filter(|own| own.count > 0);
                let answers = tree.given(self.sum_bits(threshold));
                let total = answers.reduce_up(node, own, Covered::combine).await;
                if tree.is_root() {
                    bracket.record(threshold, total.unwrap_or_default());
                }
            }
            if tree.is_root() && bracket.upper_bound() < self.mixing_limit() {
                largest = Some(bracket);
            }
        }
        self.share_size(node, tree, largest.as_ref()).await
    }

    /// Whether this node has one of the `size` smallest gaps. Ties go to the lower id.
    pub async fn is_among_smallest(&self, node: &mut Node, tree: &Tree, size: u64) -> bool {
        let key = self.at(size) << node.id_bits() | u64::from(node.id());
        selection::is_among_smallest(node, tree, key, self.bits + node.id_bits(), size).await
    }

    /// Probes every size once, then those that `choose` lists, until it lists none. Only the root
    /// gets the brackets.
    async fn probe_all_sizes(
        &self,
        node: &mut Node,
        tree: &Tree,
        choose: impl Fn(&[Bracket]) -> Vec<Probe>,
    ) -> Vec<Bracket> {
        let first_probes = || self.sizes.iter().map(|size| self.first_probe(size));
        let first_answer = |index| (index, self.answer(self.first_probe(self.sizes.get(index))));
        let own = self.sizes_within_first_threshold().map(first_answer);
        let highest = self.first_probe(self.sizes.get(0)).threshold;
        let totals = self.add_up(node, tree, self.sizes.count(), highest, own).await;
        let mut brackets = Vec::with_capacity(totals.len());
        for (total, probe) in totals.into_iter().zip(first_probes()) {
            let mut bracket = Bracket::new(probe.size);
            bracket.record(probe.threshold, total);
            brackets.push(bracket);
        }

        loop {
            let probes = tree.given(self.bits).share_list(node, choose(&brackets)).await;
            let Some(highest) = probes.iter().map(|probe| probe.threshold).max() else {
                return brackets;
            };
            let own = probes.iter().map(|&probe| self.answer(probe)).enumerate();
            let totals = self.add_up(node, tree, probes.len(), highest, own).await;
            for (probe, total) in probes.into_iter().zip(totals) {
                let index = brackets.partition_point(|bracket| bracket.size < probe.size);
                brackets[index].record(probe.threshold, total);
            }
        }
    }

    /// Doubles the threshold until it covers enough gaps, then bisects.
    fn next_probe(&self, bracket: &Bracket) -> Probe {
        let doubled = (2 * bracket.floor).min(self.one() - 1);
        let bisected = |above: ProbeResult| (bracket.floor + above.threshold) / 2;
        Probe { size: bracket.size, threshold: bracket.above.map_or(doubled, bisected) }
    }

    fn answer(&self, probe: Probe) -> Covered {
        let gap = self.at(probe.size);
        if gap <= probe.threshold { Covered { count: 1, sum: gap } } else { Covered::default() }
    }

    /// The bits that hold any sum of gaps up to `threshold`. Thresholds are mostly low, so answers
    /// are short.
    fn sum_bits(&self, threshold: u64) -> u32 {
        bits_for(self.sizes.nodes * threshold)
    }

    /// The root gets the whole tree's answer to each of `count` probes, whose thresholds are at most `highest`.
    fn add_up(
        &self,
        node: &mut Node,
        tree: &Tree,
        count: usize,
        highest: u64,
        own: impl Iterator<Item = (usize, Covered)>,
    ) -> impl Future<Output = Vec<Covered>> {
        let answers = tree.given(self.sum_bits(highest));
        answers.reduce_sparse_up(node, count, own, <_>::default(), Covered::combine)
    }

    async fn share_size(
        &self,
        node: &mut Node,
        tree: &Tree,
        chosen: Option<&Bracket>,
    ) -> Option<u64> {
        let chosen = chosen.map(|bracket| Chosen { size: bracket.size });
        Some(tree.share(node, chosen).await?.size)
    }
}

/// The count and sum of the gaps up to a threshold.
#[derive(Clone, Copy, Default)]
struct ProbeResult {
    threshold: u64,
    count: u64,
    sum: u64,
}

/// The probes between which the root knows the sum of the `size` smallest gaps to lie.
#[derive(Clone, Copy)]
struct Bracket {
    size: u64,
    /// The highest probe that covered too few gaps. All the gaps that it missed are at least
    /// `floor`.
    below: ProbeResult,
    floor: u64,
    /// The lowest probe that covered enough.
    above: Option<ProbeResult>,
}

impl Bracket {
    fn new(size: u64) -> Self {
        Self { size, below: ProbeResult::default(), floor: 0, above: None }
    }

    fn record(&mut self, threshold: u64, Covered { count, sum }: Covered) {
        let result = ProbeResult { threshold, count, sum };
        if count < self.size {
            self.below = result;
            self.floor = threshold + 1;
        } else {
            self.above = Some(result);
        }
    }

    fn lower_bound(&self) -> u64 {
        let from_below = self.below.sum + (self.size - self.below.count) * self.floor;
        let trimmed = |above: ProbeResult| {
            above.sum.saturating_sub((above.count - self.size) * above.threshold)
        };
        from_below.max(self.above.map_or(0, trimmed))
    }

    fn upper_bound(&self) -> u64 {
        self.above.map_or(u64::MAX, |above| {
            let in_proportion =
                u128::from(above.sum) * u128::from(self.size) / u128::from(above.count);
            (in_proportion as u64)
                .min(self.below.sum + (self.size - self.below.count) * above.threshold)
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::graph::Graph;
    use crate::protocols::toolkit::Links;
    use crate::sim::Builder;
    use crate::testing::{program, seeded_cases};

    proptest! {
        #![proptest_config(seeded_cases(40))]
        #[test]
        fn every_search_agrees_with_sorting(nodes in 3..60u32, held in 1..60u32, levels in 1..50u64, seed in 0..99u64) {
            let ring = Graph::from_edges(nodes, (0..nodes).map(|node| (node, (node + 1) % nodes)));
            let sizes = Sizes::new(nodes.into(), 2 * u64::from(nodes));
            let search = program(async move |node| {
                let noise = 0.6 + 0.8 * node.random().below(levels) as f64 / levels as f64;
                let gaps = Gaps::new(node, sizes, f64::from(node.id() < held) * noise / f64::from(held));
                let tree = Tree::elect(node, &Links::all()).await;
                let largest = [gaps.largest_by_probes(node, &tree).await, gaps.largest_by_binary_search(node, &tree).await];
                let nearest = gaps.nearest_to_mixing(node, &tree).await;
                (gaps, largest, nearest, gaps.is_among_smallest(node, &tree, nearest).await)
            });
            let outputs = Builder::new(&ring, search).seed(seed).run().outputs.unwrap();
            let smallest = |size: u64| {
                let mut gaps: Vec<_> = outputs.iter().zip(0..).map(|(o, id)| (o.0.at(size), id)).collect();
                gaps.sort();
                gaps[..size as usize].to_vec()
            };
            let total = |size: &u64| smallest(*size).iter().map(|gap| gap.0).sum::<u64>();
            let (gaps, largest, nearest, _) = outputs[0];
            prop_assert_eq!(largest, [sizes.iter().filter(|size| total(size) < gaps.mixing_limit()).last(); 2]);
            prop_assert_eq!(Some(nearest), sizes.iter().min_by_key(total));
            for (output, id) in outputs.iter().zip(0..) {
                prop_assert_eq!(output.3, smallest(nearest).iter().any(|gap| gap.1 == id));
            }
        }
    }
}
