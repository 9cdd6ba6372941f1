//! `near-clique`, which picks an algorithm.

use serde::Deserialize;
use utoipa::ToSchema;

use super::algorithm::Algorithm;
use super::context::Context;
use super::core_clique::Params as CoreCliqueParams;
use super::examples::PLANTED_SET;
use super::guarantees::Guarantees;
use super::recipe::Recipe;
use crate::invalid::Invalid;
use crate::protocols::cliques::CoreClique;

#[derive(Deserialize, ToSchema)]
#[serde(transparent)]
pub(super) struct Params(#[schema(inline)] CoreCliqueParams);

impl Algorithm for Params {
    type Program = CoreClique;
    const NAME: &str = "near-clique";
    const KIND: &str = "near_cliques";
    const PURPOSE: &str =
        "Finds large sets in which nearly every pair is an edge, by `core-clique`.";
    const GUARANTEES: Guarantees = Guarantees::OfChoice(&[CoreCliqueParams::NAME]);
    const EXAMPLE: &str = PLANTED_SET;

    fn prepare(self, context: &Context) -> Result<Recipe, Invalid> {
        self.0.prepare(context)
    }
}
