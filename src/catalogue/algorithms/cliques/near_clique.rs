//! `near-clique`, which picks an algorithm.

use serde::Deserialize;
use utoipa::ToSchema;

use super::{PLANTED_SET, core_clique, ego_clique};
use crate::catalogue::{Algorithm, Context, Guarantees, Prepared};
use crate::invalid::Invalid;
use crate::protocols::cliques::CoreClique;

#[derive(Deserialize, ToSchema)]
#[serde(transparent)]
pub(crate) struct Params(#[schema(inline)] ego_clique::Params);

impl Algorithm for Params {
    type Program = CoreClique;
    const NAME: &str = "near-clique";
    const KIND: &str = "near_cliques";
    const PURPOSE: &str = "Finds large sets in which nearly every pair is an edge, by `core-clique`. With a \
        `source` it finds the largest around that node, by `ego-clique`.";
    const GUARANTEES: Guarantees =
        Guarantees::OfChoice(&[core_clique::Params::NAME, ego_clique::Params::NAME]);
    const EXAMPLE: &str = PLANTED_SET;

    fn prepare(self, context: &Context) -> Result<Prepared, Invalid> {
        let ego_clique::Params { epsilon, min_size, effort, source: None } = self.0 else {
            return Ok(self
                .0
                .prepare(context)?
                .picked_by(Self::NAME, "the request has a `source`"));
        };
        core_clique::Params { epsilon, min_size, effort }.prepare(context)
    }
}
