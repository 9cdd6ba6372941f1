//! `shingles`: a baseline that finds near-cliques in four rounds.

use serde::Deserialize;
use utoipa::ToSchema;

use super::{PLANTED_SET, resolve_wanted, setup_of_search, with_min_size};
use crate::catalogue::{Algorithm, Context, Footprint, Guarantees, Prepared};
use crate::invalid::Invalid;
use crate::protocols::cliques::Shingles;
use crate::report::Guarantee;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Params {
    /// The share of a set's pairs that may be missing; 0 asks for true cliques.
    #[schema(minimum = 0, maximum = 0.99, default = 0.2)]
    epsilon: Option<f64>,
    /// The fewest nodes in a set.
    #[schema(minimum = 2, default = 3)]
    min_size: Option<u32>,
}

impl Algorithm for Params {
    type Program = Shingles;
    const NAME: &str = "shingles";
    const KIND: &str = "near_cliques";
    const PURPOSE: &str =
        "The four-round baseline of Brakerski and Patt-Shamir, which misses many near-cliques.";
    const GUARANTEES: Guarantees = Guarantees::Own(&[Guarantee::DenseSets, Guarantee::MinSize]);
    const EXAMPLE: &str = PLANTED_SET;

    fn prepare(self, context: &Context) -> Result<Prepared, Invalid> {
        let wanted = resolve_wanted(self.epsilon, self.min_size)?;
        let footprint = Footprint { per_node: 350, per_edge: 4 };
        let bits_needed = Shingles::bits_needed(context.scale);
        let setup = setup_of_search(Shingles { wanted }, wanted, bits_needed, footprint);
        Ok(with_min_size(wanted, Self::prepared(&wanted, context, setup)))
    }
}
