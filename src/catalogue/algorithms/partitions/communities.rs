//! `communities`, which picks an algorithm.

use super::fitting::{Fitting, Objective, fitting_and};
use super::gather_fit::{self, gathering_and};
use super::periods::{DID_NOT_LOOK, PeriodsParam};
use super::{FOUR_BLOCKS, memory_lpa, partition_fit, walk_cut};
use crate::catalogue::{Algorithm, Context, Guarantees, Prepared, Timeline};
use crate::graph::read::Label;
use crate::invalid::Invalid;
use crate::protocols::communities::{GatherFit, Memory};

/// `gather-fit` is the faster up to this size, which is the largest that has been measured. Beyond it, one
/// node should not have to hold the graph.
const MOST_GATHERED_EDGES: u64 = 50_000_000;
const FEW_EDGES: &str = "the graph has at most 50,000,000 edges";
const MANY_EDGES: &str = "the graph has over 50,000,000 edges";

gathering_and! {
    pub(crate) struct Params {
        /// Find only the community around this node, by `walk-cut`.
        #[schema(inline)]
        source: Option<Label>,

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
}

impl Algorithm for Params {
    type Program = GatherFit;
    const NAME: &str = "communities";
    const KIND: &str = "communities";
    const PURPOSE: &str = "Finds communities in a graph or a contact trace: by `gather-fit`, which runs Leiden \
        at one node, on up to 50,000,000 edges, and by `partition-fit` on more. On an endless generator it runs \
        `memory-lpa`, and with a `source`, `walk-cut`.";
    const GUARANTEES: Guarantees = Guarantees::OfChoice(&[
        gather_fit::Params::NAME,
        partition_fit::Params::NAME,
        memory_lpa::Params::NAME,
        walk_cut::Params::NAME,
    ]);
    const EXAMPLE: &str = FOUR_BLOCKS;

    fn prepare(self, context: &Context) -> Result<Prepared, Invalid> {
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

        let Self { objective, resolution, weights, slices, count, repeats, .. } = self;
        let (prepared, reason) = if let Some(reason) = why_propagation {
            let others = [("slices", slices.is_some()), ("source", self.source.is_some())];
            if let Some(field) = self.field_for_a_whole_search().or(first_given(others)) {
                let detail = format!(
                    "`{field}` is for a search of a static graph, but `memory-lpa` has to run, since {reason}"
                );
                return Err(Invalid::at(field, detail));
            }
            (propagation.prepare(context)?, reason)
        } else if self.source.is_some() {
            if let Some(field) = self.field_for_a_whole_search() {
                let detail = format!(
                    "`{field}` is for a partition of the whole graph, and `source` asks for one community"
                );
                return Err(Invalid::at(field, detail));
            }
            let around =
                walk_cut::Params { source: self.source, weights, slices, ..<_>::default() };
            (around.prepare(context)?, "the request has a `source`")
        } else if let Some(reason) = self.why_gathering(context) {
            let periods = self.periods;
            let gathering = gather_fit::Params {
                objective,
                resolution,
                weights,
                slices,
                periods,
                count,
                repeats,
            };
            (gathering.prepare(context)?, reason)
        } else {
            let fitting = Fitting { objective, resolution, weights, slices };
            let is_trace = matches!(context.timeline, Timeline::Trace { .. });
            let prepared = partition_fit::Params(fitting).prepare(context)?;
            (prepared.with_notes(is_trace.then_some(DID_NOT_LOOK)), MANY_EDGES)
        };
        Ok(prepared.picked_by(Self::NAME, reason))
    }
}

impl Params {
    /// The first field that only `gather-fit` takes.
    fn field_for_gathering(&self) -> Option<&'static str> {
        first_given([
            ("periods", self.periods.as_ref().is_some_and(PeriodsParam::asks_for_periods)),
            ("count", self.count.is_some()),
            ("repeats", self.repeats.is_some()),
        ])
    }

    /// The first field that asks for more than the defaults of a search of the whole graph.
    fn field_for_a_whole_search(&self) -> Option<&'static str> {
        let fields = [
            ("objective", self.objective == Some(Objective::Modularity)),
            ("resolution", self.resolution.is_some()),
        ];
        first_given(fields).or(self.field_for_gathering())
    }

    fn why_gathering(&self, context: &Context) -> Option<&'static str> {
        if context.scale.edges <= MOST_GATHERED_EDGES {
            return Some(FEW_EDGES);
        }
        self.field_for_gathering().map(|_| "the request has parameters that only it takes")
    }
}

fn first_given<const N: usize>(fields: [(&'static str, bool); N]) -> Option<&'static str> {
    fields.into_iter().find_map(|(field, is_given)| is_given.then_some(field))
}
