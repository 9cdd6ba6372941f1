//! A partition of some slices, and how well it describes any meetings.
//!
//! The model is a degree-corrected planted partition. Each community has its own *rate*: how many times more
//! often than by chance its members meet. One more rate serves all meetings between communities. With a
//! single rate for all communities, the split of a small one would go unnoticed.
//!
//! Labels count from 1, so the lists by label have the meetings between communities at place 0.

use std::ops::Range;

use super::history::{History, PairMeeting, TICKS_PER_SLICE, merged};
use crate::sim::{Pooling, Random};
use crate::solvers::communities::partition::Partition;
use crate::solvers::communities::resolution::ResolutionSearch;
use crate::solvers::communities::totals::naming_cost;
use crate::solvers::{Stopped, Workers};

/// A model is found at the usual resolution, and at this one, where small communities show.
const FINE_RESOLUTION: f64 = 3.0;
/// The finer partition is taken if it saves more than this many times what it costs more to name.
const FINE_PRICE: f64 = 2.0;
/// The heaviest meetings, which are this share of all, count no more than the next.
const CAPPED_SHARE: f64 = 0.01;

/// The slices of a history that have meetings, as evidence.
pub(super) struct Evidence<'a> {
    pub history: &'a History,
    /// Each slice's meetings, with weights that [count](Self::count).
    pub slices: Vec<Vec<PairMeeting>>,
    /// Each slice's first tick.
    pub first_ticks: Vec<usize>,
    heaviest: f32,
    count_per_weight: f32,
}

/// The best partition of some slices.
pub(super) struct Model {
    /// Each node's community, counted from 1; or 0 if it met nobody.
    pub labels: Vec<u32>,
    /// Each node's meetings.
    degrees: Vec<f32>,
    /// What the partition makes of its own slices.
    pub tally: Tally,
    /// The nats that it takes to name the communities of the nodes.
    pub naming_cost: f64,
    /// How many times more the pairs' counts vary than they would if all meetings were independent. Friends
    /// meet again and again, and each time tells less about the communities than a new pair would.
    pub dispersion: f64,
}

/// Meetings by the community that they lie in.
pub(super) struct Tally {
    seen: Vec<f64>,
    /// What a random graph with the degrees of each slice would have.
    expected: Vec<f64>,
}

impl Tally {
    pub fn total(&self) -> f64 {
        self.seen.iter().sum()
    }

    /// Half a meeting is added to each count, so that no rate is 0.
    fn rate(&self, label: usize) -> f64 {
        (self.seen[label] + 0.5) / (self.expected[label].max(0.0) + 0.5)
    }

    /// The nats that knowing the communities saves in describing the meetings.
    pub fn saving(&self) -> f64 {
        self.seen.iter().enumerate().map(|(label, seen)| seen * libm::log(self.rate(label))).sum()
    }

    pub fn modularity(&self) -> f64 {
        (self.expected[0] - self.seen[0]) / self.total()
    }
}

impl Model {
    /// Whether all its nodes are in one community, since no partition paid for its names.
    pub fn is_whole(&self) -> bool {
        self.tally.seen.len() == 2
    }
}

impl<'a> Evidence<'a> {
    pub fn of(history: &'a History, pooling: Pooling) -> Self {
        let (mut slices, mut first_ticks) = (Vec::new(), Vec::new());
        for first in (0..history.ticks.len()).step_by(TICKS_PER_SLICE) {
            let meetings = history.pooled(first..first + TICKS_PER_SLICE, pooling);
            if !meetings.is_empty() {
                slices.push(meetings);
                first_ticks.push(first);
            }
        }

        let mut weights = Vec::from_iter(slices.iter().flatten().map(|meeting| meeting.weight));
        let capped = (CAPPED_SHARE * weights.len() as f64) as usize;
        let heaviest = *weights.select_nth_unstable_by(capped, |a, b| b.total_cmp(a)).1;
        let shares = || weights.iter().map(|weight| f64::from(weight.min(heaviest) / heaviest));
        let count_per_share =
            shares().sum::<f64>() / shares().map(|share| share * share).sum::<f64>();
        let count_per_weight = count_per_share as f32 / heaviest;

        let mut evidence =
            Self { history, slices: Vec::new(), first_ticks, heaviest, count_per_weight };
        slices.iter_mut().for_each(|slice| *slice = evidence.count(slice));
        evidence.slices = slices;
        evidence
    }

    /// The meetings with their weights as counts. Those add up to Kish's effective sample size, so the unit of
    /// the weights does not matter, and uneven ones say less than equal ones.
    pub fn count(&self, meetings: &[PairMeeting]) -> Vec<PairMeeting> {
        let counted = |&PairMeeting { pair, weight }: &PairMeeting| PairMeeting {
            pair,
            weight: weight.min(self.heaviest) * self.count_per_weight,
        };
        meetings.iter().map(counted).collect()
    }

    pub fn fit(
        &self,
        slices: Range<usize>,
        random: &Random,
        workers: Workers,
    ) -> Result<Model, Stopped> {
        let pooled = merged(&self.slices[slices.clone()], |sum, _| sum);
        let active = self.history.network_of(&pooled);
        let network = &active.network;
        let search =
            ResolutionSearch { network, whole_edges: network.edge_count(), random, workers };
        let degrees = self.degrees(&pooled);
        let model_of = |partition: &Partition| {
            let labels = active.labels_of_all(partition);
            let tally = self.tally(slices.clone(), &labels);
            let cost = |size: u32| naming_cost(size.into(), network.nodes().into());
            let naming_cost = partition.sizes().into_iter().map(cost).sum();
            let dispersion = dispersion(&pooled, &degrees, &labels, &tally);
            Model { labels, degrees: degrees.clone(), tally, naming_cost, dispersion }
        };

        let fine = search.afresh(FINE_RESOLUTION)?;
        let usual = search.iterated(search.joined(&fine, 1.0)?.partition, 1.0)?;
        let [fine, usual] = [fine, usual].map(|level| model_of(&level.partition));
        let saved = (fine.tally.saving() - usual.tally.saving()) / usual.dispersion;
        let is_finer = saved > FINE_PRICE * (fine.naming_cost - usual.naming_cost).max(0.0);
        let best = if is_finer { fine } else { usual };
        let pays = best.tally.saving() > best.naming_cost;
        Ok(if pays { best } else { model_of(&Partition::whole(network.nodes())) })
    }

    /// `labels` has a community for every node that met someone in these slices.
    pub fn tally(&self, slices: Range<usize>, labels: &[u32]) -> Tally {
        let places = labels.iter().max().map_or(0, |&last| last as usize) + 1;
        let mut tally = Tally { seen: vec![0.0; places], expected: vec![0.0; places] };
        let mut volumes = vec![0.0; places];
        for slice in &self.slices[slices] {
            let mut total = 0.0;
            for meeting in slice {
                let (ends, weight) = (self.labels_of(meeting, labels), f64::from(meeting.weight));
                tally.seen[place_of(ends)] += weight;
                ends.iter().for_each(|&label| volumes[label] += weight);
                total += weight;
            }
            tally.expected[0] += total;
            for label in slice.iter().flat_map(|meeting| self.labels_of(meeting, labels)) {
                let volume = std::mem::take(&mut volumes[label]);
                let expected = volume * volume / (4.0 * total);
                tally.expected[label] += expected;
                tally.expected[0] -= expected;
            }
        }
        tally
    }

    /// Gives the log of how many times likelier a meeting is under `model` than by chance. One with a node
    /// that the model does not know says nothing. Chance goes by the degrees of this model and the `other`
    /// together, so that the two can be compared.
    pub fn log_rate_under(&self, model: &Model, other: &Model) -> impl Fn(&PairMeeting) -> f64 {
        let degrees = model.degrees.iter().zip(&other.degrees);
        let degrees =
            degrees.map(|(&own, &others)| if own > 0.0 { f64::from(own + others) } else { 0.0 });
        let products = products_by_label(&model.labels, model.tally.seen.len(), degrees);
        let per_product = model.tally.total() / products.iter().sum::<f64>();
        let expected = products.iter().map(|product| product * per_product).collect();
        let tally = Tally { seen: model.tally.seen.clone(), expected };
        let logs = Vec::from_iter((0..tally.seen.len()).map(|label| libm::log(tally.rate(label))));
        move |meeting| {
            let ends = self.labels_of(meeting, &model.labels);
            if ends.contains(&0) { 0.0 } else { logs[place_of(ends)] }
        }
    }

    fn labels_of(&self, meeting: &PairMeeting, labels: &[u32]) -> [usize; 2] {
        self.history.pairs[meeting.pair as usize].map(|node| labels[node as usize] as usize)
    }

    fn degrees(&self, pooled: &[PairMeeting]) -> Vec<f32> {
        let mut degrees = vec![0.0; self.history.nodes as usize];
        for &PairMeeting { pair, weight } in pooled {
            for node in self.history.pairs[pair as usize] {
                degrees[node as usize] += weight;
            }
        }
        degrees
    }
}

/// The variance of the pairs' counts over their mean, and at least 1. The model shares out the meetings of each
/// label among its pairs, by the products of their degrees.
fn dispersion(pooled: &[PairMeeting], degrees: &[f32], labels: &[u32], tally: &Tally) -> f64 {
    let degrees = || degrees.iter().copied().map(f64::from);
    let places = tally.seen.len();
    let products = products_by_label(labels, places, degrees());
    let squared_products =
        products_by_label(labels, places, degrees().map(|degree| degree * degree));
    let squared_means = (0..places).filter(|&label| products[label] > 0.0).map(|label| {
        let per_product = tally.seen[label] / products[label];
        per_product * per_product * squared_products[label]
    });
    let squared_counts = pooled.iter().map(|meeting| f64::from(meeting.weight * meeting.weight));
    ((squared_counts.sum::<f64>() - squared_means.sum::<f64>()) / tally.total()).max(1.0)
}

/// For each label, the sum over its pairs of nodes of the product of their `values`.
fn products_by_label(labels: &[u32], places: usize, values: impl Iterator<Item = f64>) -> Vec<f64> {
    let (mut sums, mut products) = (vec![0.0; places], vec![0.0; places]);
    for (&label, value) in labels.iter().zip(values) {
        products[label as usize] += sums[label as usize] * value;
        sums[label as usize] += value;
    }
    let total: f64 = sums.iter().sum();
    products[0] = sums.iter().map(|own| own * (total - own)).sum::<f64>() / 2.0;
    products
}

/// Where a meeting with these labels at its ends is tallied.
fn place_of([a, b]: [usize; 2]) -> usize {
    if a == b { a } else { 0 }
}
