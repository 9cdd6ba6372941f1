//! What is kept of each trial of a sweep.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::shortfall::Shortfall;
use super::spread::Spread;
use crate::report::excerpt::excerpt;
use crate::report::score::{SeededCommunity, Summary};
use crate::sim::Statistics;

/// Every measure, in the order in which rows list them. New ones go last, to keep the CSV's columns.
pub(crate) const MEASURES: [&str; 22] = [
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
    "period_count",
    "stability",
    "time",
];

/// The name of the algorithm that takes over when a search for a cycle gives up, and of its first phase.
const FALLBACK: &str = "upcast";
/// A sweep may have 100,000 trials, so each keeps only this much of a reason.
const LONGEST_REASON_BYTES: usize = 600;

/// Trials are stored as the JSON of this shape.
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
    /// Why the trial is no success.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) reason: Option<String>,
    /// Read it through [`Trial::shortfall`], which covers failed and older trials too.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) shortfall: Option<Shortfall>,
    pub(super) measures: BTreeMap<String, f64>,
    /// The time that its simulation took. It is no measure, since it differs from run to run.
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

    /// How the trial fell short; `None` for a success.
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

    /// `algorithm` is the one that the job resolved to.
    pub fn of(algorithm: &str, summary: &Summary, stats: &Statistics) -> Self {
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
            measures: measures(summary, stats),
            seconds: None,
        }
    }
}

/// The [`MEASURES`] that apply to a run with this summary.
fn measures(summary: &Summary, stats: &Statistics) -> BTreeMap<String, f64> {
    let count = |count: u64| Some(count as f64);
    let steps = stats.phases.iter().find(|phase| phase.name == "step");
    let mut measures = vec![
        ("rounds_to_halt", stats.rounds_to_halt.and_then(count)),
        ("time", stats.time),
        ("rounds", count(stats.rounds)),
        ("messages", count(stats.messages)),
        ("bits", count(stats.bits)),
        ("max_node_messages", count(stats.max_node_messages)),
        ("machine_rounds", stats.k_machine.as_ref().and_then(|cost| count(cost.rounds))),
        ("steps", steps.and_then(|phase| count(phase.messages))),
    ];
    match summary {
        Summary::Communities {
            community_count,
            quality,
            first_exact_step,
            seeded,
            periods,
            stability,
            ..
        } => {
            let mean_of = |score: fn(&SeededCommunity) -> Option<f64>| {
                Spread::of(&Vec::from_iter(seeded.iter().filter_map(score))).map(|all| all.mean)
            };
            measures.extend([
                ("precision", mean_of(|each| each.precision)),
                ("recall", mean_of(|each| each.recall)),
                ("mixing_time", mean_of(|each| each.mixing_time.map(|steps| steps as f64))),
                ("modularity", quality.modularity),
                ("nmi", quality.nmi),
                ("ami", quality.ami),
                ("ari", quality.ari),
                ("conductance", quality.conductance),
                ("f_score", quality.f_score),
                ("community_count", count((*community_count).into())),
                ("period_count", count(periods.len() as u64).filter(|_| !periods.is_empty())),
                ("stability", *stability),
                ("first_exact_step", first_exact_step.and_then(count)),
            ]);
        }
        Summary::NearCliques { sets, precision, recall, .. } => measures.extend([
            ("largest_set", count(sets.first().map_or(0, |set| set.size.into()))),
            ("precision", *precision),
            ("recall", *recall),
        ]),
        _ => {}
    }
    measures.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))).collect()
}
