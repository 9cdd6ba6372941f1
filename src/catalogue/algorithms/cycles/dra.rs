//! `dra`: a cycle by rotating one path.

use serde::Deserialize;
use utoipa::ToSchema;

use super::{DENSE_GRAPH, SearchParams, prepare_search};
use crate::catalogue::{Algorithm, Context, Guarantees, Prepared};
use crate::invalid::Invalid;
use crate::protocols::cycles::{FindCycleOrWitness, Method, Variant};
use crate::report::Guarantee;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Params {
    /// `paper` has only the repairs that correctness needs.
    #[schema(inline, default = "improved")]
    variant: Option<Variant>,
    /// Run Upcast if nothing is found.
    #[schema(default = false)]
    fallback: Option<bool>,
    /// With `fallback`: multiplies the budget of the search at Upcast's root.
    #[schema(exclusive_minimum = 0, maximum = 1000000, default = 1)]
    effort: Option<f64>,
}

impl Algorithm for Params {
    type Program = FindCycleOrWitness;
    const NAME: &str = "dra";
    const KIND: &str = "cycle";
    const PURPOSE: &str = "The distributed rotation algorithm (Chatterjee, Fathi, Pandurangan and Pham): one path \
        grows through the graph.";
    const GUARANTEES: Guarantees = Guarantees::Own(&[Guarantee::CycleOrTrueReason]);
    const EXAMPLE: &str = DENSE_GRAPH;

    fn prepare(self, context: &Context) -> Result<Prepared, Invalid> {
        let search = SearchParams::new(self.variant, self.fallback, self.effort)?;
        let mut prepared = prepare_search::<Self>(&search, context, search.program(Method::Dra));
        // Only the few nodes at the end of the path act in any round.
        prepared.resources.most_threads = 1;
        Ok(prepared)
    }
}
