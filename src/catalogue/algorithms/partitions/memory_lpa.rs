//! `memory-lpa`.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::algorithm::Algorithm;
use super::context::Context;
use super::examples::TWO_BLOCKS;
use super::guarantees::Guarantees;
use super::recipe::{Footprint, Parts, Recipe};
use super::steps::{Cut, Steps, mean_degree, mixing_time, note_on_generator, stretch};
use crate::invalid::Invalid;
use crate::protocols::communities::{Memory, MemoryLpa};
use crate::report::{Answer, Guarantee};

const MAX_STEPS: u64 = 1_000_000_000;
const MAX_PASSES: u64 = 1000;
const DEFAULT_PASSES: u64 = 5;
/// A recent memory settles in O(log n) steps, and no sooner than at n = 2^12.
const RECENT_STEPS_PER_LOG: u32 = 5;
const RECENT_LEAST_LOG: u32 = 12;
/// A decayed memory takes about as long as its first labels need to fade.
const DECAYED_STEPS: u32 = 100;

#[derive(Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Params {
    /// By default `recent` on an endless generator, and `decayed` on anything else. `none` is plain
    /// label propagation.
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

#[derive(Serialize)]
struct Resolved {
    memory: Memory,
    /// For `passes`, none until the trace has been loaded.
    steps: Option<u64>,
    passes: Option<u64>,
    new_links_only: bool,
    #[serde(flatten)]
    cut: Cut,
}

impl Params {
    fn resolve(self, context: &Context, graph: &Steps) -> Result<Resolved, Invalid> {
        let is_endless = context.timeline.rates().is_some();
        let memory =
            self.memory.unwrap_or(if is_endless { Memory::Recent } else { Memory::Decayed });

        let (steps, passes) = match (self.steps, self.passes, graph.windows) {
            (Some(steps), None, _) => (Some(steps), None),
            (None, None, None) => (Some(default_steps(memory, context, graph)), None),
            (_, Some(_), None) => {
                return Err(Invalid::at(
                    "passes",
                    "`passes` is for a contact trace, in place of `steps`",
                ));
            }
            (steps, passes, Some(windows)) => {
                let passes = passes.unwrap_or(DEFAULT_PASSES);
                Invalid::unless_within("passes", passes, 1..=MAX_PASSES)?;
                // The windows are only counted once the trace has been loaded.
                let taken = context.graph.map(|_| windows.max(1) * passes);
                let disagrees = |steps: u64| match taken {
                    Some(taken) => steps != taken,
                    None => !steps.is_multiple_of(passes),
                };
                if steps.is_some_and(disagrees) {
                    let detail = "`steps` and `passes` disagree; give one of them";
                    return Err(Invalid::at("passes", detail));
                }
                (taken.or(steps), Some(passes))
            }
        };
        Invalid::unless_within("steps", steps.unwrap_or(1), 1..=MAX_STEPS)?;

        let new_links_only = self.new_links_only.unwrap_or(mixing_time(context) > 1);
        Ok(Resolved { memory, steps, passes, new_links_only, cut: graph.cut })
    }

    /// What the defaults tell the nodes beyond n and m.
    fn note(&self, context: &Context) -> Option<String> {
        context.timeline.rates()?.deaths?;
        let set = match (self.steps, self.new_links_only) {
            (None, None) => "`steps` and `new_links_only`",
            (None, Some(_)) => "`steps`",
            (Some(_), None) => "`new_links_only`",
            (Some(_), Some(_)) => return None,
        };
        note_on_generator(&[format!("its slower death rate, which sets {set}")])
    }
}

fn default_steps(memory: Memory, context: &Context, graph: &Steps) -> u64 {
    let base = match memory {
        Memory::Recent | Memory::None => {
            RECENT_STEPS_PER_LOG * graph.scale.id_bits().max(RECENT_LEAST_LOG)
        }
        Memory::Decayed => DECAYED_STEPS,
    };
    (u64::from(base) * stretch(mean_degree(graph.scale)) * mixing_time(context)).min(MAX_STEPS)
}

impl Algorithm for Params {
    type Program = MemoryLpa;
    const NAME: &str = "memory-lpa";
    const KIND: &str = "communities";
    const PURPOSE: &str = "Label propagation with a memory, for contact traces and other graphs that change. It needs \
        no phases, and neither p nor q.";
    const GUARANTEES: Guarantees = Guarantees::Own(&[Guarantee::Partition, Guarantee::AllAssigned]);
    const EXAMPLE: &str = TWO_BLOCKS;

    fn prepare(self, context: &Context) -> Result<Recipe, Invalid> {
        let graph =
            Steps::of(context, Cut { window: self.window, window_pairs: self.window_pairs })?;
        let note = self.note(context);
        let resolved = self.resolve(context, &graph)?;
        let Resolved { memory, steps, new_links_only, .. } = resolved;
        let parts = Parts {
            program: MemoryLpa { memory, steps: steps.unwrap_or(0), new_links_only },
            inputs: Vec::new(),
            bits_needed: MemoryLpa::bits_needed(graph.scale),
            footprint: Footprint { per_node: 600, per_edge: if new_links_only { 140 } else { 60 } },
            collect: |labels: Vec<_>| Answer::communities(labels.into_iter().map(Some)),
        };
        Ok(graph.apply(Self::recipe(&resolved, context, parts)).with_notes(note))
    }
}
