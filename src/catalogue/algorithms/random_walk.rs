//! `random-walk`: the distribution of a random walk.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::source_input;
use crate::catalogue::{Algorithm, Context, Footprint, Guarantees, Prepared, Setup};
use crate::graph::read::Label;
use crate::invalid::Invalid;
use crate::protocols::RandomWalk;
use crate::report::Guarantee;
use crate::report::answer::{Answer, Distribution};

const MAX_STEPS: u64 = 1_000_000_000;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Params {
    /// Where the walk starts. By default, the first node in label order.
    #[schema(inline)]
    source: Option<Label>,
    /// The walk's length. By default ⌈log₂ n⌉.
    #[schema(maximum = 1000000000)]
    steps: Option<u64>,
}

#[derive(Serialize)]
struct Resolved {
    source: Label,
    steps: u64,
}

impl Algorithm for Params {
    type Program = RandomWalk;
    const NAME: &str = "random-walk";
    const KIND: &str = "distribution";
    const PURPOSE: &str = "The distribution of a simple random walk after some steps, computed in 62 bits and not sampled.";
    const GUARANTEES: Guarantees = Guarantees::Own(&[Guarantee::WalkDistribution]);
    const EXAMPLE: &str = r#""params": {"source": "0", "steps": 8}, "graph": {"generator": {"model": "gnp", "n": 80, "p": 0.05}}"#;

    fn prepare(self, context: &Context) -> Result<Prepared, Invalid> {
        let label = self.source.unwrap_or_else(|| context.label(0));
        let source = context.node("source", &label)?;
        let steps = self.steps.unwrap_or(context.scale.id_bits().into());
        Invalid::unless_within("steps", steps, 0..=MAX_STEPS)?;

        let setup = Setup {
            program: RandomWalk::new(steps),
            inputs: source_input(Some(source)),
            bits_needed: RandomWalk::bits_needed(context.scale),
            footprint: Footprint { per_node: 350, per_edge: 8 },
            collect: move |masses| Answer::Distribution(Distribution { source, steps, masses }),
        };
        Ok(Self::prepared(&Resolved { source: label, steps }, context, setup))
    }
}
