//! `communities`, which picks an algorithm.

use serde::Deserialize;
use utoipa::ToSchema;

use super::fitting::Fitting;
use super::{FOUR_BLOCKS, gather_fit, memory_lpa, partition_fit};
use crate::catalogue::{Algorithm, Context, Guarantees, Prepared, Timeline};
use crate::invalid::Invalid;
use crate::protocols::communities::PartitionFit;

/// Beyond this many edges, one node should not have to hold the graph.
const MOST_GATHERED_EDGES: u64 = 10_000_000;
const FEW_EDGES: &str = "the graph has at most 10,000,000 edges";
const MANY_EDGES: &str = "the graph has over 10,000,000 edges";

#[derive(Deserialize, ToSchema)]
#[serde(transparent)]
pub(crate) struct Params(#[schema(inline)] Fitting);

impl Algorithm for Params {
    type Program = PartitionFit;
    const NAME: &str = "communities";
    const KIND: &str = "communities";
    const PURPOSE: &str = "Finds communities: by `gather-fit`, which runs Leiden at one node, on up to 10,000,000 \
        edges; by `partition-fit` on more; and by `memory-lpa` on a graph that changes.";
    const GUARANTEES: Guarantees = Guarantees::OfChoice(&[
        gather_fit::Params::NAME,
        partition_fit::Params::NAME,
        memory_lpa::Params::NAME,
    ]);
    const EXAMPLE: &str = FOUR_BLOCKS;

    fn prepare(self, context: &Context) -> Result<Prepared, Invalid> {
        let Self(fitting) = self;
        let (prepared, reason) = match context.timeline {
            Timeline::Trace(_) | Timeline::Endless(_) if !fitting.names_an_objective() => {
                (memory_lpa::Params::default().prepare(context)?, "the graph changes over time")
            }
            Timeline::Endless(_) => {
                let detail = "`objective` and `resolution` need a static graph, and this generator's edges change for ever";
                return Err(Invalid::at("objective", detail));
            }
            _ if context.scale.edges <= MOST_GATHERED_EDGES => {
                (gather_fit::Params(fitting).prepare(context)?, FEW_EDGES)
            }
            _ => (partition_fit::Params(fitting).prepare(context)?, MANY_EDGES),
        };
        Ok(prepared.picked_by(Self::NAME, reason))
    }
}
