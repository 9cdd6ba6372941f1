//! The parameters that `communities`, `gather-fit` and `partition-fit` share.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::weighing::Weighing;
use crate::catalogue::Context;
use crate::invalid::Invalid;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Objective {
    Fitted,
    Modularity,
}

/// Declares parameters that start with those of [`Fitting`]. Serde cannot refuse unknown fields beside a
/// flattened struct.
macro_rules! fitting_and {
    ($visibility:vis struct $name:ident { $($more:tt)* }) => {
        #[derive(serde::Deserialize, utoipa::ToSchema)]
        #[serde(deny_unknown_fields)]
        $visibility struct $name {
            /// `fitted` chooses its own resolution, and says where there is no structure; `modularity`
            /// maximises modularity.
            #[schema(inline, default = "fitted")]
            pub(super) objective: Option<Objective>,
            /// For `modularity`: 1 by default, and higher for smaller communities.
            #[schema(minimum = 0.001, maximum = 1000)]
            pub(super) resolution: Option<f64>,
            /// Whether to use the graph's weights, if it has any.
            #[schema(default = true)]
            pub(super) weights: Option<bool>,
            /// For a trace: a pair weighs the number of these slices of time in which it met. By default 48 for
            /// `fitted`; 0 leaves the weights as they are.
            #[schema(maximum = 48)]
            pub(super) slices: Option<u16>,
            $($more)*
        }
    };
}
pub(super) use fitting_and;

fitting_and! { pub(super) struct Fitting {} }

#[derive(Serialize)]
pub(super) struct Resolved {
    objective: Objective,
    /// None if it is to be fitted.
    pub resolution: Option<f64>,
    #[serde(flatten)]
    pub weighing: Weighing,
}

impl Fitting {
    pub fn resolve(self, context: &Context) -> Result<Resolved, Invalid> {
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
        // `modularity` maximises the score that is reported, which has the graph's own weights.
        let prefers_slices = objective == Objective::Fitted;
        let weighing = Weighing::resolve(self.weights, self.slices, prefers_slices, context)?;
        Ok(Resolved { objective, resolution, weighing })
    }
}
