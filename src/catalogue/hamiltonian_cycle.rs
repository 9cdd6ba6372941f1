//! `hamiltonian-cycle`, which picks an algorithm.

use serde::Deserialize;
use utoipa::ToSchema;

use super::algorithm::Algorithm;
use super::context::Context;
use super::cycles::Density;
use super::dhc::Dhc2Params;
use super::examples::DENSE_GRAPH;
use super::recipe::Recipe;
use super::{insertion, upcast};
use crate::invalid::Invalid;
use crate::protocols::cycles::{FindCycleOrWitness, Variant};

/// Insertion needs np² of about ln n. From this share of that on, DRA has few leftovers to take in.
const INSERTION_THRESHOLD: f64 = 0.5;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Params {
    /// Multiplies the budget of the search over all the edges, which is some seconds' worth.
    #[schema(exclusive_minimum = 0, maximum = 1000000, default = 1)]
    effort: Option<f64>,
}

impl Algorithm for Params {
    type Program = FindCycleOrWitness;
    const NAME: &str = "hamiltonian-cycle";
    const KIND: &str = "cycle";
    const PURPOSE: &str = "Finds a cycle through every node, by the best algorithm for the graph's density, \
        and by Upcast if that fails.";
    const EXAMPLE: &str = DENSE_GRAPH;

    fn prepare(self, context: &Context) -> Result<Recipe, Invalid> {
        let Density { nodes, log, mean_degree } = Density::of(context.scale);
        let Self { effort } = self;
        let fallback = Some(true);
        if mean_degree * mean_degree >= INSERTION_THRESHOLD * nodes * log {
            insertion::Params { fallback, effort, variant: None }.prepare(context)
        } else if Dhc2Params::default_colours(context.scale, Variant::Improved) >= 2 {
            Dhc2Params { fallback, effort, ..<_>::default() }.prepare(context)
        } else {
            upcast::Params { effort, ..<_>::default() }.prepare(context)
        }
    }
}
