//! `insertion`: a cycle that doubles by taking in outside nodes.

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
    /// The form of the rotation algorithm that takes in any leftover nodes; only `improved` can.
    #[schema(inline, default = "improved")]
    pub variant: Option<Variant>,
    /// Run Upcast if nothing is found.
    #[schema(default = false)]
    pub fallback: Option<bool>,
    /// With `fallback`: multiplies the budget of the search at Upcast's root.
    #[schema(exclusive_minimum = 0, maximum = 1000000, default = 1)]
    pub effort: Option<f64>,
}

impl Algorithm for Params {
    type Program = FindCycleOrWitness;
    const NAME: &str = "insertion";
    const KIND: &str = "cycle";
    const PURPOSE: &str =
        "A cycle doubles by taking in outside nodes, in O(log n) rounds on a dense graph.";
    const GUARANTEES: Guarantees = Guarantees::Own(&[Guarantee::CycleOrTrueReason]);
    const EXAMPLE: &str = DENSE_GRAPH;

    fn prepare(self, context: &Context) -> Result<Prepared, Invalid> {
        if self.variant == Some(Variant::Paper) {
            let detail = "`insertion` is not in the paper, so its only variant is `improved`";
            return Err(Invalid::at("variant", detail));
        }
        let search = SearchParams::new(self.variant, self.fallback, self.effort)?;
        Ok(prepare_search::<Self>(&search, context, search.program(Method::Insertion)))
    }
}
