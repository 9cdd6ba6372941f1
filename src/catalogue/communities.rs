//! `communities`, which picks an algorithm.

use serde::Deserialize;
use utoipa::ToSchema;

use super::algorithm::Algorithm;
use super::context::{Context, Timeline};
use super::examples::FOUR_BLOCKS;
use super::fitting::Fitting;
use super::recipe::Recipe;
use super::{gather_fit, memory_lpa, partition_fit};
use crate::invalid::Invalid;
use crate::protocols::communities::PartitionFit;

/// Beyond this many edges, one node should not have to hold the graph.
const MOST_GATHERED_EDGES: u64 = 10_000_000;

#[derive(Deserialize, ToSchema)]
#[serde(transparent)]
pub(super) struct Params(#[schema(inline)] Fitting);

impl Algorithm for Params {
    type Program = PartitionFit;
    const NAME: &str = "communities";
    const KIND: &str = "communities";
    const PURPOSE: &str = "Finds communities, by the best algorithm for the graph.";
    const EXAMPLE: &str = FOUR_BLOCKS;

    fn prepare(self, context: &Context) -> Result<Recipe, Invalid> {
        let Self(fitting) = self;
        match context.timeline {
            Timeline::Trace(_) | Timeline::Endless(_) if !fitting.names_an_objective() => {
                memory_lpa::Params::default().prepare(context)
            }
            Timeline::Endless(_) => {
                let detail = "`objective` and `resolution` need a static graph, and this generator's edges change for ever";
                Err(Invalid::at("objective", detail))
            }
            _ if context.scale.edges <= MOST_GATHERED_EDGES => {
                gather_fit::Params(fitting).prepare(context)
            }
            _ => partition_fit::Params(fitting).prepare(context),
        }
    }
}
