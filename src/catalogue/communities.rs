//! `communities`, which picks an algorithm.

use serde::Deserialize;
use utoipa::ToSchema;

use super::algorithm::Algorithm;
use super::context::Context;
use super::context::Timeline;
use super::examples::FOUR_BLOCKS;
use super::recipe::Recipe;
use super::{memory_lpa, partition_fit};
use crate::invalid::Invalid;
use crate::protocols::communities::PartitionFit;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Params {}

impl Algorithm for Params {
    type Program = PartitionFit;
    const NAME: &str = "communities";
    const KIND: &str = "communities";
    const PURPOSE: &str = "Finds communities, by the best algorithm for the graph.";
    const EXAMPLE: &str = FOUR_BLOCKS;

    fn prepare(self, context: &Context) -> Result<Recipe, Invalid> {
        match context.timeline {
            Timeline::Static => partition_fit::Params::default().prepare(context),
            _ => memory_lpa::Params::default().prepare(context),
        }
    }
}
