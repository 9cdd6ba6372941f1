//! The trials of one setting, added up.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use serde_json::{Map, Value};
use utoipa::ToSchema;

use super::shortfall::Shortfall;
use super::spread::Spread;
use super::trial::{MEASURES, Trial};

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
    pub shortfalls: BTreeMap<Shortfall, u32>,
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

/// Serialises `measures` in the order of [`MEASURES`].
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
    pub fn setting(&self, path: &str) -> String {
        setting_text(&self.settings, path)
    }
}

pub(super) fn setting_text(settings: &Map<String, Value>, path: &str) -> String {
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    settings.get(path).map_or_else(String::new, text)
}

/// The paths that any row varies, in order of appearance.
pub(crate) fn varied_paths<'a>(rows: impl Iterator<Item = &'a Map<String, Value>>) -> Vec<&'a str> {
    let mut seen = BTreeSet::new();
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
