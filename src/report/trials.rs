//! What is kept of each trial of a sweep, and the rows that they add up to.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use utoipa::ToSchema;

use super::Summary;
use super::seeded::SeededCommunity;
use crate::sim::Statistics;

/// Every measure, in the order in which rows list them. New ones go last, to keep the CSV's columns.
pub(super) const MEASURES: [&str; 19] = [
    "rounds",
    "messages",
    "bits",
    "machine_rounds",
    "modularity",
    "nmi",
    "ari",
    "f_score",
    "community_count",
    "first_exact_step",
    "largest_set",
    "precision",
    "recall",
    "ami",
    "conductance",
    "rounds_to_halt",
    "max_node_messages",
    "steps",
    "mixing_time",
];

/// Stored trials hold this shape.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Trial {
    pub(super) is_success: bool,
    /// The code of its failure. A failed trial has no measures.
    pub(super) error: Option<String>,
    pub(super) measures: BTreeMap<String, f64>,
    /// Of its simulation. It is no measure, since it differs from run to run.
    #[serde(default)]
    pub seconds: Option<f64>,
}

impl Trial {
    pub fn failed(code: String) -> Self {
        Self { error: Some(code), ..Self::default() }
    }

    pub fn of(summary: &Summary, stats: &Statistics) -> Self {
        let count = |count: u64| Some(count as f64);
        let steps = stats.phases.iter().find(|phase| phase.name == "step");
        let mut measures = vec![
            ("rounds_to_halt", stats.rounds_to_halt.and_then(count)),
            ("rounds", count(stats.rounds)),
            ("messages", count(stats.messages)),
            ("bits", count(stats.bits)),
            ("max_node_messages", count(stats.max_node_messages)),
            ("machine_rounds", stats.k_machine.as_ref().and_then(|cost| count(cost.rounds))),
            ("steps", steps.and_then(|phase| count(phase.messages))),
        ];
        let is_success = match summary {
            Summary::Communities { community_count, quality, first_exact_step, seeded, .. } => {
                let mean = |score: fn(&SeededCommunity) -> Option<f64>| {
                    Spread::of(&Vec::from_iter(seeded.iter().filter_map(score))).map(|all| all.mean)
                };
                measures.extend([
                    ("precision", mean(|each| each.precision)),
                    ("recall", mean(|each| each.recall)),
                    ("mixing_time", mean(|each| each.mixing_time.map(|steps| steps as f64))),
                ]);
                measures.extend([
                    ("modularity", quality.modularity),
                    ("nmi", quality.nmi),
                    ("ami", quality.ami),
                    ("ari", quality.ari),
                    ("conductance", quality.conductance),
                    ("f_score", quality.f_score),
                ]);
                measures.extend([
                    ("community_count", count((*community_count).into())),
                    ("first_exact_step", first_exact_step.and_then(count)),
                ]);
                quality.exact != Some(false)
            }
            Summary::NearCliques { sets, precision, recall, .. } => {
                let largest = sets.first().map_or(0, |set| set.size);
                measures.extend([
                    ("largest_set", count(largest.into())),
                    ("precision", *precision),
                    ("recall", *recall),
                ]);
                recall.map_or(largest > 0, |recall| recall >= 0.9)
            }
            Summary::Cycle { found, .. } => *found,
            Summary::Verdict { valid, .. } => *valid,
            Summary::Values { valid, .. } => *valid != Some(false),
            Summary::Tree { .. } | Summary::Distribution { .. } => true,
        };
        let measures =
            measures.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?)));
        Self { is_success, error: None, measures: measures.collect(), seconds: None }
    }
}

/// One measure over the trials that have it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, ToSchema)]
pub(crate) struct Spread {
    pub mean: f64,
    /// The sample standard deviation; 0 for a single trial.
    pub stddev: f64,
    pub min: f64,
    pub max: f64,
}

impl Spread {
    fn of(values: &[f64]) -> Option<Self> {
        let (min, max) =
            (values.iter().copied().reduce(f64::min)?, values.iter().copied().reduce(f64::max)?);
        let mean = (values.iter().sum::<f64>() / values.len() as f64).clamp(min, max);
        let squares: f64 = values.iter().map(|value| (value - mean) * (value - mean)).sum();
        Some(Self { mean, stddev: (squares / (values.len() - 1).max(1) as f64).sqrt(), min, max })
    }
}

/// The trials of one setting. Beside these fields it has a spread for each measure that applies,
/// over all trials that did not fail: `rounds_to_halt`, `rounds`, `messages`, `bits`,
/// `max_node_messages`, `machine_rounds`, `steps`, `modularity`, `conductance`, `nmi`, `ami`, `ari`,
/// `f_score`, `community_count`, `first_exact_step`, `mixing_time`, `largest_set`, `precision` and
/// `recall`.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub(crate) struct Row {
    /// What this row varies, by path.
    #[schema(value_type = HashMap<String, Value>)]
    pub settings: Map<String, Value>,
    /// Its trials that have ended, the failed ones included.
    pub trials: u32,
    /// Trials that failed, as on a limit. They count against the success rate, and have no measures.
    pub failed: u32,
    /// How many failed with each code.
    pub errors: BTreeMap<String, u32>,
    /// The share with a found cycle, an exact partition, or 90% of a planted set.
    #[schema(required)]
    pub success_rate: Option<f64>,
    #[serde(flatten, serialize_with = "in_order")]
    #[schema(ignore)]
    pub measures: BTreeMap<String, Spread>,
    pub successful: Successful,
}

/// A row's spreads over its successful trials alone, beside their number.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub(crate) struct Successful {
    pub trials: u32,
    #[serde(flatten, serialize_with = "in_order")]
    #[schema(ignore)]
    pub measures: BTreeMap<String, Spread>,
}

pub(super) fn in_order<S: serde::Serializer>(
    measures: &BTreeMap<String, impl Serialize>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(MEASURES.iter().filter_map(|&name| measures.get_key_value(name)))
}

fn spreads<'a>(trials: impl Iterator<Item = &'a Trial> + Clone) -> BTreeMap<String, Spread> {
    let spread = |name: &str| {
        let values = trials.clone().filter_map(|trial| trial.measures.get(name).copied());
        Some((name.to_owned(), Spread::of(&Vec::from_iter(values))?))
    };
    MEASURES.into_iter().filter_map(spread).collect()
}

impl Row {
    /// `trials` are in the order of their numbers, so that the sums come out the same every time.
    pub fn of(settings: Map<String, Value>, trials: &[Trial]) -> Self {
        let mut errors = BTreeMap::new();
        for code in trials.iter().filter_map(|trial| trial.error.clone()) {
            *errors.entry(code).or_default() += 1;
        }
        let successful = trials.iter().filter(|trial| trial.is_success);
        let successes = successful.clone().count();
        Self {
            settings,
            trials: trials.len() as u32,
            failed: errors.values().sum(),
            errors,
            success_rate: (!trials.is_empty()).then(|| successes as f64 / trials.len() as f64),
            measures: spreads(trials.iter()),
            successful: Successful { trials: successes as u32, measures: spreads(successful) },
        }
    }

    /// A setting as a person would write it; empty if this row has none.
    pub(super) fn setting(&self, path: &str) -> String {
        setting_text(&self.settings, path)
    }
}

pub(super) fn setting_text(settings: &Map<String, Value>, path: &str) -> String {
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    settings.get(path).map_or_else(String::new, text)
}

/// The paths that any row varies, in order of appearance.
pub(super) fn varied_paths<'a>(rows: impl Iterator<Item = &'a Map<String, Value>>) -> Vec<&'a str> {
    let mut seen = std::collections::BTreeSet::new();
    rows.flat_map(Map::keys).map(String::as_str).filter(|path| seen.insert(*path)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_search_that_gave_up_is_in_the_means_and_a_failed_trial_is_not() {
        let ran = |rounds: f64| Trial {
            is_success: rounds < 5.0,
            measures: [("rounds".into(), rounds)].into(),
            ..Trial::default()
        };
        let row = Row::of(
            Map::new(),
            &[ran(2.0), Trial::failed("time_limit".into()), ran(4.0), ran(6.0)],
        );
        assert_eq!((row.trials, row.failed, row.success_rate), (4, 1, Some(0.5)));
        assert_eq!(row.measures["rounds"], Spread { mean: 4.0, stddev: 2.0, min: 2.0, max: 6.0 });
        assert_eq!((row.successful.trials, row.successful.measures["rounds"].mean), (2, 3.0));
    }
}
