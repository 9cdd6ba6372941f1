//! `near-clique`, which picks an algorithm.

use serde::Deserialize;
use utoipa::ToSchema;

use super::PLANTED_SET;
use super::core_clique::Params as CoreCliqueParams;
use crate::catalogue::{Algorithm, Context, Guarantees, Prepared};
use crate::invalid::Invalid;
use crate::protocols::cliques::CoreClique;

#[derive(Deserialize, ToSchema)]
#[serde(transparent)]
pub(crate) struct Params(#[schema(inline)] CoreCliqueParams);

impl Algorithm for Params {
    type Program = CoreClique;
    const NAME: &str = "near-clique";
    const KIND: &str = "near_cliques";
    const PURPOSE: &str =
        "Finds large sets in which nearly every pair is an edge, by `core-clique`.";
    const GUARANTEES: Guarantees = Guarantees::OfChoice(&[CoreCliqueParams::NAME]);
    const EXAMPLE: &str = PLANTED_SET;

    fn prepare(self, context: &Context) -> Result<Prepared, Invalid> {
        self.0.prepare(context)
    }
}
