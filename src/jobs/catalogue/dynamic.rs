//! Communities in graphs that change, and how any graph is turned into steps for them.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::recipe::{Footprint, Parts};
use super::{Algorithm, Context, Recipe};
use crate::graph::read::Label;
use crate::graph::{NodeId, Topology, Window};
use crate::invalid::Invalid;
use crate::jobs::input::Timeline;
use crate::protocols::communities::{DynamicLpa, LABEL_BITS, Memory, MemoryLpa, Schedule};
use crate::random::{Purpose, Random};
use crate::report::Answer;
use crate::sim::Scale;

const TWO_BLOCKS: &str = r#""graph": {"generator": {"model": "dynamic-planted-partition", "n": 300, "blocks": 2, "p": 0.02, "q": 0.00001}}"#;
/// The protocols are tuned to hear this many neighbours in a step.
const STEP_DEGREE: f64 = 2.5;
const MAX_STEPS: u64 = 1_000_000_000;
const MAX_STRETCH: u64 = 1_000_000;

/// A graph as a sequence of steps.
struct Steps {
    scale: Scale,
    /// `None` at submission, and for an endless generator, which has its own.
    topology: Option<Topology>,
    /// For a trace, the steps in one pass over it.
    windows: Option<u64>,
    notes: Vec<String>,
}

impl Steps {
    fn of(
        context: &Context,
        window: Option<f64>,
        window_pairs: &mut Option<u64>,
    ) -> Result<Self, Invalid> {
        let Scale { nodes, edges } = context.scale;
        let mut steps =
            Self { scale: context.scale, topology: None, windows: None, notes: Vec::new() };
        match context.timeline {
            Timeline::Trace(span) => {
                let window = match (window, &mut *window_pairs) {
                    (Some(_), Some(_)) => {
                        return Err(Invalid::at(
                            "window",
                            "give `window` or `window_pairs`, not both",
                        ));
                    }
                    (Some(length), _) => Window::Time(Invalid::unless_within(
                        "window",
                        length,
                        0.000_000_001..=1e18,
                    )?),
                    (None, pairs) => {
                        let pairs = *pairs.get_or_insert(Window::default_pairs(nodes));
                        Window::Pairs(Invalid::unless_within(
                            "window_pairs",
                            pairs,
                            1..=u32::MAX.into(),
                        )?)
                    }
                };
                let windows = context
                    .graph
                    .and_then(|graph| graph.contacts())
                    .map(|contacts| contacts.windows(window));
                let count = windows
                    .as_ref()
                    .map_or(span.count.div_ceil(Window::default_pairs(nodes)), |w| w.len() as u64);
                steps.notes.push(format!("The trace is cut into {count} windows, one a step, and replayed from the start as needed."));
                steps.topology =
                    windows.map(|windows| Topology::Windows { nodes, windows: Arc::new(windows) });
                (steps.scale.edges, steps.windows) =
                    (steps.topology.as_ref().map_or(edges, Topology::edges), Some(count));
            }
            _ if window.is_some() || window_pairs.is_some() => {
                return Err(Invalid::at(
                    "window",
                    "`window` and `window_pairs` are for contact traces, and this graph is not one",
                ));
            }
            Timeline::Endless(_) => {}
            Timeline::Static => {
                let probability = (STEP_DEGREE / mean_degree(context.scale)).min(0.5);
                steps.notes.push(format!("The graph is static: each step keeps each edge with probability {probability:.4}."));
                steps.topology =
                    context.graph.map(|graph| graph.sampled(probability, context.seed));
                steps.scale.edges = (edges as f64 * probability).round() as u64;
            }
        }
        Ok(steps)
    }

    fn apply(self, recipe: Recipe) -> Recipe {
        Recipe {
            scale: self.scale,
            topology: self.topology,
            notes: self.notes,
            is_dynamic: true,
            ..recipe
        }
    }
}

fn mean_degree(scale: Scale) -> f64 {
    2.0 * scale.edges as f64 / f64::from(scale.nodes)
}

/// The snapshots that together have about [`STEP_DEGREE`].
fn stretch(degree: f64) -> u64 {
    if degree > 0.0 {
        ((STEP_DEGREE / degree - 0.05).ceil() as u64).clamp(1, MAX_STRETCH)
    } else {
        1
    }
}

/// The steps after which most edges of an edge-Markovian graph are new.
fn mixing_time(context: &Context) -> u64 {
    context
        .timeline
        .rates()
        .and_then(|rates| rates.death)
        .map_or(1, |death| (1.0 / death).ceil() as u64)
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
enum ScheduleName {
    Default,
    Tuned,
    TwoSources,
}

#[derive(Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct DynamicLpaParams {
    /// `default` needs no q; `tuned` takes exactly the paper's steps; `two-sources` starts from one
    /// source in each community.
    #[schema(inline, default = "default")]
    schedule: Option<ScheduleName>,
    /// For `two-sources`. By default one is drawn from each true community.
    #[schema(inline)]
    sources: Option<Vec<Label>>,
    /// The number of communities that the nodes expect. By default a generator's, or 2.
    #[schema(minimum = 1)]
    communities: Option<u32>,
    /// What the nodes are told of p. By default a generator's; otherwise they go by m.
    #[schema(minimum = 0, maximum = 1)]
    p: Option<f64>,
    /// What the nodes are told of q. By default a generator's, or n^−3/2. `default` is told none.
    #[schema(minimum = 0, maximum = 1)]
    q: Option<f64>,
    /// Tell the nodes nothing of p: they measure how sparse the graph is.
    #[schema(default = false)]
    unknown_p: Option<bool>,
    /// The OR-window: snapshots that count as one step. By default, enough for 2.5 neighbours.
    #[schema(minimum = 1, maximum = 1000000)]
    snapshots_per_step: Option<u64>,
    /// Use one snapshot in this many. By default 1, or ⌈1/death⌉ on an edge-Markovian graph.
    #[schema(minimum = 1, maximum = 1000000)]
    wait: Option<u64>,
    /// Run the paper's link-proc, which halves what nodes hear in the last two phases.
    #[schema(default = false)]
    link_proc: Option<bool>,
    /// For a trace: the time in one step; in seconds if its times are dates.
    #[schema(exclusive_minimum = 0)]
    window: Option<f64>,
    /// For a trace, instead of `window`: the distinct pairs in one step. By default 2.5 n.
    #[schema(minimum = 1)]
    window_pairs: Option<u64>,
}

impl DynamicLpaParams {
    fn sources(&mut self, context: &Context) -> Result<Vec<NodeId>, Invalid> {
        if self.schedule != Some(ScheduleName::TwoSources) {
            let misplaced =
                Invalid::at("sources", "`sources` goes with `\"schedule\": \"two-sources\"`");
            return self.sources.as_ref().map_or(Ok(Vec::new()), |_| Err(misplaced));
        }
        if self.sources.is_none() && !context.has_truth {
            return Err(Invalid::at(
                "sources",
                "`two-sources` needs `sources`, or a graph with a truth to draw them from",
            ));
        }
        if let Some(truth) = context.truth.filter(|_| self.sources.is_none()) {
            let random = Random::new(context.seed, Purpose::Sources, 0);
            let drawn =
                truth.communities().into_iter().filter_map(|members| random.choose(&members));
            self.sources = Some(drawn.map(|node| Label(context.labels.get(node).into())).collect());
        }
        self.sources.iter().flatten().map(|label| context.node("sources", label)).collect()
    }

    fn snapshots_per_step(
        &mut self,
        context: &Context,
        scale: Scale,
        communities: u32,
    ) -> Result<Option<u64>, Invalid> {
        if *self.unknown_p.get_or_insert_default() {
            let is_told = self.p.is_some() || self.snapshots_per_step.is_some();
            return if is_told {
                Err(Invalid::at("unknown_p", "`unknown_p` excludes `p` and `snapshots_per_step`"))
            } else {
                Ok(None)
            };
        }
        self.p = self.p.or(context.timeline.rates().map(|rates| rates.mean_p()));
        let p = self.p.map(|p| Invalid::unless_within("p", p, 0.0..=1.0)).transpose()?;
        let degree =
            p.map_or(mean_degree(scale), |p| p * f64::from(scale.nodes) / f64::from(communities));
        Invalid::unless_within(
            "snapshots_per_step",
            *self.snapshots_per_step.get_or_insert(stretch(degree)),
            1..=MAX_STRETCH,
        )
        .map(Some)
    }
}

impl Algorithm for DynamicLpaParams {
    type Program = DynamicLpa;
    const NAME: &str = "dynamic-lpa";
    const KIND: &str = "communities";
    const PURPOSE: &str = "Five-phase label propagation (Clementi, Di Ianni, Gambosi, Natale and Silvestri), for \
        planted communities in a graph that changes every step.";
    const EXAMPLE: &str = TWO_BLOCKS;

    fn prepare(mut self, context: &Context) -> Result<Recipe, Invalid> {
        let (steps, rates) =
            (Steps::of(context, self.window, &mut self.window_pairs)?, context.timeline.rates());
        let communities =
            *self.communities.get_or_insert(rates.map_or(2, |rates| rates.blocks as u32));
        let communities = Invalid::unless_within("communities", communities, 1..=u32::MAX)?;
        let default_q = rates.map_or(libm::pow(steps.scale.nodes.into(), -1.5), |rates| rates.q);
        let mut told_q =
            || Invalid::unless_within("q", *self.q.get_or_insert(default_q), 0.0..=1.0);
        let schedule = match *self.schedule.get_or_insert(ScheduleName::Default) {
            ScheduleName::Default => Schedule::Default(communities),
            ScheduleName::Tuned => Schedule::Tuned(told_q()?),
            ScheduleName::TwoSources => Schedule::GivenSources(told_q()?),
        };
        let program = DynamicLpa {
            schedule,
            snapshots_per_step: self.snapshots_per_step(context, steps.scale, communities)?,
            wait: Invalid::unless_within(
                "wait",
                *self.wait.get_or_insert(mixing_time(context)),
                1..=MAX_STRETCH,
            )?,
            link_proc: self.link_proc.get_or_insert_default().then(|| self.p.unwrap_or(0.0)),
        };
        let parts = Parts {
            program,
            inputs: self.sources(context)?.into_iter().map(|source| (source, true)).collect(),
            bits_needed: program.bits_needed(),
            footprint: Footprint {
                per_node: 850,
                per_edge: if program.link_proc.is_some() { 160 } else { 60 },
            },
            collect: |labels: Vec<_>| Answer::communities(&labels, false),
        };
        Ok(steps.apply(Recipe::new(&self, context, parts)))
    }
}

#[derive(Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct MemoryLpaParams {
    /// By default `recent` on an endless generator, and `decayed` on anything else.
    #[schema(inline)]
    memory: Option<Memory>,
    /// The steps to run. By default, enough for the graph's size and sparseness.
    #[schema(minimum = 1, maximum = 1000000000)]
    steps: Option<u64>,
    /// For a trace, instead of `steps`: how often to replay it. By default 5.
    #[schema(minimum = 1, maximum = 1000)]
    passes: Option<u64>,
    /// Speak only over edges that are new in a step. By default, on an edge-Markovian graph.
    new_links_only: Option<bool>,
    /// For a trace: the time in one step; in seconds if its times are dates.
    #[schema(exclusive_minimum = 0)]
    window: Option<f64>,
    /// For a trace, instead of `window`: the distinct pairs in one step. By default 2.5 n.
    #[schema(minimum = 1)]
    window_pairs: Option<u64>,
}

impl Algorithm for MemoryLpaParams {
    type Program = MemoryLpa;
    const NAME: &str = "memory-lpa";
    const KIND: &str = "communities";
    const PURPOSE: &str = "Label propagation with a memory, for contact traces and other graphs that change. It needs \
        no knowledge of the graph.";
    const EXAMPLE: &str = TWO_BLOCKS;

    fn prepare(mut self, context: &Context) -> Result<Recipe, Invalid> {
        let steps = Steps::of(context, self.window, &mut self.window_pairs)?;
        let memory = *self.memory.get_or_insert(if context.timeline.rates().is_some() {
            Memory::Recent
        } else {
            Memory::Decayed
        });
        let count = match (self.steps, steps.windows) {
            (None, Some(windows)) => {
                windows.max(1)
                    * Invalid::unless_within("passes", *self.passes.get_or_insert(5), 1..=1000)?
            }
            _ if self.passes.is_some() => {
                return Err(Invalid::at(
                    "passes",
                    "`passes` is for a contact trace, in place of `steps`",
                ));
            }
            (Some(count), _) => count,
            (None, None) => {
                let base = u64::from(if memory == Memory::Recent {
                    5 * steps.scale.id_bits().max(12)
                } else {
                    100
                });
                (base * stretch(mean_degree(steps.scale)) * mixing_time(context)).min(MAX_STEPS)
            }
        };
        let program = MemoryLpa {
            memory,
            steps: Invalid::unless_within("steps", *self.steps.insert(count), 1..=MAX_STEPS)?,
            new_links_only: *self.new_links_only.get_or_insert(mixing_time(context) > 1),
        };
        let parts = Parts {
            program,
            inputs: Vec::new(),
            bits_needed: LABEL_BITS,
            footprint: Footprint {
                per_node: 600,
                per_edge: if program.new_links_only { 140 } else { 60 },
            },
            collect: |labels: Vec<_>| {
                Answer::communities(&Vec::from_iter(labels.into_iter().map(Some)), false)
            },
        };
        Ok(steps.apply(Recipe::new(&self, context, parts)))
    }
}
