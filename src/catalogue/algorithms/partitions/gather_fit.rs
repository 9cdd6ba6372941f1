//! `gather-fit`.

use serde::Deserialize;
use utoipa::ToSchema;

use super::algorithm::Algorithm;
use super::context::Context;
use super::examples::FOUR_BLOCKS;
use super::fitting::Fitting;
use super::guarantees::Guarantees;
use super::recipe::{Footprint, Parts, Recipe};
use crate::invalid::Invalid;
use crate::protocols::communities::GatherFit;
use crate::report::{Answer, Guarantee};

#[derive(Deserialize, ToSchema)]
#[serde(transparent)]
pub(super) struct Params(#[schema(inline)] pub Fitting);

/// What the root holds while it searches: the graph, its contractions or a rewired copy, and the ladder.
const AT_THE_ROOT: Footprint = Footprint { per_node: 300, per_edge: 90 };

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

    fn prepare(self, context: &Context) -> Result<Recipe, Invalid> {
        let resolved = self.0.resolve()?;
        let program = resolved.resolution.map_or(GatherFit::Fitted, GatherFit::Modularity);
        let parts = Parts {
            program,
            inputs: Vec::new(),
            bits_needed: GatherFit::bits_needed(context.scale),
            footprint: Footprint { per_node: 1400, per_edge: 50 },
            collect: move |members: Vec<_>| Answer::levels(&members, &program.resolutions()),
        };
        Ok(Recipe {
            uses_weights: resolved.weights,
            gathered_bytes: AT_THE_ROOT.bytes(context.scale),
            ..Self::recipe(&resolved, context, parts).with_notes([GATHERING])
        })
    }
}
