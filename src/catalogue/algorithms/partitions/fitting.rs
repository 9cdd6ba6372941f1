//! The parameters that `communities`, `gather-fit` and `partition-fit` share.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::catalogue::{Context, Prepared, Timeline};
use crate::invalid::Invalid;

const MOST_SLICES: u16 = 48;
/// The weight of a trace's pair by its slices, at both ends of the edge.
const BYTES_PER_SLICED_EDGE: u64 = 16;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Objective {
    Fitted,
    Modularity,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Fitting {
    /// `fitted` chooses its own resolution, and says where there is no structure; `modularity`
    /// maximises modularity.
    #[schema(inline, default = "fitted")]
    pub objective: Option<Objective>,
    /// For `modularity`: 1 by default, and higher for smaller communities.
    #[schema(minimum = 0.001, maximum = 1000)]
    pub resolution: Option<f64>,
    /// Whether to use the graph's weights, if it has any.
    #[schema(default = true)]
    pub weights: Option<bool>,
    /// For a trace: a pair weighs the number of these slices of time in which it met. By default 48 for
    /// `fitted`; 0 leaves the weights as they are.
    #[schema(maximum = 48)]
    pub slices: Option<u16>,
}

#[derive(Serialize)]
pub(super) struct Resolved {
    objective: Objective,
    /// None if it is to be fitted.
    pub resolution: Option<f64>,
    weights: bool,
    /// Only a trace has them.
    #[serde(skip_serializing_if = "Option::is_none")]
    slices: Option<u16>,
}

impl Fitting {
    /// The first field that asks for more than the defaults, and that no dynamic algorithm could honour.
    pub fn field_for_static_graphs(&self) -> Option<&'static str> {
        let fields = [
            ("objective", self.objective == Some(Objective::Modularity)),
            ("resolution", self.resolution.is_some()),
            ("slices", self.slices.is_some()),
        ];
        fields.into_iter().find_map(|(field, is_given)| is_given.then_some(field))
    }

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
        let weights = self.weights.unwrap_or(true);
        let slices = match (context.timeline, self.slices) {
            (Timeline::Trace { .. }, Some(1..)) if !weights => {
                let detail =
                    "`slices` gives the pairs weights, and `\"weights\": false` asks for none";
                return Err(Invalid::at("slices", detail));
            }
            (Timeline::Trace { .. }, Some(slices)) => {
                Some(Invalid::unless_within("slices", slices, 0..=MOST_SLICES)?)
            }
            // `modularity` maximises the score that is reported, which has the graph's own weights.
            (Timeline::Trace { is_counted, .. }, None) => {
                let is_sliced = weights && objective == Objective::Fitted && !is_counted;
                Some(if is_sliced { MOST_SLICES } else { 0 })
            }
            (_, Some(_)) => {
                let detail = "`slices` is for contact traces, and this graph is not one";
                return Err(Invalid::at("slices", detail));
            }
            (_, None) => None,
        };
        Ok(Resolved { objective, resolution, weights, slices })
    }
}

impl Resolved {
    /// The same run, with the weights that these parameters ask for.
    pub fn weigh(&self, context: &Context, mut prepared: Prepared) -> Prepared {
        prepared.uses_weights = self.weights;
        let Some(slices @ 1..) = self.slices else { return prepared };
        prepared.topology = context.graph.map(|graph| graph.union_by_slices(slices));
        prepared.resources.footprint.per_edge += BYTES_PER_SLICED_EDGE;
        prepared.with_notes([format!(
            "The trace is cut into at most {slices} slices with about equal numbers of contacts. Each pair \
             weighs the number of slices in which it met; if the file has weights, a slice counts for the \
             mean weight of the pair's contacts in it. Its two nodes are told that. The scores use the graph's own weights, or none."
        )])
    }
}
