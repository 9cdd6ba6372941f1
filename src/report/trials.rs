//! What is kept of each trial of a sweep, and the rows that they add up to.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use utoipa::ToSchema;

use super::Summary;
use crate::graph::export::csv_cell;
use crate::sim::Statistics;

/// Every measure, in the order in which rows list them.
pub(super) const MEASURES: [&str; 15] = [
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
];

/// Stored trials hold this shape.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Trial {
    is_success: bool,
    /// The code of its failure. A failed trial has no measures.
    error: Option<String>,
    measures: BTreeMap<String, f64>,
}

impl Trial {
    pub fn failed(code: String) -> Self {
        Self { error: Some(code), ..Self::default() }
    }

    pub fn of(summary: &Summary, stats: &Statistics) -> Self {
        let count = |count: u64| Some(count as f64);
        let mut measures = vec![
            ("rounds", count(stats.rounds)),
            ("messages", count(stats.messages)),
            ("bits", count(stats.bits)),
        ];
        measures
            .push(("machine_rounds", stats.k_machine.as_ref().and_then(|cost| count(cost.rounds))));
        let is_success = match summary {
            Summary::Communities { community_count, quality, first_exact_step, .. } => {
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
            Summary::Tree { .. } | Summary::Distribution { .. } => true,
        };
        let measures =
            measures.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?)));
        Self { is_success, error: None, measures: measures.collect() }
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

/// The trials of one setting. Beside these fields it has a spread for each measure that applies:
/// `rounds`, `messages`, `bits`, `machine_rounds`, `modularity`, `nmi`, `ari`, `f_score`,
/// `community_count`, `first_exact_step`, `largest_set`, `precision`, `recall`, `ami` and
/// `conductance`.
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
}

fn in_order<S: serde::Serializer>(
    measures: &BTreeMap<String, Spread>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(MEASURES.iter().filter_map(|&name| measures.get_key_value(name)))
}

impl Row {
    /// `trials` are in the order of their numbers, so that the sums come out the same every time.
    pub fn of(settings: Map<String, Value>, trials: &[Trial]) -> Self {
        let mut errors = BTreeMap::new();
        for code in trials.iter().filter_map(|trial| trial.error.clone()) {
            *errors.entry(code).or_default() += 1;
        }
        let spread = |name: &str| {
            Spread::of(&Vec::from_iter(
                trials.iter().filter_map(|trial| trial.measures.get(name).copied()),
            ))
        };
        let successes = trials.iter().filter(|trial| trial.is_success).count();
        Self {
            settings,
            trials: trials.len() as u32,
            failed: errors.values().sum(),
            errors,
            success_rate: (!trials.is_empty()).then(|| successes as f64 / trials.len() as f64),
            measures: MEASURES
                .into_iter()
                .filter_map(|name| Some((name.to_owned(), spread(name)?)))
                .collect(),
        }
    }

    /// A setting as a person would write it; empty if this row has none.
    pub(super) fn setting(&self, path: &str) -> String {
        self.settings.get(path).map_or_else(String::new, |value| {
            value.as_str().map_or_else(|| value.to_string(), str::to_owned)
        })
    }
}

/// The paths that any row varies, in order of appearance.
pub(super) fn varied_paths(rows: &[Row]) -> Vec<&str> {
    let mut seen = std::collections::BTreeSet::new();
    rows.iter()
        .flat_map(|row| row.settings.keys())
        .map(String::as_str)
        .filter(|path| seen.insert(*path))
        .collect()
}

pub(crate) fn rows_as_csv(rows: &[Row], out: &mut dyn Write) -> io::Result<()> {
    let paths = varied_paths(rows);
    let measures = Vec::from_iter(
        MEASURES.into_iter().filter(|&name| rows.iter().any(|row| row.measures.contains_key(name))),
    );
    paths.iter().try_for_each(|&path| write!(out, "{},", csv_cell(path.into())))?;
    write!(out, "trials,failed,success_rate")?;
    measures
        .iter()
        .try_for_each(|name| write!(out, ",{name}_mean,{name}_stddev,{name}_min,{name}_max"))?;
    for row in rows {
        writeln!(out)?;
        paths.iter().try_for_each(|path| write!(out, "{},", csv_cell(row.setting(path).into())))?;
        write!(
            out,
            "{},{},{}",
            row.trials,
            row.failed,
            row.success_rate.map_or_else(String::new, |rate| rate.to_string())
        )?;
        for &name in &measures {
            match row.measures.get(name) {
                Some(Spread { mean, stddev, min, max }) => {
                    write!(out, ",{mean},{stddev},{min},{max}")?
                }
                None => write!(out, ",,,,")?,
            }
        }
    }
    writeln!(out)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_trial_counts_against_the_rate_and_not_in_the_means() {
        let ran = |rounds: f64| Trial {
            is_success: true,
            error: None,
            measures: [("rounds".into(), rounds)].into(),
        };
        let row = Row::of(
            Map::new(),
            &[ran(2.0), Trial::failed("time_limit".into()), ran(4.0), ran(6.0)],
        );
        assert_eq!((row.trials, row.failed, row.success_rate), (4, 1, Some(0.75)));
        assert_eq!(row.measures["rounds"], Spread { mean: 4.0, stddev: 2.0, min: 2.0, max: 6.0 });
    }
}
