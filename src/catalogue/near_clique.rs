//! `near-clique`, which picks an algorithm.

use serde::Deserialize;
use utoipa::ToSchema;

use super::algorithm::Algorithm;
use super::context::Context;
use super::examples::PLANTED_SET;
use super::peel_grow;
use super::recipe::Recipe;
use crate::invalid::Invalid;
use crate::protocols::cliques::PeelGrow;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Params {
    /// The share of a set's pairs that may be missing; 0 asks for true cliques.
    #[schema(minimum = 0, maximum = 0.99, default = 0.2)]
    epsilon: Option<f64>,
    /// The fewest nodes in a set.
    #[schema(minimum = 2, default = 3)]
    min_size: Option<u32>,
}

impl Algorithm for Params {
    type Program = PeelGrow;
    const NAME: &str = "near-clique";
    const KIND: &str = "near_cliques";
    const PURPOSE: &str =
        "Finds large sets in which nearly every pair is an edge, by the best algorithm for that.";
    const EXAMPLE: &str = PLANTED_SET;

    fn prepare(self, context: &Context) -> Result<Recipe, Invalid> {
        let Self { epsilon, min_size } = self;
        peel_grow::Params { epsilon, min_size, ..<_>::default() }.prepare(context)
    }
}
