//! What is kept of each trial of a sweep, and the rows that they add up to.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use utoipa::ToSchema;

use super::Summary;
use super::excerpt::excerpt;
use super::seeded::SeededCommunity;
use super::shortfall::Shortfall;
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

/// The algorithm that takes over from a search for a cycle, and its first phase.
const FALLBACK: &str = "upcast";
/// A sweep is read whole, so each of its trials may keep only this much of a reason.
const LONGEST_REASON_BYTES: usize = 600;

/// Stored trials hold this shape.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Trial {
    pub(super) is_success: bool,
    /// The code of its failure. A failed trial has no measures.
    pub(super) error: Option<String>,
    /// The algorithm that gave its answer. Failed trials, and those of releases up to 0.2.0, have none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) solved_by: Option<String>,
    /// Whether that was the fallback of a search that gave up.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) fell_back: bool,
    /// Why it is no success.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) reason: Option<String>,
    /// Read it through [`Trial::shortfall`], which covers failed and older trials too.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) shortfall: Option<Shortfall>,
    pub(super) measures: BTreeMap<String, f64>,
    /// Of its simulation. It is no measure, since it differs from run to run.
    #[serde(default)]
    pub seconds: Option<f64>,
}

impl Trial {
    pub fn failed(code: String, reason: &str) -> Self {
        Self {
            error: Some(code),
            reason: Some(excerpt(reason, LONGEST_REASON_BYTES)),
            ..Self::default()
        }
    }

    /// `None` for a success.
    pub(super) fn shortfall(&self) -> Option<Shortfall> {
        let is_scored = || {
            ["community_count", "largest_set"].iter().any(|&name| self.measures.contains_key(name))
        };
        match self.shortfall {
            _ if self.is_success => None,
            _ if self.error.is_some() => Some(Shortfall::Failed),
            None if is_scored() => Some(Shortfall::Missed),
            None => Some(Shortfall::Unrecorded),
            recorded => recorded,
        }
    }

    /// Whether it failed, or its answer did not pass its check.
    pub fn is_faulty(&self) -> bool {
        matches!(self.shortfall(), Some(Shortfall::Failed | Shortfall::Invalid))
    }

    /// `algorithm` is the one that the job resolved to.
    pub fn of(algorithm: &str, summary: &Summary, stats: &Statistics) -> Self {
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
        match summary {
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
            }
            Summary::NearCliques { sets, precision, recall, .. } => {
                let largest = sets.first().map_or(0, |set| set.size);
                measures.extend([
                    ("largest_set", count(largest.into())),
                    ("precision", *precision),
                    ("recall", *recall),
                ]);
            }
            _ => {}
        }
        let measures =
            measures.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?)));
        let fell_back = matches!(summary, Summary::Cycle { .. })
            && algorithm != FALLBACK
            && stats.phases.iter().any(|phase| phase.name == FALLBACK);
        let (shortfall, reason) = Shortfall::of(summary).unzip();
        Self {
            is_success: shortfall.is_none(),
            error: None,
            solved_by: Some(if fell_back { FALLBACK } else { algorithm }.into()),
            fell_back,
            reason: reason.map(|reason| excerpt(reason, LONGEST_REASON_BYTES)),
            shortfall,
            measures: measures.collect(),
            seconds: None,
        }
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
    /// The trials that it covers.
    pub trials: u32,
}

impl Spread {
    fn of(values: &[f64]) -> Option<Self> {
        let (min, max) =
            (values.iter().copied().reduce(f64::min)?, values.iter().copied().reduce(f64::max)?);
        let mean = (values.iter().sum::<f64>() / values.len() as f64).clamp(min, max);
        let squares: f64 = values.iter().map(|value| (value - mean) * (value - mean)).sum();
        let stddev = (squares / (values.len() - 1).max(1) as f64).sqrt();
        Some(Self { mean, stddev, min, max, trials: values.len() as u32 })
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
    /// Trials whose answer did not pass its check. They are in the means. Null where a release up to
    /// 0.2.0 ran trials that may be such.
    #[schema(required)]
    pub invalid: Option<u32>,
    /// Trials whose search ended with nothing. They are in the means. Null like `invalid`.
    #[schema(required)]
    pub gave_up: Option<u32>,
    /// How many trials each algorithm answered. `communities` and `hamiltonian-cycle` pick one for each
    /// graph, and a search that falls back is answered by `upcast`.
    pub solved_by: BTreeMap<String, u32>,
    /// Trials whose search gave up and fell back on `upcast`. Their costs are those of both. Null where
    /// a release up to 0.2.0 ran trials, which are not in `solved_by` either.
    #[schema(required)]
    pub fell_back: Option<u32>,
    #[serde(skip)]
    pub(super) shortfalls: BTreeMap<Shortfall, u32>,
    /// The share with a valid answer, a found cycle, an exact partition, or 90% of a planted set.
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

fn count_each<T: Ord>(items: impl Iterator<Item = T>) -> BTreeMap<T, u32> {
    let mut counts = BTreeMap::new();
    items.for_each(|item| *counts.entry(item).or_default() += 1);
    counts
}

impl Row {
    /// `trials` are in the order of their numbers, so that the sums come out the same every time.
    pub fn of(settings: Map<String, Value>, trials: &[Trial]) -> Self {
        let errors = count_each(trials.iter().filter_map(|trial| trial.error.clone()));
        let shortfalls = count_each(trials.iter().filter_map(Trial::shortfall));
        let are_recorded = !shortfalls.contains_key(&Shortfall::Unrecorded);
        let count =
            |shortfall| are_recorded.then(|| shortfalls.get(&shortfall).copied().unwrap_or(0));
        let are_solvers_known =
            trials.iter().all(|trial| trial.solved_by.is_some() || trial.error.is_some());
        let fell_back = trials.iter().filter(|trial| trial.fell_back).count() as u32;
        let successful = trials.iter().filter(|trial| trial.is_success);
        let successes = successful.clone().count();
        Self {
            settings,
            trials: trials.len() as u32,
            failed: errors.values().sum(),
            errors,
            invalid: count(Shortfall::Invalid),
            gave_up: count(Shortfall::GaveUp),
            solved_by: count_each(trials.iter().filter_map(|trial| trial.solved_by.clone())),
            fell_back: are_solvers_known.then_some(fell_back),
            shortfalls,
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
            &[ran(2.0), Trial::failed("time_limit".into(), "slow"), ran(4.0), ran(6.0)],
        );
        assert_eq!((row.trials, row.failed, row.success_rate), (4, 1, Some(0.5)));
        assert_eq!(
            row.measures["rounds"],
            Spread { mean: 4.0, stddev: 2.0, min: 2.0, max: 6.0, trials: 3 }
        );
        assert_eq!((row.successful.trials, row.successful.measures["rounds"].mean), (2, 3.0));
    }
}
