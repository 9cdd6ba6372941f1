//! The graph and the ids of each of a search's trials.
//!
//! An unfinished search is stored as its rows, and so are the trials of a finished one. So the case that a
//! row gives for a place and a seed must never change.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use utoipa::ToSchema;

use crate::graph::generate::{RandomWeights, SmallGraph};
use crate::random::{Purpose, Random};
use crate::run::request::{GraphRequest, JobRequest};

/// On more nodes than this, there are too many orders of the ids to try them all.
const MOST_NODES_FOR_ALL_ORDERS: u32 = 4;
/// Seeds take turns with these largest weights: one that makes detours pay, and two that make ties.
const LARGEST_WEIGHTS: [u64; 3] = [20, 2, 1];

/// The graphs that a search tries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Family {
    #[default]
    Connected,
    Cycle,
    Path,
    Tree,
    Complete,
}

impl Family {
    /// The generator of its only graph of each size, or `None` if it has several of the model `small`.
    pub(super) fn model(self) -> Option<&'static str> {
        match self {
            Self::Connected | Self::Tree => None,
            Self::Cycle => Some("cycle"),
            Self::Path => Some("path"),
            Self::Complete => Some("complete"),
        }
    }

    fn small_graphs(self, nodes: u32) -> impl Iterator<Item = SmallGraph> {
        SmallGraph::with_nodes(nodes).filter(move |graph| self != Self::Tree || graph.is_tree())
    }
}

/// How a trial's nodes get their ids.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum IdChoice {
    /// The job says how.
    Fixed,
    /// The order is that of the labels, so that a node's label and its id agree, which is easier to read.
    ByLabels,
    /// The order is apart from the labels, since inputs, crashes or the way forward go by those.
    ApartFromLabels,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum WeightChoice {
    None,
    /// By [`LARGEST_WEIGHTS`].
    Mixed,
    Given(RandomWeights),
}

/// The trials on the graphs of one size: for each graph, for each order of the ids, some seeds. Stored
/// sweeps hold this as JSON.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(in crate::run::sweep) struct SearchRow {
    pub(super) family: Family,
    pub nodes: u32,
    ids: IdChoice,
    weights: WeightChoice,
    seeds: u32,
    pub trial_count: u32,
}

/// What one trial puts into its row's request.
pub(in crate::run::sweep) struct Case {
    pub(super) generator: Value,
    /// By label.
    ids: Option<Value>,
}

impl SearchRow {
    pub(super) fn new(
        family: Family,
        nodes: u32,
        ids: IdChoice,
        weights: WeightChoice,
        seeds: u32,
    ) -> Self {
        let row = Self { family, nodes, ids, weights, seeds, trial_count: 0 };
        let graphs =
            family.model().map_or_else(|| family.small_graphs(nodes).count() as u32, |_| 1);
        Self { trial_count: (graphs * row.order_count().unwrap_or(1)).saturating_mul(seeds), ..row }
    }

    pub(super) fn is_weighted(&self) -> bool {
        !matches!(self.weights, WeightChoice::None)
    }

    /// `None` unless every order of the ids is tried.
    fn order_count(&self) -> Option<u32> {
        let tries_all = self.ids != IdChoice::Fixed && self.nodes <= MOST_NODES_FOR_ALL_ORDERS;
        tries_all.then(|| (1..=self.nodes).product())
    }

    /// A case that needs as much memory as any of the row's, and is refused if they are.
    pub fn largest_case(&self) -> Case {
        let densest = if self.family == Family::Tree { "path" } else { "complete" };
        let generator = json!({"model": self.family.model().unwrap_or(densest), "n": self.nodes});
        let ids = (self.ids == IdChoice::ApartFromLabels).then(|| json!("shuffled"));
        Case { generator: self.with_weights(generator, 0), ids }
    }

    /// `place` counts the row's trials before this one.
    pub fn case(&self, place: u32, trial_seed: u64) -> Case {
        let (variation, repetition) = (place / self.seeds, place % self.seeds);
        let random = Random::new(trial_seed, Purpose::Case, 0);
        let shuffled = || {
            let mut order = Vec::from_iter(0..self.nodes);
            random.shuffle(&mut order);
            order
        };
        let (graph, order) = match self.order_count() {
            Some(count) => (variation / count, nth_order(self.nodes, variation % count)),
            None => (variation, shuffled()),
        };

        let generator = match self.family.model() {
            Some(model) => json!({"model": model, "n": self.nodes}),
            None => {
                let index = self
                    .family
                    .small_graphs(self.nodes)
                    .nth(graph as usize)
                    .map(|small| small.index);
                // Shuffled labels carry a node's input to every place in the graph.
                let labels =
                    if self.ids == IdChoice::ByLabels { order.clone() } else { shuffled() };
                json!({"model": "small", "index": index, "labels": labels})
            }
        };
        let by_label =
            || (0..).zip(&order).map(|(label, &id): (u32, _)| (label.to_string(), json!(id)));
        let ids =
            (self.ids == IdChoice::ApartFromLabels).then(|| Value::Object(by_label().collect()));
        Case { generator: self.with_weights(generator, repetition), ids }
    }

    fn with_weights(&self, mut generator: Value, repetition: u32) -> Value {
        match self.weights {
            WeightChoice::None => {}
            WeightChoice::Given(weights) => generator["weights"] = json!(weights),
            WeightChoice::Mixed => {
                let max = LARGEST_WEIGHTS[repetition as usize % LARGEST_WEIGHTS.len()];
                generator["weights"] = json!({"min": 1, "max": max});
            }
        }
        generator
    }
}

/// The numbers below `count`, in the order that has this place among all their orders.
fn nth_order(count: u32, mut place: u32) -> Vec<u32> {
    let mut left = Vec::from_iter(0..count);
    let mut order = Vec::new();
    for choices in (1..=count).rev() {
        order.push(left.remove((place % choices) as usize));
        place /= choices;
    }
    order
}

impl Case {
    pub fn apply_to(self, request: &mut JobRequest) {
        request.graph = Some(GraphRequest::generated(self.generator));
        if let Some(ids) = self.ids {
            request.network.get_or_insert_default().ids = Some(ids);
        }
    }

    /// The same as paths into a job, like those that a plain sweep varies.
    pub fn into_settings(self) -> Map<String, Value> {
        let ids = self.ids.map(|ids| ("network.ids".into(), ids));
        [("graph.generator".into(), self.generator)].into_iter().chain(ids).collect()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn every_order_of_the_ids_is_tried_on_each_graph_of_four_nodes() {
        let row = SearchRow::new(Family::Connected, 4, IdChoice::ByLabels, WeightChoice::None, 2);
        let cases =
            (0..row.trial_count).map(|place| row.case(place, place.into()).generator.to_string());
        assert_eq!((row.trial_count, BTreeSet::from_iter(cases).len()), (288, 6 * 24));
    }

    #[test]
    fn the_cases_are_pinned() {
        let cases = [(Family::Tree, 6), (Family::Cycle, 4)].map(|(family, nodes)| {
            let row =
                SearchRow::new(family, nodes, IdChoice::ApartFromLabels, WeightChoice::Mixed, 3);
            Value::Object(row.case(16, 7).into_settings()).to_string()
        });
        insta::assert_snapshot!(cases.join("\n"));
    }
}
