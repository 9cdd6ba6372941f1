//! `weights` and `slices`: which weights the nodes of a search for communities are told.

use serde::Serialize;

use crate::catalogue::{Context, Prepared, Timeline};
use crate::invalid::Invalid;

pub(super) const MOST_SLICES: u16 = 48;
/// The weight of a trace's pair by its slices, at both ends of the edge.
const BYTES_PER_SLICED_EDGE: u64 = 16;

#[derive(Clone, Copy, Serialize)]
pub(super) struct Weighing {
    pub weights: bool,
    /// Only a trace has them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slices: Option<u16>,
}

impl Weighing {
    pub fn resolve(
        weights: Option<bool>,
        slices: Option<u16>,
        prefers_slices: bool,
        context: &Context,
    ) -> Result<Self, Invalid> {
        let weights = weights.unwrap_or(true);
        let slices = match (context.timeline, slices) {
            (Timeline::Trace { .. }, Some(1..)) if !weights => {
                let detail =
                    "`slices` gives the pairs weights, and `\"weights\": false` asks for none";
                return Err(Invalid::at("slices", detail));
            }
            (Timeline::Trace { .. }, Some(slices)) => {
                Some(Invalid::unless_within("slices", slices, 0..=MOST_SLICES)?)
            }
            (Timeline::Trace { is_counted, .. }, None) => {
                Some(if weights && prefers_slices && !is_counted { MOST_SLICES } else { 0 })
            }
            (_, Some(_)) => {
                let detail = "`slices` is for contact traces, and this graph is not one";
                return Err(Invalid::at("slices", detail));
            }
            (_, None) => None,
        };
        Ok(Self { weights, slices })
    }

    /// The same run, with these weights.
    pub fn weigh(self, context: &Context, mut prepared: Prepared) -> Prepared {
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
