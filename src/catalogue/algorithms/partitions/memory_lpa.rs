//! `memory-lpa`: label propagation with a memory, on a graph that changes.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::TWO_BLOCKS;
use crate::catalogue::algorithms::mean_degree;
use crate::catalogue::algorithms::steps::{
    Pace, Steps, Windowing, mixing_time, note_on_generator, snapshots_to_merge,
};
use crate::catalogue::{Algorithm, Context, Footprint, Guarantees, Prepared, Setup};
use crate::invalid::Invalid;
use crate::protocols::communities::{Memory, MemoryLpa};
use crate::report::{Answer, Guarantee};

const MAX_STEPS: u64 = 1_000_000_000;
const MAX_PASSES: u64 = 1000;
const DEFAULT_PASSES: u64 = 5;
/// The `recent` memory settles in O(log n) steps, but takes as long on a small graph as at n = 2^12.
const RECENT_STEPS_PER_LOG: u32 = 5;
const RECENT_LEAST_LOG: u32 = 12;
/// The `decayed` memory takes about as long as its first labels need to fade.
const DECAYED_STEPS: u32 = 100;

#[derive(Default, PartialEq, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Params {
    /// By default `recent` on an endless generator, and `decayed` on anything else. `none` is plain
    /// label propagation.
    #[schema(inline)]
    pub(super) memory: Option<Memory>,
    /// The steps to run. By default, enough for the graph's size and sparseness.
    #[schema(minimum = 1, maximum = 1000000000)]
    pub(super) steps: Option<u64>,
    /// For a trace, instead of `steps`: how often to replay it. By default 5.
    #[schema(minimum = 1, maximum = 1000)]
    pub(super) passes: Option<u64>,
    /// Speak only over edges that are new in a step. By default, on an edge-Markovian graph.
    pub(super) new_links_only: Option<bool>,
    /// For a trace: the time in one step; in seconds if its times are dates.
    #[schema(exclusive_minimum = 0)]
    pub(super) window: Option<f64>,
    /// For a trace, instead of `window`: the distinct pairs in one step. By default 2.5 n.
    #[schema(minimum = 1)]
    pub(super) window_pairs: Option<u64>,
}

#[derive(Serialize)]
struct Resolved {
    memory: Memory,
    /// For `passes`, none until the trace has been loaded.
    steps: Option<u64>,
    passes: Option<u64>,
    new_links_only: bool,
    #[serde(flatten)]
    windowing: Windowing,
}

impl Params {
    fn resolve(self, context: &Context, sequence: &Steps) -> Result<Resolved, Invalid> {
        let is_endless = context.timeline.rates().is_some();
        let memory =
            self.memory.unwrap_or(if is_endless { Memory::Recent } else { Memory::Decayed });

        let (steps, passes) = match (self.steps, self.passes, sequence.windows) {
            (Some(steps), None, _) => (Some(steps), None),
            (None, None, None) => (Some(default_steps(memory, context, sequence)), None),
            (_, Some(_), None) => {
                let detail = "`passes` is for a contact trace, in place of `steps`";
                return Err(Invalid::at("passes", detail));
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
        Ok(Resolved { memory, steps, passes, new_links_only, windowing: sequence.windowing })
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

fn default_steps(memory: Memory, context: &Context, sequence: &Steps) -> u64 {
    let base = match memory {
        Memory::Recent | Memory::None => {
            RECENT_STEPS_PER_LOG * sequence.scale.id_bits().max(RECENT_LEAST_LOG)
        }
        Memory::Decayed => DECAYED_STEPS,
    };
    (u64::from(base) * snapshots_to_merge(mean_degree(sequence.scale)) * mixing_time(context))
        .min(MAX_STEPS)
}

impl Algorithm for Params {
    type Program = MemoryLpa;
    const NAME: &str = "memory-lpa";
    const KIND: &str = "communities";
    const PURPOSE: &str = "Label propagation with a memory, for contact traces and other graphs that change. It needs \
        no phases, and neither p nor q.";
    const GUARANTEES: Guarantees = Guarantees::Own(&[Guarantee::Partition, Guarantee::AllAssigned]);
    const EXAMPLE: &str = TWO_BLOCKS;

    fn prepare(self, context: &Context) -> Result<Prepared, Invalid> {
        let windowing = Windowing { window: self.window, window_pairs: self.window_pairs };
        let sequence = Steps::of(context, windowing, Pace::ByContacts)?;
        let note = self.note(context);
        let resolved = self.resolve(context, &sequence)?;
        let Resolved { memory, steps, new_links_only, .. } = resolved;
        let setup = Setup {
            program: MemoryLpa { memory, steps: steps.unwrap_or(0), new_links_only },
            inputs: Vec::new(),
            bits_needed: MemoryLpa::bits_needed(sequence.scale),
            footprint: Footprint { per_node: 600, per_edge: if new_links_only { 140 } else { 60 } },
            collect: |labels: Vec<_>| Answer::communities(labels.into_iter().map(Some)),
        };
        Ok(sequence.apply(Self::prepared(&resolved, context, setup)).with_notes(note))
    }
}
