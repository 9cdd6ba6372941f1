//! The parameters that `communities`, `gather-fit` and `partition-fit` share.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::invalid::Invalid;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
enum Objective {
    Fitted,
    Modularity,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Fitting {
    /// `fitted` chooses its own resolution, and returns one community where there is no
    /// structure; `modularity` maximises modularity.
    #[schema(inline, default = "fitted")]
    objective: Option<Objective>,
    /// For `modularity`: 1 by default, and higher for smaller communities.
    #[schema(minimum = 0.001, maximum = 1000)]
    resolution: Option<f64>,
    /// Whether to use the graph's weights, if it has any.
    #[schema(default = true)]
    weights: Option<bool>,
}

#[derive(Serialize)]
pub(super) struct Resolved {
    objective: Objective,
    /// None if it is to be fitted.
    pub resolution: Option<f64>,
    pub weights: bool,
}

impl Fitting {
    pub fn names_an_objective(&self) -> bool {
        self.objective.is_some() || self.resolution.is_some()
    }

    pub fn resolve(self) -> Result<Resolved, Invalid> {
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
        Ok(Resolved { objective, resolution, weights: self.weights.unwrap_or(true) })
    }
}
