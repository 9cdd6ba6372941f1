//! Communities in static graphs.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::dynamic::MemoryLpaParams;
use super::recipe::{Footprint, Parts, source_input};
use super::{Algorithm, Context, Recipe};
use crate::graph::read::Label;
use crate::invalid::Invalid;
use crate::jobs::input::Timeline;
use crate::protocols::communities::{Cdrw, PartitionFit, SizeSearch};
use crate::report::Answer;

const FOUR_BLOCKS: &str = r#""graph": {"generator": {"model": "planted-partition", "n": 120, "blocks": 4, "p": 0.3, "q": 0.015}}"#;

#[derive(Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct BestCommunities {}

impl Algorithm for BestCommunities {
    type Program = PartitionFit;
    const NAME: &str = "communities";
    const KIND: &str = "communities";
    const PURPOSE: &str = "Finds communities, by the best algorithm for the graph.";
    const EXAMPLE: &str = FOUR_BLOCKS;

    fn prepare(self, context: &Context) -> Result<Recipe, Invalid> {
        match context.timeline {
            Timeline::Static => PartitionFitParams::default().prepare(context),
            _ => MemoryLpaParams::default().prepare(context),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
enum Objective {
    Fitted,
    Modularity,
}

#[derive(Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct PartitionFitParams {
    /// `fitted` chooses its own resolution, and returns one community where there is no
    /// structure; `modularity` maximises modularity.
    #[schema(inline, default = "fitted")]
    objective: Option<Objective>,
    /// For `modularity`: 1 by default, and higher for smaller communities.
    #[schema(minimum = 0.001, maximum = 1000)]
    resolution: Option<f64>,
}

impl Algorithm for PartitionFitParams {
    type Program = PartitionFit;
    const NAME: &str = "partition-fit";
    const KIND: &str = "communities";
    const PURPOSE: &str =
        "Connected communities in real graphs, by fitting a planted-partition model.";
    const EXAMPLE: &str = FOUR_BLOCKS;

    fn prepare(mut self, context: &Context) -> Result<Recipe, Invalid> {
        let program = match *self.objective.get_or_insert(Objective::Fitted) {
            Objective::Fitted if self.resolution.is_some() => {
                return Err(Invalid::at(
                    "resolution",
                    "`resolution` goes with `\"objective\": \"modularity\"`",
                ));
            }
            Objective::Fitted => PartitionFit::Fitted,
            Objective::Modularity => {
                let resolution = *self.resolution.get_or_insert(1.0);
                PartitionFit::Modularity(Invalid::unless_within(
                    "resolution",
                    resolution,
                    0.001..=1000.0,
                )?)
            }
        };
        let parts = Parts {
            program,
            inputs: Vec::new(),
            bits_needed: PartitionFit::bits_needed(context.scale),
            footprint: Footprint { per_node: 2500, per_edge: 120 },
            collect: |leaders: Vec<_>| {
                Answer::communities(&Vec::from_iter(leaders.into_iter().map(Some)), false)
            },
        };
        Ok(Recipe::new(&self, context, parts))
    }
}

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
    type Program = Cdrw;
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
            footprint: Footprint { per_node: 3200, per_edge: 16 },
            collect: |seeds: Vec<_>| Answer::communities(&seeds, true),
        };
        Ok(Recipe::new(&self, context, parts))
    }
}
