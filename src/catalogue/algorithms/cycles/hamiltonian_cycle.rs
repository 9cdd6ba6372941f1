//! `hamiltonian-cycle`, which picks an algorithm.

use serde::Deserialize;
use utoipa::ToSchema;

use super::dhc::Dhc2Params;
use super::{DENSE_GRAPH, Density, insertion, upcast};
use crate::catalogue::{Algorithm, Context, Guarantees, Prepared};
use crate::invalid::Invalid;
use crate::protocols::cycles::{FindCycleOrWitness, Variant};

/// Insertion needs np² of about ln n. Above this share of that, it leaves few nodes for DRA to take in.
const INSERTION_THRESHOLD: f64 = 0.5;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Params {
    /// Multiplies the budget of the search over all the edges, which is some seconds' worth.
    #[schema(exclusive_minimum = 0, maximum = 1000000, default = 1)]
    effort: Option<f64>,
}

impl Algorithm for Params {
    type Program = FindCycleOrWitness;
    const NAME: &str = "hamiltonian-cycle";
    const KIND: &str = "cycle";
    const PURPOSE: &str = "Finds a cycle through every node, by `insertion`, `dhc2` or `upcast` as fixed \
        thresholds on the density decide, and by `upcast` if that fails.";
    const GUARANTEES: Guarantees =
        Guarantees::OfChoice(&[insertion::Params::NAME, Dhc2Params::NAME, upcast::Params::NAME]);
    const EXAMPLE: &str = DENSE_GRAPH;

    fn prepare(self, context: &Context) -> Result<Prepared, Invalid> {
        let Density { nodes, log, mean_degree } = Density::of(context.scale);
        let Self { effort } = self;
        let fallback = Some(true);
        let (prepared, reason) = if mean_degree * mean_degree >= INSERTION_THRESHOLD * nodes * log {
            let insertion = insertion::Params { fallback, effort, variant: None };
            (insertion.prepare(context)?, "the square of the mean degree is at least ½·n·ln n")
        } else if Dhc2Params::default_colours(context.scale, Variant::Improved) >= 2 {
            let dhc2 = Dhc2Params { fallback, effort, ..<_>::default() };
            let reason =
                "the graph is too sparse for `insertion`, and dense enough for two colour classes";
            (dhc2.prepare(context)?, reason)
        } else {
            let upcast = upcast::Params { effort, ..<_>::default() };
            let reason =
                "the graph is too sparse for `insertion`, and too sparse or small for `dhc2`";
            (upcast.prepare(context)?, reason)
        };
        Ok(prepared.picked_by(Self::NAME, reason))
    }
}
