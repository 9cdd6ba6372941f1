//! What is kept of each trial of a sweep.

use std::collections::BTreeMap;
use std::fmt::Write;

use serde::{Deserialize, Serialize};

use super::measures::SIZES;
use super::shortfall::Shortfall;
use super::spread::Spread;
use crate::graph::Graph;
use crate::report::excerpt::excerpt;
use crate::report::score::{NodeMeasure, SeededCommunity, Summary};
use crate::sim::{PhaseCost, Statistics};

/// The name of the algorithm that takes over when a search for a cycle gives up, and of its first phase.
const FALLBACK: &str = "upcast";
/// A sweep may have 100,000 trials, so each keeps only this much of a reason.
const LONGEST_REASON_BYTES: usize = 600;

const PHASE_COSTS: [&str; 4] = ["messages", "bits", "rounds", "elapsed_rounds"];

/// An endless generator has no fixed edges, and so only its nodes here.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct GraphSize {
    pub nodes: u32,
    pub edges: Option<u64>,
    pub max_degree: Option<u32>,
}

impl GraphSize {
    pub fn of(graph: &Graph) -> Self {
        let fixed = Some(graph).filter(|graph| !graph.is_endless());
        Self {
            nodes: graph.nodes(),
            edges: fixed.map(Graph::edges),
            max_degree: fixed.map(Graph::max_degree),
        }
    }
}

/// Trials are stored as the JSON of this shape.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Trial {
    pub(super) is_success: bool,
    /// The code of its failure. A failed trial has no measures.
    pub error: Option<String>,
    /// The algorithm that gave its answer. Failed trials, and those of releases up to 0.2.0, have none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) solved_by: Option<String>,
    /// Whether that was the fallback of a search that gave up.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) fell_back: bool,
    /// Why the trial is no success.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// Read it through [`Trial::shortfall`], which covers failed and older trials too.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) shortfall: Option<Shortfall>,
    /// The built-in ones, but for the size.
    pub(super) measures: BTreeMap<String, f64>,
    /// Releases up to 0.2.0 stored none of the next five.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) node_measures: BTreeMap<String, NodeMeasure>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) check_measures: BTreeMap<String, f64>,
    /// By name, each phase's [`PHASE_COSTS`].
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) phases: BTreeMap<String, [u64; 4]>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub size: Option<GraphSize>,
    /// Whether it has an answer that nothing judged.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) is_unjudged: bool,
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

    /// Whether it failed, or its answer did not pass its check.
    pub fn is_faulty(&self) -> bool {
        matches!(self.shortfall(), Some(Shortfall::Failed | Shortfall::Invalid))
    }

    /// Calls `visit` with each of its measures, of all kinds, under the names that rows give them.
    pub(super) fn visit_measures(&self, mut visit: impl FnMut(&str, f64)) {
        self.measures.iter().for_each(|(name, &value)| visit(name, value));
        if let Some(GraphSize { nodes, edges, max_degree }) = self.size {
            let sizes = [Some(nodes.into()), edges, max_degree.map(u64::from)];
            let known = SIZES.into_iter().zip(sizes).filter_map(|(name, size)| Some((name, size?)));
            known.for_each(|(name, size)| visit(name, size as f64));
        }

        let mut name = String::new();
        let mut visit_as = |parts: std::fmt::Arguments, value| {
            name.clear();
            let _ = name.write_fmt(parts);
            visit(&name, value);
        };
        for (own, &NodeMeasure { sum, mean, min, max, .. }) in &self.node_measures {
            for (summary, value) in [("sum", sum), ("mean", mean), ("min", min), ("max", max)] {
                visit_as(format_args!("{own}.{summary}"), value);
            }
        }
        for (own, &value) in &self.check_measures {
            visit_as(format_args!("check.{own}"), value);
        }
        for (phase, values) in &self.phases {
            for (cost, &value) in PHASE_COSTS.into_iter().zip(values) {
                visit_as(format_args!("phase.{phase}.{cost}"), value as f64);
            }
        }
    }

    pub(super) fn measure(&self, wanted: &str) -> Option<f64> {
        let mut found = None;
        self.visit_measures(|name, value| found = found.or((name == wanted).then_some(value)));
        found
    }

    /// `algorithm` is the one that the job resolved to.
    pub fn of(algorithm: &str, is_script: bool, summary: &Summary, stats: &Statistics) -> Self {
        let fell_back = matches!(summary, Summary::Cycle { .. })
            && algorithm != FALLBACK
            && stats.phases.iter().any(|phase| phase.name == FALLBACK);
        let (shortfall, reason) = Shortfall::of(summary).unzip();
        let costs = |phase: &PhaseCost| {
            let PhaseCost { messages, bits, rounds, elapsed_rounds, .. } = *phase;
            (phase.name.clone(), [messages, bits, rounds, elapsed_rounds.unwrap_or(0)])
        };
        let mut trial = Self {
            is_success: shortfall.is_none(),
            solved_by: Some(if fell_back { FALLBACK } else { algorithm }.into()),
            fell_back,
            reason: reason.map(|reason| excerpt(reason, LONGEST_REASON_BYTES)),
            shortfall,
            measures: measures(summary, stats),
            phases: stats.phases.iter().map(costs).collect(),
            is_unjudged: is_script && !summary.is_judged(),
            ..Self::default()
        };
        if let Summary::Values { measures, check_measures, .. }
        | Summary::Communities { measures, check_measures, .. } = summary
        {
            trial.node_measures = measures.clone();
            trial.check_measures = check_measures.clone();
        }
        trial
    }
}

/// The built-in measures that apply to a run with this summary.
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
        Summary::Values { distinct_count, .. } => {
            measures.push(("distinct_count", count((*distinct_count).into())));
        }
        _ => {}
    }
    measures.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))).collect()
}
