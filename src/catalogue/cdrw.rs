//! `cdrw`.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::algorithm::Algorithm;
use super::context::Context;
use super::recipe::{Footprint, Parts, Recipe, source_input};
use crate::graph::read::Label;
use crate::invalid::Invalid;
use crate::protocols::communities::{Cdrw, SizeSearch};
use crate::report::Answer;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Params {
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

#[derive(Serialize)]
struct Resolved {
    delta: f64,
    source: Option<Label>,
    search: SizeSearch,
}

impl Algorithm for Params {
    type Program = Cdrw;
    const NAME: &str = "cdrw";
    const KIND: &str = "communities";
    const PURPOSE: &str = "Community detection by random walks (Fathi, Molla and Pandurangan). Exact on \
        well-separated planted blocks; weak on real graphs.";
    const EXAMPLE: &str = r#""graph": {"generator": {"model": "planted-partition", "n": 256, "blocks": 2, "p": 0.15, "q": 0.002}}"#;

    fn prepare(self, context: &Context) -> Result<Recipe, Invalid> {
        let default = Cdrw::default();
        let source = context.optional_node("source", self.source.as_ref())?;
        let delta = self.delta.unwrap_or(default.delta);
        Invalid::unless_within("delta", delta, 0.0..=1.0)?;
        let search = self.search.unwrap_or(default.search);

        let parts = Parts {
            program: Cdrw { delta, search, only_source: source.is_some() },
            inputs: source_input(source),
            bits_needed: Cdrw::bits_needed(context.scale),
            footprint: Footprint {
                per_node: 2000 + Cdrw::probe_bytes(context.scale),
                per_edge: 16,
            },
            collect: |seeds: Vec<_>| Answer::seeded_communities(&seeds),
        };
        Ok(Self::recipe(&Resolved { delta, source: self.source, search }, context, parts))
    }
}
