//! `gather-fit`: Leiden at one node, which gathers the edges.

use serde::Deserialize;
use utoipa::ToSchema;

use super::FOUR_BLOCKS;
use super::fitting::Fitting;
use crate::catalogue::{Algorithm, Context, Footprint, Guarantees, Prepared, Setup};
use crate::invalid::Invalid;
use crate::protocols::communities::{GatherFit, Membership};
use crate::report::Guarantee;
use crate::report::answer::{Answer, Levels, Partition, explain_resolution};

#[derive(Deserialize, ToSchema)]
#[serde(transparent)]
pub(crate) struct Params(#[schema(inline)] pub(super) Fitting);

/// What the root holds while it searches: the graph, a copy with other weights, a rewired copy of that, their
/// contractions, and the partition at each resolution.
const AT_THE_ROOT: Footprint = Footprint { per_node: 300, per_edge: 105 };

const GATHERING: &str = "This run is not fully distributed: it gathers each component's edges at one node, \
    which runs Leiden on them. The messages are counted, but that node's search costs no rounds. \
    `partition-fit` gathers nothing.";

impl Algorithm for Params {
    type Program = GatherFit;
    const NAME: &str = "gather-fit";
    const KIND: &str = "communities";
    const PURPOSE: &str = "The edges go to one node, which runs Leiden at several resolutions and sends the \
        labels back.";
    const GUARANTEES: Guarantees = Guarantees::Own(&[
        Guarantee::Partition,
        Guarantee::AllAssigned,
        Guarantee::Connected,
        Guarantee::OrderedLevels,
    ]);
    const EXAMPLE: &str = FOUR_BLOCKS;

    fn prepare(self, context: &Context) -> Result<Prepared, Invalid> {
        let resolved = self.0.resolve(context)?;
        let asked = resolved.resolution;
        let program = asked.map_or(GatherFit::Fitted, GatherFit::Modularity);
        let setup = Setup {
            program,
            inputs: Vec::new(),
            bits_needed: GatherFit::bits_needed(context.scale),
            footprint: Footprint { per_node: 1400, per_edge: 50 },
            collect: move |members: Vec<Membership>| {
                let choices = members.iter().filter_map(|member| member.choice);
                let reason = explain_resolution(asked, choices);
                let levels = Levels::of(&members, &program.resolutions());
                Answer::Partition(Partition { reason, ..Partition::of_levels(levels) })
            },
        };
        let prepared = Self::prepared(&resolved, context, setup).with_notes([GATHERING]);
        let mut prepared = resolved.weigh(context, prepared);
        prepared.resources.gathered_bytes = AT_THE_ROOT.bytes(context.scale);
        Ok(prepared)
    }
}
