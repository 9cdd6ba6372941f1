//! `communities`, which picks an algorithm.

use serde::Deserialize;
use utoipa::ToSchema;

use super::fitting::{Fitting, Objective};
use super::{FOUR_BLOCKS, gather_fit, memory_lpa, partition_fit};
use crate::catalogue::{Algorithm, Context, Guarantees, Prepared, Timeline};
use crate::invalid::Invalid;
use crate::protocols::communities::{GatherFit, Memory};

/// `gather-fit` is the faster up to this size, which is the largest that has been measured. Beyond it, one
/// node should not have to hold the graph.
const MOST_GATHERED_EDGES: u64 = 50_000_000;
const FEW_EDGES: &str = "the graph has at most 50,000,000 edges";
const MANY_EDGES: &str = "the graph has over 50,000,000 edges";

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Params {
    /// `fitted` chooses its own resolution, and says where there is no structure; `modularity`
    /// maximises modularity.
    #[schema(inline, default = "fitted")]
    objective: Option<Objective>,
    /// For `modularity`: 1 by default, and higher for smaller communities.
    #[schema(minimum = 0.001, maximum = 1000)]
    resolution: Option<f64>,
    /// Whether to use the graph's weights, if it has any.
    #[schema(default = true)]
    weights: Option<bool>,
    /// For a trace: a pair weighs the number of these slices of time in which it met. By default 48 for
    /// `fitted`; 0 leaves the weights as they are.
    #[schema(maximum = 48)]
    slices: Option<u16>,

    // The rest are marked as deprecated, so that forms leave them out: `memory-lpa` is better run by name.
    /// Runs `memory-lpa`, with this memory.
    #[schema(value_type = Option<String>, pattern = "^(recent|decayed|none)$", deprecated)]
    memory: Option<Memory>,
    /// Runs `memory-lpa`, for this many steps.
    #[schema(minimum = 1, maximum = 1000000000, deprecated)]
    steps: Option<u64>,
    /// Runs `memory-lpa`, and replays a trace this often.
    #[schema(minimum = 1, maximum = 1000, deprecated)]
    passes: Option<u64>,
    /// Runs `memory-lpa`, and says whether it speaks only over edges that are new in a step.
    #[schema(deprecated)]
    new_links_only: Option<bool>,
    /// Runs `memory-lpa`, with this much of a trace's time in one step.
    #[schema(exclusive_minimum = 0, deprecated)]
    window: Option<f64>,
    /// Runs `memory-lpa`, with this many of a trace's distinct pairs in one step.
    #[schema(minimum = 1, deprecated)]
    window_pairs: Option<u64>,
}

impl Algorithm for Params {
    type Program = GatherFit;
    const NAME: &str = "communities";
    const KIND: &str = "communities";
    const PURPOSE: &str = "Finds communities in a graph or a contact trace: by `gather-fit`, which runs Leiden \
        at one node, on up to 50,000,000 edges, and by `partition-fit` on more. On an endless generator it runs \
        `memory-lpa`.";
    const GUARANTEES: Guarantees = Guarantees::OfChoice(&[
        gather_fit::Params::NAME,
        partition_fit::Params::NAME,
        memory_lpa::Params::NAME,
    ]);
    const EXAMPLE: &str = FOUR_BLOCKS;

    fn prepare(self, context: &Context) -> Result<Prepared, Invalid> {
        let Self { objective, resolution, weights, slices, .. } = self;
        let fitting = Fitting { objective, resolution, weights, slices };
        let Self { memory, steps, passes, new_links_only, window, window_pairs, .. } = self;
        let propagation =
            memory_lpa::Params { memory, steps, passes, new_links_only, window, window_pairs };

        let why_propagation = match context.timeline {
            Timeline::Endless(_) => Some("this generator's edges change for ever"),
            _ if propagation != <_>::default() => {
                Some("the request has parameters that only it takes")
            }
            _ => None,
        };
        let (prepared, reason) = match (why_propagation, fitting.field_for_static_graphs()) {
            (Some(reason), Some(field)) => {
                let detail = format!(
                    "`{field}` is for a search of a static graph, but `memory-lpa` has to run, since {reason}"
                );
                return Err(Invalid::at(field, detail));
            }
            (Some(reason), None) => (propagation.prepare(context)?, reason),
            (None, _) if context.scale.edges <= MOST_GATHERED_EDGES => {
                (gather_fit::Params(fitting).prepare(context)?, FEW_EDGES)
            }
            (None, _) => (partition_fit::Params(fitting).prepare(context)?, MANY_EDGES),
        };
        Ok(prepared.picked_by(Self::NAME, reason))
    }
}
