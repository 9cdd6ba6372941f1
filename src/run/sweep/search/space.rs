//! Which sizes and variations a search tries, as its request and its job decide.

use std::ops::RangeInclusive;

use serde_json::Value;

use super::cases::{Family, IdChoice, SearchRow, WeightChoice};
use crate::catalogue::asks_for_weights;
use crate::graph::generate::{MOST_SMALL_NODES, RandomWeights};
use crate::invalid::Invalid;
use crate::run::request::JobRequest;

/// In a family that has one graph of each size.
pub(in crate::run::sweep) const MOST_NODES: u32 = 64;
/// A protocol that never ends must fail too, so a job without limits gets these.
const DEFAULT_ROUNDS_TO_HALT: u64 = 10_000;
const DEFAULT_SECONDS: f64 = 10.0;

/// The fields of a sweep's request that are about its search.
pub(in crate::run::sweep) struct SearchSpace {
    pub family: Family,
    pub min_nodes: Option<u32>,
    pub max_nodes: Option<u32>,
    pub weights: Option<RandomWeights>,
    pub seeds: u32,
}

impl SearchSpace {
    /// A row for each size, with its request.
    pub fn rows(&self, mut job: JobRequest) -> Result<Vec<(SearchRow, JobRequest)>, Invalid> {
        self.check(&job)?;
        let limits = job.limits.get_or_insert_default();
        limits.seconds.get_or_insert(DEFAULT_SECONDS);
        if limits.rounds.is_none() {
            limits.rounds_to_halt.get_or_insert(DEFAULT_ROUNDS_TO_HALT);
        }
        let (ids, weights) = (self.id_choice(&job), self.weight_choice(&job));
        let of_size = |nodes| {
            let row = SearchRow::new(self.family, nodes, ids, weights, self.seeds);
            let mut request = job.clone();
            row.largest_case().apply_to(&mut request);
            (row, request)
        };
        Ok(self.sizes(&job)?.map(of_size).collect())
    }

    fn check(&self, job: &JobRequest) -> Result<(), Invalid> {
        if job.graph.is_some() {
            return Err(Invalid::at(
                "job/graph",
                "a search makes its own graphs; leave out the job's `graph`",
            ));
        }
        if is_oriented(job) && matches!(self.family, Family::Connected | Family::Complete) {
            let detail = "the job is `oriented`, so its `family` must be `cycle`, `path` or `tree`";
            return Err(Invalid::at("family", detail));
        }
        Ok(())
    }

    /// A graph that lacks a node which the job names cannot run it, so the sizes start above those.
    fn sizes(&self, job: &JobRequest) -> Result<RangeInclusive<u32>, Invalid> {
        let most = if self.family.model().is_some() { MOST_NODES } else { MOST_SMALL_NODES };
        let least = if self.family == Family::Cycle { 3 } else { 1 };
        let min =
            Invalid::unless_within("min_nodes", self.min_nodes.unwrap_or(2), 1..=most)?.max(least);
        let max = self.max_nodes.unwrap_or(MOST_SMALL_NODES.max(min));
        let max = Invalid::unless_within("max_nodes", max, min..=most)?;

        let mut needed = min;
        for label in named_nodes(job) {
            let node = label.parse::<u32>().ok().filter(|&node| node < max).ok_or_else(|| {
                let last = max - 1;
                Invalid::at("job", format!("the job names the node `{label}`, and the nodes of this search are 0 to {last}"))
            })?;
            needed = needed.max(node + 1);
        }
        // Ids by label fit only the graphs with exactly those labels.
        let has_own_ids = given_ids(job).is_some_and(Value::is_object);
        Ok(needed..=if has_own_ids { needed } else { max })
    }

    fn id_choice(&self, job: &JobRequest) -> IdChoice {
        let can_relabel = self.family.model().is_none();
        if !job.is_script() {
            // A built-in algorithm takes no other ids than the order of the labels.
            if can_relabel { IdChoice::ByLabels } else { IdChoice::Fixed }
        } else if given_ids(job).is_some() {
            IdChoice::Fixed
        } else if can_relabel && named_nodes(job).is_empty() && !is_oriented(job) {
            IdChoice::ByLabels
        } else {
            IdChoice::ApartFromLabels
        }
    }

    /// Weights would refute a protocol that counts hops, so one gets them only if it asks for them.
    fn weight_choice(&self, job: &JobRequest) -> WeightChoice {
        match self.weights {
            Some(weights) => WeightChoice::Given(weights),
            None if asks_for_weights(&job.params) => WeightChoice::Mixed,
            None => WeightChoice::None,
        }
    }
}

fn is_oriented(job: &JobRequest) -> bool {
    job.params["oriented"] == true
}

fn given_ids(job: &JobRequest) -> Option<&Value> {
    job.network.as_ref()?.ids.as_ref()
}

/// The labels in the job's inputs, ids and crashes.
fn named_nodes(job: &JobRequest) -> Vec<&str> {
    let by_label = [Some(&job.params["inputs"]), given_ids(job)];
    let keys = by_label
        .into_iter()
        .filter_map(|object| object?.as_object())
        .flat_map(|object| object.keys());
    keys.map(String::as_str)
        .chain(job.network.iter().flat_map(|network| network.labels_in_crashes()))
        .collect()
}
