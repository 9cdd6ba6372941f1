//! A result without its node lists.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::LISTED_GROUPS;
use super::measures::{NodeMeasure, NodeMeasures};
use super::periods::PeriodSummary;
use super::quality::{Cuts, Quality};
use super::seeded::{SeededCommunity, score_each};
use crate::graph::{Graph, NodeId, Truth};
use crate::report::answer::{
    Answer, Check, Level, NearCliques, NodeValues, Partition, Ruling, complete_membership,
    probability,
};
use crate::report::check::count_disconnected;

/// A result without its node lists.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[expect(clippy::large_enum_variant, reason = "a job has only one")]
pub(crate) enum Summary {
    Tree {
        /// The nodes reached.
        reached: u32,
        /// The largest distance.
        depth: u32,
    },
    Distribution {
        /// The nodes with a probability above 0.
        support: u32,
        max_probability: f64,
    },
    Communities {
        community_count: u32,
        /// The sizes of the largest 100.
        sizes: Vec<u32>,
        unassigned_count: u32,
        /// The communities that are not connected. It is absent on an endless generator, which has no
        /// fixed edges, and in results of releases up to 0.2.0.
        #[serde(skip_serializing_if = "Option::is_none")]
        disconnected_count: Option<u32>,
        quality: Quality,
        /// For a dynamic algorithm with a truth: the first step after which the labels matched it.
        #[schema(required)]
        first_exact_step: Option<u64>,
        /// From `gather-fit`: the partitions to choose from, coarsest first. From `walk-cut`: nested sets.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        levels: Vec<LevelSummary>,
        /// The place in `levels` of the one that is shown.
        #[serde(skip_serializing_if = "Option::is_none")]
        level: Option<u32>,
        /// For a trace: its periods, in order. The other fields are about the whole trace, unless there is a `period`.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        periods: Vec<PeriodSummary>,
        /// The place in `periods` of the one that was asked for.
        #[serde(skip_serializing_if = "Option::is_none")]
        period: Option<u32>,
        /// With `repeats`: the mean adjusted Rand index of two of the searches.
        #[serde(skip_serializing_if = "Option::is_none")]
        stability: Option<f64>,
        /// From `cdrw` and `walk-cut`: the largest 100, each with its seed and its own scores.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        seeded: Vec<SeededCommunity>,
        /// Why all nodes are in one community, why the partition is not that of resolution 1, or that
        /// it is no better than chance. Otherwise null.
        reason: Option<String>,
        /// With a script's `checker`: whether the labels pass it. If they do not, `reason` says why.
        #[serde(skip_serializing_if = "Option::is_none")]
        valid: Option<bool>,
        /// The nodes that the checker's `reason` is about.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        witnesses: Vec<String>,
        /// What a script's nodes measured, by name.
        #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
        measures: BTreeMap<String, NodeMeasure>,
        /// What its checker measured.
        #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
        check_measures: BTreeMap<String, f64>,
    },
    Cycle {
        found: bool,
        /// Whether the cycle, or the reason why none exists, was checked outside the simulator.
        verified: bool,
        /// Null when the search gave up without knowing.
        #[schema(required)]
        exists: Option<bool>,
        /// Without a cycle: a sentence that starts with `not found` or `none exists`.
        #[schema(required)]
        reason: Option<String>,
    },
    Verdict {
        valid: bool,
        /// Why it is not.
        #[schema(required)]
        reason: Option<String>,
    },
    NearCliques {
        set_count: u32,
        /// The largest 100; in a result, all of them.
        sets: Vec<SetSummary>,
        /// With a truth: the share of the largest set that is in the true set that it overlaps most.
        #[serde(skip_serializing_if = "Option::is_none")]
        precision: Option<f64>,
        /// With a truth: the share of that true set that is in the largest set.
        #[serde(skip_serializing_if = "Option::is_none")]
        recall: Option<f64>,
        /// The node that the set was to hold. `optimal` and `upper_bound` are then about the cliques that hold it.
        #[serde(skip_serializing_if = "Option::is_none")]
        source: Option<String>,
        /// Whether the first set is proved to be a maximum clique.
        #[serde(default)]
        optimal: bool,
        /// From `core-clique` and `ego-clique`: no true clique is larger, whatever `epsilon` is.
        upper_bound: Option<u32>,
        /// Whether a second search, outside the simulator, also ruled out a clique beyond `upper_bound`.
        #[serde(skip_serializing_if = "Option::is_none")]
        upper_bound_verified: Option<bool>,
    },
    Values {
        /// How many different values the surviving nodes have.
        distinct_count: u32,
        /// The nodes that crashed before they could return.
        crashed_count: u32,
        #[serde(skip_serializing_if = "Option::is_none")]
        #[schema(inline)]
        check: Option<Check>,
        /// With a `check` or a `checker`: whether the nodes' values pass.
        #[serde(skip_serializing_if = "Option::is_none")]
        valid: Option<bool>,
        /// Present when they fail the checker, and pass any `check`.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        refuted_by_checker: bool,
        /// If they do not pass: a counterexample.
        #[schema(required)]
        reason: Option<String>,
        /// The nodes that `reason` is about.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        witnesses: Vec<String>,
        /// What a script's nodes measured, by name.
        #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
        measures: BTreeMap<String, NodeMeasure>,
        /// What its checker measured.
        #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
        check_measures: BTreeMap<String, f64>,
    },
}

/// One of several partitions.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub(crate) struct LevelSummary {
    /// The resolution that it was found at; 0 for the answer that there is no structure.
    pub resolution: f64,
    pub community_count: u32,
    /// At resolution 1.
    #[schema(required)]
    pub modularity: Option<f64>,
    /// For a set around a node: its nodes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub size: Option<u32>,
    /// For a set around a node: as in `quality`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub conductance: Option<f64>,
}

impl LevelSummary {
    fn of_set(level: &Level, graph: &Graph) -> Self {
        let set = level.communities();
        let cuts = Cuts::of(graph, &complete_membership(graph.nodes(), &set));
        Self {
            resolution: level.resolution,
            community_count: 1,
            modularity: cuts.modularity(),
            size: set.first().map(|members| members.len() as u32),
            conductance: cuts.conductance(1),
        }
    }

    fn of_partition(level: &Level, graph: &Graph) -> Self {
        Self {
            resolution: level.resolution,
            community_count: level.community_count(),
            modularity: Cuts::of(graph, &level.labels).modularity(),
            size: None,
            conductance: None,
        }
    }
}

fn reason_for(partition: &Partition, graph: &Graph) -> Option<String> {
    let is_one = partition.communities.len() == 1 && partition.unassigned.is_empty();
    if !is_one || partition.is_reason_final {
        return partition.reason.clone();
    }
    let is_plain_trace = graph.contacts().is_some() && !graph.is_weighted();
    Some(why_one_community(partition, graph) + if is_plain_trace { COUNT_CONTACTS } else { "" })
}

fn why_one_community(partition: &Partition, graph: &Graph) -> String {
    match partition.shown_level().map(|level| level.resolution) {
        _ if graph.nodes() == 1 => "The graph has only one node.".into(),
        Some(0.0) => {
            "The best partition is no better than those of rewired copies of the graph, and does \
                      not shorten its description. `levels` has the partitions that were found."
                .into()
        }
        Some(resolution) => format!(
            "No split was found that raises modularity at resolution {resolution}. A higher \
             resolution gives smaller communities."
        ),
        None => partition.reason.as_deref().unwrap_or(ONE_LABEL_SPREAD).into(),
    }
}

const COUNT_CONTACTS: &str = " If groups in this trace differ only in how often their members meet, upload it \
    with `weight=count`.";

const ONE_LABEL_SPREAD: &str = "One label reached every node. This algorithm does not test whether the \
    graph has communities; `gather-fit` does.";

/// A near-clique.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub(crate) struct SetSummary {
    pub size: u32,
    /// The share of its pairs that are edges.
    pub density: f64,
    /// Its members; only in a result.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nodes: Option<Vec<String>>,
}

/// Compares `found` with the true set that it overlaps most.
fn precision_and_recall(found: &[NodeId], truth: &Truth) -> (f64, f64) {
    let communities = truth.communities();
    let mut overlaps = vec![0u32; communities.len()];
    found.iter().filter_map(|&node| truth.of(node)).for_each(|known| overlaps[known as usize] += 1);
    let best = overlaps.into_iter().zip(communities).rev().max_by_key(|(overlap, _)| *overlap);
    let share = |overlap: u32, size: usize| f64::from(overlap) / size.max(1) as f64;
    best.map_or((0.0, 0.0), |(overlap, known)| {
        (share(overlap, found.len()), share(overlap, known.len()))
    })
}

impl Summary {
    /// `first_exact_step` is what an [`ExactnessWatch`](super::ExactnessWatch) saw of the run.
    pub fn of(
        answer: &Answer,
        graph: &Graph,
        truth: Option<&Truth>,
        first_exact_step: Option<u64>,
    ) -> Self {
        match answer {
            Answer::Tree(tree) => Self::Tree {
                reached: tree.distances.iter().flatten().count() as u32,
                depth: tree.depth(),
            },
            Answer::Distribution(walk) => Self::Distribution {
                support: walk.masses.iter().filter(|&&mass| mass > 0).count() as u32,
                max_probability: probability(walk.masses.iter().copied().max().unwrap_or(0)),
            },
            Answer::Partition(found) => Self::of_partition(found, graph, truth, first_exact_step),
            Answer::Cycle(search) => Self::Cycle {
                found: search.outcome.is_ok(),
                verified: search.is_verified(),
                exists: search.exists(),
                reason: search.reason(graph),
            },
            Answer::Verdict(verdict) => Self::Verdict {
                valid: verdict.flaw.is_none(),
                reason: verdict.reason().map(String::from),
            },
            Answer::NearCliques(found) => Self::of_near_cliques(found, graph, truth),
            Answer::Values(values) => Self::of_values(values, graph),
        }
    }

    /// The summary of another [view](crate::report::View) of the answer that has this one. `graph` has the
    /// edges that the view is about.
    pub fn of_view(&self, view: &Answer, graph: &Graph, truth: Option<&Truth>) -> Self {
        // The nodes that have no contact in a period are not held against it.
        let of_period = truth.filter(|_| view.shown_period().is_some()).map(|truth| {
            Truth::new(
                (0..graph.nodes())
                    .map(|node| truth.of(node).filter(|_| graph.degree(node) > 0))
                    .collect(),
            )
        });
        let truth = of_period.as_ref().or(truth).filter(|truth| !truth.is_empty());
        let mut summary = Self::of(view, graph, truth, None);
        if let Self::Communities { periods, .. } = &mut summary {
            *periods = self.periods().to_vec();
        }
        summary
    }

    pub fn periods(&self) -> &[PeriodSummary] {
        if let Self::Communities { periods, .. } = self { periods } else { &[] }
    }

    /// The reason, if a script's values or a claimed cycle did not pass their check.
    pub fn why_invalid(&self) -> Option<&str> {
        match self {
            Self::Values { valid: Some(false), reason, .. }
            | Self::Communities { valid: Some(false), reason, .. }
            | Self::Verdict { valid: false, reason } => Some(reason.as_deref().unwrap_or_default()),
            _ => None,
        }
    }

    /// For a script: whether a check, a checker or a truth says if its answer is right.
    pub fn is_judged(&self) -> bool {
        match self {
            Self::Communities { valid, quality, .. } => valid.or(quality.exact).is_some(),
            _ => !matches!(self, Self::Values { valid: None, .. }),
        }
    }

    fn of_values(values: &NodeValues, graph: &Graph) -> Self {
        let check = values.claim.as_ref().map(|claim| claim.check);
        let counterexample = values.counterexample.as_ref();
        let witnesses = counterexample.iter().flat_map(|each| &each.nodes);
        Self::Values {
            distinct_count: values.distinct_count(),
            crashed_count: values.crashed.len() as u32,
            check,
            valid: check.map(|_| counterexample.is_none()),
            refuted_by_checker: false,
            reason: counterexample.map(|each| each.reason.clone()),
            witnesses: witnesses.map(|&node| graph.label(node).into()).collect(),
            measures: BTreeMap::new(),
            check_measures: BTreeMap::new(),
        }
    }

    /// Adds what a script's nodes measured, and its checker's ruling. A counterexample that the job's
    /// `check` found goes before the checker's.
    pub fn add_own_findings(&mut self, of_nodes: NodeMeasures, ruling: Ruling, graph: &Graph) {
        if let Self::Values { valid, refuted_by_checker, .. } = self {
            *refuted_by_checker = *valid != Some(false) && ruling.counterexample.is_some();
        }
        let (Self::Values { valid, reason, witnesses, measures, check_measures, .. }
        | Self::Communities { valid, reason, witnesses, measures, check_measures, .. }) = self
        else {
            return;
        };
        *measures = of_nodes;
        *check_measures = ruling.measures;
        if ruling.has_judged && *valid != Some(false) {
            *valid = Some(ruling.counterexample.is_none());
            if let Some(found) = ruling.counterexample {
                *witnesses = found.nodes.iter().map(|&node| graph.label(node).into()).collect();
                *reason = Some(found.reason);
            }
        }
    }

    fn of_near_cliques(found: &NearCliques, graph: &Graph, truth: Option<&Truth>) -> Self {
        let NearCliques { sets, densities, bound, .. } = found;
        let largest = sets.first().map_or(&[][..], Vec::as_slice);
        let (precision, recall) = truth.map(|truth| precision_and_recall(largest, truth)).unzip();
        let upper_bound = bound.map(|bound| bound.size);
        let is_clique = densities.first() == Some(&1.0);
        let outline = |(set, &density): (&Vec<NodeId>, &f64)| SetSummary {
            size: set.len() as u32,
            density,
            nodes: None,
        };
        Self::NearCliques {
            set_count: sets.len() as u32,
            sets: sets.iter().zip(densities).take(LISTED_GROUPS).map(outline).collect(),
            precision,
            recall,
            source: found.source.map(|source| graph.label(source).into()),
            optimal: is_clique && upper_bound == Some(largest.len() as u32),
            upper_bound,
            upper_bound_verified: bound.map(|bound| bound.is_verified),
        }
    }

    fn of_partition(
        found: &Partition,
        graph: &Graph,
        truth: Option<&Truth>,
        first_exact_step: Option<u64>,
    ) -> Self {
        let Partition { communities, unassigned, seeds, mixing_times, .. } = found;
        let listed_seeds = &seeds[..seeds.len().min(LISTED_GROUPS)];
        let disconnected =
            || if found.is_known_connected { 0 } else { count_disconnected(graph, communities) };
        let of_level =
            if seeds.is_empty() { LevelSummary::of_partition } else { LevelSummary::of_set };
        Self::Communities {
            community_count: communities.len() as u32,
            sizes: communities.iter().take(LISTED_GROUPS).map(|c| c.len() as u32).collect(),
            unassigned_count: unassigned.len() as u32,
            disconnected_count: (!graph.is_endless()).then(disconnected),
            quality: Quality::of(graph, truth, communities, seeds),
            first_exact_step,
            levels: found.all_levels().iter().map(|level| of_level(level, graph)).collect(),
            level: found.levels.as_ref().map(|levels| levels.shown),
            periods: PeriodSummary::all_of(&found.periods, graph),
            period: found.shown_period.as_ref().map(|period| period.place),
            stability: found.stability,
            seeded: score_each(communities, listed_seeds, graph, truth, mixing_times),
            reason: reason_for(found, graph),
            valid: None,
            witnesses: Vec::new(),
            measures: BTreeMap::new(),
            check_measures: BTreeMap::new(),
        }
    }
}
