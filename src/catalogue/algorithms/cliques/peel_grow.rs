//! `peel-grow`: near-cliques by peeling neighbourhoods.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{
    BYTES_PER_CANDIDATE, PLANTED_SET, resolve_repetitions, resolve_wanted, setup_of_search,
    with_min_size,
};
use crate::catalogue::{Algorithm, Context, Footprint, Guarantees, Prepared};
use crate::invalid::Invalid;
use crate::protocols::cliques::{PeelGrow, Wanted};
use crate::report::Guarantee;

const MAX_SWAPS: u32 = 1_000_000;
/// A pass costs in proportion to n, so by default a large graph gets fewer.
const DEFAULT_SWAPS_TIMES_NODES: u32 = 400_000;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Params {
    /// The share of a set's pairs that may be missing; 0 asks for true cliques.
    #[schema(minimum = 0, maximum = 0.99, default = 0.2)]
    epsilon: Option<f64>,
    /// The fewest nodes in a set.
    #[schema(minimum = 2, default = 3)]
    min_size: Option<u32>,
    /// How often new seeds are chosen.
    #[schema(minimum = 1, maximum = 1000, default = 8)]
    repetitions: Option<u32>,
    /// Add nodes while the set as a whole stays dense: larger sets, with looser members.
    #[schema(default = false)]
    fill: Option<bool>,
    /// With `epsilon` 0, the passes of local search. By default 400, and fewer above 1,000 nodes.
    #[schema(maximum = 1000000)]
    swaps: Option<u32>,
}

#[derive(Serialize)]
struct Resolved {
    #[serde(flatten)]
    wanted: Wanted,
    repetitions: u32,
    fill: bool,
    swaps: u32,
}

impl Algorithm for Params {
    type Program = PeelGrow;
    const NAME: &str = "peel-grow";
    const KIND: &str = "near_cliques";
    const PURPOSE: &str = "Peels the neighbourhoods of well-connected nodes down to dense sets, and grows those. For \
        real graphs.";
    const GUARANTEES: Guarantees = Guarantees::Own(&[Guarantee::DenseSets, Guarantee::MinSize]);
    const EXAMPLE: &str = PLANTED_SET;

    fn prepare(self, context: &Context) -> Result<Prepared, Invalid> {
        let wanted = resolve_wanted(self.epsilon, self.min_size)?;
        let repetitions = resolve_repetitions(self.repetitions, PeelGrow::default().repetitions)?;
        let fill = self.fill.unwrap_or_default();
        let for_cliques = (DEFAULT_SWAPS_TIMES_NODES / context.scale.nodes).clamp(10, 400);
        let swaps = self.swaps.unwrap_or(if wanted.epsilon == 0.0 { for_cliques } else { 0 });
        Invalid::unless_within("swaps", swaps, 0..=MAX_SWAPS)?;

        let program = PeelGrow { wanted, repetitions, fill, swaps };
        let footprint = Footprint {
            per_node: 1400 + BYTES_PER_CANDIDATE * u64::from(repetitions),
            per_edge: 50,
        };
        let setup =
            setup_of_search(program, wanted, PeelGrow::bits_needed(context.scale), footprint);
        let resolved = Resolved { wanted, repetitions, fill, swaps };
        Ok(with_min_size(wanted, Self::prepared(&resolved, context, setup)))
    }
}
