//! `partition-fit`: communities by local moves and merges.

use serde::Deserialize;
use utoipa::ToSchema;

use super::FOUR_BLOCKS;
use super::fitting::Fitting;
use crate::catalogue::{Algorithm, Context, Footprint, Guarantees, Prepared, Setup};
use crate::invalid::Invalid;
use crate::protocols::communities::{PartitionFit, Placement, WithChoice};
use crate::report::Guarantee;
use crate::report::answer::{Answer, Partition, explain_resolution};

#[derive(Deserialize, ToSchema)]
#[serde(transparent)]
pub(crate) struct Params(#[schema(inline)] pub(super) Fitting);

const NO_GAIN: &str = "No split was found that raises modularity at this resolution. A higher resolution \
    gives smaller communities.";

impl Algorithm for Params {
    type Program = WithChoice;
    const NAME: &str = "partition-fit";
    const KIND: &str = "communities";
    const PURPOSE: &str =
        "Connected communities in real graphs, by local moves and merges. It is fully distributed.";
    const GUARANTEES: Guarantees =
        Guarantees::Own(&[Guarantee::Partition, Guarantee::AllAssigned, Guarantee::Connected]);
    const EXAMPLE: &str = FOUR_BLOCKS;

    fn prepare(self, context: &Context) -> Result<Prepared, Invalid> {
        let resolved = self.0.resolve(context)?;
        let asked = resolved.resolution;
        let setup = Setup {
            program: WithChoice(asked.map_or(PartitionFit::Fitted, PartitionFit::Modularity)),
            inputs: Vec::new(),
            bits_needed: PartitionFit::bits_needed(context.scale),
            footprint: Footprint { per_node: 2500, per_edge: 120 },
            collect: move |placements: Vec<Placement>| {
                let labels = Vec::from_iter(placements.iter().map(|each| Some(each.leader)));
                let partition = Partition::of_labels(&labels);
                let choices = placements.iter().filter_map(|each| each.choice);
                let reason = match explain_resolution(asked, choices) {
                    reason if partition.communities.len() > 1 => reason,
                    Some(reason) if asked.is_none() => Some(reason),
                    _ => Some(NO_GAIN.into()),
                };
                Answer::Partition(Partition { reason, ..partition })
            },
        };
        Ok(resolved.weighing.weigh(context, Self::prepared(&resolved, context, setup)))
    }
}
