//! The trials of one setting, added up.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use serde_json::{Map, Value};
use utoipa::ToSchema;

use super::measures::{MeasureKind, MeasureNames, in_order};
use super::shortfall::Shortfall;
use super::spread::{Spread, SpreadSums};
use super::trial::Trial;

type Spreads = BTreeMap<String, Spread>;

/// The trials of one setting. Beside these fields it has a spread for each measure that applies,
/// over all trials that did not fail: `rounds_to_halt`, `rounds`, `messages`, `bits`,
/// `max_node_messages`, `machine_rounds`, `steps`, `modularity`, `conductance`, `nmi`, `ami`, `ari`,
/// `f_score`, `community_count`, `first_exact_step`, `mixing_time`, `largest_set`, `precision`,
/// `recall` and `distinct_count`; and over all its graphs, `nodes`, `edges` and `max_degree`.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub(crate) struct Row {
    /// What this row varies, by path.
    #[schema(value_type = HashMap<String, Value>)]
    pub settings: Map<String, Value>,
    /// The name of its stored graph, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub graph_name: Option<String>,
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
    /// False where nothing judged the answers, so that any run that ended counts as a success.
    pub checked: bool,
    #[serde(flatten, serialize_with = "in_order")]
    #[schema(ignore)]
    pub built_in: Spreads,
    /// A script's own measures, such as `size.sum`, and its checker's, such as `check.size`.
    pub measures: BTreeMap<String, Spread>,
    /// Such as `phase.elect.messages`, over the trials that had that phase.
    pub phase_costs: BTreeMap<String, Spread>,
    pub successful: Successful,
}

/// A row's spreads over its successful trials alone, beside their number.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub(crate) struct Successful {
    pub trials: u32,
    #[serde(flatten, serialize_with = "in_order")]
    #[schema(ignore)]
    pub built_in: Spreads,
    pub measures: BTreeMap<String, Spread>,
}

/// What a row is before any of its trials has run.
#[derive(Default)]
pub(crate) struct RowHead {
    pub settings: Map<String, Value>,
    pub graph_name: Option<String>,
    /// It is false for a script with neither a check nor a checker.
    pub asks_for_check: bool,
}

/// The sums of each measure, by name.
#[derive(Clone, Default)]
struct MeasureSums(BTreeMap<String, SpreadSums>);

impl MeasureSums {
    fn add(&mut self, trial: &Trial, names: &mut MeasureNames) {
        trial.visit_measures(|name, value| {
            if let Some(sums) = self.0.get_mut(name) {
                sums.add(value);
            } else if names.admit(name) {
                self.0.entry(name.into()).or_default().add(value);
            }
        });
    }

    fn add_deviations(&mut self, trial: &Trial) {
        trial.visit_measures(|name, value| {
            if let Some(sums) = self.0.get_mut(name) {
                sums.add_deviation(value);
            }
        });
    }

    fn spreads(&self, kind: MeasureKind) -> Spreads {
        let of_kind = self.0.iter().filter(|(name, _)| MeasureKind::of(name) == kind);
        of_kind.filter_map(|(name, sums)| Some((name.clone(), sums.spread()?))).collect()
    }
}

/// Makes a [`Row`] in two passes over its trials, without keeping them. They must come in the order of
/// their numbers, so that the sums are the same every time.
#[derive(Clone, Default)]
pub(crate) struct RowSums {
    trials: u32,
    successes: u32,
    fell_back: u32,
    has_unknown_solver: bool,
    has_unjudged_answer: bool,
    errors: BTreeMap<String, u32>,
    shortfalls: BTreeMap<Shortfall, u32>,
    solved_by: BTreeMap<String, u32>,
    of_all: MeasureSums,
    of_successful: MeasureSums,
}

fn count_one<T: Ord>(counts: &mut BTreeMap<T, u32>, item: Option<T>) {
    if let Some(item) = item {
        *counts.entry(item).or_default() += 1;
    }
}

impl RowSums {
    /// The first pass.
    pub fn add(&mut self, trial: &Trial, names: &mut MeasureNames) {
        self.trials += 1;
        self.successes += u32::from(trial.is_success);
        self.fell_back += u32::from(trial.fell_back);
        self.has_unknown_solver |= trial.solved_by.is_none() && trial.error.is_none();
        count_one(&mut self.errors, trial.error.clone());
        count_one(&mut self.shortfalls, trial.shortfall());
        count_one(&mut self.solved_by, trial.solved_by.clone());
        self.has_unjudged_answer |= trial.is_unjudged;
        self.of_all.add(trial, names);
        if trial.is_success {
            self.of_successful.add(trial, names);
        }
    }

    /// The second pass, over the same trials.
    pub fn add_deviations(&mut self, trial: &Trial) {
        self.of_all.add_deviations(trial);
        if trial.is_success {
            self.of_successful.add_deviations(trial);
        }
    }

    pub fn into_row(self, head: RowHead) -> Row {
        let RowHead { settings, graph_name, asks_for_check } = head;
        let Self { trials, successes, errors, shortfalls, solved_by, .. } = self;
        let are_recorded = !shortfalls.contains_key(&Shortfall::Unrecorded);
        let count =
            |shortfall| are_recorded.then(|| shortfalls.get(&shortfall).copied().unwrap_or(0));
        Row {
            settings,
            graph_name,
            trials,
            failed: errors.values().sum(),
            errors,
            invalid: count(Shortfall::Invalid),
            gave_up: count(Shortfall::GaveUp),
            solved_by,
            fell_back: (!self.has_unknown_solver).then_some(self.fell_back),
            shortfalls,
            success_rate: (trials > 0).then(|| f64::from(successes) / f64::from(trials)),
            checked: asks_for_check && !self.has_unjudged_answer,
            built_in: self.of_all.spreads(MeasureKind::BuiltIn),
            measures: self.of_all.spreads(MeasureKind::Own),
            phase_costs: self.of_all.spreads(MeasureKind::PhaseCost),
            successful: Successful {
                trials: successes,
                built_in: self.of_successful.spreads(MeasureKind::BuiltIn),
                measures: self.of_successful.spreads(MeasureKind::Own),
            },
        }
    }
}

impl Row {
    #[cfg(test)]
    pub fn of(settings: Map<String, Value>, trials: &[Trial]) -> Self {
        let mut sums = RowSums::default();
        trials.iter().for_each(|trial| sums.add(trial, &mut MeasureNames::default()));
        trials.iter().for_each(|trial| sums.add_deviations(trial));
        sums.into_row(RowHead { settings, ..RowHead::default() })
    }

    /// Of a measure of any kind.
    pub fn spread(&self, name: &str) -> Option<&Spread> {
        [&self.built_in, &self.measures, &self.phase_costs]
            .into_iter()
            .find_map(|all| all.get(name))
    }

    /// Its trials that failed, or whose answer did not pass its check.
    pub fn faulty_count(&self) -> u32 {
        self.failed + self.shortfalls.get(&Shortfall::Invalid).copied().unwrap_or(0)
    }

    /// A setting as a person would write it; empty if this row has none.
    pub fn setting(&self, path: &str) -> String {
        setting_text(&self.settings, path)
    }

    pub(super) fn settings_at(&self, paths: &[&str]) -> Vec<String> {
        paths.iter().map(|path| self.setting(path)).collect()
    }

    /// A setting for a picture, in which a stored graph has its name in place of its id or its edges.
    pub fn name_of_setting(&self, path: &str) -> String {
        self.graph_name
            .clone()
            .filter(|_| names_a_graph(path))
            .unwrap_or_else(|| self.setting(path))
    }
}

/// Whether a setting at this path is a whole graph.
pub(super) fn names_a_graph(path: &str) -> bool {
    matches!(path, "graph" | "graph.id" | "graph.edges")
}

pub(super) fn setting_text(settings: &Map<String, Value>, path: &str) -> String {
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    settings.get(path).map_or_else(String::new, text)
}

/// The paths that any row varies, in order of appearance.
pub(super) fn varied_paths<'a>(rows: impl Iterator<Item = &'a Map<String, Value>>) -> Vec<&'a str> {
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
            row.built_in["rounds"],
            Spread { mean: 4.0, stddev: 2.0, min: 2.0, max: 6.0, trials: 3 }
        );
        assert_eq!((row.successful.trials, row.successful.built_in["rounds"].mean), (2, 3.0));
    }
}
