//! `partition-fit`: communities by local moves and merges.

use serde::Deserialize;
use utoipa::ToSchema;

use super::FOUR_BLOCKS;
use super::fitting::Fitting;
use crate::catalogue::{Algorithm, Context, Footprint, Guarantees, Prepared, Setup};
use crate::invalid::Invalid;
use crate::protocols::communities::PartitionFit;
use crate::report::Guarantee;
use crate::report::answer::{Answer, Partition};

#[derive(Deserialize, ToSchema)]
#[serde(transparent)]
pub(crate) struct Params(#[schema(inline)] pub(super) Fitting);

const NO_STRUCTURE: &str = "No partition was found that is better than a random graph with these degrees \
    would have. `\"objective\": \"modularity\"` gives the best one all the same.";
const NO_GAIN: &str = "No split was found that raises modularity at this resolution. A higher resolution \
    gives smaller communities.";

impl Algorithm for Params {
    type Program = PartitionFit;
    const NAME: &str = "partition-fit";
    const KIND: &str = "communities";
    const PURPOSE: &str =
        "Connected communities in real graphs, by local moves and merges. It is fully distributed.";
    const GUARANTEES: Guarantees =
        Guarantees::Own(&[Guarantee::Partition, Guarantee::AllAssigned, Guarantee::Connected]);
    const EXAMPLE: &str = FOUR_BLOCKS;

    fn prepare(self, context: &Context) -> Result<Prepared, Invalid> {
        let resolved = self.0.resolve()?;
        let why_one_community = Some(resolved.resolution.map_or(NO_STRUCTURE, |_| NO_GAIN));
        let setup = Setup {
            program: resolved.resolution.map_or(PartitionFit::Fitted, PartitionFit::Modularity),
            inputs: Vec::new(),
            bits_needed: PartitionFit::bits_needed(context.scale),
            footprint: Footprint { per_node: 2500, per_edge: 120 },
            collect: move |leaders: Vec<_>| {
                let labels = Vec::from_iter(leaders.into_iter().map(Some));
                Answer::Partition(Partition { why_one_community, ..Partition::of_labels(&labels) })
            },
        };
        Ok(Prepared { uses_weights: resolved.weights, ..Self::prepared(&resolved, context, setup) })
    }
}
