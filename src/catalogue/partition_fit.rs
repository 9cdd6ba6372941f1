//! `partition-fit`.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::algorithm::Algorithm;
use super::context::Context;
use super::examples::FOUR_BLOCKS;
use super::recipe::{Footprint, Parts, Recipe};
use crate::invalid::Invalid;
use crate::protocols::communities::PartitionFit;
use crate::report::Answer;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
enum Objective {
    Fitted,
    Modularity,
}

#[derive(Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Params {
    /// `fitted` chooses its own resolution, and returns one community where there is no
    /// structure; `modularity` maximises modularity.
    #[schema(inline, default = "fitted")]
    objective: Option<Objective>,
    /// For `modularity`: 1 by default, and higher for smaller communities.
    #[schema(minimum = 0.001, maximum = 1000)]
    resolution: Option<f64>,
}

#[derive(Serialize)]
struct Resolved {
    objective: Objective,
    resolution: Option<f64>,
}

impl Algorithm for Params {
    type Program = PartitionFit;
    const NAME: &str = "partition-fit";
    const KIND: &str = "communities";
    const PURPOSE: &str =
        "Connected communities in real graphs, by fitting a planted-partition model.";
    const EXAMPLE: &str = FOUR_BLOCKS;

    fn prepare(self, context: &Context) -> Result<Recipe, Invalid> {
        let objective = self.objective.unwrap_or(Objective::Fitted);
        let resolution = match (objective, self.resolution) {
            (Objective::Fitted, None) => None,
            (Objective::Fitted, Some(_)) => {
                let detail = "`resolution` goes with `\"objective\": \"modularity\"`";
                return Err(Invalid::at("resolution", detail));
            }
            (Objective::Modularity, given) => {
                Some(Invalid::unless_within("resolution", given.unwrap_or(1.0), 0.001..=1000.0)?)
            }
        };

        let parts = Parts {
            program: resolution.map_or(PartitionFit::Fitted, PartitionFit::Modularity),
            inputs: Vec::new(),
            bits_needed: PartitionFit::bits_needed(context.scale),
            footprint: Footprint { per_node: 2500, per_edge: 120 },
            collect: |leaders: Vec<_>| Answer::communities(leaders.into_iter().map(Some)),
        };
        Ok(Self::recipe(&Resolved { objective, resolution }, context, parts))
    }
}
