//! `upcast`: a search at one node, which gathers edges.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{DENSE_GRAPH, Density, prepare_search};
use crate::catalogue::algorithms::effort;
use crate::catalogue::{Algorithm, Context, Guarantees, Prepared};
use crate::invalid::Invalid;
use crate::protocols::cycles::{FindCycle, FindCycleOrWitness, Method, Variant};
use crate::report::Guarantee;

/// The edges that each node sends in the paper's variant, in multiples of ln n.
const PAPER_SAMPLE: f64 = 3.0;

#[derive(Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Params {
    /// `paper` runs its rotation algorithm once at the root. `improved` has a stronger solver, and
    /// asks for all edges if the sample has no cycle.
    #[schema(inline, default = "improved")]
    pub variant: Option<Variant>,
    /// The edges that each node sends. By default 5, and ⌈3 ln n⌉ in the paper's variant.
    #[schema(minimum = 1)]
    pub sample_size: Option<u32>,
    /// Multiplies the budget of the search over all the edges, which is some seconds' worth.
    #[schema(exclusive_minimum = 0, maximum = 1000000, default = 1)]
    pub effort: Option<f64>,
}

#[derive(Serialize)]
struct Resolved {
    variant: Variant,
    sample_size: u32,
    effort: f64,
}

impl Algorithm for Params {
    type Program = FindCycleOrWitness;
    const NAME: &str = "upcast";
    const KIND: &str = "cycle";
    const PURPOSE: &str = "A sample of the edges goes to one node, which searches them. It alone can find a bridge or \
        a cut vertex, or rule a cycle out by a full search.";
    const GUARANTEES: Guarantees = Guarantees::Own(&[Guarantee::CycleOrTrueReason]);
    const EXAMPLE: &str = DENSE_GRAPH;

    fn prepare(self, context: &Context) -> Result<Prepared, Invalid> {
        let variant = self.variant.unwrap_or_default();
        let default_size = match variant {
            Variant::Paper => (PAPER_SAMPLE * Density::of(context.scale).log).ceil() as u32,
            Variant::Improved => FindCycle::SAMPLE,
        };
        let sample_size = self.sample_size.unwrap_or(default_size);
        Invalid::unless_within("sample_size", sample_size, 1..=u32::MAX)?;
        let effort = effort::resolve(self.effort)?;

        let program =
            FindCycle { method: Method::Upcast(sample_size), variant, fallback: false, effort };
        Ok(prepare_search::<Self>(&Resolved { variant, sample_size, effort }, context, program))
    }
}
