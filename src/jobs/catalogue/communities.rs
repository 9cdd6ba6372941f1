//! Communities in static graphs.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::recipe::{Footprint, Parts, source_input};
use super::{Algorithm, Context, Recipe};
use crate::graph::read::Label;
use crate::invalid::Invalid;
use crate::protocols::communities::{Cdrw, SizeSearch};
use crate::report::Answer;

#[derive(Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct CdrwParams {
    /// A walk stops when its mixing set grows by a factor below 1 + `delta`.
    #[schema(minimum = 0, maximum = 1, default = 0.05)]
    delta: Option<f64>,
    /// Find only the community around this node.
    #[schema(inline)]
    source: Option<Label>,
    /// `probes` tests all set sizes at once; `binary` is the paper's search, with its cost.
    #[schema(inline, default = "probes")]
    search: Option<SizeSearch>,
}

impl Algorithm for CdrwParams {
    const NAME: &str = "cdrw";
    const KIND: &str = "communities";
    const PURPOSE: &str = "Community detection by random walks (Fathi, Molla and Pandurangan). Exact on \
        well-separated planted blocks; weak on real graphs.";
    const EXAMPLE: &str = r#""graph": {"generator": {"model": "planted-partition", "n": 256, "blocks": 2, "p": 0.15, "q": 0.002}}"#;

    fn prepare(mut self, context: &Context) -> Result<Recipe, Invalid> {
        let (source, default) =
            (context.optional_node("source", self.source.as_ref())?, Cdrw::default());
        let program = Cdrw {
            delta: Invalid::unless_within(
                "delta",
                *self.delta.get_or_insert(default.delta),
                0.0..=1.0,
            )?,
            search: *self.search.get_or_insert(default.search),
            only_source: source.is_some(),
        };
        let parts = Parts {
            program,
            inputs: source_input(source),
            bits_needed: Cdrw::bits_needed(context.scale),
            footprint: Footprint { per_node: 4000, per_edge: 16 },
            collect: |seeds: Vec<_>| Answer::communities(&seeds, true),
        };
        Ok(Recipe::new(&self, context, parts))
    }
}
